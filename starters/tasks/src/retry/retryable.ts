import { type Class, methodDecorator } from 'vernal'
import { type DurationValue, requireKnown } from '../support/options.js'

/** Which failures are tried again, how often, and after how long. Text may have `${…}` placeholders. */
export interface RetryableOptions {
  /** How many attempts there are in all. 3 by default. */
  readonly maxAttempts?: number | string
  /** The other way to say it: how many attempts follow the first. */
  readonly maxRetries?: number | string
  /** The only errors to try again after. An error's causes count too. All by default. */
  readonly includes?: readonly Class[]
  /** Errors never to try again after. An error's causes count too. */
  readonly excludes?: readonly Class[]
  /** Has the last word on an error that the two lists allow. */
  readonly predicate?: (error: unknown) => boolean | Promise<boolean>
  /** The wait after the first attempt. One second by default. */
  readonly delay?: DurationValue
  /** What each wait is multiplied by to give the next. 1 by default. */
  readonly multiplier?: number | string
  /** The longest wait. */
  readonly maxDelay?: DurationValue
  /** The most by which chance changes a wait. It grows by the multiplier too, and no wait is shorter than `delay`. */
  readonly jitter?: DurationValue
}

const NAMES: readonly (keyof RetryableOptions)[] = [
  'maxAttempts',
  'maxRetries',
  'includes',
  'excludes',
  'predicate',
  'delay',
  'multiplier',
  'maxDelay',
  'jitter',
]

/**
 * Calls a bean's method again if it fails, and in the end throws the last error. On a class, it applies to each
 * `async` method.
 */
export const Retryable = methodDecorator('Retryable', {
  asyncOnly: true,
  options(options: RetryableOptions = {}): RetryableOptions {
    requireKnown(options, NAMES)
    if (options.maxAttempts !== undefined && options.maxRetries !== undefined)
      throw new TypeError('maxAttempts and maxRetries are two ways to say one thing. Keep one.')
    for (const name of ['includes', 'excludes'] as const) {
      const types = options[name] ?? []
      if (!Array.isArray(types) || !types.every((type) => typeof type === 'function' && type.prototype))
        throw new TypeError(`${name} must be a list of classes.`)
    }
    if (options.predicate !== undefined && typeof options.predicate !== 'function')
      throw new TypeError('predicate must be a function.')
    return options
  },
})
