import { Component, type Duration, GracefulShutdown, type Logger, LoggerFactory, Optional } from 'vernal'
import type { DataSource } from './datasource/data-source.js'
import { MigrationProperties } from './migrations/migration-properties.js'
import { Migrator } from './migrations/migrator.js'
import { StoredDatesCheck } from './migrations/stored-dates-check.js'
import { SchemaGenerator } from './schema-generator.js'
import { idleCounters } from './scripts/idle-counters.js'
import { InitScripts } from './scripts/init-scripts.js'
import { ScriptSessions } from './scripts/script-sessions.js'

/** Brings a database up to date: migrations first, then scripts, and one instance at a time. */
@Component()
export class DatabaseInitializer {
  readonly #migrator: Migrator
  readonly #initScripts: InitScripts
  readonly #dates: StoredDatesCheck
  readonly #generator: SchemaGenerator | undefined
  readonly #lockTimeout: Duration
  readonly #shutdown: GracefulShutdown
  readonly #logger: Logger

  constructor(
    migrator: Migrator,
    initScripts: InitScripts,
    dates: StoredDatesCheck,
    properties: MigrationProperties,
    shutdown: GracefulShutdown,
    loggers: LoggerFactory,
    @Optional() generator?: SchemaGenerator,
  ) {
    this.#generator = generator
    this.#migrator = migrator
    this.#initScripts = initScripts
    this.#dates = dates
    this.#lockTimeout = properties.lockTimeout
    this.#shutdown = shutdown
    this.#logger = loggers.getLogger('vernal.sql')
  }

  async initialize(dataSource: DataSource): Promise<void> {
    await this.#update(dataSource)
    await this.#dates.checkSpellings(dataSource)
  }

  async #update(dataSource: DataSource): Promise<void> {
    const files = this.#migrator.find(dataSource.vendor)
    const { schema, data } = this.#initScripts.find(dataSource.isInMemory)
    if (!files) await this.#dates.checkUnmanaged(dataSource)
    const step = this.#generator?.stepFor({ hasMigrations: files !== undefined, hasSchemaScript: schema.length > 0 })
    if (!files && !step && schema.length + data.length === 0) return

    const sessions = new ScriptSessions(dataSource, this.#lockTimeout, this.#shutdown, this.#logger)
    await sessions.exclusively(files?.schemas ?? [], async () => {
      if (files) {
        await this.#migrator.run(files, sessions, (session, table, existed) =>
          this.#dates.check(dataSource, session, table, existed),
        )
      }
      const [before, after] = step?.precedesScripts ? [[], [...schema, ...data]] : [schema, data]
      await this.#initScripts.run(before, sessions)
      if (step) await sessions.runWhole('Preparing the tables', () => sessions.run(({ db }) => step.run(db)))
      await this.#initScripts.run(after, sessions)
      if (sessions.vendor === 'sqlite')
        for (const warning of await sessions.run(idleCounters)) this.#logger.warn(warning)
    })
  }
}
