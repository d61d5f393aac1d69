/** `_`: leave the markup as it is. */
export const NO_OPERATION: unique symbol = Symbol('_')

const NUMERIC = /^\s*[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?\s*$/

export function isNil(value: unknown): value is null | undefined {
  return value === undefined || value === null
}

/** Thymeleaf's truthiness: empty text is true, and "false", "off" and "no" are not. */
export function isTrue(value: unknown): boolean {
  if (typeof value === 'string') return !/^\s*(false|off|no)\s*$/i.test(value)
  return Boolean(value)
}

/** For a decision in which a mistake must not count as either answer. */
export function requireBoolean(value: unknown): boolean {
  if (typeof value === 'boolean') return value
  throw new TypeError(`Expected true or false, but got ${isNil(value) ? 'null' : `a value of type ${typeof value}`}`)
}

/** An object literal stands for Java's Map as well. */
export function isMapLike(value: unknown): value is Map<unknown, unknown> | Record<string, unknown> {
  return (
    value instanceof Map ||
    (typeof value === 'object' && value !== null && [Object.prototype, null].includes(Object.getPrototypeOf(value)))
  )
}

export function entriesOf(map: Map<unknown, unknown> | Record<string, unknown>): { key: unknown; value: unknown }[] {
  return (map instanceof Map ? [...map] : Object.entries(map)).map(([key, value]) => ({ key, value }))
}

/** What `th:each` goes through. Anything that is no collection is a list of one. */
export function itemsOf(value: unknown): readonly unknown[] {
  if (Array.isArray(value)) return value
  if (isNil(value)) return []
  if (typeof value === 'object' && Symbol.iterator in value && !(value instanceof Map))
    return [...(value as Iterable<unknown>)]
  return isMapLike(value) ? entriesOf(value) : [value]
}

/** Prints collections as Java does. Nothing prints as nothing. */
export function textOf(value: unknown): string {
  if (typeof value === 'string') return value
  if (isNil(value) || typeof value === 'function' || value === NO_OPERATION) return ''
  if (typeof value !== 'object') return String(value)
  if (value instanceof Date) return value.toISOString().replace(/T00:00:00\.000Z$|\.000(?=Z)/, '')
  if (value instanceof Set || (Array.isArray(value) && !Object.hasOwn(value, 'toString')))
    return `[${Array.from(value, concatenated).join(', ')}]`
  const hasOwnText = typeof value.toString === 'function' && value.toString !== Object.prototype.toString
  return isMapLike(value) && !hasOwnText
    ? `{${entriesOf(value)
        .map(({ key, value }) => `${key}=${concatenated(value)}`)
        .join(', ')}}`
    : String(value)
}

/** As `textOf`, but joined to other text, nothing prints as `null`. */
export function concatenated(value: unknown): string {
  return isNil(value) ? 'null' : textOf(value)
}

/** The number that a value is or spells, if any. */
export function numberOf(value: unknown): number | undefined {
  if (typeof value === 'number') return value
  return typeof value === 'bigint' || (typeof value === 'string' && NUMERIC.test(value)) ? Number(value) : undefined
}

export function requireNumber(value: unknown): number {
  const number = numberOf(value)
  if (number === undefined)
    throw new TypeError(`Expected a number, but got ${isNil(value) ? 'null' : `a value of type ${typeof value}`}`)
  return number
}

/** Thymeleaf computes in decimal, where 0.1 + 0.2 is 0.3. */
export function decimal(number: number): number {
  return Number.isInteger(number) ? number : Number(number.toPrecision(15))
}

export function areEqual(a: unknown, b: unknown): boolean {
  if (a === b || (isNil(a) && isNil(b))) return true
  if (a instanceof Date && b instanceof Date) return a.getTime() === b.getTime()
  if (Array.isArray(a) && Array.isArray(b))
    return a.length === b.length && a.every((item, index) => areEqual(item, b[index]))
  // A request parameter is a list that prints as its first value.
  if (Array.isArray(a) !== Array.isArray(b))
    return (
      [a, b].some((each) => Array.isArray(each) && Object.hasOwn(each, 'toString')) &&
      textOf(a) === textOf(b) &&
      !isNil(a) &&
      !isNil(b)
    )
  return typeof a !== typeof b && numberOf(a) !== undefined && numberOf(a) === numberOf(b)
}

export function compare(a: unknown, b: unknown): number {
  const [left, right] = [numberOf(a), numberOf(b)]
  if (left !== undefined && right !== undefined) return left - right
  if (a instanceof Date && b instanceof Date) return a.getTime() - b.getTime()
  if (typeof a === 'string' && typeof b === 'string') return a < b ? -1 : a > b ? 1 : 0
  // As in Spring's expression language, null is less than anything.
  if (isNil(a) || isNil(b)) return Number(!isNil(a)) - Number(!isNil(b))
  throw new TypeError(`A ${typeof a} cannot be compared with a ${typeof b}`)
}
