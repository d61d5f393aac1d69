import type { Socket } from 'node:net'
import { promisify } from 'node:util'
import type { MysqlPool, MysqlPoolConnection } from 'kysely'
import mysql from 'mysql2'
import { Turns } from '../turns.js'
import { ColumnCatalog } from '../values/column-catalog.js'
import { describeMysqlTable, mysqlTypeCast } from '../values/mysql-values.js'
import { ParameterBinder, type ValueRules } from '../values/parameter-binder.js'
import type { PoolProperties } from './data-source-properties.js'
import type { Deadlines } from './deadlines.js'
import { following } from './deadlines.js'
import { Lease } from './lease.js'

type Connection = mysql.PoolConnection & { readonly stream: Socket }
type Callback = (error: unknown, result?: unknown) => void
type Answer = { readonly result: unknown; readonly fields: mysql.FieldPacket[] }

interface Life {
  readonly endsAt: number
  isPrepared: boolean
  /** Closes the connection while it is idle. */
  timer?: NodeJS.Timeout
}

/** Only MariaDB runs what such a comment holds. */
const onMariaDb = (sql: string): string => `/*M!100102 ${sql} */`

/** mysql2's pool, with deadlines and our values, and with idle connections that do not keep the process alive. */
export class GuardedMysqlPool implements MysqlPool {
  readonly #options: mysql.PoolOptions
  readonly #pool: mysql.Pool
  readonly #deadlines: Deadlines
  readonly #limits: PoolProperties
  readonly #binder: ParameterBinder
  readonly #preparation: string
  readonly #lives = new Map<Connection, Life>()
  readonly #kills = new Turns()

  constructor(options: mysql.PoolOptions, deadlines: Deadlines, limits: PoolProperties, rules: ValueRules) {
    this.#options = options
    this.#deadlines = deadlines
    this.#limits = limits
    this.#binder = new ParameterBinder(rules, new ColumnCatalog(rules.vendor))
    // A moment after our own deadline, which has the clearer message. A lower limit of the server's stays.
    const seconds = deadlines.query && (deadlines.query.millis + 50) / 1000
    const limit = `, max_statement_time = if(@@max_statement_time between 0.001 and ${seconds}, @@max_statement_time, ${seconds})`
    this.#preparation = `set time_zone = ${rules.isUtc ? "'+00:00'" : '@@time_zone'} ${seconds ? onMariaDb(limit) : ''}`
    this.#pool = mysql.createPool({ ...options, ...(rules.isPortable && { typeCast: mysqlTypeCast(rules) }) })
    this.#pool.on('connection', (opened) => this.#watch(opened as Connection))
    this.#pool.on('release', (idle) => this.#rest(idle as Connection))
    this.#pool.on('acquire', (acquired) => this.#wake(acquired as Connection))
  }

  getConnection(callback: (error: unknown, connection: MysqlPoolConnection) => void): void {
    this.#lend().then((connection) => callback(undefined, connection), callback as Callback)
  }

  end(callback: (error: unknown) => void): void {
    const cutAll = (): void => this.#lives.forEach((_life, connection) => void cut(connection))
    this.#deadlines.close(promisify(this.#pool.end).call(this.#pool), cutAll).then(callback, callback)
  }

