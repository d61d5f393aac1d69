import { Kysely, sql } from 'kysely'
import { Component, Environment, type Logger, LoggerFactory, StartupError } from 'vernal'
import type { DataSource } from '../datasource/data-source.js'
import { DataSourceProperties } from '../datasource/data-source-properties.js'
import { ServerDataSource } from '../datasource/server-data-source.js'
import type { ScriptSession } from '../scripts/script-session.js'
import { isProcessInUtc, processZone } from '../values/utc-dates.js'
import type { DatabaseVendor } from '../vendor.js'
import { mendsForMixedDates } from './mixed-dates.js'
import { type AffectedTable, conversionOf, findAffected } from './zoneless-columns.js'

const KEY = 'vernal.datasource.time-zone'
/** The history table's comment. docs/starters/migrations.md describes it, and every later release reads it. */
const MARK = /\bvernal:1 dates=(utc|unknown)\b/
const markOf = (dates: string): string => `vernal:1 dates=${dates}`

/** Keeps a move to edition 2 from shifting the dates that a server holds in local time. */
@Component()
export class StoredDatesCheck {
  readonly #environment: Environment
  readonly #isPortable: boolean
  readonly #logger: Logger

  constructor(environment: Environment, properties: DataSourceProperties, loggers: LoggerFactory) {
    this.#environment = environment
    this.#isPortable = properties.values === 'portable'
    this.#logger = loggers.getLogger('vernal.sql')
  }

  /** Without a history, nothing says who wrote the rows. */
  async checkUnmanaged(dataSource: DataSource): Promise<void> {
    if (!isInUtc(dataSource) || this.#isChosen() || (dataSource.vendor !== 'mysql' && isProcessInUtc())) return
    const db = new Kysely<unknown>({ dialect: dataSource.createDialect('scripts') })
    this.#warn(await findAffected(db, dataSource.vendor, wasUtc(dataSource)).finally(() => db.destroy()))
  }

  /** A history from before this start that has no mark was kept under local time. */
  async check(dataSource: DataSource, session: ScriptSession, table: string, existed: boolean): Promise<void> {
    if (!isInUtc(dataSource)) return
    const comment = await commentOn(session, table)
    const marked = MARK.exec(comment)?.[1]
    if (marked === 'utc') return
    const affected = this.#isChosen() ? [] : await findAffected(session.db, session.vendor, wasUtc(dataSource))
    if (affected.length > 0 && existed && !marked) throw refusal(affected, dataSource)
    this.#warn(affected)
    const dates = affected.length > 0 ? 'unknown' : 'utc'
    if (dates !== marked) await setComment(session, table, `${comment.replace(MARK, '')} ${markOf(dates)}`.trim())
  }

  /** Keys, views and `group by` take two spellings of a date for two dates. */
  async checkSpellings(dataSource: DataSource): Promise<void> {
    if (dataSource.vendor !== 'sqlite' || !this.#isPortable) return
    const db = new Kysely<unknown>({ dialect: dataSource.createDialect('scripts') })
    const mends = await mendsForMixedDates(db).finally(() => db.destroy())
    if (mends.length === 0) return
    this.#logger.warn(
      `Some columns hold dates in two spellings, which keys, views and "group by" take for different dates. This migration leaves one: ${mends.join(' ')}`,
    )
  }

  /** Whoever writes the key has answered the question. */
  #isChosen(): boolean {
    return !this.#environment.origins(KEY)[0]?.origin.startsWith('edition ')
  }

  #warn(affected: readonly AffectedTable[]): void {
    if (affected.length === 0) return
    this.#logger.warn(
      `These columns have no time zone, and are read as UTC: ${namesOf(affected)}. If their rows were written in local time, set ${KEY}=local. If not, set it to utc.`,
    )
  }
}

function isInUtc(dataSource: DataSource): dataSource is ServerDataSource {
  return dataSource instanceof ServerDataSource && dataSource.properties.timeZone === 'utc'
}

function wasUtc(dataSource: ServerDataSource): boolean {
  return dataSource.isUrlInUtc || isProcessInUtc()
}

function namesOf(tables: readonly AffectedTable[]): string {
  const names = tables.flatMap(({ table, columns }) =>
    columns.flatMap(({ name, isAffected }) => (isAffected ? `${table}.${name}` : [])),
  )
  return names.slice(0, 8).join(', ') + (names.length > 8 ? ', …' : '')
}

function refusal(affected: readonly AffectedTable[], dataSource: ServerDataSource): StartupError {
  const statements = conversionOf(affected, dataSource.vendor, wasUtc(dataSource) ? undefined : processZone())
  return new StartupError({
    code: 'DATES_IN_LOCAL_TIME',
    problem: `Edition 2 reads dates in UTC, and would shift those that were stored in local time: ${namesOf(affected)}.`,
    fix: `To go on as before, set ${KEY}=local. To move to UTC, set it to utc and add this as a new migration:\n${statements.join('\n')}\n${cautionsFor(affected, dataSource.vendor)}If the rows are in UTC already, only set the key to utc.`,
  })
}

function cautionsFor(tables: readonly AffectedTable[], vendor: DatabaseVendor): string {
  const filled = namesOf(
    tables.map((table) => ({ ...table, columns: table.columns.filter(({ hasDefault }) => hasDefault) })),
  )
  return [
    filled && `The database fills ${filled} by default. If it has done so in UTC, leave those out.\n`,
    vendor === 'mysql' && 'MySQL converts only dates from 1970 to 2038. Look for others, and correct them yourself.\n',
  ]
    .filter(Boolean)
    .join('')
}

async function commentOn({ db, vendor, schema }: ScriptSession, table: string): Promise<string> {
  const query =
    vendor === 'mysql'
      ? sql`select table_comment as text from information_schema.tables where table_schema = ${schema} and table_name = ${table}`
      : sql`select obj_description(format('%I.%I', ${schema}::text, ${table}::text)::regclass, 'pg_class') as text`
  return Object((await query.execute(db)).rows[0]).text ?? ''
}

/** A user who does not own the table may not, and the question is then asked again. */
async function setComment({ db, vendor, schema }: ScriptSession, table: string, text: string): Promise<void> {
  const name = sql.id(schema, table)
  const statement =
    vendor === 'mysql' ? sql`alter table ${name} comment ${text}` : sql`comment on table ${name} is ${sql.lit(text)}`
  await statement.execute(db).catch(() => undefined)
}
