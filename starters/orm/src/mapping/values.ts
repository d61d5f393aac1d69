import { readIsoDate } from 'vernal'
import type { Kind } from './column-types.js'
import type { ColumnMapping } from './columns.js'

const DAY_LENGTH = 'yyyy-MM-dd'.length

/** Whether a value is one of a kind. MySQL would find every row for `name = 0`. */
export function isOfKind(value: unknown, kind: Kind): boolean {
  switch (kind) {
    case 'date':
      return value instanceof Date
    case 'bytes':
      return value instanceof Uint8Array
    case 'structure':
      return typeof value === 'object'
    case 'number':
    case 'bigint':
      return typeof value === 'bigint' || (typeof value === 'number' && !Number.isNaN(value))
    default:
      return kind === 'any' || typeof value === kind
  }
}

/** A field's value as the sql starter takes it, which does the rest. */
export function toColumn(value: unknown, { family }: ColumnMapping): unknown {
  // As text, a day also fits a column that keeps it as text.
  if (family === 'day' && value instanceof Date) return value.toISOString().slice(0, DAY_LENGTH)
  // The servers add the seconds, and SQLite would not.
  if (family === 'time' && /^\d\d:\d\d$/.test(String(value))) return `${value}:00`
  if (family === 'json' && typeof value === 'string') return JSON.stringify(value)
  return family === 'integer' && typeof value === 'boolean' ? Number(value) : value
}

/** As `toColumn`, but it refuses what only some databases would, while others round or convert it. */
export function toStored(value: unknown, mapping: ColumnMapping): unknown {
  const { kind, family, label } = mapping
  if (value === null || value === undefined || typeof value === 'function') return value
  if (!isOfKind(value, kind)) throw new TypeError(`${label} holds a value that is not of its type.`)
  if (family === 'integer' && typeof value === 'number' && !Number.isSafeInteger(value))
    throw unfit(`${label} is stored as a whole number, and holds another.`)
  const { length, precision, scale = precision && 0 } = mapping
  if (typeof value === 'string' && length !== undefined && value.length > length && [...value].length > length)
    throw unfit(`${label} holds more than its ${length} characters.`)
  if (family !== 'decimal' || scale === undefined) return toColumn(value, mapping)
  // What arithmetic leaves in a number's last digits, as in 0.1 + 0.2, was never meant.
  const meant = typeof value === 'number' ? Number(value.toPrecision(15)) : value
  const [whole = '', fraction = ''] = (typeof meant === 'number' ? plainly(meant) : String(meant)).split('.')
  if (precision !== undefined && whole.replace(/^[-+]?0*/, '').length > precision - scale)
    throw unfit(`${label} holds more than its ${precision - scale} digits before the point.`)
  if (fraction.replace(/0+$/, '').length <= scale) return meant
  throw unfit(`${label} holds more than its ${scale} digits after the point. Round it first.`)
}

/** What the sql starter has read, as a value of the field's type. The table may be older than the entity. */
export function fromColumn(value: unknown, mapping: ColumnMapping): unknown {
  if (value === null || value === undefined) return value
  const read = READERS[mapping.kind](value, mapping)
  if (read !== undefined) return read
  const advice = mapping.kind === 'number' ? ' For more digits than a number has, make it a bigint or a string.' : ''
  throw new TypeError(`The database has a value for ${mapping.label} that is not of its type.${advice}`)
}

const FLAGS = new Map<unknown, boolean>([
  [true, true],
  [1, true],
  [false, false],
  [0, false],
])

const READERS: Readonly<Record<Kind, (value: unknown, mapping: ColumnMapping) => unknown>> = {
  any: (value) => value,
  boolean: (value) => FLAGS.get(value),
  bytes: (value) => (value instanceof Uint8Array ? value : undefined),
  date: (value) => (value instanceof Date ? value : typeof value === 'string' ? readIsoDate(value) : undefined),
  structure: (value) => (typeof value === 'string' ? JSON.parse(value) : value),
  bigint: (value) => (/^-?\d+$/.test(String(value)) ? BigInt(value as string) : undefined),
  number(value): number | undefined {
    if (typeof value === 'number') return value
    return typeof value === 'boolean' || String(Number(value)) === value ? Number(value) : undefined
  },
  string(value, { family, scale }): string | undefined {
    if (value instanceof Date) return value.toISOString().slice(0, family === 'day' ? DAY_LENGTH : undefined)
    if (typeof value === 'object') return undefined
    if (family !== 'decimal') return String(value)
    const [whole, fraction = ''] = (typeof value === 'number' ? plainly(value) : String(value)).split('.')
    const digits = fraction.replace(/0+$/, '').padEnd(scale ?? 0, '0')
    return digits ? `${whole}.${digits}` : whole
  },
}

/** Writes a number with all its digits and no exponent. */
function plainly(value: number): string {
  const text = String(value)
  return text.includes('e') ? value.toLocaleString('en-US', { useGrouping: false, maximumSignificantDigits: 21 }) : text
}

/** With SQL's own code for a value that does not fit, as the database would give, so that a batch job can skip the row. */
function unfit(message: string): TypeError {
  return Object.assign(new TypeError(message), { code: '22000' })
}
