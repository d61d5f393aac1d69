/** The unit of a duration that is written as a bare number. */
export type DurationUnit = 'ns' | 'us' | 'ms' | 's' | 'm' | 'h' | 'd'

const MILLIS: Readonly<Record<DurationUnit, number>> = { d: 864e5, h: 36e5, m: 6e4, s: 1e3, ms: 1, us: 1e-3, ns: 1e-6 }
const AMOUNT = String.raw`\d+(?:\.\d+)?`
const WITH_UNITS = new RegExp(`^[+-]?(?:${AMOUNT} ?(?:ns|us|ms|s|m|h|d) ?)+$`)
const ISO_8601 = new RegExp(`^[+-]?p(?=.)(?:${AMOUNT}d)?(?:t(?=.)(?:${AMOUNT}h)?(?:${AMOUNT}m)?(?:${AMOUNT}s)?)?$`)

/** A length of time, written in configuration as `30s`, `1h30m` or `PT5M`. */
export class Duration {
  /** The length in milliseconds, as timers take it. */
  readonly millis: number

  private constructor(millis: number) {
    this.millis = millis
    Object.freeze(this)
  }

  static ofMillis(millis: number): Duration {
    return new Duration(millis)
  }

  static ofSeconds(seconds: number): Duration {
    return new Duration(seconds * MILLIS.s)
  }

  static ofMinutes(minutes: number): Duration {
    return new Duration(minutes * MILLIS.m)
  }

  static ofHours(hours: number): Duration {
    return new Duration(hours * MILLIS.h)
  }

  static ofDays(days: number): Duration {
    return new Duration(days * MILLIS.d)
  }

  /** Reads a duration; a bare number is in `unit`. @throws RangeError if the text is none. */
  static parse(text: string, unit: DurationUnit = 'ms'): Duration {
    const written = text.trim().toLowerCase()
    const full = /^[+-]?\d+(\.\d+)?$/.test(written) ? written + unit : written
    let millis = WITH_UNITS.test(full) || ISO_8601.test(full) ? 0 : Number.NaN
    for (const [, amount, name] of millis === 0 ? full.matchAll(/([\d.]+) ?(ns|us|ms|s|m|h|d)/g) : []) {
      millis += Number(amount) * MILLIS[name as DurationUnit]
    }
    if (!(millis <= Number.MAX_SAFE_INTEGER)) throw new RangeError('expected a duration such as 30s, 500ms or PT5M')
    // 1.1s is 1100.0000000000002 in binary arithmetic.
    const exact = Number(millis.toFixed(6))
    return new Duration(full.startsWith('-') ? 0 - exact : exact)
  }

  /** The length in seconds, with any fraction. */
  get seconds(): number {
    return this.millis / MILLIS.s
  }

  /** The duration in the largest unit that gives a whole number, such as `90s`. */
  toString(): string {
    if (this.millis === 0) return '0s'
    const [unit, size] = Object.entries(MILLIS).find(([, size]) => size >= 1 && this.millis % size === 0) ?? ['ms', 1]
    return `${this.millis / size}${unit}`
  }

  toJSON(): string {
    return this.toString()
  }
}
