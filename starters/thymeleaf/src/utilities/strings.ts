import { randomInt } from 'node:crypto'
import { escapeHtml } from '@vernal/starter-web'
import { toJavaScript } from '../values/printers.js'
import { concatenated, isNil, itemsOf, textOf } from '../values/values.js'
import { type Functions, nullSafe, withCollectionForms } from './variants.js'

const ALPHANUMERIC = '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ'
const UNESCAPED: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t', b: '\b', f: '\f' }

const anyOf = (characters: string): string => `[${characters.replace(/[\\\]^-]/g, '\\$&')}]`
const isEmpty = (value: unknown): boolean => textOf(value).trim() === ''
const capitalize = (text: string): string => text.replace(/^./u, (first) => first.toUpperCase())
const escapeScript = (text: string): string => toJavaScript(text).slice(1, -1)
const unescapeScript = (text: string): string =>
  text.replace(/\\(u[0-9a-f]{4}|x[0-9a-f]{2}|.)/gis, (_escape, code: string) =>
    code.length > 1 ? String.fromCharCode(Number.parseInt(code.slice(1), 16)) : (UNESCAPED[code] ?? code),
  )
const split = (text: unknown, separators: string): string[] =>
  textOf(text)
    .split(new RegExp(anyOf(separators)))
    .filter(Boolean)
const join = (items: unknown, separator: string): string => itemsOf(items).map(concatenated).join(separator)

/** Each takes the value as text. */
const ON_TEXT: Functions = {
  toString: (text: string) => text,
  contains: (text, part) => text.includes(part),
  containsIgnoreCase: (text, part) => text.toUpperCase().includes(textOf(part).toUpperCase()),
  startsWith: (text, part) => text.startsWith(part),
  endsWith: (text, part) => text.endsWith(part),
  indexOf: (text, part) => text.indexOf(part),
  substring: (text, from, to) => text.substring(from, to),
  substringAfter: (text, part) => (text.includes(part) ? text.slice(text.indexOf(part) + part.length) : null),
  substringBefore: (text, part) => (text.includes(part) ? text.slice(0, text.indexOf(part)) : null),
  replace: (text, part, other) => text.split(part).join(other),
  prepend: (text, prefix) => prefix + text,
  append: (text, suffix) => text + suffix,
  toUpperCase: (text) => text.toUpperCase(),
  toLowerCase: (text) => text.toLowerCase(),
  trim: (text) => text.trim(),
  length: (text) => text.length,
  abbreviate: (text, size) =>
    text.length <= size ? text : `${text.slice(0, Math.max(0, size - 3)).replace(/[\ud800-\udbff]$/, '')}...`,
  capitalize,
  unCapitalize: (text: string) => text.replace(/^./u, (first) => first.toLowerCase()),
  capitalizeWords: (text: string, delimiters?: string) =>
    text.replace(new RegExp(`(?<=^|${delimiters ? anyOf(delimiters) : '\\s'}).`, 'gu'), capitalize),
  escapeXml: escapeHtml,
  escapeJava: escapeScript,
  escapeJavaScript: (text) => escapeScript(text).replaceAll("'", "\\'"),
  unescapeJava: unescapeScript,
  unescapeJavaScript: unescapeScript,
  repeat: (text, times) => text.repeat(times),
}

const onText = Object.fromEntries(
  Object.entries(ON_TEXT).map(([name, call]) => [
    name,
    (value: unknown, ...rest: unknown[]): unknown => call(textOf(value), ...rest),
  ]),
)

export const strings: Functions = {
  ...withCollectionForms({
    ...nullSafe(onText),
    isEmpty,
    defaultString: (value, fallback) => (isEmpty(value) ? concatenated(fallback) : textOf(value)),
  }),
  ...nullSafe({
    arrayJoin: join,
    listJoin: join,
    setJoin: join,
    arraySplit: split,
    listSplit: split,
    setSplit: (text, separators) => new Set(split(text, separators)),
  }),
  equals: (a, b) => isNil(a) === isNil(b) && textOf(a) === textOf(b),
  equalsIgnoreCase: (a, b) => isNil(a) === isNil(b) && textOf(a).toLowerCase() === textOf(b).toLowerCase(),
  concat: (...values) => values.map(textOf).join(''),
  concatReplaceNulls: (filler, ...values) => values.map((value) => textOf(value ?? filler)).join(''),
  randomAlphanumeric: (count) =>
    Array.from({ length: count }, () => ALPHANUMERIC[randomInt(ALPHANUMERIC.length)]).join(''),
}
