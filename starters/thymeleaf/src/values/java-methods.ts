import { areEqual, compare, entriesOf, isMapLike, isNil, itemsOf, textOf } from './values.js'

// biome-ignore lint/suspicious/noExplicitAny: templates pass whatever they like
export type Methods<Receiver = any> = Readonly<Record<string, (receiver: Receiver, ...args: any[]) => unknown>>

const STRING: Methods<string> = {
  length: (text) => text.length,
  isEmpty: (text) => text === '',
  isBlank: (text) => text.trim() === '',
  strip: (text) => text.trim(),
  contains: (text, part) => text.includes(part),
  equalsIgnoreCase: (text, other) => typeof other === 'string' && text.toLowerCase() === other.toLowerCase(),
  matches: (text, pattern) => new RegExp(`^(?:${pattern})$`).test(text),
  replace: (text, part, other) => text.split(part).join(other),
  replaceAll: (text, pattern, other) => text.replace(new RegExp(pattern, 'g'), other),
  replaceFirst: (text, pattern, other) => text.replace(new RegExp(pattern), other),
  split(text, pattern): string[] {
    const parts = text.split(new RegExp(pattern))
    while (parts.length > 1 && parts.at(-1) === '') parts.pop()
    return parts
  },
  // An enum is a string here.
  name: (text) => text,
  // So is a granted authority.
  getAuthority: (text) => text,
}

const COLLECTION: Methods<Iterable<unknown>> = {
  size: (items) => itemsOf(items).length,
  isEmpty: (items) => itemsOf(items).length === 0,
  contains: (items, item) => itemsOf(items).some((each) => areEqual(each, item)),
  get: (items, index) => itemsOf(items)[Number(index)],
  getFirst: (items) => itemsOf(items)[0],
  getLast: (items) => itemsOf(items).at(-1),
  subList: (items, from, to) => itemsOf(items).slice(from, to),
}

const MAP: Methods<Map<unknown, unknown> | Record<string, unknown>> = {
  size: (map) => entriesOf(map).length,
  isEmpty: (map) => entriesOf(map).length === 0,
  get: (map, key) => (map instanceof Map ? map.get(key) : Object.hasOwn(map, key) ? map[key] : undefined),
  getOrDefault: (map, key, fallback) => MAP.get?.(map, key) ?? fallback,
  containsKey: (map, key) => (map instanceof Map ? map.has(key) : Object.hasOwn(map, key)),
  containsValue: (map, value) => entriesOf(map).some((entry) => areEqual(entry.value, value)),
  keySet: (map) => entriesOf(map).map(({ key }) => key),
  values: (map) => entriesOf(map).map(({ value }) => value),
  entrySet: entriesOf,
}

const NUMBER: Methods<number> = {
  intValue: (number) => Math.trunc(Number(number)),
  longValue: (number) => Math.trunc(Number(number)),
  doubleValue: (number) => Number(number),
}

const DATE: Methods<Date> = {
  isBefore: (date, other) => date < other,
  isAfter: (date, other) => date > other,
  getYear: (date) => date.getUTCFullYear(),
  getMonthValue: (date) => date.getUTCMonth() + 1,
  getDayOfMonth: (date) => date.getUTCDate(),
}

const ANY: Methods = {
  equals: (value, other) => typeof value === typeof other && areEqual(value, other),
  compareTo: (value, other) => Math.sign(compare(value, other)),
  toString: (value: unknown) => textOf(value),
}

function methodIn(methods: Methods | undefined, name: string): Methods[string] | undefined {
  return methods && Object.hasOwn(methods, name) ? methods[name] : undefined
}

/** Java's method for a built-in value. It goes before JavaScript's, whose `replace` and `split` mean something else. */
export function javaMethod(receiver: unknown, name: string): Methods[string] | undefined {
  if (typeof receiver === 'string') return methodIn(STRING, name)
  if (typeof receiver === 'number' || typeof receiver === 'bigint') return methodIn(NUMBER, name)
  if (Array.isArray(receiver) || receiver instanceof Set) return methodIn(COLLECTION, name)
  return methodIn(receiver instanceof Map ? MAP : receiver instanceof Date ? DATE : undefined, name)
}

/** What any value answers to if it has no method of that name itself. */
export function fallbackMethod(receiver: unknown, name: string): Methods[string] | undefined {
  return methodIn(ANY, name) ?? (!isNil(receiver) && isMapLike(receiver) ? methodIn(MAP, name) : undefined)
}
