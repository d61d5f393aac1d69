import { Duration, refuseUnknownOptions } from 'vernal'
import { millisOf, wholeNumber } from './options.js'

/** How the jobs of a type are retried. A duration is text such as `'10s'`, milliseconds, or a `Duration`. */
export interface JobTypeOptions {
  /** How often a job is tried before it goes to the failed set. 3 by default. */
  readonly attempts?: number
  /** The pause after the first failure. It doubles after each further one. 5 seconds by default. */
  readonly backoff?: Duration | string | number
  /** The longest pause. An hour by default, or `backoff` if that is longer. */
  readonly maxBackoff?: Duration | string | number
}

/** A job type, whatever its payload. */
export interface AnyJobType {
  /** Jobs are stored under it, so it must not change while any are left. */
  readonly name: string
  readonly attempts: number
  readonly backoff: Duration
  readonly maxBackoff: Duration
}

/** A kind of job, with the type of its payload. `jobType()` makes one. */
export interface JobType<Payload = void> extends AnyJobType {
  /** Only the compiler sees it. */
  readonly payloadType?: (payload: Payload) => Payload
}

const made = new WeakSet<object>()
const names = new Set<string>()

/** Declares a kind of job. Call it at the top of a module that both the enqueuing code and the handler import. */
export function jobType<Payload = void>(name: string, options: JobTypeOptions = {}): JobType<Payload> {
  if (!isTypeName(name))
    throw new TypeError(
      `${JSON.stringify(name)} cannot name a job type. Use up to 100 letters, digits, dots, dashes and underscores, as in 'send-welcome'.`,
    )
  const owner = `the job type ${name}`
  refuseUnknownOptions(options, ['attempts', 'backoff', 'maxBackoff'], owner)
  const backoff = millisOf(options.backoff ?? '5s', `backoff of ${owner}`)
  const maxBackoff = millisOf(options.maxBackoff ?? Math.max(backoff, 3_600_000), `maxBackoff of ${owner}`)
  const type = Object.freeze({
    name,
    attempts: wholeNumber(options.attempts ?? 3, `attempts of ${owner}`, 1),
    backoff: Duration.ofMillis(backoff),
    maxBackoff: Duration.ofMillis(maxBackoff),
  })
  made.add(type)
  names.add(name)
  return type
}

export function isTypeName(name: unknown): name is string {
  return typeof name === 'string' && /^[a-z0-9][\w.-]{0,99}$/i.test(name)
}

export function requireJobType(type: AnyJobType): AnyJobType {
  if (made.has(type)) return type
  throw new TypeError('The first argument must be a job type, as jobType() makes them.')
}

/** Nothing can be enqueued without one, so none means that jobs are not used. */
export function declaredTypeNames(): string[] {
  return [...names].sort()
}

/** The pause in milliseconds after an attempt has failed. The first is 1. */
export function pauseAfter(attempt: number, { backoff, maxBackoff }: AnyJobType): number {
  return Math.min(backoff.millis * 2 ** Math.min(attempt - 1, 50), maxBackoff.millis)
}
