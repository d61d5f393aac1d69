import { type Dialect, PostgresAdapter, PostgresIntrospector, PostgresQueryCompiler } from 'kysely'
import type pg from 'pg'
import type { DataSourceProperties } from './data-source-properties.js'
import { Deadlines } from './deadlines.js'
import { PooledPostgresDriver } from './postgres-driver.js'
import { GuardedPostgresPool } from './postgres-pool.js'
import { ServerDataSource } from './server-data-source.js'
import type { ServerSettings } from './server-settings.js'
import type { TlsSettings } from './tls-settings.js'

export class PostgresDataSource extends ServerDataSource {
  readonly vendor = 'postgresql'
  readonly #config: pg.PoolConfig

  constructor(settings: ServerSettings, properties: DataSourceProperties) {
    super(properties)
    const { host, port, database, user, password, tls, parameters } = settings
    const schemas = parameters.take('currentSchema')?.replace(/[\\\s]/g, '\\$&')
    this.#config = {
      host,
      port,
      database,
      user,
      password,
      ssl: tls && sslOf(tls),
      application_name: parameters.take('application_name'),
      options: [parameters.take('options'), schemas && `-c search_path=${schemas}`].filter(Boolean).join(' '),
      max: properties.pool.maxSize,
      idleTimeoutMillis: properties.pool.idleTimeout.millis,
      maxLifetimeSeconds: properties.pool.maxLifetime.millis / 1000,
      // Later than our own deadline, which has the clearer message. This one clears the attempt away.
      connectionTimeoutMillis: properties.pool.connectionTimeout.millis + 100,
      keepAlive: true,
      allowExitOnIdle: true,
    }
  }

  override postgresPoolOptions(): Readonly<Record<string, unknown>> {
    return { ...this.#config }
  }

  createDialect(purpose: 'scripts' | 'queries'): Dialect {
    const deadlines = new Deadlines(this.properties, purpose)
    return {
      createDriver: () =>
        new PooledPostgresDriver(new GuardedPostgresPool(this.#config, deadlines, this.rulesFor(purpose))),
      createAdapter: () => new PostgresAdapter(),
      createQueryCompiler: () => new PostgresQueryCompiler(),
      createIntrospector: (db) => new PostgresIntrospector(db),
    }
  }
}

function sslOf({ mode, files }: TlsSettings): pg.PoolConfig['ssl'] {
  if (mode === 'disable') return false
  const anyName = mode === 'verify-ca' && { checkServerIdentity: () => undefined }
  return { ...files, ...anyName, rejectUnauthorized: mode !== 'require' }
}
