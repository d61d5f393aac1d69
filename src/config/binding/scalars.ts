import { closest } from '../../diagnostics/wording.js'
import type { Check } from '../../types/checks.js'
import type { Limits } from '../../types/description.js'
import { idOf } from '../key.js'
import { DataSize, type DataUnit } from './data-size.js'
import type { PropertyOptions } from './decorators.js'
import { Duration, type DurationUnit } from './duration.js'
import { enumMembers, readBoolean, readIsoDate } from './plain-values.js'

/** A type that is written as one piece of text. */
export interface Scalar {
  readonly kind: 'scalar'
  readonly name:
    | 'string'
    | 'number'
    | 'bigint'
    | 'boolean'
    | 'date'
    | 'url'
    | 'duration'
    | 'size'
    | 'enum'
    | 'union'
    | 'custom'
  readonly isWhole?: boolean
  /** Whether YAML's `null` is a value of it. */
  readonly takesNull?: boolean
  /** What a union may be. */
  readonly options?: readonly Scalar[]
  /** Those of the type's doc tags, and what checks them. */
  readonly limits?: Limits
  readonly checks?: readonly Check[]
  /** The spellings of an enum's values that are offered to people. */
  readonly choices?: readonly string[]
  /** Everything that an enum accepts. */
  readonly spellings?: readonly string[]
  /** Throws an error that says what was expected. */
  parse(text: string): unknown
}

export const NUMBER = /^([+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?|0[xX][0-9a-fA-F]+)$/

function expected(what: string): never {
  throw new RangeError(`expected ${what}`)
}

function parseNumber(text: string): number {
  const value = NUMBER.test(text) ? Number(text) : Number.NaN
  if (!Number.isFinite(value)) expected('a number')
  if (/^[+-]?\d+$|^0x/i.test(text) && !Number.isSafeInteger(value)) {
    expected(`a number up to ${Number.MAX_SAFE_INTEGER}; beyond that only a bigint keeps every digit`)
  }
  return value
}

function parseDate(text: string): Date {
  return readIsoDate(text) ?? expected('a date that exists, such as 2030-01-31 or 2030-01-31T09:30:00Z')
}

/** `localhost:8080` parses as a URL with the scheme `localhost`, which nobody means. */
function parseUrl(text: string): URL {
  const isUrl = URL.canParse(text) && !/^[\w.-]+:\d+(\/|$)/.test(text)
  return isUrl ? new URL(text) : expected('a URL with its scheme, such as https://example.com/')
}

function enumScalar(values: NonNullable<PropertyOptions['enum']>): Scalar {
  const members = enumMembers(values)
  const choices = members.map(([name, value]) => (typeof value === 'string' ? value : name))
  const spellings = [...members.map(([, value]): [string, string | number] => [String(value), value]), ...members]
  return trimming('enum', { choices, spellings: spellings.map(([name]) => name) }, (text) => {
    const match =
      spellings.find(([name]) => name === text) ??
      spellings.find(([name]) => Number.isNaN(Number(name)) && idOf(name) === idOf(text))
    if (match) return match[1]
    const near = closest(text, choices)
    return expected(`one of ${choices.join(', ')}${near ? `. Did you mean ${near}?` : ''}`)
  })
}

function trimming(name: Scalar['name'], details: Partial<Scalar>, parse: (text: string) => unknown): Scalar {
  return { ...details, kind: 'scalar', name, parse: (text) => parse(text.trim()) }
}

export const TEXT: Scalar = { kind: 'scalar', name: 'string', parse: (text) => text }

export function scalarFor(type: unknown, options: PropertyOptions): Scalar | undefined {
  if (options.convert) return { kind: 'scalar', name: 'custom', parse: options.convert }
  if (options.enum) return enumScalar(options.enum)
  switch (type) {
    case String:
      return TEXT
    case Number:
      return trimming('number', {}, parseNumber)
    case BigInt:
      return trimming('bigint', {}, (text) => (/^[+-]?\d+$/.test(text) ? BigInt(text) : expected('a whole number')))
    case Boolean:
      return trimming('boolean', {}, (text) => readBoolean(text) ?? expected('true or false (or on/off, yes/no, 1/0)'))
    case Date:
      return trimming('date', {}, parseDate)
    case URL:
      return trimming('url', {}, parseUrl)
    case Duration:
      return trimming('duration', {}, (text) => Duration.parse(text, options.unit as DurationUnit | undefined))
    case DataSize:
      return trimming('size', {}, (text) => DataSize.parse(text, options.unit as DataUnit | undefined))
    default:
      return undefined
  }
}
