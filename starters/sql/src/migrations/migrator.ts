import { Component, Environment, type Logger, LoggerFactory, ResourceLoader, StartupError } from 'vernal'
import type { DatabaseVendor } from '../datasource/data-source.js'
import { messageOf } from '../errors.js'
import { findAt } from '../scripts/locations.js'
import { type ScriptSession, StatementFailure } from '../scripts/script-session.js'
import { History, type HistoryRow } from './history.js'
import { type Migration, readMigrations } from './migration.js'
import { MigrationProperties } from './migration-properties.js'
import { plan } from './plan.js'
import { normalizeVersion } from './version.js'

/** Finds the versioned migrations, and applies those that a database has not had. */
@Component()
export class Migrator {
  readonly #properties: MigrationProperties
  readonly #environment: Environment
  readonly #resources: ResourceLoader
  readonly #logger: Logger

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

  find(vendor: DatabaseVendor): Migration[] {
    const { enabled, locations, encoding } = this.#properties
    if (!enabled) return []
    const folders = findAt(
      locations.map((location) => location.replaceAll('{vendor}', vendor)),
      'vernal.sql.migration.locations',
      this.#environment,
      (location) => this.#resources.findAll(location),
    )
    return readMigrations(folders, this.#resources, encoding)
  }

  /** The caller holds the lock. */
  async run(migrations: readonly Migration[], session: ScriptSession): Promise<void> {
    const history = new History(session, this.#properties.table)
    const rows = await this.#open(history, session)
    const { pending, future } = plan(migrations, rows, history, this.#properties.outOfOrder)
    if (future.length > 0)
      this.#logger.warn(`The database has had migrations that are newer than this application: ${future.join(', ')}`)
    for (const migration of pending) {
      await this.#apply(migration, history, session)
      this.#logger.info(`Applied ${migration.fileName}`)
    }
  }

  async #open(history: History, session: ScriptSession): Promise<HistoryRow[]> {
    try {
      const tables = await session.tables()
      if (!tables.includes(history.table)) await session.inTransaction(() => this.#startHistory(history, tables))
      return await history.read()
    } catch (error) {
      if (error instanceof StartupError) throw error
      const problem = `The history table ${history.table} cannot be created or read: ${messageOf(error)}`
      const fix = `Let this user create and use tables in ${session.schema}.`
      throw new StartupError({ code: 'MIGRATION_HISTORY_UNUSABLE', problem, fix }, { cause: error })
    }
  }

  async #startHistory(history: History, tables: readonly string[]): Promise<void> {
    const { baselineOnMigrate, baselineVersion } = this.#properties
    if (tables.length > 0 && !baselineOnMigrate) throw noHistory(tables.toSorted(), history)
    await history.create()
    if (tables.length === 0) return
    await history.add({ version: normalizeVersion(baselineVersion), fileName: '', checksum: '' }, 'baseline')
    this.#logger.info(`Took the existing tables to be at version ${baselineVersion}`)
  }

  async #apply(migration: Migration, history: History, session: ScriptSession): Promise<void> {
    const { script, version, fileName } = migration
    const statements = script.statements(session.vendor)
    const canRollBack = session.canRollBack(statements)
    try {
      if (canRollBack) {
        await session.inTransaction(async () => {
          await history.add(migration, 'applied')
          await session.send(statements)
        })
        await session.reset()
      } else {
        // Written first, so that a process that is killed half-way leaves a trace too.
        await history.add(migration, 'started')
        await session.send(statements)
        await session.reset()
        await history.markApplied(version)
      }
    } catch (error) {
      const { place, reason } = StatementFailure.describe(error, script)
      const problem = this.#environment.maskSecrets(`${fileName} failed: ${reason}`)
      const fix = canRollBack
        ? 'Correct it, and start again. All of this migration was rolled back.'
        : `Correct it. The statements before this one stay, because they cannot be rolled back.\n${history.repairAdvice(version)}`
      throw new StartupError({ code: 'MIGRATION_FAILED', problem, place, fix }, { cause: error })
    }
  }
}

function noHistory(tables: readonly string[], history: History): StartupError {
  const names = `${tables.slice(0, 5).join(', ')}${tables.length > 5 ? ', …' : ''}`
  return new StartupError({
    code: 'MIGRATION_HISTORY_MISSING',
    problem: `The database has tables (${names}), but no ${history.table} to say which migrations it has had.`,
    fix: 'If it is the right database, set vernal.sql.migration.baseline-on-migrate=true, and baseline-version to the last migration that it has had, or 0 for none.',
  })
}
