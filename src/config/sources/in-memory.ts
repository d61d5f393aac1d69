import { type Entry, entryAt, type Source } from '../entry.js'
import { itemSegment, type KeyPath, parseKey, parseVariable } from '../key.js'

export type Variables = Readonly<Record<string, string | undefined>>

export function variableSource(variables: Variables): Source {
  return Object.entries(variables).flatMap(([name, text]) => {
    if (text === undefined) return []
    return [entryAt(parseVariable(name), { name, text, origin: `environment variable ${name}`, kind: 'variable' })]
  })
}

/** Flattens `{ 'a.b': 1, c: { d: [true] } }` into entries. */
export function objectSource(values: Readonly<Record<string, unknown>>, origin: string): Source {
  function flatten(value: unknown, path: KeyPath): Entry[] {
    if (value === undefined || value === null) return []
    if (Array.isArray(value)) {
      if (value.length === 0) return [entryAt(path, { text: '', empty: 'list', origin, kind: 'default' })]
      return value.flatMap((item, index) => flatten(item, [...path, itemSegment(index)]))
    }
    if (typeof value === 'object' && [Object.prototype, null].includes(Object.getPrototypeOf(value))) {
      return Object.entries(value).flatMap(([key, item]) => flatten(item, [...path, ...parseKey(key)]))
    }
    return [
      entryAt(path, { text: value instanceof Date ? value.toISOString() : String(value), origin, kind: 'default' }),
    ]
  }
  return flatten({ ...values }, [])
}
