import { DataSize, Duration, enumMembers, readBoolean } from 'vernal'
import type { ScalarShape } from '../metadata/shapes.js'
import type { TypeDescriptor } from './converters.js'

/** Where the text for an object's member comes from. Either may send back what was written into it. */
export type TextOrigin = 'body' | 'form'

/** Converts text for one target. It throws if the text is not acceptable. */
export interface Conversion {
  /** What is acceptable, as in "must be a number". */
  readonly expected: string
  /** The same for tools, where it has a standard form. */
  readonly shape?: ScalarShape | undefined
  /** The `typeof` of values that need no conversion, such as a JSON number for a number. */
  readonly takesAsIs?: 'string' | 'number' | 'boolean'
  /** Whether it is a converter of the application's, which often looks its value up. */
  readonly mayWait?: boolean
  /** Whether a refusal means that no such object is stored. */
  readonly isLookup?: boolean
  /** `locale` is a function, since few conversions need it worked out. */
  convert(text: string, locale: () => string, origin?: TextOrigin): unknown
}

/** Thrown as it is, because building an error with a stack for each bad value would be wasted. */
const MISMATCH: Error = new TypeError('type mismatch')

export function mismatch(): never {
  throw MISMATCH
}

const DECIMAL = /^\s*[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?\s*$/

/** Most numbers in a URL are a few digits, for which the pattern and Number() are the slow way. */
function shortInteger(text: string): number | undefined {
  if (text.length === 0 || text.length > 9) return undefined
  let value = 0
  for (let at = 0; at < text.length; at++) {
    const digit = text.charCodeAt(at) - 0x30
    if (digit < 0 || digit > 9) return undefined
    value = value * 10 + digit
  }
  return value
}

function toNumber(text: string): number {
  const value = DECIMAL.test(text) ? Number(text) : Number.NaN
  // A long id would silently become its neighbour.
  return Math.abs(value) <= Number.MAX_SAFE_INTEGER || (Number.isFinite(value) && /[.e]/i.test(text))
    ? value
    : mismatch()
}

export const BUILT_IN = new Map<unknown, Conversion>([
  [String, { expected: 'text', shape: { kind: 'string' }, takesAsIs: 'string', convert: (text) => text }],
  [
    Number,
    {
      expected: 'a number',
      shape: { kind: 'number' },
      takesAsIs: 'number',
      convert: (text) => shortInteger(text) ?? toNumber(text),
    },
  ],
  [
    BigInt,
    {
      expected: 'a whole number',
      shape: { kind: 'bigint' },
      convert: (text) => (/^\s*[+-]?\d{1,1000}\s*$/.test(text) ? BigInt(text) : mismatch()),
    },
  ],
  [
    Boolean,
    {
      expected: 'true or false',
      shape: { kind: 'boolean' },
      takesAsIs: 'boolean',
      convert: (text) => readBoolean(text) ?? mismatch(),
    },
  ],
  [URL, { expected: 'a URL', shape: { kind: 'url' }, convert: (text) => new URL(text) }],
  [
    Duration,
    { expected: 'a duration such as 30s', convert: (text) => (text.length > 100 ? mismatch() : Duration.parse(text)) },
  ],
  [DataSize, { expected: 'a size such as 10MB', convert: (text) => DataSize.parse(text) }],
])

export function enumConversion(values: NonNullable<TypeDescriptor['enum']>): Conversion {
  const members = enumMembers(values)
  const exact = new Map([...members, ...members.map(([, value]) => [String(value), value] as const)])
  const anyCase = new Map([...exact].map(([name, value]) => [name.toLowerCase(), value]))
  return {
    expected: `one of ${members.map(([name, value]) => (typeof value === 'string' ? value : name)).join(', ')}`,
    shape: { kind: 'enum', values: members.map(([, value]) => value) },
    convert: (text) => exact.get(text) ?? anyCase.get(text.trim().toLowerCase()) ?? mismatch(),
  }
}
