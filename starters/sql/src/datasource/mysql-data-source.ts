import { isIP, type Socket } from 'node:net'
import { promisify } from 'node:util'
import { type Dialect, MysqlDialect, type MysqlPool, type MysqlPoolConnection } from 'kysely'
import mysql from 'mysql2'
import { DataSource } from './data-source.js'
import type { DataSourceProperties } from './data-source-properties.js'
import { UrlProblem } from './database-url.js'
import { Deadlines } from './deadlines.js'
import type { ServerSettings } from './server-settings.js'
import type { TlsSettings } from './tls-settings.js'

type Connection = mysql.PoolConnection & { readonly stream: Socket }
type Callback = (error: unknown, result?: unknown) => void

export class MysqlDataSource extends DataSource {
  readonly vendor = 'mysql'
  readonly #properties: DataSourceProperties
  readonly #options: mysql.PoolOptions

  constructor(settings: ServerSettings, properties: DataSourceProperties) {
    super()
    const { host, port, database, user, password, tls, parameters } = settings
    if (!database) throw new UrlProblem('it names no database', 'Write it as mysql://host:port/database.')
    // mysql2 would compare the certificate with "localhost".
    if (tls?.mode === 'verify-full' && isIP(host))
      throw new UrlProblem('mysql2 cannot match a certificate to an IP address', 'Use the host name, or verify-ca.')
    // Connector/J needs these to do what mysql2 always does.
    parameters.take('useUnicode', 'characterEncoding', 'allowPublicKeyRetrieval', 'autoReconnect')
    this.#properties = properties
    this.#options = {
      ...(host.startsWith('/') ? { socketPath: host } : { host, port }),
      database,
      user,
      password,
      ssl: tls && sslOf(tls),
      timezone: timeZoneOf(parameters.take('connectionTimeZone', 'serverTimezone', 'timezone')),
      connectionLimit: properties.pool.maxSize,
      // Later than our own deadline, which has the clearer message. This one clears the attempt away.
      connectTimeout: properties.pool.connectionTimeout.millis + 100,
      supportBigNumbers: true,
      // Otherwise an object from a request body is written into the statement as `name = value` pairs.
      stringifyObjects: true,
    }
  }

  createDialect(purpose: 'scripts' | 'queries'): Dialect {
    const deadlines = new Deadlines(this.#properties, purpose)
    return new MysqlDialect({
      pool: async () => new GuardedPool(this.#options, deadlines, this.#properties.pool.idleTimeout.millis),
    })
  }
}

/** mysql2's pool, with deadlines, and with idle connections that do not keep the process alive. */
class GuardedPool implements MysqlPool {
  readonly #pool: mysql.Pool
  readonly #deadlines: Deadlines
  readonly #idleMillis: number
  /** Each open connection, with the timer that will close it if it is idle. */
  readonly #connections = new Map<Connection, NodeJS.Timeout | undefined>()

  constructor(options: mysql.PoolOptions, deadlines: Deadlines, idleMillis: number) {
    this.#deadlines = deadlines
    this.#idleMillis = idleMillis
    this.#pool = mysql.createPool(options)
    this.#pool.on('connection', (opened) => this.#watch(opened as Connection))
    this.#pool.on('release', (idle) => this.#rest(idle as Connection))
    this.#pool.on('acquire', (acquired) => this.#wake(acquired as Connection))
  }

  getConnection(callback: (error: unknown, connection: MysqlPoolConnection) => void): void {
    const connecting = promisify(this.#pool.getConnection).call(this.#pool) as Promise<Connection>
    this.#deadlines
      .connect(connecting, (late) => late.release())
      .then((connection) => callback(undefined, this.#guard(connection)), callback as Callback)
  }

  end(callback: (error: unknown) => void): void {
    const cutAll = (): void => this.#connections.forEach((_timer, connection) => void cut(connection))
    this.#deadlines.close(promisify(this.#pool.end).call(this.#pool), cutAll).then(callback, callback)
  }

  #guard(connection: Connection): MysqlPoolConnection {
    const run = this.#deadlines.forConnection(() => cut(connection))
    return {
      query(sql: string, parameters: unknown[], callback?: Callback): unknown {
        if (!callback) return connection.query(sql, parameters)
        return run(async () => (await connection.promise().query(sql, parameters))[0]).then(
          (result) => callback(undefined, result),
          // mysql2 keeps the statement with its values filled in, and errors get logged.
          (error) => callback(Object.assign(error, 'sql' in error && { sql })),
        )
      },
      release: () => connection.release(),
    } as MysqlPoolConnection
  }

  #watch(connection: Connection): void {
    this.#connections.set(connection, undefined)
    // An error event without a listener ends the process, and the pool listens only for the first.
    connection.on('error', () => undefined)
    connection.stream.once('close', () => {
      clearTimeout(this.#connections.get(connection))
      this.#connections.delete(connection)
    })
  }

  #rest(connection: Connection): void {
    connection.stream.unref()
    if (this.#idleMillis > 0)
      this.#connections.set(connection, setTimeout(() => cut(connection), this.#idleMillis).unref())
  }

  #wake(connection: Connection): void {
    connection.stream.ref()
    clearTimeout(this.#connections.get(connection))
  }
}

/** `destroy()` alone leaves the socket open until the server closes its side. */
function cut(connection: Connection): void {
  connection.destroy()
  connection.stream.destroy()
}

function sslOf({ mode, files }: TlsSettings): mysql.SslOptions | undefined {
  if (mode === 'disable') return undefined
  return { ...files, rejectUnauthorized: mode !== 'require', verifyIdentity: mode === 'verify-full' }
}

function timeZoneOf(written: string = 'local'): string {
  // The + of an offset reads as a space in a URL.
  const [zone, hours, minutes = '00'] = /^(?:utc|gmt|z)?(?:([ +-]\d\d?)(?::(\d\d))?)?$/i.exec(written) ?? []
  if (hours) return `${hours.startsWith('-') ? '-' : '+'}${hours.slice(1).padStart(2, '0')}:${minutes}`
  if (zone) return 'Z'
  if (['local', Intl.DateTimeFormat().resolvedOptions().timeZone.toLowerCase()].includes(written.toLowerCase()))
    return 'local'
  throw new UrlProblem(
    'its time zone is not one that mysql2 can convert dates to',
    'Use UTC or an offset such as -05:00, or give the process that zone with the TZ variable.',
  )
}
