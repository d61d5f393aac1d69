import type { Class } from 'vernal'
import type { OptionReader } from '../support/options.js'
import type { RetryableOptions } from './retryable.js'

const DEFAULT_DELAY_MILLIS = 1000

/** One `@Retryable` decorator, with its placeholders filled in. */
export class RetryPolicy {
  readonly maxAttempts: number
  readonly #options: RetryableOptions
  readonly #delay: number
  readonly #multiplier: number
  readonly #maxDelay: number
  readonly #jitter: number

  constructor(options: RetryableOptions, reader: OptionReader) {
    const { maxAttempts = 3, maxRetries, delay, multiplier = 1, maxDelay, jitter = 0 } = options
    this.maxAttempts =
      maxRetries === undefined
        ? reader.number('maxAttempts', maxAttempts, 1, 'whole number')
        : reader.number('maxRetries', maxRetries, 0, 'whole number') + 1
    this.#options = options
    this.#delay = reader.millis('delay', delay ?? DEFAULT_DELAY_MILLIS, 0)
    this.#multiplier = reader.number('multiplier', multiplier, 1, 'number')
    this.#maxDelay = maxDelay === undefined ? Number.MAX_SAFE_INTEGER : reader.millis('maxDelay', maxDelay, 0)
    this.#jitter = reader.millis('jitter', jitter, 0)
  }

  async allows(error: unknown): Promise<boolean> {
    const { includes = [], excludes = [], predicate } = this.#options
    if (isAmong(excludes, error) || (includes.length > 0 && !isAmong(includes, error))) return false
    return predicate ? predicate(error) : true
  }

  /** The milliseconds to wait after an attempt, of which the first is 1. */
  delayAfter(attempt: number): number {
    // It stops growing at the limit, so that the jitter still spreads the waits there.
    const most = Math.max(1, this.#maxDelay / Math.max(1, this.#delay))
    const growth = Math.min(this.#multiplier ** (attempt - 1), most)
    const least = Math.max(this.#delay, (this.#delay - this.#jitter) * growth)
    const greatest = Math.min(this.#maxDelay, (this.#delay + this.#jitter) * growth)
    return Math.min(this.#maxDelay, Math.round(least + Math.random() * (greatest - least)))
  }
}

function isAmong(types: readonly Class[], error: unknown): boolean {
  const chain = new Set([error])
  for (const link of chain) if (link instanceof Error && link.cause !== undefined) chain.add(link.cause)
  return [...chain].some((link) => types.some((type) => link instanceof type))
}
