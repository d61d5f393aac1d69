import { randomUUID } from 'node:crypto'
import { exactNumber } from './exact-numbers.js'

/** Stands before a number that passes through JSON as text. No data can have it. */
const MARK = randomUUID()
const MAY_LOSE_DIGITS = /[\d.]{16}|\de[-+]?\d{3}/i
const TEXT_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.e+-]*/gi

/** As `JSON.parse`, with each number as `exactNumber` gives it. */
export function parseExactJson(json: string): unknown {
  const parsed: unknown = JSON.parse(json)
  if (!MAY_LOSE_DIGITS.test(json)) return parsed
  const marked = json.replace(TEXT_OR_NUMBER, (token) => (token.startsWith('"') ? token : `"${MARK}${token}"`))
  return JSON.parse(marked, (_key, value) =>
    typeof value === 'string' && value.startsWith(MARK) ? exactNumber(value.slice(MARK.length)) : value,
  )
}

/** As `JSON.stringify`, but it writes a `bigint` whole, and refuses what it would drop. */
export function toJsonText(value: unknown): string {
  const json = JSON.stringify(value, (_key, item: unknown) => {
    if (item instanceof Map || item instanceof Set)
      throw new TypeError('A Map or Set cannot be stored as JSON. Make an object or an array of it.')
    if (typeof item === 'number' && !Number.isFinite(item)) throw new TypeError(`JSON cannot hold ${item}.`)
    return typeof item === 'bigint' ? MARK + item : item
  })
  return json.includes(MARK) ? json.replace(new RegExp(`"${MARK}(-?\\d+)"`, 'g'), '$1') : json
}
