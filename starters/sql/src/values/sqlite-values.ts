import type { ColumnKind } from './column.js'
import { parseExactJson } from './json-values.js'
import { parseUtc } from './utc-dates.js'

const DECLARED: readonly (readonly [ColumnKind, RegExp])[] = [
  ['boolean', /^(bool|boolean|bit|(bit|tinyint) ?\(1\))$/i],
  ['day', /^date$/i],
  ['instant', /^(datetime|timestamp)/i],
  ['json', /^jsonb?$/i],
  ['decimal', /^(decimal|numeric)/i],
]
const FLAGS = new Map<unknown, boolean>([
  [1, true],
  [0, false],
  ['true', true],
  ['false', false],
])

export function kindOfDeclared(type: string | null | undefined): ColumnKind {
  return (type && DECLARED.find(([, pattern]) => pattern.test(type))?.[0]) || 'other'
}

/** What libsql can bind. It aborts the process on a boolean, and stores every JavaScript number as a fraction. */
export function toSqlite(value: unknown): unknown {
  if (typeof value === 'boolean' || Number.isSafeInteger(value)) return BigInt(value as boolean | number)
  if (value instanceof Date) return value.toISOString()
  if (Number.isNaN(value)) throw new TypeError('SQLite cannot hold NaN, and would store NULL.')
  // It would come back cut short. PostgreSQL refuses it too.
  if (typeof value === 'string' && value.includes('\0')) throw new TypeError('SQLite text cannot hold a NUL character.')
  return value
}

/** Integers arrive as `bigint`, and stay that only where a number would lose digits. */
export function fromSqlite(value: unknown): unknown {
  if (typeof value === 'bigint' && Number.isSafeInteger(Number(value))) return Number(value)
  return value instanceof ArrayBuffer ? Buffer.from(value) : value
}

/** SQLite lets any column hold anything. What does not fit its type comes back as it is stored. */
export function asKind(kind: ColumnKind, value: unknown): unknown {
  if (kind === 'boolean') return FLAGS.get(value) ?? value
  if (typeof value !== 'string') return value
  if (kind !== 'json') return kind === 'day' || kind === 'instant' ? parseUtc(value) : value
  try {
    return parseExactJson(value)
  } catch {
    return value
  }
}