  async #lend(): Promise<MysqlPoolConnection> {
    const connecting = promisify(this.#pool.getConnection).call(this.#pool) as Promise<Connection>
    const connection = await this.#deadlines.connect(following(connecting), (late) => late.release())
    const life = this.#lives.get(connection) ?? { endsAt: 0, isPrepared: true }
    const lease = this.#leaseOf(connection)
    const send = (sql: string, values: readonly unknown[] = []): Promise<Answer> =>
      lease.run((done) => following(ask(connection, sql, values))(done))
    if (!life.isPrepared) {
      await send(this.#preparation).catch((error) => {
        lease.release(true)
        throw error
      })
      life.isPrepared = true
    }
    const execute = async (sql: string, parameters: unknown[]): Promise<unknown> => {
      const fieldsOf = async (query: string): Promise<mysql.FieldPacket[]> => (await send(query)).fields
      const values = await this.#binder.bind(sql, parameters, (table) => describeMysqlTable(fieldsOf, table))
      return (await send(sql, values)).result
    }
    // A stream lasts as long as its reader takes.
    const stream = (sql: string, parameters: unknown[]): mysql.Query =>
      connection.query(
        `${onMariaDb('set statement max_statement_time = 0 for')} ${sql}`,
        parameters.map((value) => this.#binder.fit(value, { column: undefined, isStored: false, isListed: true })),
      )
    return {
      query: (sql: string, parameters: unknown[], callback?: Callback): unknown =>
        callback
          ? execute(sql, parameters).then((result) => callback(undefined, result), callback)
          : stream(sql, parameters),
      release: () => lease.release(performance.now() >= life.endsAt),
    } as MysqlPoolConnection
  }

  #leaseOf(connection: Connection): Lease {
    const { stream } = connection
    return new Lease(
      {
        // MariaDB stops the statement by itself, which needs no further connection.
        cancel: (attempt) => void (attempt === 1 && this.#kills.run(() => this.#kill(connection))),
        end: () =>
          new Promise((resolve) => (stream.destroyed ? resolve(undefined) : stream.once('close', resolve).end())),
        discard: () => cut(connection),
        giveBack: () => connection.release(),
      },
      this.#deadlines,
    )
  }

  /** MySQL stops a statement only when asked on another connection. There is one of those at a time. */
  async #kill(victim: Connection): Promise<void> {
    if (!this.#lives.has(victim)) return
    const { connectionLimit: _limit, ...options } = this.#options
    const killer = mysql.createConnection(options).on('error', () => undefined) as Connection
    // Only a statement of this user's that still runs.
    const running = `select id from information_schema.processlist where id = ? and info is not null and user = substring_index(user(), '@', 1)`
    const killing = ask(killer, running, [victim.threadId]).then(
      async ({ result }) => (result as unknown[]).length > 0 && ask(killer, 'kill query ?', [victim.threadId]),
    )
    await this.#deadlines.close(killing, () => cut(killer))
  }

  #watch(connection: Connection): void {
    const endsAt = performance.now() + (this.#limits.maxLifetime.millis || Number.POSITIVE_INFINITY)
    this.#lives.set(connection, { endsAt, isPrepared: false })
    // An error event without a listener ends the process, and the pool listens only for the first.
    connection.on('error', () => undefined)
    connection.stream.once('close', () => {
      clearTimeout(this.#lives.get(connection)?.timer)
      this.#lives.delete(connection)
    })
  }

  #rest(connection: Connection): void {
    const life = this.#lives.get(connection)
    if (!life) return
    connection.stream.unref()
    const wait = Math.min(this.#limits.idleTimeout.millis || Number.POSITIVE_INFINITY, life.endsAt - performance.now())
    if (Number.isFinite(wait)) life.timer = setTimeout(() => cut(connection), Math.max(0, wait)).unref()
  }

  #wake(connection: Connection): void {
    connection.stream.ref()
    clearTimeout(this.#lives.get(connection)?.timer)
  }
}

function ask(connection: Connection, sql: string, values: readonly unknown[]): Promise<Answer> {
  return new Promise((resolve, reject) => {
    connection.query(sql, values as unknown[], (error, result, fields) => {
      // mysql2 keeps the statement with its values filled in, and errors get logged.
      if (error) reject(Object.assign(error, 'sql' in error && { sql }))
      else resolve({ result, fields })
    })
  })
}

/** `destroy()` alone leaves the socket open until the server closes its side. */
function cut(connection: Connection): void {
  connection.destroy()
  connection.stream.destroy()
}
