import type { Duration, Environment, Health, HealthIndicator, Logger } from 'vernal'
import { publishable } from '../endpoint/publishable.js'

export interface CheckOptions {
  readonly timeout: Duration
  readonly environment: Environment
  readonly logger: Logger
}

/** Asks one indicator. It always gives an answer, and in time. */
export class HealthCheck {
  readonly name: string
  readonly #indicator: HealthIndicator
  readonly #options: CheckOptions
  #running: Promise<Health> | undefined
  #controller: AbortController | undefined
  #isFailing = false

  constructor(name: string, indicator: HealthIndicator, options: CheckOptions) {
    this.name = name
    this.#indicator = indicator
    this.#options = options
  }

  /** Requests that overlap share one call, so a flood of them is not passed on to a database. */
  run(): Promise<Health> {
    this.#running ??= this.#ask().finally(() => {
      this.#running = undefined
    })
    return this.#running
  }

  cancel(): void {
    this.#controller?.abort(new Error('The application has closed.'))
  }

  async #ask(): Promise<Health> {
    const { timeout, environment, logger } = this.#options
    const controller = new AbortController()
    const { signal } = controller
    this.#controller = controller
    const aborted = new Promise<never>((_resolve, reject) => {
      signal.addEventListener('abort', () => reject(signal.reason))
    })
    const timer = setTimeout(() => controller.abort(new Error(`No answer within ${timeout}.`)), timeout.millis)
    try {
      const health = await Promise.race([aborted, this.#indicator.health(signal)])
      if (typeof health?.status !== 'string' || !health.status)
        throw new TypeError("The indicator must return an object such as { status: 'UP' }.")
      const details = health.details && publishable(health.details, environment)
      this.#isFailing = false
      return { status: health.status, ...(details && Object.keys(details).length > 0 && { details }) }
    } catch (err) {
      // Details are hidden by default, so the log is where the reason is found. Probes would repeat it for ever.
      if (!this.#isFailing) logger.warn({ err }, 'The health check %s failed', this.name)
      this.#isFailing = true
      return { status: 'DOWN', details: { error: environment.maskSecrets(describe(err)) } }
    } finally {
      clearTimeout(timer)
      this.#controller = undefined
    }
  }
}

/** A refused connection to a host with two addresses is an `AggregateError` without a message. */
function describe(error: unknown): string {
  if (error instanceof AggregateError && !error.message) return error.errors.map(describe).join('; ')
  if (error instanceof Error) {
    // "fetch failed" says nothing without its cause.
    const cause = error.cause instanceof Error ? error.cause.message : ''
    return `${error.name}: ${error.message}${error.message.includes(cause) ? '' : ` (${cause})`}`
  }
  return Object(error) === error
    ? String(Object(error).message ?? 'Something other than an Error was thrown.')
    : String(error)
}
