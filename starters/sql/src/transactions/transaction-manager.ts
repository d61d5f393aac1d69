import { type Dialect, type Driver, type Kysely, type QueryExecutor } from 'kysely'
import type { TransactionIdentity } from 'vernal'
import type { DataSource } from '../datasource/data-source.js'
import type { ErrorClassifier } from '../errors/error-classifier.js'
import type { QueryWatch } from '../query-observer.js'
import { JoiningDriver } from './joining-driver.js'
import { type PlainRunner, PlainTransaction, watchedKysely } from './plain-transaction.js'
import { Transaction } from './transaction.js'
import { TransactionContext } from './transaction-context.js'
import { problemWith, type TransactionOptions, TransactionTemplate } from './transaction-template.js'
import { UncommittedDriver } from './uncommitted-driver.js'
import type { WorkAfterCommit } from './work-after-commit.js'

/** Told what the log and the observers should have. */
export interface TransactionLog {
  onQuery(sql: string): void
  readonly watch: QueryWatch | undefined
  onFailureAfterCommit(error: unknown): void
}

/** Owns one application's connections, and knows which transaction the running code is in. */
export class TransactionManager extends TransactionTemplate {
  readonly #dialect: Dialect
  readonly #joining: JoiningDriver
  #driver: Driver
  readonly #errors: ErrorClassifier
  readonly #log: TransactionLog
  readonly #hasOneConnection: boolean
  readonly #context = new TransactionContext()
  #isClosed = false

  private constructor(dataSource: DataSource, errors: ErrorClassifier, log: TransactionLog) {
    super()
    this.#log = log
    const dialect = dataSource.createDialect('queries')
    this.#driver = dialect.createDriver()
    this.#errors = errors
    this.#hasOneConnection = dataSource.vendor === 'sqlite'
    this.#joining = new JoiningDriver(
      () => this.#driver,
      () => this.#current(),
      log.onQuery,
      errors,
      log.watch,
    )
    this.#dialect = {
      createDriver: () => this.#joining,
      createAdapter: () => dialect.createAdapter(),
      createQueryCompiler: () => dialect.createQueryCompiler(),
      createIntrospector: (db) => dialect.createIntrospector(db),
    }
  }

  static async open(dataSource: DataSource, errors: ErrorClassifier, log: TransactionLog): Promise<TransactionManager> {
    const manager = new TransactionManager(dataSource, errors, log)
    await manager.#driver.init()
    return manager
  }

  /** A `Kysely` whose queries take part in the current transaction. */
  createKysely(): Kysely<unknown> {
    const db = watchedKysely(this.#dialect, (execute, work) => this.#runPlain(execute, work))
    // A plugin or `db.transaction()` gets an executor of its own, which goes by the dialect.
    const executor: QueryExecutor = db.getExecutor()
    executor.executeQuery = (query) => this.#joining.executeAlone(query)
    return db
  }

  override isActive(): boolean {
    return this.#current() !== undefined
  }

  override isRollbackOnly(): boolean {
    return this.#current()?.isRollbackOnly ?? false
  }

  override identity(): TransactionIdentity | undefined {
    return this.#current()?.outermost ?? this.#context.plain
  }

  override afterCommit(work: () => unknown, options?: { readonly early?: boolean }): boolean {
    const transaction = this.#current() ?? this.#context.plain
    transaction?.afterCommit(work, options?.early ?? false)
    return transaction !== undefined
  }

  override outside<T>(work: () => T): T {
    return this.#context.outside(work)
  }

  override onRollback(undo: () => void): void {
    const transaction = this.#current() ?? this.#context.plain
    transaction?.onRollback(undo)
  }

  /** From now on, everything happens in one transaction that is never committed. */
  async holdBack(): Promise<UncommittedDriver> {
    const driver = this.#driver instanceof UncommittedDriver ? this.#driver : await UncommittedDriver.on(this.#driver)
    this.#driver = driver
    return driver
  }

  execute<T>(work: () => T | Promise<T>, options: TransactionOptions = {}): Promise<T> {
    try {
      const problem = problemWith(options)
      if (problem) throw new TypeError(problem)
      const outer = this.#current()
      if (!outer) return this.#begin(work, options)
      if (options.propagation === 'nested') return this.#nest(outer, work)
      if (options.propagation !== 'requires-new') return outer.join(work)
      if (this.#driver instanceof UncommittedDriver && outer.isRunning) return this.#nest(outer, work)
      if (this.#hasOneConnection && outer.isRunning)
        throw new Error("SQLite has one writer at a time, so 'requires-new' cannot start inside another transaction.")
      outer.outermost.mayHaveLastingEffects = true
      return this.#begin(work, options)
    } catch (error) {
      return Promise.reject(error)
    }
  }

  async close(): Promise<void> {
    this.#isClosed = true
    await this.#driver.destroy()
    this.#context.close()
  }

  /** Code that outlives the application has lost its context, and must not be taken for code outside a transaction. */
  #current(): Transaction | undefined {
    if (this.#isClosed) throw new Error('The database is closed, because the application has shut down.')
    return this.#context.current
  }

  async #nest<T>(outer: Transaction, work: () => T | Promise<T>): Promise<T> {
    let entered: Transaction | undefined
    try {
      return await outer.nest((nested) => {
        entered = nested
        return this.#context.enter(nested, work)
      })
    } finally {
      if (entered) this.#context.leave(entered)
    }
  }

  async #begin<T>(work: () => T | Promise<T>, { isolation, readOnly }: TransactionOptions): Promise<T> {
    const driver = this.#driver
    const connection = await driver.acquireConnection().catch(this.#errors.ofConnecting)
    let transaction: Transaction | undefined
    let result: T
    try {
      await driver
        .beginTransaction(connection, {
          isolationLevel: isolation,
          accessMode: readOnly ? 'read only' : undefined,
        })
        .catch(this.#errors.ofStatement)
      transaction = new Transaction(connection)
      transaction.isReadOnly = readOnly ?? false
      result = await transaction.run(() => this.#context.enter(transaction as Transaction, work), {
        commit: () => driver.commitTransaction(connection).catch(this.#errors.ofStatement),
        rollback: () => driver.rollbackTransaction(connection),
      })
    } finally {
      if (transaction) this.#context.leave(transaction)
      await driver.releaseConnection(connection)
    }
    if (transaction.workAfterCommit) await this.#follow(transaction.workAfterCommit)
    return result
  }

  readonly #runPlain: PlainRunner = async (execute, work) => {
    if (this.#current()) return execute(work)
    let plain: PlainTransaction | undefined
    const result = await execute((trx) => {
      plain = new PlainTransaction(trx)
      return this.#context.enter(plain, () => work(trx))
    }).catch((error) => {
      plain?.rollBack()
      if (plain) this.#context.leave(plain)
      throw error
    })
    const committed = plain as PlainTransaction
    committed.hasCommitted = true
    this.#context.leave(committed)
    await this.#follow(committed.workAfterCommit)
    return result
  }

  /** The connection is free by now, for this work may need it. */
  #follow(work: WorkAfterCommit): Promise<void> {
    return work.run((each) => this.#context.outside(each), this.#log.onFailureAfterCommit)
  }
}
