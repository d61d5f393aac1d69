import type * as Luxon from 'luxon'
import { remembering } from '../http/bounded-cache.js'

/** In luxon's spelling: quoted text, a run of one letter, or other text. */
const PIECE = /'[^']*'|([A-Za-z])\1*|[^A-Za-z']+/g
const NAME = /^([ML]{3,4}|E{3,4}|a)$/
const DIGITS: Readonly<Record<string, string>> = {
  yyyy: '\\d{4}',
  SSS: '\\d{3}',
  ZZ: '[+-]\\d\\d:?\\d\\d',
  ZZZ: '[+-]\\d\\d:?\\d\\d',
}

/** A piece of a pattern in one language. One with names has them by month, by weekday or by hour. */
interface Piece {
  readonly token: string
  readonly names?: readonly string[]
}

interface Localised {
  readonly pieces: readonly Piece[]
  /** Has a group for each piece. */
  readonly expression: RegExp
}

export function optionsFor(locale: string): Luxon.DateTimeOptions {
  return { zone: 'utc', locale, numberingSystem: 'latn', outputCalendar: 'gregory' }
}

/** A pattern with names in it. Luxon writes them from one list and reads them from another; here both use the same. */
export class NamedPattern {
  readonly #dates: typeof Luxon.DateTime
  readonly #in: (locale: string) => Localised

  constructor(format: string, dates: typeof Luxon.DateTime) {
    const tokens = format.match(PIECE) ?? []
    this.#dates = dates
    this.#in = remembering((locale) => {
      const pieces = tokens.map((token, at): Piece => {
        if (!NAME.test(token)) return { token }
        const names = this.#namesOf(token, locale, textOf(tokens[at + 1] ?? ''))
        // Some languages number their months, and 1 beside 11 would read like 11 beside 1.
        const touchesNumber = [tokens[at - 1], tokens[at + 1]].some((other) => /^[dHhms]$/.test(other ?? ''))
        return { token, names: touchesNumber ? names.map((name) => name.replace(/^\d$/, '0$&')) : names }
      })
      return { pieces, expression: new RegExp(`^${pieces.map((piece) => `(${sourceOf(piece)})`).join('')}$`, 'i') }
    })
  }

  print(date: Date, locale: string): string {
    const value = this.#dates.fromJSDate(date, optionsFor(locale))
    if (!value.isValid) return value.toFormat('')
    return this.#in(locale)
      .pieces.map(({ token, names }) => names?.[indexFor(token, value)] ?? textOf(token) ?? value.toFormat(token))
      .join('')
  }

  parse(text: string, locale: string): Date | undefined {
    const { pieces, expression } = this.#in(locale)
    const found = expression.exec(text)?.slice(1)
    if (!found) return undefined
    const has = (letters: RegExp): boolean => pieces.some(({ token }) => letters.test(token))
    const fields: [token: string, text: string][] = has(/^[yMLd]/) ? [] : [['yyyy-MM-dd', '1970-01-01']]
    const checks: ((value: Luxon.DateTime) => boolean)[] = []
    for (const [at, { token, names }] of pieces.entries()) {
      const written = found[at] ?? ''
      const fits = (name: string | undefined): boolean => plain(name ?? '') === plain(written)
      if (!names) {
        if (textOf(token) === undefined) fields.push([token, written])
      } else if (!names.some(fits)) return undefined
      else if (/^[ML]/.test(token)) fields.push(['M', String(names.findIndex(fits) + 1)])
      else if (token === 'a' && has(/^h/)) fields.push(['a', names.findIndex(fits) < 12 ? 'AM' : 'PM'])
      // Without hours, there is nothing for it to agree with.
      else if (token !== 'a' || has(/^H/)) checks.push((value) => fits(names[indexFor(token, value)]))
    }
    const joined = (side: 0 | 1): string => fields.map((field) => field[side]).join('|')
    const value = this.#dates.fromFormat(joined(1), joined(0), optionsFor('en'))
    return value.isValid && checks.every((check) => check(value)) ? value.toJSDate() : undefined
  }

  #namesOf(token: string, locale: string, following: string = ''): string[] {
    // 2001 began on a Monday.
    const first = this.#dates.fromMillis(Date.UTC(2001, 0, 1), optionsFor(locale))
    const [unit, length] = token === 'a' ? ['hours', 24] : token.startsWith('E') ? ['days', 7] : ['months', 12]
    // These languages write a month as a number and a sign, and luxon drops the sign.
    const sign = unit === 'months' && /^(ja|zh|yue)\b/.test(locale) && !following.startsWith('月') ? '月' : ''
    return Array.from({ length }, (_, at) =>
      first
        .plus({ [unit]: at })
        .toFormat(token)
        .replace(/^\d+$/, `$&${sign}`),
    )
  }
}

function indexFor(token: string, { hour, weekday, month }: Luxon.DateTime): number {
  return token === 'a' ? hour : token.startsWith('E') ? weekday - 1 : month - 1
}

/** Nothing, for a token that stands for a part of the date. */
function textOf(token: string): string | undefined {
  if (token.startsWith("'")) return token.slice(1, -1) || "'"
  return /^[A-Za-z]/.test(token) ? undefined : token
}

function sourceOf({ token, names }: Piece): string {
  const escaped = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&').replace(/\s/g, '\\s')
  if (names) return [...new Set(names)].map(escaped).join('|')
  const text = textOf(token)
  return text === undefined ? (DIGITS[token] ?? `\\d{${token.length},2}`) : escaped(text)
}

/** Nobody types the narrow space that some names have. */
function plain(name: string): string {
  return name.toLowerCase().replace(/\s/g, ' ')
}
