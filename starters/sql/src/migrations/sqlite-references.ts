import { sql } from 'kysely'
import type { ScriptSession } from '../scripts/script-session.js'
import type { Statement } from '../syntax/statement.js'
import { keepCascades } from './sqlite-cascades.js'

/** What a migration is to send, and what must hold when it has. */
export interface Guarded {
  readonly statements: readonly Statement[]
  check?(): Promise<void>
}

const SWITCH = /^PRAGMA( \w+)? FOREIGN_KEYS/
const isDrop = ({ head }: Statement): boolean => head.startsWith('DROP TABLE')

/**
 * With foreign keys on, SQLite deletes a table's rows before it drops it, and that cascades. So a migration that may be
 * rebuilding a parent runs with them off, and is checked afterwards, as is one that switches them off itself.
 */
export async function guardReferences({ db }: ScriptSession, statements: readonly Statement[]): Promise<Guarded> {
  const drops = statements.filter(isDrop).map((each) => each.sql.toLowerCase())
  if (drops.length === 0 && !statements.some(({ head }) => SWITCH.test(head))) return { statements }
  const references = sql<{ child: string; parent: string; isGone: number }>`
    select distinct t.name as child, k."table" as parent,
      not exists (select 1 from sqlite_master p where p.name = k."table" collate nocase) as isGone
    from sqlite_master t, pragma_foreign_key_list(t.name) k where t.type = 'table'`

  /** By child and parent, how many rows refer to nothing. */
  async function broken(): Promise<Map<string, number>> {
    const { rows } = await references.execute(db)
    const counts = new Map(
      rows.filter(({ isGone }) => isGone).map(({ child, parent }) => [`${child} refers to ${parent}`, 0]),
    )
    for (const child of new Set(rows.map((row) => row.child))) {
      const check = sql<{ parent: string; total: number }>`
        select parent, count(*) as total from pragma_foreign_key_check(${child}) group by parent`
      // SQLite cannot check a key whose parent column is not unique.
      const found = await check.execute(db).catch(() => ({ rows: [{ parent: 'a column that is no key', total: 0 }] }))
      for (const { parent, total } of found.rows) counts.set(`${child} refers to ${parent}`, total)
    }
    return counts
  }

  const before = await broken()
  const parents = (await references.execute(db)).rows.map(({ parent }) => parent.toLowerCase())
  const mayDropParent =
    drops.some((drop) => parents.some((parent) => drop.includes(parent))) ||
    (drops.length > 0 && statements.some((each) => /\b(references|rename)\b/i.test(each.sql)))
  if (mayDropParent) await sql`pragma foreign_keys = off`.execute(db)
  const lastDrop = mayDropParent ? statements.findLastIndex(isDrop) : -1
  const kept = statements.filter(({ head }, at) => at > lastDrop || !SWITCH.test(head))
  const wantsKeysOff = statements.some((each) => SWITCH.test(each.head) && /\b(off|0|false|no)\b/i.test(each.sql))
  return {
    statements: mayDropParent && !wantsKeysOff ? await keepCascades(db, kept) : kept,
    async check(): Promise<void> {
      const worse = [...(await broken())].filter(([pair, total]) => total > (before.get(pair) ?? -1))
      if (worse.length === 0) return
      const listed = worse.map(([pair, total]) =>
        total > 0 ? `${pair} in ${total} rows that have no match there` : `${pair}, which is not there`,
      )
      const hint = mayDropParent
        ? ' Nothing cascades to or from a table that the migration drops or alters, so delete such rows yourself.'
        : ''
      throw new Error(`it leaves a broken foreign key: ${listed.join('; ')}.${hint}`)
    },
  }
}
