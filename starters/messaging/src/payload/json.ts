import { randomUUID } from 'node:crypto'
import { UnrecoverableMessageError } from '../api/errors.js'

export const MAX_NESTING = 64
const MAX_DIGITS = 1000
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g
/** No sender can know it. */
const LARGE = `${randomUUID()}:`

/** A whole number that a `number` would round, such as a Java `long` can hold, becomes a `bigint`. */
export function readJson(text: string): unknown {
  const data = parse(text)
  if (text.length > MAX_NESTING * 2 && isTooDeep(data, MAX_NESTING))
    throw new UnrecoverableMessageError(`The message is nested more than ${MAX_NESTING} levels deep.`)
  if (!/(?:^|[:,[\s])-?\d{16}/.test(text)) return data
  const marked = text.replace(STRING_OR_NUMBER, (token) => (isLarge(token) ? `"${LARGE}${token}"` : token))
  return JSON.parse(marked, (_key, value) =>
    typeof value === 'string' && value.startsWith(LARGE) ? BigInt(value.slice(LARGE.length)) : value,
  )
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch (error) {
    // The parser's own message quotes the text, which must stay out of the log.
    const position = /position (\d+)/.exec((error as Error).message)?.[1]
    const where = position ? ` at character ${Number(position) + 1}` : ''
    throw new UnrecoverableMessageError(`The message is not valid JSON${where}.`)
  }
}

function isTooDeep(value: unknown, levels: number): boolean {
  if (typeof value !== 'object' || value === null) return false
  if (levels === 0) return true
  for (const item of Array.isArray(value) ? value : Object.values(value)) if (isTooDeep(item, levels - 1)) return true
  return false
}

function isLarge(token: string): boolean {
  if (!/^-?\d{16,}$/.test(token)) return false
  if (token.length > MAX_DIGITS)
    throw new UnrecoverableMessageError(`The message has a number of more than ${MAX_DIGITS} digits.`)
  return !Number.isSafeInteger(Number(token))
}

/** @throws TypeError for what JSON would change without a word. */
export function writeJson(payload: unknown): string {
  const text = JSON.stringify(plain(payload, 'payload', MAX_NESTING))
  if (text === undefined) throw new TypeError('The payload is undefined. Send null or {} if there is nothing to say.')
  return text
}

function plain(value: unknown, path: string, levels: number): unknown {
  const refuse = (what: string): never => {
    throw new TypeError(`${path} is ${what}, which cannot be sent as JSON.`)
  }
  if (typeof value === 'bigint') return String(value)
  if (typeof value === 'number' && !Number.isFinite(value)) refuse(String(value))
  if (typeof value === 'function' || typeof value === 'symbol') refuse(`a ${typeof value}`)
  if (typeof value !== 'object' || value === null) return value
  if (value instanceof Uint8Array) return Buffer.from(value).toString('base64')
  if (value instanceof Date && Number.isNaN(value.getTime())) refuse('an invalid date')
  if ('toJSON' in value && typeof value.toJSON === 'function') {
    const own: unknown = value.toJSON()
    if (own !== value) return plain(own, path, typeof own === 'object' && 'toJSON' in Object(own) ? levels - 1 : levels)
  }
  if (levels <= 0) throw new TypeError(`The payload has a circle, or is nested more than ${MAX_NESTING} levels deep.`)
  if (Array.isArray(value) || value instanceof Set)
    return Array.from(value, (item, index) => plain(item, `${path}[${index}]`, levels - 1))
  if (value instanceof Map) {
    if ([...value.keys()].some((key) => typeof key === 'object')) refuse('a Map with objects as keys')
    return Object.fromEntries(Array.from(value, ([key, item]) => [key, plain(item, `${path}[…]`, levels - 1)]))
  }
  // A promise that nobody awaited, an error or a regular expression would arrive as {}.
  const tag = Object.prototype.toString.call(value).slice('[object '.length, -1)
  if (tag !== 'Object') refuse(`an instance of ${tag}`)
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key, plain(item, `${path}.${key}`, levels - 1)]),
  )
}
