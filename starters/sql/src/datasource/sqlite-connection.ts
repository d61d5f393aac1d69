import { setTimeout } from 'node:timers/promises'
import { markAsAbortedTransactionErrorOrThrow, type QueryResult } from 'kysely'
import Database from 'libsql'
import type { Duration } from 'vernal'
import { codeOf } from '../errors/driver-errors.js'
import { splitStatements } from '../syntax/split-statements.js'

const RETRY_MILLIS = 10

interface DeclaredColumn {
  readonly name: string
  readonly type: string | null
}

interface RawResult extends QueryResult<Record<string, unknown>> {
  readonly columns: readonly DeclaredColumn[]
}

/** One connection to a SQLite database. It waits for other processes' locks without blocking this one. */
export class SqliteConnection {
  readonly #file: string | undefined
  readonly #patience: Duration
  #database: Database.Database

  constructor(file: string | undefined, patience: Duration) {
    this.#file = file
    this.#patience = patience
    this.#database = new Database(file ?? ':memory:')
  }

  get inTransaction(): boolean {
    return this.#database.open && this.#database.inTransaction
  }

  /** Runs statements that take no parameters and give no rows. */
  run(sql: string): Promise<void> {
    return this.#whenUnlocked(() => void this.#database.exec(sql))
  }

  async execute(sql: string, values: unknown[]): Promise<RawResult> {
    // SQLite would run the first and drop the rest without a word.
    if (sql.includes(';') && splitStatements(sql, 'sqlite').length > 1)
      throw new Error('SQLite runs one statement in a query.')
    const wasInTransaction = this.inTransaction
    let statement: Database.Statement | undefined
    try {
      return await this.#whenUnlocked(() => {
        statement ??= this.#database.prepare(sql).safeIntegers(true)
        return resultOf(statement, values)
      })
    } catch (error) {
      if (statement && this.#file && isBusy(error)) this.#reopen(this.#file)
      if (wasInTransaction && !this.inTransaction) markAsAbortedTransactionErrorOrThrow(error)
      throw error
    }
  }

  /** The columns of a table, named as a statement names it. None, if there is no such table. */
  columnsOf(table: string): Promise<readonly DeclaredColumn[]> {
    return this.#whenUnlocked(() => this.#database.prepare(`select * from ${table}`).columns()).catch(() => [])
  }

  close(): void {
    if (this.inTransaction) this.#database.exec('rollback')
    // libsql closes the file only once its statements are collected, so the log is written back now.
    this.#database.exec('pragma wal_checkpoint(truncate)')
    this.#database.close()
  }

  /** A statement that gave up on a lock stays active in libsql, and no later write on its connection would commit. */
  #reopen(file: string): void {
    if (this.inTransaction) this.#database.exec('rollback')
    this.#database.close()
    this.#database = new Database(file)
  }

  async #whenUnlocked<T>(attempt: () => T): Promise<T> {
    const deadline = performance.now() + this.#patience.millis
    for (;;) {
      try {
        return attempt()
      } catch (error) {
        // Waiting cannot help a transaction whose snapshot is out of date.
        if (!isBusy(error) || codeOf(error) === 'SQLITE_BUSY_SNAPSHOT' || performance.now() > deadline) throw error
      }
      await setTimeout(RETRY_MILLIS)
    }
  }
}

export function isBusy(error: unknown): boolean {
  return codeOf(error).startsWith('SQLITE_BUSY')
}

function resultOf(statement: Database.Statement, values: unknown[]): RawResult {
  if (statement.reader) return { rows: statement.all(values) as RawResult['rows'], columns: statement.columns() }
  const { changes, lastInsertRowid } = statement.run(values)
  return { rows: [], columns: [], numAffectedRows: BigInt(changes), insertId: BigInt(lastInsertRowid) }
}
