import { sql } from 'kysely'
import { ALL_COLUMNS } from '../values/sqlite-spellings.js'
import type { ScriptSession } from './script-session.js'

/** Other databases' words for a column that numbers itself. SQLite takes them for part of the type's name. */
const COUNTER = /\b(auto_increment|(big|small)?serial|identity)\b/i

/** A warning for each column of a SQLite database that was meant to number itself, and does not. */
export async function idleCounters({ db }: ScriptSession): Promise<string[]> {
  const { rows } = await sql.raw<{ owner: string; name: string; type: string }>(ALL_COLUMNS).execute(db)
  return rows
    .filter(({ type }) => COUNTER.test(type))
    .map(
      ({ owner, name, type }) =>
        `SQLite does not number ${owner}.${name} (${type}), so a row that is added without it gets NULL or is refused. Declare it as "integer primary key".`,
    )
}
