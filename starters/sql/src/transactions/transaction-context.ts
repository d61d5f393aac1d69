import { AsyncLocalStorage } from 'node:async_hooks'
import { PlainTransaction } from './plain-transaction.js'
import type { Transaction } from './transaction.js'

/** Long enough that a steady flow of transactions does not switch the context on and off. */
const IDLE_MILLIS = 10

/**
 * Knows which transaction the running code is in. Before Node 24, that slows every promise and callback of the process,
 * so it is switched off while no transaction has any use for it.
 */
export class TransactionContext {
  readonly #storage = new AsyncLocalStorage<Transaction | PlainTransaction | undefined>()
  /** Code that has outlived a failed transaction must still be refused, for as long as any such code can exist. */
  readonly #failed = new FinalizationRegistry<undefined>(() => this.#release())
  #users = 0
  #idle: NodeJS.Timeout | undefined

  get current(): Transaction | undefined {
    return this.#storage.getStore()?.current
  }

  /** One that was rolled back stays, so that what outlives it is not taken for committed work. */
  get plain(): PlainTransaction | undefined {
    const stored = this.#storage.getStore()
    return stored instanceof PlainTransaction && !stored.hasCommitted ? stored : undefined
  }

  /** Each call needs a `leave` once the transaction has ended. */
  enter<T>(transaction: Transaction | PlainTransaction, work: () => T): T {
    this.#users++
    return this.#storage.run(transaction, work)
  }

  outside<T>(work: () => T): T {
    // Running would switch the context on, with nothing to switch it off again.
    return this.#storage.getStore() ? this.#storage.run(undefined, work) : work()
  }

  leave(transaction: Transaction | PlainTransaction): void {
    if (transaction.hasFailed) this.#failed.register(transaction, undefined)
    else this.#release()
  }

  close(): void {
    clearTimeout(this.#idle)
    this.#storage.disable()
  }

  #release(): void {
    if (--this.#users > 0) return
    this.#idle =
      this.#idle?.refresh() ?? setTimeout(() => this.#users === 0 && this.#storage.disable(), IDLE_MILLIS).unref()
  }
}
