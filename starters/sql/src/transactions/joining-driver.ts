import type { CompiledQuery, DatabaseConnection, Driver, QueryResult, TransactionSettings } from 'kysely'
import type { ErrorClassifier } from '../errors/error-classifier.js'
import type { QueryEnded, QueryWatch } from '../query-observer.js'
import type { Transaction } from './transaction.js'

type SavepointMethod = 'savepoint' | 'rollbackToSavepoint' | 'releaseSavepoint'
type SavepointArguments = Parameters<NonNullable<Driver['savepoint']>>

/** What Kysely takes for a connection: one from the pool, or a share in the current transaction. */
interface Lease extends DatabaseConnection {
  begin(settings: TransactionSettings): unknown
  commit(): unknown
  rollback(): unknown
  release(): unknown
}

function telling<T>(ended: QueryEnded | undefined, result: Promise<T>): Promise<T> {
  if (ended) result.then(() => ended(), ended)
  return result
}

/** Sends each query into the current transaction if there is one, and to the pool otherwise. */
export class JoiningDriver implements Driver {
  /** A test may put another in its place. */
  readonly #pool: () => Driver
  readonly #current: () => Transaction | undefined
  readonly #onQuery: (sql: string) => void
  readonly #errors: ErrorClassifier
  readonly #watch: QueryWatch | undefined

  constructor(
    pool: () => Driver,
    current: () => Transaction | undefined,
    onQuery: (sql: string) => void,
    errors: ErrorClassifier,
    watch: QueryWatch | undefined,
  ) {
    this.#pool = pool
    this.#current = current
    this.#onQuery = onQuery
    this.#errors = errors
    this.#watch = watch
  }

  /** The transaction manager opens and closes the pool. */
  async init(): Promise<void> {}
  async destroy(): Promise<void> {}

  /** One query by itself, as most are. */
  executeAlone<R>(query: CompiledQuery): Promise<QueryResult<R>> {
    const ended = this.#watch?.(query.sql)
    return telling(ended, this.#executeAlone<R>(query))
  }

  /** It does what Kysely would with a lease, with half the promises. */
  async #executeAlone<R>(query: CompiledQuery): Promise<QueryResult<R>> {
    const pool = this.#pool()
    const transaction = this.#current()
    const leave = transaction?.enter()
    let connection: DatabaseConnection | undefined
    try {
      connection = transaction ?? (await pool.acquireConnection())
      this.#onQuery(query.sql)
      return await connection.executeQuery<R>(query)
    } catch (error) {
      return connection ? this.#errors.ofStatement(error) : this.#errors.ofConnecting(error)
    } finally {
      if (leave) leave()
      else if (connection) await pool.releaseConnection(connection)
    }
  }

  async acquireConnection(): Promise<Lease> {
    const transaction = this.#current()
    if (transaction) {
      return {
        ...this.#queriesOn(transaction),
        begin: () => undefined,
        commit: () => undefined,
        rollback: () => transaction.fail(new Error('A db.transaction() that had joined it was rolled back.')),
        release: transaction.enter(),
      }
    }
    const pool = this.#pool()
    const connection = await pool.acquireConnection().catch(this.#errors.ofConnecting)
    return {
      ...this.#queriesOn(connection),
      begin: (settings) => pool.beginTransaction(connection, settings).catch(this.#errors.ofStatement),
      commit: () => pool.commitTransaction(connection).catch(this.#errors.ofStatement),
      rollback: () => pool.rollbackTransaction(connection),
      release: () => pool.releaseConnection(connection),
    }
  }

  async beginTransaction(lease: Lease, settings: TransactionSettings): Promise<void> {
    await lease.begin(settings)
  }

  async commitTransaction(lease: Lease): Promise<void> {
    await lease.commit()
  }

  async rollbackTransaction(lease: Lease): Promise<void> {
    await lease.rollback()
  }

  async releaseConnection(lease: Lease): Promise<void> {
    await lease.release()
  }

  savepoint(...args: SavepointArguments): Promise<void> {
    return this.#forward('savepoint', args)
  }

  rollbackToSavepoint(...args: SavepointArguments): Promise<void> {
    return this.#forward('rollbackToSavepoint', args)
  }

  releaseSavepoint(...args: SavepointArguments): Promise<void> {
    return this.#forward('releaseSavepoint', args)
  }

  async #forward(method: SavepointMethod, args: SavepointArguments): Promise<void> {
    const pool = this.#pool()
    if (!pool[method]) throw new Error(`The driver of this DataSource has no ${method}().`)
    await pool[method](...args)
  }

  async *#streaming<T>(sql: string, rows: AsyncIterableIterator<T>): AsyncIterableIterator<T> {
    const ended = this.#watch?.(sql)
    let failure: unknown
    try {
      yield* rows
    } catch (error) {
      failure = error
      this.#errors.ofStatement(error)
    } finally {
      ended?.(failure)
    }
  }

  #queriesOn(connection: DatabaseConnection): DatabaseConnection {
    return {
      executeQuery: <R>(query: CompiledQuery): Promise<QueryResult<R>> => {
        this.#onQuery(query.sql)
        const ended = this.#watch?.(query.sql)
        return telling(ended, connection.executeQuery<R>(query).catch(this.#errors.ofStatement))
      },
      streamQuery: <R>(query: CompiledQuery, chunkSize?: number): AsyncIterableIterator<QueryResult<R>> => {
        this.#onQuery(query.sql)
        return this.#streaming(query.sql, connection.streamQuery<R>(query, chunkSize))
      },
    }
  }
}
