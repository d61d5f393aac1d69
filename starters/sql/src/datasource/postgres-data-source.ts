import { Socket } from 'node:net'
import { type Dialect, PostgresDialect, type PostgresPool, type PostgresPoolClient } from 'kysely'
import pg from 'pg'
import { DataSource } from './data-source.js'
import type { DataSourceProperties } from './data-source-properties.js'
import { Deadlines } from './deadlines.js'
import type { ServerSettings } from './server-settings.js'
import type { TlsSettings } from './tls-settings.js'

export class PostgresDataSource extends DataSource {
  readonly vendor = 'postgresql'
  readonly #properties: DataSourceProperties
  readonly #config: pg.PoolConfig

  constructor(settings: ServerSettings, properties: DataSourceProperties) {
    super()
    const { host, port, database, user, password, tls, parameters } = settings
    const schemas = parameters.take('currentSchema')?.replace(/[\\\s]/g, '\\$&')
    this.#properties = properties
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
      // Later than our own deadline, which has the clearer message. This one clears the attempt away.
      connectionTimeoutMillis: properties.pool.connectionTimeout.millis + 100,
      keepAlive: true,
      allowExitOnIdle: true,
    }
  }

  createDialect(purpose: 'scripts' | 'queries'): Dialect {
    return new PostgresDialect({ pool: async () => openPool(this.#config, new Deadlines(this.#properties, purpose)) })
  }
}

function openPool(config: pg.PoolConfig, deadlines: Deadlines): PostgresPool {
  const sockets = new Set<Socket>()
  const stream = (): Socket => {
    const socket = new Socket().once('close', () => sockets.delete(socket))
    sockets.add(socket)
    return socket
  }
  const pool = new pg.Pool({ ...config, stream })
  // An error event without a listener ends the process. The pool drops the connection, and its query fails by itself.
  pool.on('error', () => undefined).on('connect', (client) => client.on('error', () => undefined))
  return {
    async connect(): Promise<PostgresPoolClient> {
      const client = await deadlines.connect(pool.connect(), (late) => late.release())
      let isDropped = false
      const run = deadlines.forConnection(() => {
        isDropped = true
        client.connection.stream.destroy()
      })
      return {
        query: (sql: string, parameters?: unknown[]): unknown => run(() => client.query(sql, parameters)),
        release: (isBroken?: boolean) => client.release(isBroken || isDropped),
      } as PostgresPoolClient
    },
    end: () =>
      deadlines.close(pool.end(), () => {
        for (const socket of sockets) socket.destroy()
      }),
  }
}

function sslOf({ mode, files }: TlsSettings): pg.PoolConfig['ssl'] {
  if (mode === 'disable') return false
  const anyName = mode === 'verify-ca' && { checkServerIdentity: () => undefined }
  return { ...files, ...anyName, rejectUnauthorized: mode !== 'require' }
}
