import { ExtensionPoint } from '../container/extension-point.js'

/** One transaction, from its beginning to its end. */
export interface TransactionIdentity {
  /** By `performance.now()`. */
  readonly startedAt: number
  /** Whether a rollback may leave something behind: an independent transaction began inside it, or its commit was sent. */
  readonly mayHaveLastingEffects: boolean
  /** Whether it was begun as one that may not write. */
  readonly isReadOnly: boolean
  /** Whether any work but early work waits for its commit. */
  readonly hasWorkAfterCommit: boolean
  /** Set for a library's own transaction, which a query takes part in only through this, as with Kysely's `trx`. */
  readonly handle?: object
}

/**
 * The transaction that the running code is in. A starter that has transactions supplies this bean, so that others can
 * follow a commit without depending on that starter. Ask for it with `@Optional()`.
 */
export abstract class CurrentTransaction extends ExtensionPoint {
  /** Whether the running code is inside a transaction that its queries take part in by themselves. */
  isActive(): boolean {
    return false
  }

  /** Whether something in that transaction has failed, so that it can only be rolled back. */
  isRollbackOnly(): boolean {
    return false
  }

  /** The same object throughout that transaction, savepoints included, so it can be the key of a `WeakMap`. */
  identity(): TransactionIdentity | undefined {
    return undefined
  }

  /**
   * Has work done once the transaction has committed, outside any transaction, and before its caller goes on. What the
   * work throws is logged. Gives `false`, and does nothing, if the running code is in no transaction.
   * `early` work, such as a cache's, comes before all other, which may rely on it.
   */
  afterCommit(_work: () => unknown, _options?: { readonly early?: boolean }): boolean {
    return false
  }

  /** Has a function called if what the running code has done so far is rolled back. Outside a transaction it never is. */
  onRollback(_undo: () => void): void {}

  /** Runs work, and whatever that starts, outside the transaction. */
  outside<T>(work: () => T): T {
    return work()
  }
}
