import { type Kysely, sql } from 'kysely'
import { ALL_COLUMNS, quoteName, type RowsOf, spellingsIn } from '../values/sqlite-spellings.js'
import { kindOfDeclared } from '../values/sqlite-values.js'

const SAMPLED_ROWS = 1000

/** For each of SQLite's columns that has dates in two spellings, the statement that leaves it with one. */
export async function mendsForMixedDates(db: Kysely<unknown>): Promise<string[]> {
  const rowsOf: RowsOf = async (text) => (await sql.raw<Record<string, unknown>>(text).execute(db)).rows
  const mends: string[] = []
  for (const { owner, name, type } of await rowsOf(ALL_COLUMNS)) {
    const kind = kindOfDeclared(type as string)
    if (kind !== 'day' && kind !== 'instant') continue
    const [table, column] = [quoteName(owner as string), quoteName(name as string)]
    const { iso, own, timed } = await spellingsIn(rowsOf, table, name as string, SAMPLED_ROWS)
    if (iso === 0 || own === 0) continue
    // SQLite's own, since a default of current_timestamp would go on writing that.
    const respelled =
      kind === 'day' && timed === 0
        ? `replace(datetime(${column}), ' 00:00:00', '')`
        : `replace(strftime('%Y-%m-%d %H:%M:%f', ${column}), '.000', '')`
    mends.push(`update ${table} set ${column} = coalesce(${respelled}, ${column}) where ${column} like '____-__-__T%';`)
  }
  return mends
}
