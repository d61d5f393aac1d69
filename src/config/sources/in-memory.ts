import { type Entry, entryAt, type Source } from '../entry.js'
import { parseYaml } from '../formats/yaml.js'
import { itemSegment, type KeyPath, parseKey, parseVariable } from '../key.js'
import { ConfigurationError } from '../problems.js'
import { Secrets } from '../secrets.js'

export type Variables = Readonly<Record<string, string | undefined>>

export const JSON_VARIABLES: readonly string[] = ['VERNAL_APPLICATION_JSON', 'SPRING_APPLICATION_JSON']

export function variableSource(variables: Variables): Source {
  return Object.entries(variables).flatMap(([name, text]) => {
    if (text === undefined) return []
    return [entryAt(parseVariable(name), { name, text, origin: `environment variable ${name}`, kind: 'variable' })]
  })
}

/** Spring's way to pass many settings in one variable. */
export function inlineJsonSource(variables: Variables): Source {
  const name = JSON_VARIABLES.find((each) => variables[each]?.trim())
  if (!name) return []
  const origin = `environment variable ${name}`
  try {
    // Read as YAML, which JSON is, to keep each value's text and to have the same limits.
    if (typeof JSON.parse(variables[name] ?? '') !== 'object') throw new TypeError()
    const [entries = []] = parseYaml({
      text: variables[name] ?? '',
      label: name,
      secrets: new Secrets(),
      warn: () => undefined,
    })
    return entries.map((entry) => ({ ...entry, origin, kind: 'flag' }))
  } catch {
    throw new ConfigurationError([{ key: name, origin, reason: 'expected a JSON object that sets no key twice' }])
  }
}

/** Flattens `{ 'a.b': 1, c: { d: [true] } }` into entries. */
export function objectSource(
  values: Readonly<Record<string, unknown>>,
  origin: string,
  kind: Entry['kind'] = 'default',
): Source {
  function flatten(value: unknown, path: KeyPath): Entry[] {
    if (value === undefined || value === null) return []
    if (Array.isArray(value)) {
      if (value.length === 0) return [entryAt(path, { text: '', empty: 'list', origin, kind })]
      return value.flatMap((item, index) => flatten(item, [...path, itemSegment(index)]))
    }
    if (typeof value === 'object' && [Object.prototype, null].includes(Object.getPrototypeOf(value))) {
      return Object.entries(value).flatMap(([key, item]) => flatten(item, [...path, ...parseKey(key)]))
    }
    return [entryAt(path, { text: value instanceof Date ? value.toISOString() : String(value), origin, kind })]
  }
  return flatten({ ...values }, [])
}
