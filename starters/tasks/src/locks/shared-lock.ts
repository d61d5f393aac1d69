import { randomUUID } from 'node:crypto'
import { Duration, type Logger } from 'vernal'
import { Lease } from './lease.js'
import { FORMAT, type LockStore } from './lock-store.js'

/** A tick is never taken back, so one from a clock that is far ahead would stop the task on every instance. */
const MOST_AHEAD = Duration.ofHours(1)

/** On what terms a run may begin, besides that no other is under way. */
export interface Claim {
  /** The scheduled time, which must be later than any that an instance has taken on. */
  readonly tick?: number
  /** How long ago the last run must have ended. */
  readonly rest?: number
}

/** The lock of one task. The rules are all here, and a store only reads and replaces a record. */
export class SharedLock {
  readonly #store: LockStore
  readonly #name: string
  readonly #leaseMillis: number
  readonly #logger: Logger

  constructor(store: LockStore, name: string, lease: Duration, logger: Logger) {
    this.#store = store
    this.#name = name
    this.#leaseMillis = Math.ceil(lease.millis)
    this.#logger = logger
  }

  /** Gives the lease, or else how much of the rest is still to come. */
  async take({ tick, rest = 0 }: Claim): Promise<Lease | number> {
    const owner = randomUUID()
    for (;;) {
      const askedAt = performance.now()
      const { now, record } = await this.#store.read(this.#name)
      if (tick !== undefined && tick > now + MOST_AHEAD.millis)
        throw new Error(`this instance's clock is more than ${MOST_AHEAD} ahead of the store's.`)
      if (record && tick !== undefined && tick <= record.tick) return 0
      if (record && now < record.lockedUntil + rest) return Math.min(rest, record.lockedUntil + rest - now)
      const isTaken = await this.#store.write(this.#name, {
        format: FORMAT,
        revision: (record?.revision ?? 0) + 1,
        tick: tick ?? record?.tick ?? 0,
        lockedUntil: now + this.#leaseMillis,
        owner,
      })
      if (isTaken)
        return new Lease(this.#name, this.#leaseMillis, askedAt, (millis) => this.#extend(owner, millis), this.#logger)
      // Without this, a store that takes no writes and raises no error would be asked for ever.
      if ((await this.#store.read(this.#name)).record?.revision === record?.revision)
        throw new Error(`${this.#store.description} did not store the lock.`)
    }
  }

  async #extend(owner: string, millis: number): Promise<boolean> {
    const { now, record } = await this.#store.read(this.#name)
    if (record?.owner !== owner) return false
    return this.#store.write(this.#name, { ...record, revision: record.revision + 1, lockedUntil: now + millis })
  }
}
