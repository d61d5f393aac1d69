import { CompiledQuery, type DatabaseConnection, type QueryResult } from 'kysely'
import { Turns } from '../turns.js'
import { UnexpectedRollbackError } from './unexpected-rollback-error.js'
import { WorkAfterCommit } from './work-after-commit.js'

/** The statements that end a transaction or a savepoint. */
export interface Ending {
  commit(): Promise<unknown>
  rollback(): Promise<unknown>
}

/** A running transaction, or a savepoint in one. As a connection, it runs statements in turns until one fails. */
export class Transaction implements DatabaseConnection {
  readonly startedAt: number = performance.now()
  mayHaveLastingEffects = false
  isReadOnly = false
  workAfterCommit: WorkAfterCommit | undefined
  readonly #connection: DatabaseConnection
  /** The transaction that this one is a savepoint in. */
  readonly #parent: Transaction | undefined
  readonly #turns = new Turns()
  #undos: (() => void)[] | undefined
  #participants = 0
  #onAllLeft: (() => void) | undefined
  #failure: { readonly cause: unknown } | undefined
  #hasEnded = false

  constructor(connection: DatabaseConnection, parent?: Transaction) {
    this.#connection = connection
    this.#parent = parent
  }

  /** What code that began in this transaction takes part in now. One that failed keeps it, to refuse its queries. */
  get current(): Transaction | undefined {
    return this.#hasEnded && !this.#failure ? this.#parent?.current : this
  }

  /** Whether its work, or that of a transaction around it, still holds the connection. */
  get isRunning(): boolean {
    return this.#parent ? this.#parent.isRunning : !this.#hasEnded
  }

  get hasFailed(): boolean {
    return this.#failure !== undefined
  }

  get isRollbackOnly(): boolean {
    return this.hasFailed || (this.#parent?.isRollbackOnly ?? false)
  }

  fail(cause: unknown): void {
    this.#failure ??= { cause }
  }

  onRollback(undo: () => void): void {
    this.#undos ??= []
    this.#undos.push(undo)
  }

  /** The real transaction, which may be this one. */
  get outermost(): Transaction {
    return this.#parent?.outermost ?? this
  }

  get hasWorkAfterCommit(): boolean {
    return this.workAfterCommit?.hasUsual ?? false
  }

  afterCommit(work: () => unknown, isEarly: boolean): void {
    this.workAfterCommit ??= new WorkAfterCommit()
    this.workAfterCommit.add(work, isEarly)
  }

  /** Holds the commit back until the returned function is called. */
  enter(): () => void {
    this.#assertUsable()
    this.#participants++
    let hasLeft = false
    return () => {
      if (!hasLeft && --this.#participants === 0) this.#onAllLeft?.()
      hasLeft = true
    }
  }

  executeQuery<R>(query: CompiledQuery): Promise<QueryResult<R>> {
    return this.#turns.run(() => this.#send<R>(query))
  }

  /** Reads all rows first, because the loop over them may need this same connection. */
  async *streamQuery<R>(query: CompiledQuery): AsyncIterableIterator<QueryResult<R>> {
    yield await this.executeQuery<R>(query)
  }

  /** Runs the whole of this transaction. */
  async run<T>(work: () => T | Promise<T>, ending: Ending): Promise<T> {
    try {
      const result = await work()
      while (this.#participants > 0) {
        await new Promise<void>((resolve) => {
          this.#onAllLeft = resolve
        })
      }
      this.#assertUsable()
      this.#hasEnded = true
      // If the answer is lost, nobody knows whether it has committed.
      this.mayHaveLastingEffects = true
      await ending.commit()
      for (const undo of this.#undos ?? []) this.#parent?.onRollback(undo)
      this.workAfterCommit?.handTo((work, isEarly) => this.#parent?.afterCommit(work, isEarly))
      return result
    } catch (error) {
      this.fail(error)
      this.#hasEnded = true
      // A rollback fails only if the transaction is lost already, and the first error says why.
      await this.#turns.run(ending.rollback).catch(() => undefined)
      for (const undo of this.#undos?.toReversed() ?? []) undo()
      throw error
    }
  }

  /** Runs work as a part of this transaction, which fails if the work does. */
  async join<T>(work: () => T | Promise<T>): Promise<T> {
    const leave = this.enter()
    try {
      return await work()
    } catch (error) {
      this.fail(error)
      throw error
    } finally {
      leave()
    }
  }

  /** Runs work after a savepoint. It takes one long turn, so that rolling it back undoes nobody else's statements. */
  nest<T>(work: (nested: Transaction) => T | Promise<T>): Promise<T> {
    const nested = new Transaction(this.#connection, this)
    // In MySQL a savepoint replaces another of the same name.
    const savepoint = `savepoint vernal_${this.#depth}`
    const send = (sql: string): Promise<unknown> => this.#send(CompiledQuery.raw(sql))
    const leave = this.enter()
    return this.#turns
      .run(async () => {
        await send(savepoint)
        return nested.run(() => work(nested), {
          commit: () => send(`release ${savepoint}`),
          rollback: () => send(`rollback to ${savepoint}`).then(() => send(`release ${savepoint}`)),
        })
      })
      .finally(leave)
  }

  get #depth(): number {
    return this.#parent ? this.#parent.#depth + 1 : 1
  }

  /** A failed statement may have ended the transaction, as a deadlock does in MySQL. Later ones would commit alone. */
  async #send<R>(query: CompiledQuery): Promise<QueryResult<R>> {
    this.#assertUsable()
    try {
      return await this.#connection.executeQuery<R>(query)
    } catch (error) {
      this.fail(error)
      throw error
    }
  }

  #assertUsable(): void {
    if (this.#failure) throw new UnexpectedRollbackError(this.#failure.cause)
    if (this.#parent) this.#parent.#assertUsable()
  }
}
