import { DataSize, Duration, readIsoDate, type TypeDescription } from 'vernal'
import { Misfit, notA, type Read } from './misfit.js'

const BASE64 = /^[A-Za-z\d+/]*={0,2}$/

function fromText(expected: string, parse: (text: string) => unknown): Read {
  return (data) => {
    try {
      return (typeof data === 'string' ? parse(data) : undefined) ?? notA(expected, data)
    } catch {
      return notA(expected, data)
    }
  }
}

function bytesOf(text: string): Buffer | undefined {
  return text.length % 4 === 0 && BASE64.test(text) ? Buffer.from(text, 'base64') : undefined
}

/** A number is no date, since Jackson writes seconds for an `Instant` and milliseconds for a `Date`. */
const CLASSES = new Map<unknown, Read>([
  [Date, fromText('a date in ISO 8601 text', readIsoDate)],
  [URL, fromText('a URL', (text) => new URL(text))],
  [Duration, fromText('a duration', (text) => Duration.parse(text))],
  [DataSize, fromText('a size', (text) => DataSize.parse(text))],
  [Buffer, fromText('base64', bytesOf)],
  [Uint8Array, fromText('base64', bytesOf)],
])

const TOO_LARGE = new Misfit('is too large for a number, so declare it as a bigint')

function readNumber(data: unknown): unknown {
  if (typeof data === 'number') return Number.isFinite(data) ? data : TOO_LARGE
  if (typeof data !== 'bigint') return notA('a number', data)
  // JavaScript writes a number up to 1e21 in digits.
  return String(Number(data)) === String(data) ? Number(data) : TOO_LARGE
}

function readBigint(data: unknown): unknown {
  const isWhole = typeof data === 'bigint' || Number.isSafeInteger(data)
  const isDigits = typeof data === 'string' && /^-?\d{1,1000}$/.test(data)
  return isWhole || isDigits ? BigInt(data as string) : notA('a whole number', data)
}

/** The reader of a type that has no parts, and nothing for any other. */
export function singleValueReader(type: TypeDescription): Read | undefined {
  switch (type.kind) {
    case 'any':
      return (data) => data
    case 'never':
      return () => new Misfit('may not be there')
    case 'string':
      return (data) => (typeof data === 'string' ? data : notA('a string', data))
    case 'boolean':
      return (data) => (typeof data === 'boolean' ? data : notA('a boolean', data))
    case 'number':
      return readNumber
    case 'integer':
      return (data) =>
        Number.isSafeInteger(data) ? data : typeof data === 'bigint' ? TOO_LARGE : notA('a whole number', data)
    case 'bigint':
      return readBigint
    case 'enum': {
      const values = new Set<unknown>(type.values.map(({ value }) => value))
      return (data) => (values.has(data) ? data : notA(`one of ${[...values].join(', ')}`, data))
    }
    case 'object':
      return CLASSES.get(type.class)
    default:
      return undefined
  }
}
