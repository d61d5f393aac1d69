import { createRequire } from 'node:module'
import type * as Luxon from 'luxon'
import { readIsoDate } from 'vernal'
import { NamedPattern, optionsFor } from './date-names.js'

/** One way to write a date. Text without an offset is UTC, and is printed as UTC, so no day ever shifts. */
export interface DateFormat {
  /** How to name it in a message. */
  readonly label: string
  parse(text: string, locale: () => string): Date | undefined
  print(date: Date, locale: string): string
}

const MAX_LENGTH = 100
const DAY = String.raw`(?<day>\d{4}-\d\d-\d\d)`
const TIME = String.raw`(?<time>\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?)(?<zone>Z|[+ -]\d\d:?\d\d)?`

function iso(label: string, source: string, print: (text: string) => string): DateFormat {
  const pattern = new RegExp(`^${source}$`, 'i')
  return {
    label,
    parse(text): Date | undefined {
      const groups = pattern.exec(text)?.groups
      const { day = '1970-01-01', time = '00:00', zone = 'Z' } = groups ?? {}
      // In a query, the plus of an offset arrives as a space.
      return groups && readIsoDate(`${day}T${time}${zone.replace(' ', '+')}`)
    },
    print: (date) => print(date.toISOString()),
  }
}

export const ISO_FORMATS: Readonly<Record<'date' | 'time' | 'date-time', DateFormat>> = {
  date: iso('yyyy-MM-dd', DAY, (text) => text.slice(0, 10)),
  time: iso('HH:mm:ss', TIME, (text) => text.slice(11, 19)),
  'date-time': iso("yyyy-MM-dd'T'HH:mm:ssXXX", `${DAY}[T ]${TIME}`, (text) => text.replace('.000Z', 'Z')),
}

/** As in `If-Modified-Since`. Printing it again shows whether Date has guessed at anything. */
export const HTTP_FORMAT: DateFormat = {
  label: 'EEE, dd MMM yyyy HH:mm:ss GMT',
  parse: (text) => (text.endsWith(' GMT') && new Date(text).toUTCString() === text ? new Date(text) : undefined),
  print: (date) => date.toUTCString(),
}

/** What `<input type="month">` and `<input type="week">` send. Each stands for its first day. */
export const MONTH_FORMAT: DateFormat = {
  label: 'yyyy-MM',
  parse: (text) => (/^\d{4}-\d\d$/.test(text) ? readIsoDate(`${text}-01T00:00Z`) : undefined),
  print: (date) => date.toISOString().slice(0, 7),
}

export const WEEK_FORMAT: DateFormat = {
  label: "YYYY-'W'ww",
  parse(text): Date | undefined {
    const parsed = /^\d{4}-W\d\d$/.test(text) ? luxon().DateTime.fromISO(text, { zone: 'utc' }) : undefined
    return parsed?.isValid ? parsed.toJSDate() : undefined
  },
  print: (date) => luxon().DateTime.fromJSDate(date, { zone: 'utc' }).toFormat("kkkk-'W'WW"),
}

function luxon(): typeof Luxon {
  return createRequire(import.meta.url)('luxon')
}

/** Java's pattern letters, as luxon spells them. */
const TOKENS: readonly (readonly [RegExp, string | undefined])[] = [
  [/^[yu]{2}$/, 'yy'],
  [/^[yu]+$/, 'yyyy'],
  [/^([ML]{1,4}|d{1,2}|H{1,2}|h{1,2}|m{1,2}|s{1,2}|SSS|a|EEEE)$/, undefined],
  [/^E{1,3}$/, 'EEE'],
  [/^(XXX|xxx|ZZZZZ)$/, 'ZZ'],
  [/^(XX?|xx?|Z{1,3})$/, 'ZZZ'],
]

/** @throws SyntaxError if the pattern has a letter that is not supported. */
export function patternFormat(pattern: string): DateFormat {
  let hasOffset = false
  const format = pattern.replace(/'[^']*'|([A-Za-z])\1*|['[\]]/g, (token) => {
    if (token.length > 1 && token.startsWith("'")) return token
    const rule = TOKENS.find(([letters]) => letters.test(token))
    const hint = /^[YD]/.test(token) ? `; did you mean ${token.toLowerCase()}?` : ''
    if (!rule) throw new SyntaxError(`"${token}" is not supported in the date pattern "${pattern}"${hint}`)
    hasOffset ||= rule[1]?.startsWith('Z') === true
    return rule[1] ?? token
  })
  if (/h/.test(format.replace(/'[^']*'/g, '')) && !/a/.test(format.replace(/'[^']*'/g, ''))) {
    throw new SyntaxError(`the date pattern "${pattern}" has a 12-hour "h" without "a"; did you mean HH?`)
  }
  const { DateTime } = luxon()
  const letters = format.replace(/'[^']*'/g, '')
  const named = /[ML]{3}|E|a/.test(letters) ? new NamedPattern(format, DateTime) : undefined
  // Luxon throws for these two together.
  const isBeyondLuxon = letters.includes('H') && letters.includes('a')
  // Without a date, luxon takes today's, so the same text would mean another value tomorrow.
  const [fullFormat, lead] = /[yMLd]/.test(letters) ? [format, ''] : [`yyyy-MM-dd ${format}`, '1970-01-01 ']
  return {
    label: pattern,
    parse(text, locale): Date | undefined {
      if (text.length > MAX_LENGTH) return undefined
      const written = hasOffset ? text.replace(/Z$/, format.includes('ZZZ') ? '+0000' : '+00:00') : text
      const asPrinted = named?.parse(written, locale())
      if (asPrinted || isBeyondLuxon) return asPrinted
      // Luxon knows further spellings of names, such as those without a full stop.
      const parsed = DateTime.fromFormat(lead + written, fullFormat, optionsFor(named ? locale() : 'en'))
      return parsed.isValid ? parsed.toJSDate() : undefined
    },
    print: (date, locale) =>
      named?.print(date, locale) ?? DateTime.fromJSDate(date, optionsFor(locale)).toFormat(format),
  }
}

/** `iso` and `iso-offset` are Spring Boot's words for the ISO forms. */
export function configuredFormat(kind: keyof typeof ISO_FORMATS, pattern: string | undefined): DateFormat {
  return !pattern || /^iso(-offset)?$/i.test(pattern) ? ISO_FORMATS[kind] : patternFormat(pattern)
}
