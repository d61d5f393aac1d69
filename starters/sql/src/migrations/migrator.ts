import { sql } from 'kysely'
import { Component, Environment, type Logger, LoggerFactory, ResourceLoader } from 'vernal'
import { findAt } from '../scripts/locations.js'
import type { ScriptSession } from '../scripts/script-session.js'
import type { ScriptSessions } from '../scripts/script-sessions.js'
import type { DatabaseVendor } from '../vendor.js'
import { type FlywayHistory, hasChecksum } from './flyway-history.js'
import { HistoryOpener } from './history-opener.js'
import { checksumOf, type Migration, type Repeatable, readMigrations } from './migration.js'
import { MigrationProperties } from './migration-properties.js'
import { MigrationRunner } from './migration-runner.js'
import { prepareSchemas } from './migration-schemas.js'
import { Placeholders } from './placeholders.js'
import { plan, upToTarget } from './plan.js'
import { RepeatableHistory } from './repeatable-history.js'

export interface MigrationFiles {
  readonly versioned: readonly Migration[]
  readonly repeatable: readonly Repeatable[]
  /** The first has the history. */
  readonly schemas: readonly string[]
}

/** Where a run has left its history, and the files that it had. */
export interface MigrationRun {
  readonly files: MigrationFiles
  readonly schema: string
  readonly table: string
  /** Only if it is known to exist. */
  readonly repeatableTable: string | undefined
}

/** Called once the history is there, before anything is applied. */
type OnOpened = (session: ScriptSession, table: string, existed: boolean) => Promise<void>

const NAMES = {
  postgresql: sql`select current_user as "user", current_database() as "database"`,
  mysql: sql`select substring_index(user(), '@', 1) as user, database() as \`database\``,
  sqlite: sql`select '' as user, 'main' as database`,
}

/** Finds the migrations, and applies those that a database has not had. */
@Component()
export class Migrator {
  readonly #properties: MigrationProperties
  readonly #environment: Environment
  readonly #resources: ResourceLoader
  readonly #logger: Logger
  #lastRun: MigrationRun | undefined

  constructor(
    properties: MigrationProperties,
    environment: Environment,
    resources: ResourceLoader,
    loggers: LoggerFactory,
  ) {
    this.#properties = properties
    this.#environment = environment
    this.#resources = resources
    this.#logger = loggers.getLogger('vernal.sql')
  }

  get lastRun(): MigrationRun | undefined {
    return this.#lastRun
  }

  /** Nothing, if there are no migrations. */
  find(vendor: DatabaseVendor): MigrationFiles | undefined {
    const { enabled, locations, encoding, defaultSchema, schemas } = this.#properties
    if (!enabled) return undefined
    const folders = findAt(
      locations.map((location) => location.replaceAll('{vendor}', vendor)),
      'vernal.sql.migration.locations',
      this.#environment,
      (location) => this.#resources.findAll(location),
    )
    const files = readMigrations(folders, this.#resources, encoding)
    if (files.versioned.length + files.repeatable.length === 0) return undefined
    return { ...files, schemas: [...new Set([defaultSchema ?? '', ...schemas].filter(Boolean))] }
  }

  /** The caller holds the lock. */
  async run(files: MigrationFiles, sessions: ScriptSessions, onOpened: OnOpened): Promise<void> {
    const { table: configured, outOfOrder, target } = this.#properties
    const schemas =
      files.schemas.length > 0
        ? await sessions.run((session) => prepareSchemas(session, files, configured, this.#logger))
        : []
    const { table, placeholders, pending, changed } = await sessions.run(async (session) => {
      const { history, rows, existed, flyway } = await new HistoryOpener(this.#properties, this.#logger).open(
        session,
        files.versioned,
      )
      const { table } = history
      await onOpened(session, table, existed)
      const { pending, future } = plan(files.versioned, rows, table, outOfOrder)
      if (future.length > 0)
        this.#logger.warn(`The database has had migrations that are newer than this application: ${future.join(', ')}`)
      const placeholders = await this.#placeholdersFor(session, table)
      // An old instance must not put back the views that a newer one has replaced.
      const repeatable = future.length > 0 ? [] : files.repeatable
      const repeated = new RepeatableHistory(session, table)
      const changed = await this.#changed(repeatable, repeated, placeholders, flyway)
      const repeatableTable = repeatable.length > 0 ? repeated.table : undefined
      this.#lastRun = { files, schema: session.schema, table, repeatableTable }
      return { table, placeholders, changed, pending: upToTarget(pending, target, files.versioned, rows) }
    }, schemas)

    const runner = new MigrationRunner({ sessions, schemas, table }, placeholders, this.#environment, this.#logger)
    for (const migration of pending) await runner.apply(migration)
    for (const [file, checksum] of changed) await runner.repeat(file, checksum)
  }

  async #placeholdersFor({ db, vendor, schema }: ScriptSession, table: string): Promise<Placeholders> {
    const names = Object((await NAMES[vendor].execute(db)).rows[0])
    const timestamp = new Date().toISOString().slice(0, 19).replace('T', ' ')
    return new Placeholders(this.#properties, { ...names, defaultSchema: schema, table, timestamp })
  }

  /** The repeatable migrations that are due, each with its new checksum. A changed placeholder is a change. */
  async #changed(
    files: readonly Repeatable[],
    history: RepeatableHistory,
    placeholders: Placeholders,
    flyway: FlywayHistory | undefined,
  ): Promise<Map<Repeatable, string>> {
    const changed = new Map<Repeatable, string>()
    const applied = files.length > 0 ? await history.open() : new Map<string, string>()
    for (const file of files) {
      const filled = placeholders.fill(file)
      const checksum = checksumOf(filled)
      const theirs = applied.has(file.description) ? undefined : flyway?.repeatable.get(file.description)
      if (theirs) flyway?.requireSuccess(theirs)
      if (theirs && [filled, file.script].some((script) => hasChecksum(theirs, script)))
        await history.record(file, checksum)
      else if (applied.get(file.description) !== checksum) changed.set(file, checksum)
    }
    return changed
  }
}
