import type { SchemaObject } from 'openapi3-ts/oas31'
import type { Shape, StandardSchema, Value } from '../web-shapes.js'
import type { Components, Direction } from './components.js'
import { withConstraints } from './constraint-keywords.js'
import { type ConvertedSchema, convertSchema } from './standard-schemas.js'

type Reserved = ReturnType<Components['reserve']>

const BINARY: SchemaObject = { type: 'string', format: 'binary' }

/** Turns shapes into JSON Schema, for requests or for responses. */
export class SchemaWriter {
  readonly #components: Components
  readonly #direction: Direction
  readonly #warn: (reason: string) => void
  readonly #references = new Map<Shape, Reserved>()
  /** The shapes that are being written. One that is met again contains itself, and needs a name. */
  #open = new Set<Shape>()

  /** `warn` is told why a Standard Schema cannot be described. */
  constructor(components: Components, direction: Direction, warn: (reason: string) => void) {
    this.#components = components
    this.#direction = direction
    this.#warn = warn
  }

  ofValue(value: Value): SchemaObject {
    const schema = withConstraints({ ...this.ofShape(value.shape), ...remarksOf(value) }, value)
    if (value.default === null && this.#direction === 'output') return { anyOf: [schema, { type: 'null' }] }
    return !value.isRequired && isShowable(value.default) ? { ...schema, default: value.default } : schema
  }

  /** A type with a name becomes a component. */
  ofShape(shape: Shape): SchemaObject {
    const schema = this.#named(shape)
    return shape.kind === 'object' && shape.asText ? { anyOf: [schema, this.ofShape(shape.asText)] } : schema
  }

  #named(shape: Shape): SchemaObject {
    const known = this.#references.get(shape)
    if (known) return { $ref: known.$ref } as SchemaObject
    const name = shape.name
      ?.replace(/Array<(\w+)>/g, '$1List')
      .replace(/[<,] ?(\w)|>/g, (_all, first = '') => first.toUpperCase())
    if (name || this.#open.has(shape))
      this.#references.set(shape, this.#components.reserve(name ?? '', this.#direction))
    if (this.#open.has(shape)) return this.#named(shape)
    // A circle through a type with a name ends there, so what lies around that type needs none.
    const around = this.#open
    this.#open = new Set([...(name ? [] : around), shape])
    const schema = { ...this.#unnamed(shape), ...keywordsOf(shape), ...remarksOf(shape) }
    this.#open = around
    this.#references.get(shape)?.define(schema)
    return this.#references.has(shape) ? this.#named(shape) : schema
  }

  #unnamed(shape: Shape): SchemaObject {
    switch (shape.kind) {
      case 'any':
        return {}
      case 'none':
        return { not: {} }
      case 'null':
      case 'integer':
      case 'string':
      case 'number':
      case 'boolean':
        return { type: shape.kind }
      case 'date':
      case 'time':
      case 'date-time':
        return { type: 'string', format: shape.kind }
      case 'url':
        return { type: 'string', format: 'uri' }
      case 'bigint':
        return { type: shape.takesNumber ? ['string', 'integer'] : 'string', pattern: '^-?\\d+$' }
      case 'text':
        return { type: 'string', description: `Must be ${shape.expected}.` }
      case 'file':
      case 'bytes':
        return BINARY
      case 'enum': {
        const types = [...new Set(shape.values.map((value) => typeof value as 'string' | 'number' | 'boolean'))]
        return { type: types.length > 1 ? types : types[0], enum: [...new Set(shape.values)] }
      }
      case 'list':
        return { type: 'array', items: this.ofShape(shape.element) }
      case 'map':
        return {
          type: 'object',
          propertyNames: shape.key && keysOf(shape.key),
          additionalProperties: this.ofShape(shape.element),
        }
      case 'tuple': {
        const { elements, required, rest } = shape
        const prefixItems = elements.length > 0 ? elements.map((each) => this.ofShape(each)) : undefined
        const limit = rest ? { items: this.ofShape(rest) } : { maxItems: elements.length }
        return { type: 'array', prefixItems, minItems: required, ...limit }
      }
      case 'union':
        return this.#union(shape)
      case 'object': {
        const properties = [...shape.fields].map(([name, field]) => ({ ...field, name, schema: this.ofValue(field) }))
        return { ...objectSchema(properties), ...(shape.rest && { additionalProperties: this.ofShape(shape.rest) }) }
      }
      case 'schema':
        return this.ofStandard(shape.schema).schema
    }
  }

  #union({ options, isTagged, sharesKeys }: Extract<Shape, { kind: 'union' }>): SchemaObject {
    const schemas = options.filter(({ kind }) => kind !== 'none').map((each) => this.ofShape(each))
    const objects = sharesKeys ? options.filter((each) => each.kind === 'object') : []
    const names = new Set(objects.flatMap(({ fields }) => [...fields.keys()]))
    const shared = [...names].flatMap((name) => {
      const shapes = objects.flatMap(({ fields }) => fields.get(name)?.shape ?? [])
      return shapes.length < objects.length
        ? [
            [
              name,
              unionOf(
                shapes.map((each) => this.ofShape(each)),
                false,
              ),
            ],
          ]
        : []
    })
    return {
      ...unionOf(schemas, isTagged === true),
      ...(shared.length > 0 && { properties: Object.fromEntries(shared) }),
    }
  }

  ofStandard(schema: StandardSchema): ConvertedSchema {
    try {
      return convertSchema(schema, this.#direction, this.#components)
    } catch (error) {
      this.#warn(error instanceof Error ? error.message : String(error))
      return { schema: {}, resolved: {} }
    }
  }
}

function remarksOf({ doc, isDeprecated }: Pick<Value, 'doc' | 'isDeprecated'>): SchemaObject {
  return { ...(doc && { description: doc }), ...(isDeprecated && { deprecated: true }) }
}

/** A bigint travels as text, whose size JSON Schema cannot limit. */
function keywordsOf({ kind, limits = {} }: Shape): SchemaObject {
  if (kind !== 'bigint') return { ...limits }
  const said = Object.entries(limits).map(([keyword, value]) => `${keyword} ${value}`)
  return said.length > 0 ? { description: `Also checked: ${said.join(', ')}.` } : {}
}

const KEY_PATTERNS: Partial<Record<Shape['kind'], string>> = {
  integer: '^(0|-?[1-9]\\d*)$',
  bigint: '^(0|-?[1-9]\\d*)$',
  number: '^(?!-0$)-?(0|[1-9]\\d*)(\\.\\d*[1-9])?$',
}

/** Keys are text, whatever they stand for. */
function keysOf(key: Shape): SchemaObject | undefined {
  if (key.kind === 'enum') return { enum: key.values.map(String) }
  const pattern = KEY_PATTERNS[key.kind]
  return pattern ? { pattern } : key.limits && { ...key.limits }
}

/** A plain type takes null in its `type`, which tools show best. */
function unionOf(options: SchemaObject[], isTagged: boolean): SchemaObject {
  const [first = {}, second] = options
  if (options.length === 1) return first
  if (options.length === 2 && second?.type === 'null' && typeof first.type === 'string' && !first.enum)
    return { ...first, type: [first.type, 'null'] }
  return isTagged ? { oneOf: options } : { anyOf: options }
}

export interface Property {
  readonly name: string
  readonly schema: SchemaObject
  readonly isRequired: boolean
}

export function objectSchema(properties: readonly Property[]): SchemaObject {
  const required = [...new Set(properties.filter(({ isRequired }) => isRequired).map(({ name }) => name))]
  return {
    type: 'object',
    properties: Object.fromEntries(properties.map(({ name, schema }) => [name, schema])),
    required: required.length > 0 ? required : undefined,
  }
}

/** Whether a default means the same in JSON. An empty one only marks the type. */
function isShowable(value: unknown): boolean {
  if (Array.isArray(value)) return value.length > 0 && value.every(isShowable)
  return typeof value === 'boolean' || Number.isFinite(value) || (typeof value === 'string' && value !== '')
}
