import { patternFormat } from '../conversion/dates.js'
import { currencyOf } from './currencies.js'

/** A compiled message. Arguments are only ever text: nothing in one is read as a pattern. */
export type Message = (args: readonly unknown[], locale: string) => string

type Format = (value: unknown, locale: string, args: readonly unknown[]) => string

const MAX_NESTING = 8
const MAX_LOCALES_PER_FORMAT = 32
const DATE_STYLES = ['short', 'medium', 'long', 'full'] as const

/**
 * Java's MessageFormat: `{0}`, `{0,number,#.##}`, `{0,date,long}`, `{0,choice,0#none|1#one|1<{0} items}`, with `''` for
 * an apostrophe and `'{…}'` for literal braces.
 * @throws SyntaxError with the reason.
 */
export function compileMessage(pattern: string, depth: number = 0): Message {
  if (depth > MAX_NESTING) throw new SyntaxError(`choices are nested more than ${MAX_NESTING} deep`)
  const parts: (string | Message)[] = []
  let isQuoted = false
  for (let at = 0; at < pattern.length; at++) {
    const character = pattern.charAt(at)
    if (character === "'" && pattern[at + 1] === "'") parts.push(pattern.charAt(at++))
    else if (character === "'") isQuoted = !isQuoted
    else if (character !== '{' || isQuoted) parts.push(character)
    else {
      const end = closingBrace(pattern, at)
      parts.push(element(pattern.slice(at + 1, end), depth))
      at = end
    }
  }
  return (args, locale) =>
    parts.reduce((text: string, part) => text + (typeof part === 'string' ? part : part(args, locale)), '')
}

