import { inspect } from 'node:util'
import { Duration, didYouMean, type Environment } from 'vernal'

/** Milliseconds, a `Duration`, or text such as `'5s'` or `'${app.rate:5s}'`. */
export type DurationValue = number | string | Duration

/** A hundred years, which keeps every planned time within what a `Date` can hold. */
const LONGEST_MILLIS = Duration.ofDays(36_500).millis

export function requireKnown(options: unknown, known: readonly string[]): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options))
    throw new TypeError(`it takes an object of options, not ${inspect(options)}.`)
  const unknown = Object.keys(options).find((name) => !known.includes(name))
  if (unknown === undefined) return
  throw new TypeError(
    `${unknown} is not one of its options.${didYouMean(unknown, known) || ` They are: ${known.join(', ')}.`}`,
  )
}

/** Reads the values of decorators' options, with their placeholders filled in. */
export class OptionReader {
  readonly #environment: Environment

  constructor(environment: Environment) {
    this.#environment = environment
  }

  text(name: string, value: unknown): string {
    if (typeof value !== 'string') throw new TypeError(`${name} must be text, not ${inspect(value)}.`)
    return this.#environment.resolvePlaceholders(value).trim()
  }

  millis(name: string, value: DurationValue, least: number): number {
    const given = typeof value === 'string' ? this.text(name, value) : value
    const millis = millisOf(given)
    if (millis >= least && millis <= LONGEST_MILLIS) return Math.round(millis)
    throw new RangeError(`${name} must be a duration from ${least}ms to 100 years, such as '5s', not ${shown(given)}.`)
  }

  number(name: string, value: number | string, least: number, kind: 'number' | 'whole number'): number {
    const given = typeof value === 'string' ? this.text(name, value) : value
    const number = typeof given === 'string' && /^\d+(\.\d+)?$/.test(given) ? Number(given) : given
    if (typeof number === 'number' && number >= least && (kind === 'number' || Math.floor(number) === number))
      return number
    throw new RangeError(`${name} must be a ${kind} of at least ${least}, not ${shown(given)}.`)
  }
}

function millisOf(value: unknown): number {
  if (typeof value === 'number') return value
  if (value instanceof Duration) return value.millis
  try {
    return typeof value === 'string' ? Duration.parse(value).millis : Number.NaN
  } catch {
    return Number.NaN
  }
}

function shown(value: unknown): string {
  return value instanceof Duration ? value.toString() : inspect(value)
}
