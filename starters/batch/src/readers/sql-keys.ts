import { type DatabaseVendor, type Kysely, sql } from '@vernal/starter-sql'
import { FatalError } from '../errors.js'

export type Fragment<T = unknown> = ReturnType<typeof sql<T>>

/** One column of a key, with every digit, in a form that JSON keeps. */
export type KeyPart = readonly [kind: 'text' | 'integer' | 'instant' | 'bytes', value: string]

/** A `Kysely` for a second database comes with no `DataSource` to ask, but each dialect has its own spelling. */
export function vendorOf<DB>(db: Kysely<DB>): DatabaseVendor {
  const spelled = sql`${sql.id('a')} ${1}`.compile(db).sql
  return spelled.includes('$1') ? 'postgresql' : spelled.includes('`') ? 'mysql' : 'sqlite'
}

/** The server's own text of a column, since a `Date` has no microseconds. SQLite compares dates as `Date` does. */
export function exactText(column: Fragment, vendor: DatabaseVendor): Fragment {
  if (vendor === 'sqlite') return sql`null`
  return vendor === 'mysql' ? sql`cast(${column} as char)` : sql`cast(${column} as text)`
}

export function keyPart(name: string, value: unknown, text: unknown): KeyPart {
  if (typeof value === 'string') return ['text', value]
  if (typeof value === 'bigint' || Number.isSafeInteger(value)) return ['integer', String(value)]
  if (value instanceof Date) return typeof text === 'string' ? ['text', text] : ['instant', value.toISOString()]
  if (value instanceof Uint8Array) return ['bytes', Buffer.from(value).toString('hex')]
  if (value === undefined) throw new FatalError(`The query's rows have no ${name}. Spell the key as the rows do.`)
  throw badKey(name, value === null ? 'is null in a row' : 'is not a whole number, text, a date or bytes')
}

export function badKey(name: string, problem: string): Error {
  return new FatalError(
    `The key ${name} ${problem}, so paging by it could lose or double rows. Use the primary key, or end the key with it.`,
  )
}

/** Rows whose key comes after these parts, or up to them. Spelled out, since MySQL uses no index for `(a, b) > (…)`. */
export function beyond(columns: readonly Fragment[], side: 'after' | 'up to', parts: readonly KeyPart[]): Fragment {
  const [column, ...others] = columns
  const value = bound(parts[0] as KeyPart)
  const [strictly, orAt] = side === 'after' ? [sql`>`, sql`>=`] : [sql`<`, sql`<=`]
  if (others.length === 0) return sql`${column} ${side === 'after' ? strictly : orAt} ${value}`
  return sql`(${column} ${orAt} ${value} and (${column} ${strictly} ${value} or ${beyond(others, side, parts.slice(1))}))`
}

function bound([kind, value]: KeyPart): unknown {
  if (kind === 'integer') return BigInt(value)
  if (kind === 'instant') return new Date(value)
  return kind === 'bytes' ? Buffer.from(value, 'hex') : value
}
