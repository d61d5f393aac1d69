import { resolve } from 'node:path'
import { Kysely, sql } from 'kysely'
import { Component, Environment, type Failure, type Logger, LoggerFactory, ResourceLoader, StartupError } from 'vernal'
import { codeOf, messageOf } from '../errors/driver-errors.js'
import { isProcessInUtc, processZone } from '../values/utc-dates.js'
import type { DataSource } from './data-source.js'
import { DataSourceProperties } from './data-source-properties.js'
import { parseSqliteUrl, UrlProblem, vendorOfUrl } from './database-url.js'
import { type ServerSettings, serverSettingsOf } from './server-settings.js'

export interface ServerKind {
  readonly name: string
  readonly driver: string
  readonly defaultPort: number
}

export const POSTGRESQL: ServerKind = { name: 'PostgreSQL', driver: 'pg', defaultPort: 5432 }
export const MYSQL: ServerKind = { name: 'MySQL', driver: 'mysql2', defaultPort: 3306 }

type ServerDataSourceClass = new (settings: ServerSettings, properties: DataSourceProperties) => DataSource

const URL_KEY = 'vernal.datasource.url'
const REFUSED_LOGIN = /^(28...|42501|ER_(DB)?ACCESS_DENIED.*|ER_HOST_NOT_PRIVILEGED)$/
const WANTS_TLS = /no encryption|SSL off|SSL (connection )?(is )?required|connection is insecure|insecure transport/i
const NO_DATABASE = /^(3D000|ER_BAD_DB_ERROR)$/

/** Makes the data source that the settings describe, and connects once, so that a mistake shows at start-up. */
@Component()
export class DataSourceFactory {
  readonly #properties: DataSourceProperties
  readonly #environment: Environment
  readonly #resources: ResourceLoader
  readonly #logger: Logger

  constructor(
    properties: DataSourceProperties,
    environment: Environment,
    resources: ResourceLoader,
    loggers: LoggerFactory,
  ) {
    this.#properties = properties
    this.#environment = environment
    this.#resources = resources
    this.#logger = loggers.getLogger('vernal.sql')
  }

  async server({ name, defaultPort }: ServerKind, type: ServerDataSourceClass): Promise<DataSource> {
    const settings = this.#readUrl(() => serverSettingsOf(this.#properties, defaultPort, this.#resources))
    const dataSource = this.#readUrl(() => new type(settings, this.#properties))
    const { host, port, database, parameters } = settings
    if (parameters.unread.length > 0)
      this.#logger.warn(`Nothing reads these parameters of ${URL_KEY}: ${parameters.unread.join(', ')}`)
    const server = `${name} at ${host.startsWith('/') ? host : `${host.includes(':') ? `[${host}]` : host}:${port}`}`
    await probe(dataSource).catch((error) => {
      throw this.#report(this.#explain(error, server, settings), error)
    })
    this.#logger.info(`Using ${server}${database ? `, database ${database}` : ''}`)
    this.#warnOfLocalZone()
    return dataSource
  }

  async embedded(): Promise<DataSource> {
    const path = this.#readUrl(() => parseSqliteUrl(this.#properties.url))
    const file = path && resolve(this.#resources.root, path)
    const { SqliteDataSource } = await import('./sqlite-data-source.js')
    const dataSource = new SqliteDataSource(file, this.#properties)
    await probe(dataSource).catch((error) => {
      const problem = `The SQLite database ${file} cannot be opened: ${messageOf(error)}`
      const fix = `Name a SQLite file, or a new one, in a folder that this user may write to.`
      throw this.#report({ code: 'DATABASE_UNREACHABLE', problem, fix }, error)
    })
    this.#logger.info(
      file ? `Using SQLite in ${file}` : `Using SQLite in memory. To keep the data, set ${URL_KEY}=sqlite:data/app.db`,
    )
    if (this.#properties.values === 'driver') this.#warnOfLocalZone()
    return dataSource
  }

  /** Why none of the drivers took the URL. */
  unusable(): StartupError {
    const vendor = vendorOfUrl(this.#properties.url)
    if (vendor === undefined) {
      return this.#invalidUrl(
        'it is not for PostgreSQL, MySQL, MariaDB or SQLite',
        'Start it with postgres://, mysql://, mariadb:// or sqlite:. For a database in memory, as H2 gives, set no URL. That one is SQLite.',
      )
    }
    const { name, driver } = vendor === 'mysql' ? MYSQL : POSTGRESQL
    return this.#report({
      code: 'DATABASE_DRIVER_MISSING',
      problem: `${URL_KEY} is for ${name}, and its driver ${driver} is not an installed dependency of the application.`,
      fix: `Install it: npm install ${driver}`,
    })
  }

