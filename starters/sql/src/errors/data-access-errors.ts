/**
 * A failure that means the same on every database. Such an error is still its driver's own, with its `code` and
 * its class, so test for these classes with `instanceof` or name them in `@ExceptionHandler`.
 */
export class DataAccessError extends Error {
  /** The driver's code, such as `23505` or `ER_DUP_ENTRY`, if the driver raised the error. */
  declare readonly code?: string

  static override [Symbol.hasInstance](value: unknown): boolean {
    const type: unknown = value instanceof Error && value.constructor
    // biome-ignore lint/complexity/noThisInStatic: it stands for whichever subclass is asked about
    return type === this || Object.prototype.isPrototypeOf.call(this, Object(type))
  }
}

/** A primary key or unique constraint already has that value. */
export class DuplicateKeyError extends DataAccessError {}

/** A row refers to one that does not exist, or is still referred to. */
export class ForeignKeyViolationError extends DataAccessError {}

/** A column that needs a value got none. */
export class NotNullViolationError extends DataAccessError {}

/** The transaction has lost to another one, in a deadlock or a serialization conflict. Running it again may succeed. */
export class DeadlockError extends DataAccessError {}

/** A statement, or its wait for a lock, took too long. */
export class QueryTimeoutError extends DataAccessError {}

/** The database is away, or the pool had no connection to give. */
export class DatabaseUnavailableError extends DataAccessError {}
