import { createRequire } from 'node:module'
import { isIP } from 'node:net'
import { type Dialect, MysqlDialect } from 'kysely'
import type mysql from 'mysql2'
import { StartupError } from 'vernal'
import type { DataSourceProperties } from './data-source-properties.js'
import { UrlProblem } from './database-url.js'
import { Deadlines } from './deadlines.js'
import { GuardedMysqlPool } from './mysql-pool.js'
import { ServerDataSource } from './server-data-source.js'
import type { ServerSettings } from './server-settings.js'
import type { TlsSettings } from './tls-settings.js'

/** Earlier releases escape with a backslash even where the server takes that for a plain character. */
const OLDEST_DRIVER = '3.25.0'

export class MysqlDataSource extends ServerDataSource {
  readonly vendor = 'mysql'
  override readonly isUrlInUtc: boolean
  readonly #options: mysql.PoolOptions

  constructor(settings: ServerSettings, properties: DataSourceProperties) {
    super(properties)
    requireSafeDriver()
    const { host, port, database, user, password, tls, parameters } = settings
    if (!database) throw new UrlProblem('it names no database', 'Write it as mysql://host:port/database.')
    // mysql2 would compare the certificate with "localhost".
    if (tls?.mode === 'verify-full' && isIP(host))
      throw new UrlProblem('mysql2 cannot match a certificate to an IP address', 'Use the host name, or verify-ca.')
    // Connector/J needs these to do what mysql2 always does.
    parameters.take('useUnicode', 'characterEncoding', 'allowPublicKeyRetrieval', 'autoReconnect')
    const named = parameters.take('connectionTimeZone', 'serverTimezone', 'timezone')
    this.isUrlInUtc = named !== undefined && /^(etc\/)?(utc|gmt|z)?([ +-]00?(:00)?)?$/i.test(named)
    const isUtc = properties.timeZone === 'utc'
    if (isUtc && named !== undefined && !this.isUrlInUtc) {
      throw new UrlProblem(
        'it names a time zone, while vernal.datasource.time-zone is utc',
        'If stored dates are in that zone, set vernal.datasource.time-zone=local. Otherwise take the zone out of the URL.',
      )
    }
    this.#options = {
      ...(host.startsWith('/') ? { socketPath: host } : { host, port }),
      database,
      user,
      password,
      ssl: tls && sslOf(tls),
      timezone: isUtc || this.isUrlInUtc ? 'Z' : timeZoneOf(named),
      connectionLimit: properties.pool.maxSize,
      // Later than our own deadline, which has the clearer message. This one clears the attempt away.
      connectTimeout: properties.pool.connectionTimeout.millis + 100,
      supportBigNumbers: true,
      // Otherwise an object from a request body is written into the statement as `name = value` pairs.
      stringifyObjects: true,
    }
  }

  createDialect(purpose: 'scripts' | 'queries'): Dialect {
    const deadlines = new Deadlines(this.properties, purpose)
    return new MysqlDialect({
      pool: async () => new GuardedMysqlPool(this.#options, deadlines, this.properties.pool, this.rulesFor(purpose)),
    })
  }
}

function requireSafeDriver(): void {
  const { version } = createRequire(import.meta.url)('mysql2/package.json') as { version: string }
  if (version.localeCompare(OLDEST_DRIVER, 'en', { numeric: true }) >= 0) return
  throw new StartupError({
    code: 'DATABASE_DRIVER_TOO_OLD',
    problem: `mysql2 ${version} escapes text wrongly under NO_BACKSLASH_ESCAPES, so a value could change a query.`,
    fix: `Install ${OLDEST_DRIVER} or later: npm install mysql2@3`,
  })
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
