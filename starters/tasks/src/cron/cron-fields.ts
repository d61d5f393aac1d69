/** What the six fields allow, in the plain forms that croner and Spring read alike. */
export interface CronFields {
  readonly seconds: readonly string[]
  readonly minutes: readonly string[]
  readonly hours: readonly string[]
  /** Numbers, `L`, `L-3`, `LW` and `15W`. */
  readonly days: readonly string[]
  readonly months: readonly string[]
  /** Numbers, `5L` and `5#2`. */
  readonly weekdays: readonly string[]
}

interface Field {
  readonly name: string
  readonly min: number
  readonly max: number
  /** For the values from 1 on. */
  readonly names?: readonly string[]
  /** Reads an item that only this field can have. */
  special?(item: string): string | undefined
}

const MAX_LENGTH = 1000
const SHORTEST_MONTH = 28

const MACROS: ReadonlyMap<string, string> = new Map([
  ['@yearly', '0 0 0 1 1 *'],
  ['@annually', '0 0 0 1 1 *'],
  ['@monthly', '0 0 0 1 * *'],
  ['@weekly', '0 0 0 * * 0'],
  ['@daily', '0 0 0 * * *'],
  ['@midnight', '0 0 0 * * *'],
  ['@hourly', '0 0 * * * *'],
])

const SECOND: Field = { name: 'second', min: 0, max: 59 }
const MINUTE: Field = { name: 'minute', min: 0, max: 59 }
const HOUR: Field = { name: 'hour', min: 0, max: 23 }
const MONTH: Field = {
  name: 'month',
  min: 1,
  max: 12,
  names: 'JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC'.split(' '),
}

const DAY: Field = {
  name: 'day of the month',
  min: 1,
  max: 31,
  special(item) {
    if (item === 'L' || item === 'LW') return item
    const [, back, nearest] = /^(?:L-(\d+)|(\d+)W)$/.exec(item) ?? []
    if (back === undefined && nearest === undefined) return undefined
    const number = Number(back ?? nearest)
    if (number >= 1 && number < SHORTEST_MONTH) return back ? `L-${number}` : `${number}W`
    const hint = back ? '' : ' LW is the last weekday of the month.'
    throw new RangeError(`the number in ${item} must be from 1 to 27, so that it stays within every month.${hint}`)
  },
}

const WEEKDAY: Field = {
  name: 'day of the week',
  min: 0,
  max: 7,
  names: 'MON TUE WED THU FRI SAT SUN'.split(' '),
  special(item) {
    const [, day, suffix] = /^(\d+|[A-Z]{3})(L|#\d+)$/.exec(item) ?? []
    if (day === undefined || suffix === undefined) return undefined
    if (/^(L|#[1-5])$/.test(suffix)) return `${numberIn(WEEKDAY, day) % 7}${suffix}`
    throw new RangeError(`the number after # in ${item} must be from 1 to 5.`)
  },
}

/** Ranges and steps are spelt out here, because croner counts some of them differently. */
export function readFields(expression: string): CronFields {
  if (expression.length > MAX_LENGTH) throw new RangeError(`it has more than ${MAX_LENGTH} characters.`)
  const written = expression.trim()
  const parts = (MACROS.get(written.toLowerCase()) ?? written).toUpperCase().match(/\S+/g) ?? []
  if (parts.length !== 6) throw new RangeError(problemWithCount(written, parts.length))
  const [seconds = '', minutes = '', hours = '', days = '', months = '', weekdays = ''] = parts
  return {
    seconds: read(SECOND, seconds),
    minutes: read(MINUTE, minutes),
    hours: read(HOUR, hours),
    days: read(DAY, days === '?' ? '*' : days),
    months: read(MONTH, months),
    weekdays: read(WEEKDAY, weekdays === '?' ? '*' : weekdays),
  }
}

function problemWithCount(written: string, count: number): string {
  if (written.startsWith('@')) return `the macros are ${[...MACROS.keys()].join(', ')}.`
  const problem = `it has ${count} ${count === 1 ? 'field' : 'fields'}, and needs six: second, minute, hour, day of the month, month and day of the week.`
  return count === 5 ? `${problem} With the second in front, it is ${JSON.stringify(`0 ${written}`)}.` : problem
}

function read(field: Field, text: string): string[] {
  return [...new Set(text.split(',').flatMap((item) => field.special?.(item) ?? numbersIn(field, item).map(String)))]
}

function numbersIn(field: Field, item: string): number[] {
  const match = /^(?:\*|(\w+)(?:-(\w+))?)(?:\/(\d+))?$/.exec(item)
  if (!match) throw new RangeError(`${JSON.stringify(item)} cannot stand for the ${field.name}.`)
  const [, from, to, step] = match
  // Spring's week begins on Monday, so */2 is Monday, Wednesday, Friday and Sunday.
  let first = from === undefined ? (field === WEEKDAY ? 1 : field.min) : numberIn(field, from)
  const last = to !== undefined ? numberIn(field, to) : from === undefined || step ? field.max : first
  if (field === WEEKDAY && to !== undefined && first === 7) first = 0
  if (first > last)
    throw new RangeError(`the range ${item} runs backwards. Write two ranges with a comma between them.`)
  const stride = Number(step ?? 1)
  if (stride === 0) throw new RangeError(`the step in ${item} must be at least 1.`)
  const numbers: number[] = []
  for (let number = first; number <= last; number += stride) numbers.push(number)
  return numbers
}

function numberIn({ name, min, max, names = [] }: Field, text: string): number {
  const number = /^\d+$/.test(text) ? Number(text) : names.indexOf(text) + 1 || Number.NaN
  if (number >= min && number <= max) return number
  const byName = names.length > 0 ? ` or from ${names[0]} to ${names.at(-1)}` : ''
  throw new RangeError(`the ${name} must be from ${min} to ${max}${byName}, not ${text}.`)
}
