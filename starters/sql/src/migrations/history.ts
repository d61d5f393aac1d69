import { type Kysely, sql } from 'kysely'
import { StartupError } from 'vernal'
import type { ScriptSession } from '../scripts/script-session.js'
import type { Migration } from './migration.js'
import { VERSION } from './version.js'

/** Raise it when a release writes rows that earlier ones would misread. Every release reads all lower formats. */
const FORMAT = 1
const STATES = ['applied', 'started', 'baseline'] as const

export interface HistoryRow {
  readonly version: string
  readonly script: string
  readonly checksum: string
  readonly state: (typeof STATES)[number]
  readonly installed_on: string
  readonly format: number
}

/** The table that records which migrations a database has had. docs/starters/migrations.md describes it. */
export class History {
  readonly table: string
  readonly #db: Kysely<Record<string, HistoryRow>>
  readonly #session: ScriptSession

  constructor(session: ScriptSession, table: string) {
    this.table = table
    // A migration may leave its connection in another schema.
    this.#db = session.db.withSchema(session.schema) as Kysely<Record<string, HistoryRow>>
    this.#session = session
  }

  create(): Promise<void> {
    const columns = { version: 100, script: 255, checksum: 64, state: 16, installed_on: 32 }
    return createHistoryTable(this.#session, this.table, columns)
  }

  async read(): Promise<HistoryRow[]> {
    const rows = await this.#db.selectFrom(this.table).selectAll().execute()
    requireKnownFormat(this.table, rows, FORMAT)
    if (rows.some(({ format, version, state }) => !format || !VERSION.test(version) || !STATES.includes(state))) {
      throw unreadable(
        this.table,
        'it has rows that Vernal did not write',
        "If it is another tool's table, choose a new name in vernal.sql.migration.table. Otherwise restore it.",
      )
    }
    return rows
  }

  async add(
    { version, fileName, checksum }: Pick<Migration, 'version' | 'fileName' | 'checksum'>,
    state: HistoryRow['state'],
  ): Promise<HistoryRow> {
    const row = { version, script: fileName, checksum, state, installed_on: new Date().toISOString(), format: FORMAT }
    await this.#db.insertInto(this.table).values(row).execute()
    return row
  }

  async markApplied(version: string): Promise<void> {
    await this.#db.updateTable(this.table).set({ state: 'applied' }).where('version', '=', version).execute()
  }
}

/** Creates a table with these text columns, of which the first is its key, and `format`. */
export async function createHistoryTable(
  { db, schema, vendor }: ScriptSession,
  name: string,
  lengths: Readonly<Record<string, number>>,
): Promise<void> {
  let table = db.withSchema(schema).schema.createTable(name)
  for (const [at, [column, length]] of Object.entries(lengths).entries())
    table = table.addColumn(column, `varchar(${length})`, (added) =>
      at === 0 ? added.notNull().primaryKey() : added.notNull(),
    )
  table = table.addColumn('format', 'integer', (column) => column.notNull())
  await (vendor === 'mysql' ? table.modifyEnd(sql`character set utf8mb4`) : table).execute()
}

export function requireKnownFormat(table: string, rows: readonly { readonly format: number }[], known: number): void {
  const newer = rows.find(({ format }) => format > known)
  if (newer)
    throw unreadable(
      table,
      `it has format ${newer.format}, and this release reads up to format ${known}`,
      'Upgrade @vernal/starter-sql.',
    )
}

/** How to go on after a migration that was left half-way. */
export function repairAdvice(table: string, version: string): string {
  return `Undo by hand what it did, and run: delete from ${table} where version = '${version}'\nIt is then applied again at the next start.`
}

function unreadable(table: string, reason: string, fix: string): StartupError {
  const problem = `The history table ${table} cannot be read: ${reason}.`
  return new StartupError({ code: 'MIGRATION_HISTORY_UNUSABLE', problem, fix })
}