/** Whether an apostrophe seems meant as one, though it quotes: it encloses no brace, or it leaves no argument. */
export function losesApostrophe(pattern: string): boolean {
  // The style of a number or date has quotes of its own.
  const text = pattern.replaceAll("''", '').replace(/\{\s*(\d+)\s*,\s*(number|date|time)\b[^{}]*\}/gi, '{$1}')
  const quoted = text.match(/'[^']*'?/g) ?? []
  const quotesSyntax = (part: string): boolean => /^'[{}|#<].*'$/s.test(part)
  return quoted.length > 0 && (!quoted.every(quotesSyntax) || !/\{\s*\d/.test(text.replace(/'[^']*'/g, '')))
}

function closingBrace(pattern: string, start: number): number {
  let open = 0
  let isQuoted = false
  for (let at = start; at < pattern.length; at++) {
    if (pattern[at] === "'") isQuoted = !isQuoted
    else if (!isQuoted && pattern[at] === '{') open++
    else if (!isQuoted && pattern[at] === '}' && --open === 0) return at
  }
  throw new SyntaxError('a { is not closed')
}

function element(text: string, depth: number): Message {
  const [matched, index, type = '', style = ''] = /^\s*(\d+)\s*(?:,\s*(\w+)\s*(?:,(.*))?)?$/s.exec(text) ?? []
  // A name, as in a constraint's {min}, is someone else's to fill in.
  if (matched === undefined) return () => `{${text}}`
  const format = formatFor(type.toLowerCase(), style, depth)
  return (args, locale) => {
    const value = args[Number(index)]
    return Number(index) >= args.length
      ? `{${index}}`
      : value === undefined || value === null
        ? 'null'
        : format(value, locale, args)
  }
}

/** An Intl formatter is slow to make, and clients choose the locale. */
function perLocale<T>(create: (locale: string) => T): (locale: string) => T {
  const made = new Map<string, T>()
  return (locale) => {
    if (!made.has(locale) && made.size >= MAX_LOCALES_PER_FORMAT) made.clear()
    if (!made.has(locale)) made.set(locale, create(locale))
    return made.get(locale) as T
  }
}

function numberFormat(options: (locale: string) => Intl.NumberFormatOptions): Format {
  // Java rounds a half to the even neighbour.
  const formatter = perLocale(
    (locale) => new Intl.NumberFormat(locale, { roundingMode: 'halfEven', ...options(locale) }),
  )
  return (value, locale) => formatter(locale).format(typeof value === 'bigint' ? value : Number(value))
}

function dateFormat(options: Intl.DateTimeFormatOptions): Format {
  const formatter = perLocale((locale) => new Intl.DateTimeFormat(locale, { ...options, timeZone: 'UTC' }))
  return (value, locale) => formatter(locale).format(new Date(value as Date))
}

const PLAIN_NUMBER = numberFormat(() => ({}))
const PLAIN_DATE = dateFormat({ dateStyle: 'short', timeStyle: 'short' })

function formatFor(type: string, written: string, depth: number): Format {
  const style = written.trim().toLowerCase()
  if (type === '') {
    return (value, locale, args) =>
      (typeof value === 'number' || typeof value === 'bigint'
        ? PLAIN_NUMBER
        : value instanceof Date
          ? PLAIN_DATE
          : String)(value, locale, args)
  }
  if (type === 'choice') return choiceFormat(written, depth)
  if (type === 'number') {
    if (style === '') return PLAIN_NUMBER
    if (style === 'integer' || style === 'percent')
      return numberFormat(() => ({ style: style === 'percent' ? style : 'decimal', maximumFractionDigits: 0 }))
    const currency = /^currency(?::([a-z]{3}))?$/.exec(style)
    return currency
      ? numberFormat((locale) => ({ style: 'currency', currency: currency[1] ?? currencyOf(locale) }))
      : decimalFormat(written)
  }
  if (type !== 'date' && type !== 'time') throw new SyntaxError(`"${type}" is not one of number, date, time and choice`)
  const named = DATE_STYLES.find((each) => each === (style || 'medium'))
  if (named) return dateFormat({ [`${type}Style`]: named })
  const own = patternFormat(written.trim())
  return (value, locale) => own.print(new Date(value as Date), locale)
}

/** `#,##0.00`, with any text before and after it. */
function decimalFormat(pattern: string): Format {
  const [matched, before = '', whole = '', fraction = '', after = ''] =
    /^((?:'[^']*'|[^#0,.'])*)([#0,]+)(?:\.([#0]+))?((?:'[^']*'|[^#0;'])*)$/s.exec(pattern) ?? []
  if (matched === undefined) throw new SyntaxError(`"${pattern}" is not a number pattern that is supported`)
  const zeros = (digits: string): number => digits.split('0').length - 1
  const digits = numberFormat(() => ({
    useGrouping: whole.includes(','),
    minimumIntegerDigits: Math.max(1, zeros(whole)),
    minimumFractionDigits: zeros(fraction),
    maximumFractionDigits: fraction.length,
  }))
  const scale = (before + after).replace(/'[^']*'/g, '').includes('%') ? 100 : 1
  return (value, locale, args) => {
    const text = digits(scale === 1 ? value : Number(value) * scale, locale, args)
    const [, sign, rest] = /^([-\u2212]?)(.*)$/s.exec(text) ?? []
    return `${sign}${before.replaceAll("'", '')}${rest}${after.replaceAll("'", '')}`
  }
}

function choiceFormat(pattern: string, depth: number): Format {
  const branches = ['']
  let open = 0
  for (const [token] of pattern.matchAll(/'[^']*'|./gs)) {
    open += token === '{' ? 1 : token === '}' ? -1 : 0
    if (token === '|' && open === 0) branches.push('')
    else branches[branches.length - 1] += token
  }
  const choices = branches.map((branch) => {
    const [matched, limit = '', relation, text = ''] = /^\s*(-?(?:∞|[\d.]+))\s*([#<≤])(.*)$/s.exec(branch) ?? []
    if (matched === undefined) throw new SyntaxError(`the choice "${branch}" does not start like 1# or 1<`)
    return {
      limit: Number(limit.replace('∞', 'Infinity')),
      isExclusive: relation === '<',
      message: compileMessage(text, depth + 1),
    }
  })
  return (value, locale, args) => {
    const chosen =
      choices.findLast(({ limit, isExclusive }) => (isExclusive ? Number(value) > limit : Number(value) >= limit)) ??
      choices[0]
    return chosen?.message(args, locale) ?? ''
  }
}
