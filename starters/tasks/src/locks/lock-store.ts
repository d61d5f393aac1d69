export const FORMAT = 1

/** What is stored for one task. Times are milliseconds since 1970. */
export interface LockRecord {
  readonly format: number
  /** Counts the writes, so that of two instances which have read the same record only one can replace it. */
  readonly revision: number
  /** The latest scheduled time that any instance has taken on. */
  readonly tick: number
  /** By the store's clock, when the lease runs out, or when the last run ended. */
  readonly lockedUntil: number
  /** Stands for the latest run. */
  readonly owner: string
}

export interface LockReading {
  /** By the store's clock. */
  readonly now: number
  readonly record: LockRecord | undefined
}

export interface LockStore {
  /** Such as `the table vernal_task_lock`. */
  readonly description: string
  read(name: string): Promise<LockReading>
  /** Writes the record only if the stored one has the revision before it. Revision 1 follows no record. */
  write(name: string, record: LockRecord): Promise<boolean>
  close?(): Promise<void>
}

/** A starter that can keep locks. */
export abstract class LockSource {
  abstract readonly kind: 'sql' | 'redis'
  /** Who can see what it holds, or `undefined` if the application has no such store. */
  abstract reach(): 'network' | 'machine' | 'process' | undefined
  abstract open(): Promise<LockStore>
}

/** Checks what a store has given, whose numbers may be text. */
export function recordOf(name: string, stored: Readonly<Record<string, unknown>>): LockRecord {
  const format = Number(stored.format)
  if (format > FORMAT)
    throw new Error(
      `The lock ${name} is in format ${format}, which a newer release wrote. This one reads format ${FORMAT}.`,
    )
  const [revision, tick, lockedUntil] = [Number(stored.revision), Number(stored.tick), Number(stored.locked_until)]
  if (format !== FORMAT || ![revision, tick, lockedUntil].every(Number.isSafeInteger))
    throw new Error(`What is stored for the lock ${name} is not a lock.`)
  return { format, revision, tick, lockedUntil, owner: String(stored.owner) }
}
