import { type Logger, StartupError } from 'vernal'
import { messageOf } from '../errors/driver-errors.js'
import type { ScriptSession } from '../scripts/script-session.js'
import { FlywayHistory, hasChecksum, unusable } from './flyway-history.js'
import { History, type HistoryRow } from './history.js'
import type { Migration } from './migration.js'
import { DEFAULT_TABLE, type MigrationProperties } from './migration-properties.js'
import { compareVersions, normalizeVersion } from './version.js'

/** Tables that other starters create for themselves, which say nothing of the migrations that a database has had. */
const OF_A_STARTER = /^vernal_(?!schema_history)/i

export interface OpenedHistory {
  readonly history: History
  readonly rows: readonly HistoryRow[]
  readonly existed: boolean
  readonly flyway: FlywayHistory | undefined
}

/** Finds out what a database has had: from our history, from Flyway's, or from a baseline. */
export class HistoryOpener {
  readonly #properties: MigrationProperties
  readonly #logger: Logger

  constructor(properties: MigrationProperties, logger: Logger) {
    this.#properties = properties
    this.#logger = logger
  }

  async open(session: ScriptSession, files: readonly Migration[]): Promise<OpenedHistory> {
    const { table } = this.#properties
    try {
      const tables = await session.tables()
      const flyway = await FlywayHistory.find(session, tables, table)
      const history = new History(session, flyway?.table.toLowerCase() === table ? DEFAULT_TABLE : table)
      const existed = tables.includes(history.table)
      const others = tables.filter((name) => name !== flyway?.table && !OF_A_STARTER.test(name))
      if (!existed) await session.inTransaction(() => this.#start(history, others, flyway, files))
      const rows = await history.read()
      return { history, existed, flyway, rows: flyway ? await this.#takeOver(flyway, history, rows, files) : rows }
    } catch (error) {
      if (error instanceof StartupError) throw error
      const problem = `The history table ${table} cannot be created or read: ${messageOf(error)}`
      const fix = `Let this user create and use tables in ${session.schema}.`
      throw new StartupError({ code: 'MIGRATION_HISTORY_UNUSABLE', problem, fix }, { cause: error })
    }
  }

  async #start(
    history: History,
    tables: readonly string[],
    flyway: FlywayHistory | undefined,
    files: readonly Migration[],
  ): Promise<void> {
    const { baselineOnMigrate, baselineVersion } = this.#properties
    const latest = flyway?.latest
    if (flyway && latest !== undefined) {
      for (const row of flyway.versioned.values()) flyway.requireSuccess(row)
      const isInDoubt = ({ version }: Migration): boolean =>
        compareVersions(version, latest) > 0 && compareVersions(version, baselineVersion) <= 0
      const doubtful = baselineOnMigrate && baselineVersion !== '1' ? files.find(isInDoubt) : undefined
      if (doubtful) {
        throw unusable(
          `${flyway.table} ends at version ${latest}, but baseline-version says that the database has had ${doubtful.fileName}.`,
          `If it has not, take baseline-version out of the settings. If it has, rename ${flyway.table}, so that the baseline counts.`,
        )
      }
      return history.create()
    }
    if (tables.length > 0 && !baselineOnMigrate && !flyway?.repeatable.size) throw noHistory(tables.toSorted(), history)
    await history.create()
    if (tables.length === 0 || flyway?.repeatable.size) return
    await history.add({ version: normalizeVersion(baselineVersion), fileName: '', checksum: '' }, 'baseline')
    this.#logger.info(`Took the existing tables to be at version ${baselineVersion}`)
  }

  /** At every start, since an application that still uses Flyway may have gone on meanwhile. */
  async #takeOver(
    flyway: FlywayHistory,
    history: History,
    ours: readonly HistoryRow[],
    files: readonly Migration[],
  ): Promise<HistoryRow[]> {
    const rows = [...ours]
    const baselineOf = (): string | undefined => rows.find(({ state }) => state === 'baseline')?.version
    const isRecorded = (version: string): boolean => rows.some((row) => row.version === version)
    if (flyway.baseline && !baselineOf() && !isRecorded(flyway.baseline))
      rows.push(await history.add({ version: flyway.baseline, fileName: '', checksum: '' }, 'baseline'))
    const baseline = baselineOf()
    const taken: string[] = []
    for (const [version, row] of flyway.versioned) {
      if (isRecorded(version) || (baseline !== undefined && compareVersions(version, baseline) <= 0)) continue
      flyway.requireSuccess(row)
      const file = files.find((each) => each.version === version)
      if (file) {
        if (row.type === 'SQL' && row.checksum !== null && !hasChecksum(row, file.script))
          this.#logger.warn(`${file.fileName} has changed since Flyway applied it. The change is not in this database.`)
        rows.push(await history.add(file, 'applied'))
        taken.push(version)
      } else if (row.type === 'SQL') {
        // Not stored, so that the file is still welcome if it comes. A migration in Java never had one.
        rows.push({
          version,
          script: row.script,
          checksum: '',
          state: 'applied',
          installed_on: `a run of Flyway`,
          format: 1,
        })
      }
    }
    if (taken.length > 0)
      this.#logger.info(`Took over from ${flyway.table} that these versions are applied: ${taken.join(', ')}`)
    return rows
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
