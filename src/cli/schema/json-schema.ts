import type { Class, PropertyOptions } from '../../config/binding/decorators.js'
import { instantiate } from '../../config/binding/fields.js'
import { TEXT } from '../../config/binding/scalars.js'
import { type Shape } from '../../config/binding/shapes.js'
import { type KeyCatalog, type KnownKey, keysOf } from '../../config/catalog.js'
import { append } from '../../config/key-node.js'
import { Secrets } from '../../config/secrets.js'
import { writtenDefault } from '../../config/written-default.js'
import { type JsonSchema, OPEN_VALUE, scalarForms } from './scalar-schema.js'

const ANYTHING: Shape = { ...TEXT }

/** Keys below it, or nothing at all. */
const SECTION: JsonSchema = { type: ['object', 'null', 'string'], maxLength: 0 }

/**
 * A JSON Schema for application.yml. Each level lists its dotted keys as well, so editors complete those too.
 * Other keys are allowed: the binder takes any spelling of a name, and keys that are nobody's.
 */
export function jsonSchemaOf(catalog: KeyCatalog): JsonSchema {
  const secrets = new Secrets(catalog.secrets)
  const definitions = new Map<string, JsonSchema>([['open-value', OPEN_VALUE]])
  const classNames = new Map<Class, string>()
  const reference = (name: string): JsonSchema => ({ $ref: `#/definitions/${encodeURIComponent(name)}` })

  function define(name: string, schema: JsonSchema): JsonSchema {
    definitions.set(name, schema)
    return reference(name)
  }

  /** Every key and section below `path`, by its name relative to it. */
  function propertiesBelow(path: string, keys: readonly (readonly [string[], KnownKey])[]): Map<string, JsonSchema> {
    const groups = new Map<string, (readonly [string[], KnownKey])[]>()
    for (const [[head = '', ...rest], key] of keys) append(groups, head, [rest, key] as const)
    const properties = new Map<string, JsonSchema>()
    for (const [head, members] of groups) {
      const name = path ? `${path}.${head}` : head
      const leaf = members.find(([rest]) => rest.length === 0)?.[1]
      const below = propertiesBelow(
        name,
        members.filter(([rest]) => rest.length > 0),
      )
      // A section may also hold a value: an older spelling such as `logging.file`, or a key that has keys below it.
      const section = { properties: Object.fromEntries(below) }
      const own = leaf && {
        description: leaf.options.doc,
        default: writtenDefault(leaf, secrets),
        ...valueSchema(leaf.shape, leaf.options, name),
      }
      properties.set(head, define(name, own && below.size > 0 ? { anyOf: [own, section] } : (own ?? section)))
      for (const [inner, schema] of below) properties.set(`${head}.${inner}`, schema)
    }
    return properties
  }

  function objectSchema(path: string, keys: readonly KnownKey[]): JsonSchema {
    const split = keys.map((key) => [key.key.split('.'), key] as const)
    return { ...SECTION, properties: Object.fromEntries(propertiesBelow(path, split)) }
  }

  function classSchema(type: Class): JsonSchema {
    const known = classNames.get(type)
    if (known) return reference(known)
    const name = `${type.name}-${classNames.size + 1}`
    classNames.set(type, name)
    return define(name, objectSchema(name, keysOf(type, '', instantiate(type), '')))
  }

  function valueSchema(shape: Shape, options: PropertyOptions, name: string): JsonSchema {
    if (shape === ANYTHING) return {}
    if (shape.kind === 'scalar') return { anyOf: [...scalarForms(shape, options), reference('open-value')] }
    if (shape.kind === 'object') return classSchema(shape.type)
    const element = valueSchema(shape.element, options, `${name}-value`)
    // `a.port: 1` in a map of classes, or `a[0]: x` in a map of lists, holds only a part of an element.
    const parts = { patternProperties: { '[.[]': {} } }
    if (shape.kind === 'list') {
      const inOneText = shape.element.kind === 'scalar' ? [{ type: ['string', 'number', 'boolean'] }] : []
      const byIndex = { type: 'object', propertyNames: { pattern: '^\\[?\\d' } }
      return { anyOf: [{ type: 'array', items: element }, ...inOneText, byIndex, reference('open-value')] }
    }
    if (shape.element.kind !== 'scalar') return { ...SECTION, ...parts, additionalProperties: element }
    // In a map of single values, nested keys join up into one with dots.
    const nested = reference(`${name}-entries`)
    define(`${name}-entries`, { type: 'object', additionalProperties: { anyOf: [element, nested] } })
    return { anyOf: [nested, { ...SECTION, maxProperties: 0 }] }
  }

  const { properties } = objectSchema('', [...catalog.keys, ...looseKeys(catalog)]) as {
    properties: Record<string, JsonSchema>
  }
  const aliases = Object.entries(properties).flatMap(([key, schema]) =>
    /^vernal($|\.)/.test(key) ? [[key.replace('vernal', 'spring'), schema]] : [],
  )
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'Vernal configuration',
    description: 'Written by `vernal schema`.',
    type: ['object', 'null'],
    properties: { ...properties, ...Object.fromEntries(aliases) },
    definitions: Object.fromEntries(definitions),
  }
}

/** Keys that only a condition or `@Value` names. Editors can complete them, though their type is unknown. */
function looseKeys({ keys, looseKeys: named }: KeyCatalog): KnownKey[] {
  const isCovered = (key: string): boolean => keys.some((known) => `${key}.`.startsWith(`${known.key}.`))
  return [...named]
    .filter((key) => /^[a-z][\w.-]*$/.test(key) && !isCovered(key))
    .map((key) => ({ key, shape: ANYTHING, options: {}, defaultValue: undefined, source: '' }))
}
