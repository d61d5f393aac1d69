import { type Functions, memoized, nullSafe, withCollectionForms } from './variants.js'

const STYLES = /^(SHORT|MEDIUM|LONG|FULL)$/

const formatterFor = memoized((key) => {
  const [locale, options] = JSON.parse(key)
  return new Intl.DateTimeFormat(locale, { ...options, timeZone: 'UTC' })
})

function intl(date: Date, locale: string, options: Intl.DateTimeFormatOptions): string {
  return formatterFor(JSON.stringify([locale, options])).format(date)
}

function dateOf(value: unknown): Date {
  const date =
    value instanceof Date
      ? value
      : new Date(typeof value === 'number' || /^\d{4}-\d\d-\d\d/.test(String(value)) ? (value as string) : Number.NaN)
  if (Number.isNaN(date.getTime())) throw new TypeError('Expected a date')
  return date
}

const padded = (number: number, width: number): string => String(number).padStart(width, '0')
const nameWidth = (count: number): 'long' | 'short' => (count >= 4 ? 'long' : 'short')
const month = (date: Date, count: number, locale: string): string =>
  count > 2 ? intl(date, locale, { month: nameWidth(count) }) : padded(date.getUTCMonth() + 1, count)
const year = (date: Date, count: number): string =>
  padded(count === 2 ? date.getUTCFullYear() % 100 : date.getUTCFullYear(), count)

/** Java's pattern letters. Every date is shown in UTC, as it is bound. */
const LETTERS: Readonly<Record<string, (date: Date, count: number, locale: string) => string>> = {
  y: year,
  u: year,
  Y: year,
  M: month,
  L: month,
  d: (date, count) => padded(date.getUTCDate(), count),
  E: (date, count, locale) => intl(date, locale, { weekday: nameWidth(count) }),
  a: (date, _count, locale) =>
    formatterFor(JSON.stringify([locale, { hour: 'numeric', hour12: true }]))
      .formatToParts(date)
      .find(({ type }) => type === 'dayPeriod')?.value ?? '',
  H: (date, count) => padded(date.getUTCHours(), count),
  h: (date, count) => padded(date.getUTCHours() % 12 || 12, count),
  m: (date, count) => padded(date.getUTCMinutes(), count),
  s: (date, count) => padded(date.getUTCSeconds(), count),
  S: (date, count) => padded(date.getUTCMilliseconds(), 3).padEnd(count, '0').slice(0, count),
  z: () => 'UTC',
  Z: () => '+0000',
  X: () => 'Z',
}

function format(date: Date, pattern: string, locale: string): string {
  if (STYLES.test(pattern)) return intl(date, locale, { dateStyle: pattern.toLowerCase() as 'short' })
  return pattern.replace(/'((?:[^']|'')*)'|([A-Za-z])\2*/g, (token, quoted: string | undefined, letter: string) => {
    if (quoted !== undefined) return quoted.replaceAll("''", "'") || "'"
    const print = LETTERS[letter]
    if (!print) throw new SyntaxError(`"${token}" is not supported in a date pattern`)
    return print(date, token.length, locale)
  })
}

/** `#dates`, `#calendars` and `#temporals`, which differ here only in which day starts the week. */
export function dates(locale: string, weekStartsOnMonday: boolean): Functions {
  const parts: Readonly<Record<string, (date: Date, ...args: string[]) => unknown>> = {
    format: (date, pattern, other = locale) =>
      pattern
        ? format(date, pattern, String(other).replace('_', '-'))
        : intl(date, locale, { dateStyle: 'long', timeStyle: 'long' }),
    formatISO: (date) => date.toISOString(),
    day: (date) => date.getUTCDate(),
    month: (date) => date.getUTCMonth() + 1,
    monthName: (date) => month(date, 4, locale),
    monthNameShort: (date) => month(date, 3, locale),
    year: (date) => date.getUTCFullYear(),
    dayOfWeek: (date) => (weekStartsOnMonday ? date.getUTCDay() || 7 : date.getUTCDay() + 1),
    dayOfWeekName: (date) => format(date, 'EEEE', locale),
    dayOfWeekNameShort: (date) => format(date, 'EEE', locale),
    hour: (date) => date.getUTCHours(),
    minute: (date) => date.getUTCMinutes(),
    second: (date) => date.getUTCSeconds(),
    millisecond: (date) => date.getUTCMilliseconds(),
    nanosecond: (date) => date.getUTCMilliseconds() * 1e6,
  }
  const onDates = Object.entries(parts).map(([name, call]) => [
    name,
    (value: unknown, ...args: string[]): unknown => call(dateOf(value), ...args),
  ])
  return {
    ...withCollectionForms(nullSafe(Object.fromEntries(onDates))),
    create: (fullYear, monthNumber, ...rest) => new Date(Date.UTC(fullYear, monthNumber - 1, ...rest)),
    createDate: dateOf,
    createDateTime: (text) => dateOf(/(Z|[+-]\d\d:?\d\d)$/.test(text) ? text : `${text}Z`),
    createNow: () => new Date(),
    createToday: () => new Date(new Date().setUTCHours(0, 0, 0, 0)),
  }
}
