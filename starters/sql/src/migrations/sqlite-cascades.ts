import { type Kysely, sql } from 'kysely'
import type { Statement } from '../syntax/statement.js'
import { quoteName } from '../values/sqlite-spellings.js'

interface KeyColumn {
  readonly child: string
  readonly parent: string
  readonly id: number
  readonly source: string
  readonly target: string
  readonly action: string
}

const KEY_COLUMNS = sql<KeyColumn>`
  select t.name as child, k."table" as parent, k.id, k."from" as source, k.on_delete as action,
    coalesce(k."to", (select name from pragma_table_info(k."table") where pk = k.seq + 1)) as target
  from sqlite_master t, pragma_foreign_key_list(t.name) k
  where t.type = 'table' and k.on_delete in ('CASCADE', 'SET NULL')`

/**
 * Foreign keys are off for a whole file, though only the dropped tables need that. For as long as the file runs,
 * triggers do what `on delete` does between the tables that it neither drops nor alters.
 */
export async function keepCascades(
  db: Kysely<unknown>,
  statements: readonly Statement[],
): Promise<readonly Statement[]> {
  const first = statements.find((each) => /\bdelete\s+from\b/i.test(each.sql))
  if (!first) return statements
  const reshaped = statements
    .filter(({ head }) => /^(DROP|ALTER) TABLE/.test(head))
    .flatMap((each) => each.sql.toLowerCase().split(/[\s"`'[\].;]+/))
  const isKept = (table: string): boolean =>
    !table
      .toLowerCase()
      .split(/[\s.]+/)
      .every((word) => reshaped.includes(word))
  const columns = (await KEY_COLUMNS.execute(db)).rows.filter(
    ({ child, parent, target }) => target && isKept(child) && isKept(parent),
  )
  const [created, dropped]: [Statement[], Statement[]] = [[], []]
  for (const [at, { child, parent, id, action }] of columns.entries()) {
    const key = columns.filter((each) => each.child === child && each.id === id)
    if (key[0] !== columns[at]) continue
    const matches = key.map(({ source, target }) => `${quoteName(source)} = old.${quoteName(target)}`).join(' and ')
    const emptied = key.map(({ source }) => `${quoteName(source)} = null`).join(', ')
    const change =
      action === 'CASCADE' ? `delete from ${quoteName(child)}` : `update ${quoteName(child)} set ${emptied}`
    const trigger = `vernal_cascade_${at}`
    const create = `create temp trigger ${trigger} after delete on ${quoteName(parent)} begin ${change} where ${matches}; end`
    created.push({ sql: create, offset: first.offset, head: 'CREATE TEMP TRIGGER' })
    dropped.push({ sql: `drop trigger ${trigger}`, offset: first.offset, head: 'DROP TRIGGER' })
  }
  return [...created, ...statements, ...dropped]
}
