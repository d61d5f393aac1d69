import { reasonOf } from '../support/errors.js'
import { type Calendar, calendarOf } from './calendar.js'
import { readFields } from './cron-fields.js'
import { TimeZone } from './time-zone.js'

/** One of Spring's six-field cron expressions, in a time zone. */
export class CronExpression {
  /**
   * Whether it names some hours of the day, and so must fire once for each time that it names, whatever the clocks do.
   * @internal
   */
  readonly namesHours: boolean
  readonly #text: string
  readonly #calendar: Calendar
  readonly #zone: TimeZone

  private constructor(text: string, zone: TimeZone) {
    const fields = readFields(text)
    this.namesHours = fields.hours.length < 24
    this.#text = text
    this.#calendar = calendarOf(fields)
    this.#zone = zone
    if (this.#calendar(0) === undefined) throw new RangeError('no date matches it, so it would never fire.')
  }

  /** The zone is that of the process by default. @throws RangeError if either is wrong, or if no date matches. */
  static parse(expression: string, zone?: string): CronExpression {
    const timeZone = new TimeZone(zone)
    try {
      return new CronExpression(expression, timeZone)
    } catch (error) {
      throw new RangeError(`${JSON.stringify(expression.slice(0, 100))} is not a cron expression: ${reasonOf(error)}`)
    }
  }

  /** The first time that it fires after the given one. */
  next(after: Date = new Date()): Date {
    // croner is not asked about zones, since it drops a run whose skipped hour ends at midnight, as in America/Nuuk.
    const zone = this.#zone
    for (let from = after.getTime() + 1, offset = zone.offsetAt(from - 1); ; ) {
      const reading = this.#calendar(from - 1 + offset)
      if (reading === undefined) throw new RangeError(`The next time of "${this}" is too far in the future.`)
      const instant = reading - offset
      const change = zone.offsetAt(from) === offset ? zone.changeBetween(from, instant) : from
      if (change !== undefined) {
        from = change
        offset = zone.offsetAt(change)
        const isSkipped = reading < change + offset
        if (isSkipped && this.namesHours) return new Date(change)
      } else if (this.namesHours && zone.isRepeat(instant)) from = instant + 1
      else return new Date(instant)
    }
  }

  toString(): string {
    return this.#text
  }
}
