import { setImmediate } from 'node:timers/promises'
import { CompiledQuery, type Kysely, sql } from 'kysely'
import { messageOf } from '../errors/driver-errors.js'
import type { Statement } from '../syntax/statement.js'
import type { DatabaseVendor } from '../vendor.js'
import type { Script } from './script.js'
import { VENDOR_RULES } from './vendor-rules.js'

const SQLITE_DEFAULTS = ['foreign_keys = on', 'ignore_check_constraints = off', 'legacy_alter_table = off']

/** The database has refused a statement of a script. */
export class StatementFailure extends Error {
  readonly #offset: number

  constructor({ sql: text, offset }: Statement, cause: unknown) {
    // Text that is copied from a web page has these, and no editor shows them.
    const hint = text.includes('\u00a0') ? ' (the statement has a no-break space, which SQL takes for a letter)' : ''
    super(messageOf(cause) + hint, { cause })
    this.#offset = offset
  }

  /** What fails at the commit, such as a deferred constraint, has no line. */
  static describe(error: unknown, script: Script): { place: string; reason: string } {
    const place = error instanceof StatementFailure ? script.placeOf(error.#offset) : script.label
    return { place, reason: messageOf(error) }
  }
}

/** The connection on which one migration or script runs. */
export class ScriptSession {
  readonly db: Kysely<unknown>
  readonly vendor: DatabaseVendor
  /** The schema that the connection started in. */
  readonly schema: string

  constructor(db: Kysely<unknown>, vendor: DatabaseVendor, schema: string) {
    this.db = db
    this.vendor = vendor
    this.schema = schema
  }

  canRollBack(statements: readonly Statement[]): boolean {
    return !statements.some(({ head }) => VENDOR_RULES[this.vendor].nonTransactional.test(head))
  }

  async send(statements: readonly Statement[]): Promise<void> {
    for (const statement of statements) {
      if (this.vendor === 'sqlite') await letSignalsIn()
      await this.db.executeQuery(CompiledQuery.raw(statement.sql)).catch((error) => {
        throw new StatementFailure(statement, error)
      })
    }
  }

  /** The session has one connection, so all that `work` sends takes part. */
  async inTransaction(work: () => Promise<void>): Promise<void> {
    await sql.raw(this.vendor === 'sqlite' ? 'begin immediate' : 'begin').execute(this.db)
    try {
      await work()
      await sql`commit`.execute(this.db)
    } catch (error) {
      await sql`rollback`.execute(this.db).catch(() => undefined)
      throw error
    }
  }

  /** Commits a transaction that a script has left open. */
  async commitWhatIsOpen(): Promise<void> {
    await sql`commit`.execute(this.db).catch((error) => {
      if (!messageOf(error).includes('no transaction is active')) throw error
    })
  }

  /** For SQLite, whose database in memory keeps its one connection after a script. */
  async restoreChecks(): Promise<void> {
    await sql`rollback`.execute(this.db).catch(() => undefined)
    for (const pragma of SQLITE_DEFAULTS) await sql.raw(`pragma ${pragma}`).execute(this.db)
  }

  async tables(schema: string = this.schema): Promise<string[]> {
    return (await VENDOR_RULES[this.vendor].tables(schema).execute(this.db)).rows.map(({ name }) => name)
  }

  async columnsOf(table: string): Promise<string[]> {
    const { rows } = await VENDOR_RULES[this.vendor].columns(this.schema, table).execute(this.db)
    return rows.map(({ name }) => name.toLowerCase())
  }
}

/** SQLite's statements never yield, and Node sees a signal only between two turns of its loop. */
export async function letSignalsIn(): Promise<void> {
  await setImmediate()
  await setImmediate()
}
