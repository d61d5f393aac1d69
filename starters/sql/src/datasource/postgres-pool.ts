import { connect, Socket } from 'node:net'
import pg from 'pg'
import { ColumnCatalog } from '../values/column-catalog.js'
import { ParameterBinder, type ValueRules } from '../values/parameter-binder.js'
import { describePostgresTable, postgresTypes, withUtcDates } from '../values/postgres-values.js'
import type { Deadlines } from './deadlines.js'
import { Lease, type PooledConnection } from './lease.js'

const CANCEL_REQUEST = 80877102
const CANCEL_MILLIS = 2000

/** One use of a connection. */
export interface PostgresLease {
  query(sql: string, parameters: readonly unknown[]): Promise<pg.QueryResult>
  release(isBroken: boolean): void
}

/** pg's pool, with deadlines and our values. */
export class GuardedPostgresPool {
  readonly #pool: pg.Pool
  readonly #deadlines: Deadlines
  readonly #binder: ParameterBinder
  readonly #isUtc: boolean
  readonly #sockets = new Set<Socket>()
  readonly #known = new WeakMap<pg.PoolClient, PooledConnection>()
  #ending: Promise<void> | undefined

  constructor(config: pg.PoolConfig, deadlines: Deadlines, rules: ValueRules) {
    this.#deadlines = deadlines
    this.#binder = new ParameterBinder(rules, new ColumnCatalog(rules.vendor))
    this.#isUtc = rules.isUtc
    this.#pool = new pg.Pool({ ...config, types: postgresTypes(rules), stream: () => this.#track(new Socket()) })
    // An error event without a listener ends the process. The pool drops the connection, and its query fails by itself.
    this.#pool.on('error', () => undefined).on('connect', (client) => client.on('error', () => undefined))
  }

  connect<T>(wrap: (lease: PostgresLease) => T): Promise<T> {
    const connecting = this.#deadlines.connect<pg.PoolClient>(
      (done) => this.#pool.connect(done),
      (late) => late.release(),
    )
    return connecting.then((client) => {
      const known = this.#known.get(client)
      const lease = this.#leaseOf(client, known ?? this.#adopt(client))
      if (known || !this.#isUtc) return wrap(lease)
      // A pooler refuses these as start-up options, but keeps track of them as statements.
      return lease.query("set time zone 'UTC'; set datestyle to iso", []).then(
        () => wrap(lease),
        (error) => {
          lease.release(true)
          throw error
        },
      )
    })
  }

  end(): Promise<void> {
    this.#ending ??= this.#deadlines.close(this.#pool.end(), () => {
      for (const socket of this.#sockets) socket.destroy()
    })
    return this.#ending
  }

  #leaseOf(client: pg.PoolClient, connection: PooledConnection): PostgresLease {
    const lease = new Lease(connection, this.#deadlines)
    const send = (sql: string, values: readonly unknown[]): Promise<pg.QueryResult> =>
      lease.run((done) => client.query(sql, this.#isUtc ? values.map(withUtcDates) : [...values], done))
    return {
      query: (sql, parameters) => {
        const bound = this.#binder.bind(sql, parameters, (table) => describePostgresTable(send, table))
        return bound instanceof Promise ? bound.then((values) => send(sql, values)) : send(sql, bound)
      },
      release: (isBroken) => lease.release(isBroken),
    }
  }

  #adopt(client: pg.PoolClient): PooledConnection {
    const connection: PooledConnection = {
      cancel: () => this.#cancel(client),
      end: () => client.end(),
      discard(): void {
        client.connection.stream.destroy()
        client.release(true)
      },
      giveBack: () => client.release(),
    }
    this.#known.set(client, connection)
    return connection
  }

  /** The request is no session, so it works when the server has none left. It goes to the very address, not its name. */
  #cancel(client: pg.PoolClient): void {
    const { host, port, processID, secretKey } = client as pg.PoolClient & { processID: number; secretKey: number }
    const request = Buffer.alloc(16)
    for (const [at, word] of [request.length, CANCEL_REQUEST, processID, secretKey].entries())
      request.writeInt32BE(word, at * 4)
    const { remoteAddress = host } = client.connection.stream as Socket
    const socket = host.startsWith('/') ? connect(`${host}/.s.PGSQL.${port}`) : connect(port, remoteAddress)
    this.#track(socket)
      .on('error', () => undefined)
      .setTimeout(CANCEL_MILLIS, () => socket.destroy())
      .resume()
      .write(request)
  }

  #track(socket: Socket): Socket {
    this.#sockets.add(socket)
    return socket.once('close', () => this.#sockets.delete(socket))
  }
}
