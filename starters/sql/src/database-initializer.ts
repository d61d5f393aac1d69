import { setTimeout } from 'node:timers/promises'
import { Kysely } from 'kysely'
import { Component, type Duration, type Logger, LoggerFactory, StartupError } from 'vernal'
import type { DataSource } from './datasource/data-source.js'
import { MigrationProperties } from './migrations/migration-properties.js'
import { Migrator } from './migrations/migrator.js'
import { InitScripts } from './scripts/init-scripts.js'
import { ScriptSession } from './scripts/script-session.js'
import { type Lock, VENDOR_RULES } from './scripts/vendor-rules.js'

const POLL_MILLIS = 100

/** Brings a database up to date: migrations first, then scripts, and one instance at a time. */
@Component()
export class DatabaseInitializer {
  readonly #migrator: Migrator
  readonly #initScripts: InitScripts
  readonly #lockTimeout: Duration
  readonly #logger: Logger

  constructor(migrator: Migrator, initScripts: InitScripts, properties: MigrationProperties, loggers: LoggerFactory) {
    this.#migrator = migrator
    this.#initScripts = initScripts
    this.#lockTimeout = properties.lockTimeout
    this.#logger = loggers.getLogger('vernal.sql')
  }

  async initialize(dataSource: DataSource): Promise<void> {
    const { vendor } = dataSource
    const migrations = this.#migrator.find(vendor)
    const scripts = this.#initScripts.find(dataSource.isInMemory)
    if (migrations.length + scripts.length === 0) return

    // These connections are closed afterwards, which frees the lock and keeps a script's settings from the application.
    const pool = new Kysely<unknown>({ dialect: dataSource.createDialect('scripts') })
    let lock: Lock | undefined
    try {
      await pool.connection().execute(async (db) => {
        const rules = VENDOR_RULES[vendor]
        const session = new ScriptSession(
          db,
          vendor,
          (await rules.currentSchema.execute(db)).rows[0]?.name ?? noSchema(),
        )
        lock = await rules.lock(db, session.schema)
        await this.#take(lock)
        if (migrations.length > 0) await this.#migrator.run(migrations, session)
        await this.#initScripts.run(scripts, session)
      })
    } finally {
      await pool.destroy().finally(() => lock?.release?.())
    }
  }

  async #take(lock: Lock): Promise<void> {
    const deadline = performance.now() + this.#lockTimeout.millis
    for (let attempt = 0; !(await lock.tryTake()); attempt++) {
      if (performance.now() >= deadline) {
        throw new StartupError({
          code: 'MIGRATION_LOCKED',
          problem: `Another instance has been migrating this database for more than ${this.#lockTimeout}.`,
          fix: 'Let it finish or stop it, which frees the lock. To wait longer, raise vernal.sql.migration.lock-timeout.',
        })
      }
      if (attempt === 0) this.#logger.info('Waiting for another instance to finish migrating')
      await setTimeout(POLL_MILLIS)
    }
  }
}

function noSchema(): never {
  throw new StartupError({
    code: 'DATABASE_NOT_FOUND',
    problem: 'The connection has no schema to run migrations and scripts in.',
    fix: 'Create the schema that currentSchema or the search_path names, and let this user use it.',
  })
}
