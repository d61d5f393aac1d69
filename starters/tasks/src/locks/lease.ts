import type { Logger } from 'vernal'
import { reasonOf } from '../support/errors.js'

/** Sets the lease to end so long from now. Gives `false` if another run has the lock. */
type Extend = (millis: number) => Promise<boolean>

/** Keeps other instances from starting a task while this one runs it. */
export class Lease {
  readonly #name: string
  readonly #millis: number
  readonly #extend: Extend
  readonly #logger: Logger
  readonly #lost = new AbortController()
  readonly #renewals: NodeJS.Timeout
  #expiry: NodeJS.Timeout | undefined
  #renewing: Promise<void> | undefined
  /** Aborted once another instance may have started the task. */
  readonly signal: AbortSignal = this.#lost.signal

  /** `askedAt` is the `performance.now()` from before the store was asked, so the lease ends here first. */
  constructor(name: string, millis: number, askedAt: number, extend: Extend, logger: Logger) {
    this.#name = name
    this.#millis = millis
    this.#extend = extend
    this.#logger = logger
    this.#countFrom(askedAt)
    this.#renewals = setInterval(() => {
      this.#renewing ??= this.#renew().finally(() => {
        this.#renewing = undefined
      })
    }, millis / 3).unref()
  }

  async release(): Promise<void> {
    clearInterval(this.#renewals)
    clearTimeout(this.#expiry)
    await this.#renewing
    clearTimeout(this.#expiry)
    try {
      if (!(await this.#extend(0))) this.#lose()
    } catch (err) {
      this.#logger.error({ err }, `The lock ${this.#name} cannot be released, and will run out: ${reasonOf(err)}`)
    }
  }

  async #renew(): Promise<void> {
    const askedAt = performance.now()
    try {
      if (await this.#extend(this.#millis)) return this.#countFrom(askedAt)
      clearInterval(this.#renewals)
      this.#lose()
    } catch (err) {
      if (!this.signal.aborted) this.#logger.warn(`The lock ${this.#name} cannot be renewed: ${reasonOf(err)}`)
    }
  }

  #countFrom(askedAt: number): void {
    clearTimeout(this.#expiry)
    this.#expiry = setTimeout(() => this.#lose(), Math.max(0, askedAt + this.#millis - performance.now())).unref()
  }

  #lose(): void {
    if (this.signal.aborted) return
    const message = `The lock ${this.#name} ran out during a run, so another instance may run the task at the same time.`
    this.#logger.error(message)
    this.#lost.abort(new Error(message))
  }
}
