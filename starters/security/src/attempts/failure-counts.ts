export interface Count {
  readonly failures: number
  /** Until it is forgotten. */
  readonly millisLeft: number
}

export const NO_FAILURES: Count = { failures: 0, millisLeft: 0 }
const MAX_KEYS = 100_000

/** Counts that other instances see too. Each method may reject, and the counts of this process then serve alone. */
export abstract class SharedCounts {
  abstract read(keys: readonly string[]): Promise<Count[]>
  abstract add(keys: readonly string[], windowMillis: number): Promise<void>
  abstract forget(key: string): Promise<void>
}

/** The counts of this process. All last equally long, so the first in the map is the first to end. */
export class LocalCounts {
  readonly #counts = new Map<string, { failures: number; readonly endsAt: number }>()

  read(key: string): Count {
    const count = this.#counts.get(key)
    const millisLeft = count ? count.endsAt - Date.now() : 0
    return count && millisLeft > 0 ? { failures: count.failures, millisLeft } : NO_FAILURES
  }

  add(key: string, windowMillis: number): void {
    const now = Date.now()
    for (const [oldest, { endsAt }] of this.#counts) {
      if (endsAt > now && this.#counts.size < MAX_KEYS) break
      this.#counts.delete(oldest)
    }
    const count = this.#counts.get(key) ?? { failures: 0, endsAt: now + windowMillis }
    count.failures++
    this.#counts.set(key, count)
  }

  forget(key: string): void {
    this.#counts.delete(key)
  }
}
