import { setTimeout } from 'node:timers/promises'
import { Kysely } from 'kysely'
import { type Duration, type GracefulShutdown, type Logger, StartupError } from 'vernal'
import type { DataSource } from '../datasource/data-source.js'
import type { DatabaseVendor } from '../vendor.js'
import { letSignalsIn, ScriptSession } from './script-session.js'
import { type Lock, VENDOR_RULES } from './vendor-rules.js'

const POLL_MILLIS = 100

/** Gives each script a connection of its own, so that nothing it sets reaches the next one or the application. */
export class ScriptSessions {
  readonly vendor: DatabaseVendor
  readonly isInMemory: boolean
  readonly #dataSource: DataSource
  readonly #lockTimeout: Duration
  readonly #shutdown: GracefulShutdown
  readonly #logger: Logger
  #lockName = ''

  constructor(dataSource: DataSource, lockTimeout: Duration, shutdown: GracefulShutdown, logger: Logger) {
    this.vendor = dataSource.vendor
    this.isInMemory = dataSource.isInMemory
    this.#dataSource = dataSource
    this.#lockTimeout = lockTimeout
    this.#shutdown = shutdown
    this.#logger = logger
  }

  /** Keeps other instances waiting until `work` has ended. `schemas` stand in if the connection has none. */
  exclusively(schemas: readonly string[], work: () => Promise<void>): Promise<void> {
    return this.#connected(async (db) => {
      this.#lockName = (await this.#schemaOf(db)) ?? schemas[0] ?? noSchema()
      await this.#holding(await VENDOR_RULES[this.vendor].lock(db, this.#lockName), work)
    })
  }

  /** Runs `work` in a clean session, which looks for tables in `schemas` first. */
  run<T>(work: (session: ScriptSession) => Promise<T>, schemas: readonly string[] = []): Promise<T> {
    const rules = VENDOR_RULES[this.vendor]
    return this.#connected(async (db) => {
      if (schemas.length > 0) await rules.enter?.(schemas).execute(db)
      const session = new ScriptSession(db, this.vendor, schemas[0] ?? (await this.#schemaOf(db)) ?? this.#lockName)
      // A database in memory has only the one connection.
      if (this.vendor === 'sqlite') return work(session).finally(() => session.restoreChecks())
      // A server goes on with the statement of an instance that was killed, whose other lock is free by then.
      return this.#holding(await rules.lock(db, `${this.#lockName}:session`), () => work(session))
    })
  }

  /** Makes shutdown wait for a file. None begins once shutdown has. */
  async runWhole(activity: string, work: () => Promise<void>): Promise<void> {
    await letSignalsIn()
    this.#stopIfClosing(`${activity} is left for the next start`)
    const announce = (): void => this.#logger.info(`Shutdown waits for this to finish: ${activity}`)
    this.#shutdown.signal.addEventListener('abort', announce)
    await this.#shutdown
      .waitFor(activity, work())
      .finally(() => this.#shutdown.signal.removeEventListener('abort', announce))
  }

  async #connected<T>(work: (db: Kysely<unknown>) => Promise<T>): Promise<T> {
    const pool = new Kysely<unknown>({ dialect: this.#dataSource.createDialect('scripts') })
    try {
      return await pool.connection().execute(work)
    } finally {
      await pool.destroy()
    }
  }

  async #schemaOf(db: Kysely<unknown>): Promise<string | undefined> {
    return (await VENDOR_RULES[this.vendor].currentSchema.execute(db)).rows[0]?.name ?? undefined
  }

  async #holding<T>(lock: Lock, work: () => Promise<T>): Promise<T> {
    const deadline = performance.now() + this.#lockTimeout.millis
    try {
      for (let attempt = 0; !(await lock.tryTake()); attempt++) {
        if (performance.now() >= deadline) throw locked(this.#lockTimeout)
        if (attempt === 0) this.#logger.info('Waiting for another instance to finish migrating')
        await setTimeout(POLL_MILLIS)
        this.#stopIfClosing('No longer waiting for the other instance')
      }
      return await work()
    } finally {
      // Closing the connection frees it too, only later.
      await lock.release().catch(() => undefined)
    }
  }

  #stopIfClosing(consequence: string): void {
    if (!this.#shutdown.signal.aborted) return
    const problem = `${consequence}, because the application is shutting down.`
    this.#logger.info(problem)
    throw new StartupError({ code: 'CLOSED', problem, fix: 'Start it again.' })
  }
}

function locked(timeout: Duration): StartupError {
  return new StartupError({
    code: 'MIGRATION_LOCKED',
    problem: `Another instance has been migrating this database for more than ${timeout}.`,
    fix: 'Let it finish or stop it, which frees the lock. To wait longer, raise vernal.sql.migration.lock-timeout.',
  })
}

function noSchema(): never {
  throw new StartupError({
    code: 'DATABASE_NOT_FOUND',
    problem: 'The connection has no schema to run migrations and scripts in.',
    fix: 'Create the schema that currentSchema or the search_path names, and let this user use it.',
  })
}
