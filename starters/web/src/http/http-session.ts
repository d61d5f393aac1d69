/**
 * A user's values across requests. A handler may declare it as a parameter. Changes are stored just before the
 * response is sent; after changing an object in it, `set` it again.
 */
export abstract class HttpSession {
  /** Nothing, as long as the session has no values. */
  abstract readonly id: string | undefined
  abstract get<T = unknown>(name: string): T | undefined
  abstract set(name: string, value: unknown): void
  abstract delete(name: string): void
  /** A copy of all values. */
  abstract toObject(): Record<string, unknown>
  /** Keeps the values under a new id. Call it at sign-in, so that an id which was planted before is of no use. */
  abstract changeId(): void
  /** Drops the session and its cookie. Setting a value afterwards starts a new one. */
  abstract invalidate(): void
}
