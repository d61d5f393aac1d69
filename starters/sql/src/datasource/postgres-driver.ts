import { CompiledQuery, type DatabaseConnection, PostgresDriver, type QueryResult } from 'kysely'
import type { GuardedPostgresPool, PostgresLease } from './postgres-pool.js'

const CHANGES_ROWS: ReadonlySet<string> = new Set(['INSERT', 'UPDATE', 'DELETE', 'MERGE'])

/** Kysely's statements for transactions, on our pool. Its own connections would cost each query several more promises. */
export class PooledPostgresDriver extends PostgresDriver {
  readonly #pool: GuardedPostgresPool

  constructor(pool: GuardedPostgresPool) {
    super({ pool: () => Promise.reject(new Error("Kysely's own pool is not used.")) })
    this.#pool = pool
  }

  override async init(): Promise<void> {}

  override acquireConnection(): Promise<DatabaseConnection> {
    return this.#pool.connect((lease) => new PostgresConnection(lease))
  }

  override async rollbackTransaction(connection: DatabaseConnection): Promise<void> {
    try {
      await connection.executeQuery(CompiledQuery.raw('rollback'))
    } catch (error) {
      ;(connection as PostgresConnection).isBroken = true
      throw error
    }
  }

  override async releaseConnection(connection: DatabaseConnection): Promise<void> {
    ;(connection as PostgresConnection).release()
  }

  override destroy(): Promise<void> {
    return this.#pool.end()
  }
}

class PostgresConnection implements DatabaseConnection {
  /** A transaction may still be open on it. */
  isBroken = false
  readonly #lease: PostgresLease

  constructor(lease: PostgresLease) {
    this.#lease = lease
  }

  async executeQuery<R>({ sql, parameters }: CompiledQuery): Promise<QueryResult<R>> {
    if (this.isBroken) throw new Error('This connection is closed, because its rollback failed.')
    try {
      const { command, rowCount, rows = [] } = await this.#lease.query(sql, parameters)
      // Kysely looks here for a commit that the server has turned into a rollback.
      if (command === 'COMMIT' || command === 'ROLLBACK') return { rows: [{ command } as R] }
      return { rows, numAffectedRows: CHANGES_ROWS.has(command) ? BigInt(rowCount ?? 0) : undefined }
    } catch (error) {
      // It was made while reading from the socket, and says nothing of who sent the query.
      if (error instanceof Error) error.stack += new Error().stack?.replace(/^.*/, '') ?? ''
      throw error
    }
  }

  streamQuery(): never {
    throw new Error('On PostgreSQL, stream() works only in a transaction, or with a DataSource that has a cursor.')
  }

  release(): void {
    this.#lease.release(this.isBroken)
  }
}
