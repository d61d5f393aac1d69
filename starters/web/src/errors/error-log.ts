import { inspect } from 'node:util'
import type { Logger } from 'vernal'
import { Exchange } from '../http/exchange.js'
import { rawPathOf } from '../http/request-path.js'
import { failureOf } from './failure.js'

const OUTAGE_REMINDER_MILLIS = 10_000
const MAX_OUTAGES = 100
const MAX_REPEATS = 10

/** Logs each of a request's errors once. */
export class ErrorLog {
  readonly #logger: Logger
  readonly #logged = new WeakMap<Exchange, Set<unknown>>()
  readonly #outages = new Map<string, number>()
  #outagesSince = 0

  constructor(logger: Logger) {
    this.#logger = logger
  }

  log(error: unknown, exchange: Exchange): void {
    const logged = this.#logged.get(exchange) ?? new Set()
    if (logged.has(error)) return
    this.#logged.set(exchange, logged.add(error))
    if (this.#isRepeatedOutage(error)) return
    const { method, url } = exchange.request
    const err = error instanceof Error ? error : undefined
    this.#logger.error({ err }, '%s %s failed: %s', method, rawPathOf(url), err?.message ?? inspect(error))
  }

  /** While something that requests need is away, each of them fails for the same reason. */
  #isRepeatedOutage(error: unknown): boolean {
    if (!(error instanceof Error) || failureOf(error, false).status !== 503) return false
    if (Date.now() - this.#outagesSince > OUTAGE_REMINDER_MILLIS || this.#outages.size >= MAX_OUTAGES) {
      this.#outages.clear()
      this.#outagesSince = Date.now()
    }
    const count = (this.#outages.get(error.message) ?? 0) + 1
    this.#outages.set(error.message, count)
    return count > MAX_REPEATS
  }
}