  #warnOfLocalZone(): void {
    if (this.#properties.timeZone === 'utc' || isProcessInUtc()) return
    this.#logger.warn(
      `This process's time zone is ${processZone()} and not UTC, so dates may shift on their way to and from the database. With vernal.datasource.time-zone=utc they stay in UTC.`,
    )
  }

  #explain(error: unknown, server: string, { user, password, isPasswordFromUrl, tls }: ServerSettings): Failure {
    const reason = messageOf(error)
    const isPlain = (tls?.mode ?? 'disable') === 'disable'
    if (isPlain && WANTS_TLS.test(reason)) {
      return {
        code: 'DATABASE_TLS_REQUIRED',
        problem: `${server} does not take this connection without TLS: ${reason}`,
        fix: `Add sslmode=verify-full to ${URL_KEY}, with sslrootcert for a private authority. If it refuses that too, its rules keep this user or host out.`,
      }
    }
    // pg gives up by itself, with no code, when it is asked for a password and has none.
    if (REFUSED_LOGIN.test(codeOf(error)) || reason.startsWith('SASL')) {
      // MariaDB answers a missing TLS as it does a wrong password.
      const orTls =
        isPlain && codeOf(error).startsWith('ER_') ? ' A server that demands TLS needs sslmode in the URL.' : ''
      const key = isPasswordFromUrl ? URL_KEY : 'vernal.datasource.password'
      return {
        code: 'DATABASE_LOGIN_REFUSED',
        problem: `${server} refused the login${user ? ` of ${user}` : ''}: ${reason}`,
        place: this.#environment.origins(key)[0]?.origin,
        fix: password
          ? `Check the user, the password in ${key}, and that the user may connect to this database.${orTls}`
          : 'Set vernal.datasource.username and vernal.datasource.password.',
      }
    }
    if (NO_DATABASE.test(codeOf(error))) {
      const fix = `Create the database, or correct its name in ${URL_KEY}.`
      return { code: 'DATABASE_NOT_FOUND', problem: `${server} has no such database: ${reason}`, fix }
    }
    const fix = `Start the server, or correct the host, port and TLS parameters in ${URL_KEY}.`
    return { code: 'DATABASE_UNREACHABLE', problem: `${server} cannot be reached: ${reason}`, fix }
  }

  #readUrl<T>(read: () => T): T {
    try {
      return read()
    } catch (error) {
      throw error instanceof UrlProblem ? this.#invalidUrl(error.message, error.fix) : error
    }
  }

  #invalidUrl(reason: string, fix: string): StartupError {
    return this.#report({ code: 'INVALID_DATABASE_URL', problem: `${URL_KEY} cannot be used: ${reason}.`, fix })
  }

  #report(failure: Failure, cause?: unknown): StartupError {
    const place = failure.place ?? this.#environment.origins(URL_KEY)[0]?.origin
    const problem = this.#environment.maskSecrets(failure.problem)
    return new StartupError({ ...failure, problem, place }, cause === undefined ? undefined : { cause })
  }
}

async function probe(dataSource: DataSource): Promise<void> {
  const db = new Kysely({ dialect: dataSource.createDialect('queries') })
  await sql`select 1`.execute(db).finally(() => db.destroy())
}
