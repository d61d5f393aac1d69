import { mkdirSync } from 'node:fs'
import { dirname } from 'node:path'
import {
  type DatabaseConnection,
  type Dialect,
  type Driver,
  SqliteAdapter,
  SqliteDriver,
  SqliteIntrospector,
  SqliteQueryCompiler,
  type TransactionSettings,
} from 'kysely'
import { Turns } from '../turns.js'
import { DataSource } from './data-source.js'
import type { DataSourceProperties } from './data-source-properties.js'
import { Deadlines, following } from './deadlines.js'
import { SqliteConnection } from './sqlite-connection.js'
import { SqliteQueries } from './sqlite-queries.js'

const HINT = ' SQLite has one connection: inside db.transaction(), send every query through trx.'

export class SqliteDataSource extends DataSource {
  readonly vendor = 'sqlite'
  readonly #file: string | undefined
  readonly #properties: DataSourceProperties
  /** A database in memory lives as long as its connection, so all dialects share that. */
  readonly #memory: SqliteConnection | undefined

  constructor(file: string | undefined, properties: DataSourceProperties) {
    super()
    this.#file = file
    this.#properties = properties
    this.#memory = file === undefined ? new SqliteConnection(file, properties.pool.connectionTimeout) : undefined
  }

  override get isInMemory(): boolean {
    return this.#memory !== undefined
  }

  override get hasPortableValues(): boolean {
    return this.#properties.values === 'portable'
  }

  createDialect(purpose: 'scripts' | 'queries'): Dialect {
    const deadlines = new Deadlines(this.#properties, purpose)
    const isPortable = purpose === 'queries' && this.#properties.values === 'portable'
    return {
      createDriver: () => new EmbeddedDriver(() => this.#open(), deadlines, this.#memory, isPortable),
      createAdapter: () => new SqliteAdapter(),
      createQueryCompiler: () => new SqliteQueryCompiler(),
      createIntrospector: (db) => new SqliteIntrospector(db),
    }
  }

  close(): void {
    this.#memory?.close()
  }

  async #open(): Promise<SqliteConnection> {
    mkdirSync(dirname(this.#file as string), { recursive: true })
    const connection = new SqliteConnection(this.#file, this.#properties.pool.connectionTimeout)
    // With a write-ahead log, readers in other processes and a writer do not wait for each other.
    await connection.run('pragma journal_mode = wal')
    return connection
  }
}

/** Lends out one connection in turns. Kysely's own driver would wait for it for ever, and take write locks late. */
class EmbeddedDriver implements Driver {
  readonly savepoint = SqliteDriver.prototype.savepoint
  readonly rollbackToSavepoint = SqliteDriver.prototype.rollbackToSavepoint
  readonly releaseSavepoint = SqliteDriver.prototype.releaseSavepoint
  readonly #open: () => Promise<SqliteConnection>
  readonly #deadlines: Deadlines
  readonly #shared: SqliteConnection | undefined
  readonly #isPortable: boolean
  readonly #turns = new Turns()
  #connection!: SqliteConnection
  #queries!: SqliteQueries
  #endTurn!: () => void

  constructor(
    open: () => Promise<SqliteConnection>,
    deadlines: Deadlines,
    shared: SqliteConnection | undefined,
    isPortable: boolean,
  ) {
    this.#open = open
    this.#deadlines = deadlines
    this.#shared = shared
    this.#isPortable = isPortable
  }

  async init(): Promise<void> {
    this.#connection = this.#shared ?? (await this.#open())
    this.#queries = new SqliteQueries(this.#connection, this.#isPortable)
  }

  async acquireConnection(): Promise<DatabaseConnection> {
    this.#endTurn = await this.#deadlines.connect(following(this.#turns.next()), (endTurn) => endTurn(), HINT)
    return this.#queries
  }

  async releaseConnection(): Promise<void> {
    this.#endTurn()
  }

  beginTransaction(_connection: DatabaseConnection, { accessMode }: TransactionSettings): Promise<void> {
    return this.#connection.run(accessMode === 'read only' ? 'begin; pragma query_only = on' : 'begin immediate')
  }

  async commitTransaction(): Promise<void> {
    await this.#connection.run('pragma query_only = off; commit')
  }

  async rollbackTransaction(): Promise<void> {
    await this.#connection.run(`pragma query_only = off${this.#connection.inTransaction ? '; rollback' : ''}`)
  }

  destroy(): Promise<void> {
    return this.#deadlines.close(
      this.#turns.run(async () => undefined),
      () => this.#shared ?? this.#connection.close(),
    )
  }
}
