import type { IsolationLevel } from 'kysely'
import { CurrentTransaction } from 'vernal'

/** How a transaction is run. One that joins or nests in another keeps that one's isolation and access. */
export interface TransactionOptions {
  /**
   * What to do inside another transaction: join it (`required`, the default), set a savepoint that can be rolled back
   * to alone (`nested`), or start an independent one on a second connection (`requires-new`).
   */
  readonly propagation?: 'required' | 'nested' | 'requires-new'
  /** The database's default otherwise. SQLite is always serializable. */
  readonly isolation?: Exclude<IsolationLevel, 'snapshot'>
  /** Makes the database refuse writes. */
  readonly readOnly?: boolean
}

/** Runs a function as `@Transactional()` runs a method. */
export abstract class TransactionTemplate extends CurrentTransaction {
  /** Commits if `work` returns, and rolls back if it throws. Queries on the `Kysely` bean meanwhile take part. */
  abstract execute<T>(work: () => T | Promise<T>, options?: TransactionOptions): Promise<T>
}

const ALLOWED: Readonly<Record<string, readonly unknown[]>> = {
  propagation: ['required', 'nested', 'requires-new'],
  isolation: ['read uncommitted', 'read committed', 'repeatable read', 'serializable'],
  readOnly: [true, false],
}

/** The isolation level is written into a statement, so types alone are not enough. */
export function problemWith(options: TransactionOptions): string | undefined {
  for (const [name, value] of Object.entries(options)) {
    const allowed = ALLOWED[name]
    if (!Array.isArray(allowed)) return `${name} is not an option of a transaction.`
    if (value !== undefined && !allowed.includes(value)) return `${name} must be one of: ${allowed.join(', ')}.`
  }
  return undefined
}
