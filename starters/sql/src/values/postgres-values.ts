import pg from 'pg'
import type { Column, ColumnKind } from './column.js'
import { exactNumber } from './exact-numbers.js'
import { parseExactJson } from './json-values.js'
import type { ValueRules } from './parameter-binder.js'

type Parser = (text: string) => unknown
/** A type's number in `pg_type`, that of its array, and how its text is read. */
type Reading = readonly [oid: number, arrayOid: number, parse: Parser]

const TEXT_ARRAY = 1009
const TIMESTAMPTZ = 1184
const parserOf = (oid: number): Parser => pg.types.getTypeParser(oid, 'text')
/** pg reads the same text rightly once it has an offset, years BC and infinity included. */
const asUtc: Parser = (text) =>
  parserOf(TIMESTAMPTZ)(text.replace(/^(\d[\d-]+)( [\d:.]+)?/, (_all, day, time = ' 00:00:00') => `${day}${time}+00`))

const PORTABLE: readonly Reading[] = [
  [20, 1016, exactNumber],
  [1700, 1231, exactNumber],
  [114, 199, parseExactJson],
  [3802, 3807, parseExactJson],
]
const IN_UTC: readonly Reading[] = [
  [1082, 1182, asUtc],
  [1114, 1115, asUtc],
]
const KINDS: Readonly<Record<string, ColumnKind>> = { json: 'json', jsonb: 'json', timestamp: 'instant' }

/** Parsers for one pool. pg's own are shared by the whole process, and stay as they are. */
export function postgresTypes({ isPortable, isUtc }: ValueRules): pg.CustomTypesConfig {
  const parsers = new Map<number, Parser>()
  for (const [oid, arrayOid, parse] of [...(isPortable ? PORTABLE : []), ...(isUtc ? IN_UTC : [])]) {
    const deep = (item: unknown): unknown =>
      Array.isArray(item) ? item.map(deep) : item === null ? null : parse(item as string)
    parsers.set(oid, parse).set(arrayOid, (text) => deep(parserOf(TEXT_ARRAY)(text)))
  }
  const getTypeParser = (oid: number, format?: 'text'): Parser =>
    parsers.get(oid) ?? pg.types.getTypeParser(oid, format)
  return { getTypeParser } as pg.CustomTypesConfig
}

/** pg would write the process's time of day, and a column without a zone drops the offset. */
export function withUtcDates(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withUtcDates)
  if (!(value instanceof Date)) return value
  const year = value.getUTCFullYear()
  const text = String(year < 1 ? 1 - year : year).padStart(4, '0') + value.toISOString().slice(-20)
  return year < 1 ? `${text} BC` : text
}

/** Asks the catalog, since a failed query on the table itself would end the transaction. */
export async function describePostgresTable(
  query: (sql: string, parameters: unknown[]) => Promise<pg.QueryResult>,
  table: string,
): Promise<Column[]> {
  const { rows } = await query(
    `select a.attname as name, coalesce(base.typname, t.typname) as type, t.typcategory as category
      from pg_attribute a
      join pg_type t on t.oid = a.atttypid left join pg_type base on base.oid = t.typbasetype
      where a.attrelid = to_regclass($1) and a.attnum > 0 order by a.attnum`,
    [table],
  )
  return rows.map(({ name, type, category }) => ({ name, kind: KINDS[type] ?? (category === 'S' ? 'text' : 'other') }))
}
