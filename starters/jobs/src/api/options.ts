import { Duration } from 'vernal'

const LONGEST = Duration.ofDays(3650)

export function wholeNumber(value: number, name: string, least: number): number {
  if (Number.isInteger(value) && value >= least && value < 2 ** 31) return value
  throw new RangeError(`${name} must be a whole number from ${least}, and is ${String(value)}.`)
}

/** Whole milliseconds, rounded up. */
export function millisOf(value: Duration | string | number, name: string): number {
  const millis = value instanceof Duration ? value.millis : typeof value === 'string' ? parsed(value) : value
  if (typeof millis === 'number' && millis >= 0 && millis <= LONGEST.millis) return Math.ceil(millis)
  throw new RangeError(`${name} must be a duration from 0s to ${LONGEST}, such as '10m', and is ${String(value)}.`)
}

function parsed(text: string): number | undefined {
  try {
    return Duration.parse(text).millis
  } catch {
    return undefined
  }
}
