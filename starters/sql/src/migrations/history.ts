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

/** The table that records which migrations a database has had. docs/sql.md describes it. */
export class History {
  readonly table: string
  readonly #db: Kysely<Record<string, HistoryRow>>
  readonly #isMysql: boolean

  constructor({ db, schema, vendor }: ScriptSession, table: string) {
    this.table = table
    // A migration may leave its connection in another schema.
    this.#db = db.withSchema(schema) as Kysely<Record<string, HistoryRow>>
    this.#isMysql = vendor === 'mysql'
  }

  async create(): Promise<void> {
    const table = this.#db.schema
      .createTable(this.table)
      .addColumn('version', 'varchar(100)', (column) => column.notNull().primaryKey())
      .addColumn('script', 'varchar(255)', (column) => column.notNull())
      .addColumn('checksum', 'varchar(64)', (column) => column.notNull())
      .addColumn('state', 'varchar(16)', (column) => column.notNull())
      .addColumn('installed_on', 'varchar(32)', (column) => column.notNull())
      .addColumn('format', 'integer', (column) => column.notNull())
    await (this.#isMysql ? table.modifyEnd(sql`character set utf8mb4`) : table).execute()
  }

  async read(): Promise<HistoryRow[]> {
    const rows = await this.#db.selectFrom(this.table).selectAll().execute()
    const newer = rows.find(({ format }) => format > FORMAT)
    if (newer) {
      throw this.#unreadable(
        `it has format ${newer.format}, and this release reads up to format ${FORMAT}`,
        'Upgrade @vernal/starter-sql.',
      )
    }
    if (rows.some(({ format, version, state }) => !format || !VERSION.test(version) || !STATES.includes(state))) {
      throw this.#unreadable(
        'it has rows that Vernal did not write',
        "If it is another tool's table, choose a new name in vernal.sql.migration.table. Otherwise restore it.",
      )
    }
    return rows
  }

  async add({ version, fileName, checksum }: Omit<Migration, 'script'>, state: HistoryRow['state']): Promise<void> {
    const row = { version, script: fileName, checksum, state, installed_on: new Date().toISOString(), format: FORMAT }
    await this.#db.insertInto(this.table).values(row).execute()
  }

  async markApplied(version: string): Promise<void> {
    await this.#db.updateTable(this.table).set({ state: 'applied' }).where('version', '=', version).execute()
  }

  /** How to go on after a migration that was left half-way. */
  repairAdvice(version: string): string {
    return `Undo by hand what it did, and run: delete from ${this.table} where version = '${version}'\nIt is then applied again at the next start.`
  }

  #unreadable(reason: string, fix: string): StartupError {
    const problem = `The history table ${this.table} cannot be read: ${reason}.`
    return new StartupError({ code: 'MIGRATION_HISTORY_UNUSABLE', problem, fix })
  }
}
