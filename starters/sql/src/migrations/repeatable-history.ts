import type { Kysely } from 'kysely'
import type { ScriptSession } from '../scripts/script-session.js'
import { createHistoryTable, requireKnownFormat } from './history.js'
import type { Repeatable } from './migration.js'

const FORMAT = 1

interface Row {
  readonly description: string
  readonly script: string
  readonly checksum: string
  readonly installed_on: string
  readonly format: number
}

/** The table with the last applied checksum of each repeatable migration. docs/starters/migrations.md describes it. */
export class RepeatableHistory {
  readonly table: string
  readonly #session: ScriptSession
  readonly #db: Kysely<Record<string, Row>>

  constructor(session: ScriptSession, historyTable: string) {
    // PostgreSQL would cut a longer name short.
    this.table = `${historyTable.slice(0, 52)}_repeatable`
    this.#session = session
    this.#db = session.db.withSchema(session.schema) as Kysely<Record<string, Row>>
  }

  /** The checksums by description. It creates the table if there is none. */
  async open(): Promise<Map<string, string>> {
    if (!(await this.#session.tables()).includes(this.table)) {
      const columns = { description: 200, script: 255, checksum: 64, installed_on: 32 }
      await createHistoryTable(this.#session, this.table, columns)
    }
    const rows = await this.#db.selectFrom(this.table).selectAll().execute()
    requireKnownFormat(this.table, rows, FORMAT)
    return new Map(rows.map(({ description, checksum }) => [description, checksum]))
  }

  async record({ description, fileName }: Repeatable, checksum: string): Promise<void> {
    const row = { description, script: fileName, checksum, installed_on: new Date().toISOString(), format: FORMAT }
    await this.#db.deleteFrom(this.table).where('description', '=', description).execute()
    await this.#db.insertInto(this.table).values(row).execute()
  }
}
