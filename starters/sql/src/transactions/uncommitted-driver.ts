import { CompiledQuery, type DatabaseConnection, type Driver, type QueryResult } from 'kysely'
import { Turns } from '../turns.js'

const PATIENCE_MILLIS = 10_000
const SAVEPOINT = 'savepoint vernal_test'

/** Lends out one connection in turns, inside a transaction that is never committed. A commit only ends a savepoint. */
export class UncommittedDriver implements Driver, DatabaseConnection {
  readonly savepoint: Driver['savepoint']
  readonly rollbackToSavepoint: Driver['savepoint']
  readonly releaseSavepoint: Driver['savepoint']
  readonly #pool: Driver
  readonly #connection: DatabaseConnection
  readonly #turns = new Turns()
  #endTurn: (() => void) | undefined
  #isInTransaction = false

  private constructor(pool: Driver, connection: DatabaseConnection) {
    this.#pool = pool
    this.#connection = connection
    this.savepoint = pool.savepoint?.bind(pool)
    this.rollbackToSavepoint = pool.rollbackToSavepoint?.bind(pool)
    this.releaseSavepoint = pool.releaseSavepoint?.bind(pool)
  }

  static async on(pool: Driver): Promise<UncommittedDriver> {
    const connection = await pool.acquireConnection()
    await pool.beginTransaction(connection, {})
    return new UncommittedDriver(pool, connection)
  }

  /** Undoes everything so far, and goes on in a new transaction. */
  startOver(): Promise<void> {
    return this.#turns.run(async () => {
      await this.#pool.rollbackTransaction(this.#connection)
      await this.#pool.beginTransaction(this.#connection, {})
    })
  }

  async init(): Promise<void> {}

  acquireConnection(): Promise<DatabaseConnection> {
    return new Promise((resolve, reject) => {
      let isLate = false
      const timer = setTimeout(() => {
        isLate = true
        reject(new Error('A test that rolls back has one connection, and it has been in use for ten seconds.'))
      }, PATIENCE_MILLIS)
      this.#turns.next().then((endTurn) => {
        if (isLate) return endTurn()
        clearTimeout(timer)
        this.#endTurn = endTurn
        resolve(this)
      })
    })
  }

  async releaseConnection(): Promise<void> {
    this.#endTurn?.()
  }

  async beginTransaction(): Promise<void> {
    await this.#send(SAVEPOINT)
    this.#isInTransaction = true
  }

  async commitTransaction(): Promise<void> {
    this.#isInTransaction = false
    await this.#send(`release ${SAVEPOINT}`)
  }

  async rollbackTransaction(): Promise<void> {
    await this.#send(`rollback to ${SAVEPOINT}`).finally(() => this.commitTransaction())
  }

  /** A statement by itself gets a savepoint, since its failure would end PostgreSQL's transaction. */
  async executeQuery<R>(query: CompiledQuery): Promise<QueryResult<R>> {
    if (/^\s*(begin|commit|rollback(?!\s+to))\b/i.test(query.sql))
      throw new Error('A statement cannot begin or end a transaction in a test that rolls back. Pass rollback: false.')
    if (this.#isInTransaction) return this.#connection.executeQuery<R>(query)
    await this.beginTransaction()
    const result = await this.#connection.executeQuery<R>(query).catch(async (error) => {
      await this.rollbackTransaction().catch(() => undefined)
      throw error
    })
    await this.commitTransaction()
    return result
  }

  async *streamQuery<R>(query: CompiledQuery): AsyncIterableIterator<QueryResult<R>> {
    yield await this.executeQuery<R>(query)
  }

  async destroy(): Promise<void> {
    try {
      await this.#pool.rollbackTransaction(this.#connection)
    } finally {
      await this.#pool.releaseConnection(this.#connection)
      await this.#pool.destroy()
    }
  }

  #send(sql: string): Promise<unknown> {
    return this.#connection.executeQuery(CompiledQuery.raw(sql))
  }
}
