// Keys, views, checks and `group by` go by a date's text, so a column must keep to one spelling.
import type { Column } from './column.js'

/** How many rows of a sample have each spelling. */
export interface Spellings {
  readonly iso: number
  readonly own: number
  /** Those of either spelling that are not at midnight UTC. */
  readonly timed: number
}

export type RowsOf = (sql: string) => Promise<readonly Record<string, unknown>[]>

export const quoteName = (name: string): string => `"${name.replaceAll('"', '""')}"`

/** Every table with each of its columns. */
export const ALL_COLUMNS = `select t.name as owner, c.name, c.type from sqlite_master t, pragma_table_info(t.name) c
  where t.type = 'table' and t.sql not like 'create virtual%'`

/** Looks at the first and the last rows of a table, since it may be large. */
export async function spellingsIn(rowsOf: RowsOf, table: string, column: string, rows: number): Promise<Spellings> {
  const end = (order: string): string =>
    `select * from (select ${quoteName(column)} as v from ${table} ${order} limit ${rows})`
  const count = (sample: string): ReturnType<RowsOf> =>
    rowsOf(`select total(v like '__________T%') as iso, total(v not like '__________T%') as own,
      total(strftime('%H%M%f', v) <> '000000.000') as timed from (${sample}) where v like '____-__-__%'`)
  // A table may have no rowid.
  const [counts] = await count(`${end('')} union all ${end('order by rowid desc')}`).catch(() => count(end('')))
  return counts as unknown as Spellings
}

/** Unless the column has ISO 8601, as `date()` and `current_timestamp` do. Either sorts rightly as text. */
export function spell(date: Date, { kind, isIso }: Column): string {
  const iso = date.toISOString()
  if (isIso || iso.length !== 24) return iso
  return kind === 'day' ? iso.slice(0, 10) : iso.replace('T', ' ').replace(/(\.000)?Z$/, '')
}
