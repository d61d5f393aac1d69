const DAY_MILLIS = 86_400_000
/** No zone changes its offset and changes it back within this time. */
const STRIDE_MILLIS = 6 * DAY_MILLIS
const FIXED_OFFSET = /^(?:GMT|UTC)?([+-])(0?\d|1[0-8])(?::?([0-5]\d))?(?::([0-5]\d))?$/i

/** How far a zone's clocks are ahead of UTC, and when that changes. All times are in milliseconds. */
export class TimeZone {
  readonly offsetAt: (instant: number) => number

  /** Without a name, it is the zone of the process. */
  constructor(name: string | undefined) {
    this.offsetAt = name ? offsetsOf(name) : (instant) => Math.round(new Date(instant).getTimezoneOffset() * -60_000)
  }

  /** The first instant after `from`, and up to `to`, that has another offset. */
  changeBetween(from: number, to: number): number | undefined {
    const offset = this.offsetAt(from)
    for (let before = from; before < to; before += STRIDE_MILLIS) {
      let after = Math.min(before + STRIDE_MILLIS, to)
      if (this.offsetAt(after) === offset) continue
      while (after - before > 1) {
        const middle = Math.floor((before + after) / 2)
        if (this.offsetAt(middle) === offset) before = middle
        else after = middle
      }
      return after
    }
    return undefined
  }

  /** Whether the clocks showed the same before they were put back. */
  isRepeat(instant: number): boolean {
    const earlier = this.offsetAt(instant - DAY_MILLIS)
    const putBack = earlier - this.offsetAt(instant)
    return putBack > 0 && this.offsetAt(instant - putBack) === earlier
  }
}

function offsetsOf(name: string): (instant: number) => number {
  if (FIXED_OFFSET.test(name)) {
    const offset = readOffset(name)
    return () => offset
  }
  try {
    const format = new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset' })
    return (instant) => readOffset(format.format(instant).split(' ').at(-1) ?? '')
  } catch {
    throw new RangeError(`${JSON.stringify(name)} is not a time zone. Write one such as Europe/Paris, UTC or +02:00.`)
  }
}

function readOffset(text: string): number {
  const [, sign, hours = 0, minutes = 0, seconds = 0] = FIXED_OFFSET.exec(text) ?? []
  return (sign === '-' ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds))
}
