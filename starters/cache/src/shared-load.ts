import type { Snapshot } from './values/snapshot.js'

/** A load may hang, or may itself be waiting for something that its waiters hold, such as a pool's places. */
export const PATIENCE_MILLIS = 30_000

export interface Loaded {
  readonly value: unknown
  /** Absent if the value is not to be kept, or cannot be. */
  readonly snapshot: Snapshot | undefined
}

/** One run of a method, which other calls with its key wait for. */
export class SharedLoad {
  readonly loaded: Promise<Loaded>
  #joined: Promise<Loaded | undefined> | undefined

  constructor(loaded: Promise<Loaded>) {
    this.loaded = loaded
  }

  /** Gives nothing once the first waiter's patience has run out. */
  join(): Promise<Loaded | undefined> {
    this.#joined ??= new Promise((resolve, reject) => {
      const timer = setTimeout(() => resolve(undefined), PATIENCE_MILLIS)
      this.loaded.finally(() => clearTimeout(timer)).then(resolve, reject)
    })
    return this.#joined
  }
}
