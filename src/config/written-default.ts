import { fieldsOf } from './binding/fields.js'
import { type Shape } from './binding/shapes.js'
import type { KnownKey } from './catalog.js'
import { maskCredentials, type Secrets } from './secrets.js'

/** A key's default as it would be written in YAML, or nothing if it has none or is a secret. */
export function writtenDefault({ key, shape, defaultValue }: KnownKey, secrets: Secrets): unknown {
  function write(name: string, type: Shape, value: unknown): unknown {
    if (value === undefined || value === null) return undefined
    const isSecret =
      secrets.isSecretKey(name) && !(type.kind === 'scalar' && ['boolean', 'enum', 'duration'].includes(type.name))
    if (isSecret) return undefined
    if (type.kind === 'list') return Array.from(value as Iterable<unknown>, (item) => write(name, type.element, item))
    if (type.kind === 'map') {
      const entries = value instanceof Map ? [...value] : Object.entries(value)
      return Object.fromEntries(entries.map(([inner, item]) => [inner, write(`${name}.${inner}`, type.element, item)]))
    }
    if (type.kind === 'object') {
      return Object.fromEntries(
        fieldsOf(type.type).map((field) => [
          field.key,
          write(`${name}.${field.key}`, field.shape, Object(value)[field.name]),
        ]),
      )
    }
    if (type.choices) return type.choices.find((choice) => type.parse(choice) === value)
    if (typeof value === 'boolean' || Number.isFinite(value)) return value
    if (type.name === 'custom' && typeof value !== 'string') return undefined
    return value instanceof Date ? value.toISOString() : maskCredentials(String(value))
  }
  return write(key, shape, defaultValue)
}
