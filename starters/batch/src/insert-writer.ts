import type { Insertable, Kysely } from '@vernal/starter-sql'
import { vendorOf } from './readers/sql-keys.js'

/** Far below SQLite's 32,766. Longer statements are slower, since the sql starter parses those anew each time. */
const MOST_PARAMETERS = 1000

/** A writer that inserts items into a table, many to a statement, within each database's limit on parameters. */
export function insertWriter<DB, Table extends keyof DB & string>(
  db: Kysely<DB>,
  table: Table,
): (items: readonly Insertable<DB[Table]>[]) => Promise<void> {
  // In one statement SQLite gives null, and not the column's default, to a row that lacks what another has.
  const needsLikeRows = vendorOf(db) === 'sqlite'
  return async (items) => {
    let rows: Insertable<DB[Table]>[] = []
    let [parameters, shape] = [0, '']
    const flush = async (): Promise<void> => {
      if (rows.length > 0)
        await db
          .insertInto(table)
          .values(rows as never)
          .execute()
      rows = []
      parameters = 0
    }
    for (const item of items) {
      const columns = Object.keys(item).filter((name) => Reflect.get(item, name) !== undefined)
      const own = needsLikeRows ? columns.join() : ''
      if (own !== shape || parameters + columns.length > MOST_PARAMETERS) await flush()
      rows.push(item)
      parameters += columns.length
      shape = own
    }
    await flush()
  }
}
