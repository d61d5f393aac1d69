import { keep } from '../support/bounded-cache.js'
import { isNil, itemsOf } from '../values/values.js'

// biome-ignore lint/suspicious/noExplicitAny: templates pass whatever they like
export type Functions = Readonly<Record<string, (...args: any[]) => unknown>>

/** Makes each function give null for null, as Thymeleaf's do. */
export function nullSafe(functions: Functions): Functions {
  return Object.fromEntries(
    Object.entries(functions).map(([name, call]) => [
      name,
      (first, ...rest): unknown => (isNil(first) ? null : call(first, ...rest)),
    ]),
  )
}

/** Adds `arrayTrim`, `listTrim` and `setTrim` for `trim`, which apply it to each element. */
export function withCollectionForms(functions: Functions): Functions {
  const forms = Object.entries(functions).flatMap(([name, call]) =>
    ['array', 'list', 'set'].map((prefix) => [
      prefix + name.charAt(0).toUpperCase() + name.slice(1),
      (items: unknown, ...rest: unknown[]): unknown => {
        const results = itemsOf(items).map((item) => call(item, ...rest))
        return isNil(items) ? null : prefix === 'set' ? new Set(results) : results
      },
    ]),
  )
  return { ...Object.fromEntries(forms), ...functions }
}

/** Intl's formatters are slow to make, and their locale comes from the request. */
export function memoized<T>(create: (key: string) => T): (key: string) => T {
  const made = new Map<string, T>()
  return (key) => made.get(key) ?? keep(made, 256, key, create(key))
}
