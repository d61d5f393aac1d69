import type { SchemaObject } from 'openapi3-ts/oas31'
import type { ObjectShape, Shape, StandardSchema, Value } from '../web-shapes.js'
import type { Components, Direction } from './components.js'
import { withConstraints } from './constraint-keywords.js'
import { type ConvertedSchema, convertSchema } from './standard-schemas.js'

const BINARY: SchemaObject = { type: 'string', format: 'binary' }

/** Turns shapes into JSON Schema, for one handler's requests or for its responses. */
export class SchemaWriter {
  readonly #components: Components
  readonly #direction: Direction
  readonly #warn: (reason: string) => void
  readonly #references = new Map<ObjectShape, string>()

  /** `warn` is told why a Standard Schema cannot be described. */
  constructor(components: Components, direction: Direction, warn: (reason: string) => void) {
    this.#components = components
    this.#direction = direction
    this.#warn = warn
  }

  ofValue(value: Value): SchemaObject {
    const schema = withConstraints(this.ofShape(value.shape), value)
    if (value.default === null && this.#direction === 'output') return { anyOf: [schema, { type: 'null' }] }
    return !value.isRequired && isShowable(value.default) ? { ...schema, default: value.default } : schema
  }

  ofShape(shape: Shape): SchemaObject {
    switch (shape.kind) {
      case 'any':
        return {}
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
        return { type: 'string', pattern: '^-?\\d+$' }
      case 'text':
        return { type: 'string', description: `Must be ${shape.expected}.` }
      case 'file':
      case 'bytes':
        return BINARY
      case 'enum': {
        const types = [...new Set(shape.values.map((value) => (typeof value === 'string' ? 'string' : 'number')))]
        return { type: types.length > 1 ? types : types[0], enum: [...new Set(shape.values)] }
      }
      case 'list':
        return { type: 'array', items: this.ofShape(shape.element) }
      case 'map':
        return { type: 'object', additionalProperties: this.ofShape(shape.element) }
      case 'object': {
        const reference = { $ref: this.#references.get(shape) ?? this.#define(shape) }
        return shape.asText ? { anyOf: [reference, this.ofShape(shape.asText)] } : reference
      }
      case 'schema':
        return this.ofStandard(shape.schema).schema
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

  #define(shape: ObjectShape): string {
    const { $ref, define } = this.#components.reserve(shape.name, this.#direction)
    this.#references.set(shape, $ref)
    define(objectSchema([...shape.fields].map(([name, field]) => ({ ...field, name, schema: this.ofValue(field) }))))
    return $ref
  }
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
