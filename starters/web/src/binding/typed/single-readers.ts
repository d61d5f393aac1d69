import { type Class, checksOf } from 'vernal'
import { BUILT_IN, type Conversion } from '../../conversion/built-in.js'
import { MultipartFile } from '../../http/multipart-file.js'
import { textOfElement } from '../../http/xml-elements.js'
import { classOf, type PresentType, type TypeOf } from '../../metadata/described-types.js'
import type { Shape } from '../../metadata/shapes.js'
import { isBlank, isRefusal, singleValue } from '../assign.js'
import { shapeOfText } from '../input-shapes.js'
import { attempt } from '../shortcut.js'
import { isBranch, ownValueOf, UNTICKED } from './parameter-tree.js'
import { type DataKind, INVALID, later, type Reader, type Reading } from './reading.js'
import { passing } from './shortcuts.js'

/** How JSON, which is never coerced, holds a type. */
interface JsonForm {
  readonly kinds: readonly DataKind[]
  /** Whether data is a value as it is. */
  isValue(data: unknown): boolean
  /** Whether data is text for the conversion. */
  isText(data: unknown): boolean
}

const never = (): boolean => false
const isString = (data: unknown): boolean => typeof data === 'string'

/** JSON's 1e999 parses as Infinity, and a long id as its neighbour. From 1e21 on, nobody counts on every digit. */
function isNumber(data: unknown): boolean {
  return (
    typeof data === 'number' &&
    (Math.abs(data) <= Number.MAX_SAFE_INTEGER || (Math.abs(data) >= 1e21 && Number.isFinite(data)))
  )
}

function jsonFormOf(type: PresentType, isCustom: boolean): JsonForm {
  const isText = isCustom ? isString : never
  switch (type.kind) {
    case 'string':
      return { kinds: ['string'], isValue: isCustom ? never : isString, isText }
    case 'number':
      return { kinds: ['number'], isValue: isNumber, isText }
    case 'integer':
      return { kinds: ['number'], isValue: Number.isSafeInteger, isText }
    case 'boolean':
      return { kinds: ['boolean'], isValue: (data) => typeof data === 'boolean', isText }
    case 'bigint':
      return {
        kinds: ['string', 'number'],
        isValue: never,
        isText: (data) => Number.isSafeInteger(data) || (isString(data) && /^-?\d+$/.test(data as string)),
      }
    case 'enum': {
      const values = new Set<unknown>(type.values.map(({ value }) => value))
      return {
        kinds: Array.from(values, (value) => typeof value as DataKind),
        isValue: (data) => values.has(data),
        isText: never,
      }
    }
    default: {
      const own = classOf(type) as Class
      // A converter of the application's often takes an id.
      const takes = isCustom ? (data: unknown): boolean => isString(data) || Number.isSafeInteger(data) : isString
      return {
        kinds: isCustom ? ['string', 'number'] : ['string'],
        isValue: (data) => data instanceof own,
        isText: takes,
      }
    }
  }
}

function shapeOf(type: PresentType, conversion: Conversion): Shape {
  if (type.kind === 'enum') return { kind: 'enum', values: type.values.map(({ value }) => value) }
  if (type.kind === 'bigint') return { kind: 'bigint', takesNumber: true }
  const { shape } = conversion
  return shape && type.kind === 'integer' ? { kind: 'integer' } : shapeOfText(conversion)
}

/** Reads what one text stands for: a primitive, an enum, or a class that has a conversion. */
export function singleReader(type: PresentType, conversion: Conversion): Reader {
  const own = classOf(type) as Class
  const isCustom = conversion.shape === undefined && conversion !== BUILT_IN.get(own) && own !== Date
  const { kinds, isValue, isText } = jsonFormOf(type, isCustom)
  const checks = checksOf(type.limits)
  const typeName = own.name
  const isWhole = type.kind === 'integer'
  const expected =
    type.kind === 'enum' && type.values.some(({ value }) => typeof value === 'number')
      ? `one of ${type.values.map(({ value }) => value).join(', ')}`
      : isWhole
        ? 'a whole number'
        : conversion.expected
  const about = { expected, typeName }

  function accept(value: unknown, given: unknown, reading: Reading): unknown {
    if (value === undefined || value === null) return undefined
    return isWhole && !Number.isSafeInteger(value)
      ? reading.mismatch(about, given)
      : reading.checked(value, checks, typeName)
  }

  function convert(given: unknown, reading: Reading): unknown {
    if (reading.isTrial && conversion.mayWait) return given
    let value: unknown
    try {
      value = conversion.convert(String(given), reading.binding.locale, reading.origin)
    } catch (error) {
      if (!isRefusal(error)) throw error
      return reading.mismatch(about, given)
    }
    if (!(value instanceof Promise)) return accept(value, given, reading)
    const settled = value.catch((error) => (isRefusal(error) ? INVALID : Promise.reject(error)))
    return later(settled, reading, (late, at) =>
      late === INVALID ? at.mismatch(about, given) : accept(late, given, at),
    )
  }

  function fromText(data: unknown, reading: Reading): unknown {
    const given = reading.syntax === 'parameters' ? singleValue(ownValueOf(data), { type: own }) : textOfElement(data)
    const text = given === UNTICKED ? (own === Boolean ? 'false' : '') : given
    if (text === undefined || (type.kind !== 'string' && isBlank(text))) return undefined
    if (typeof text === 'string' || isText(text)) return convert(text, reading)
    return isValue(text) ? reading.checked(text, checks, typeName) : reading.mismatch(about, text)
  }

  const isDirect = conversion.takesAsIs !== undefined && checks.length === 0
  const plain = (text: string): unknown => conversion.convert(text, String)
  return {
    ...about,
    kinds,
    isSingle: true,
    shape: shapeOf(type, conversion),
    shortcut: isCustom
      ? undefined
      : passing(
          (data) => (isValue(data) ? data : isText(data) ? attempt(conversion.convert, String(data)) : undefined),
          checks,
        ),
    direct: !isDirect ? undefined : isWhole ? (text): unknown => wholeOrThrow(plain(text)) : plain,
    read(data, reading): unknown {
      if (reading.isText) return fromText(data, reading)
      if (isValue(data)) return checks.length === 0 ? data : reading.checked(data, checks, typeName)
      return isText(data) ? convert(data, reading) : reading.mismatch(about, data)
    },
  }
}

function wholeOrThrow(value: unknown): unknown {
  if (Number.isSafeInteger(value)) return value
  throw new RangeError('not whole')
}

/** The conversion of an enum goes by text, so it is told `true` and `false` as words. */
export function enumValuesOf({ values }: TypeOf<'enum'>): {
  allowed: readonly (string | number)[] | Record<string, string | number>
  restore(word: unknown): unknown
} {
  const words = values.map(({ value }) => (typeof value === 'boolean' ? String(value) : value))
  return {
    allowed: values.every(({ name }) => name)
      ? Object.fromEntries(values.map(({ name }, at) => [name, words[at]]))
      : words,
    restore: (word) => values[words.indexOf(word as string)]?.value,
  }
}

export const FILE_READER: Reader = {
  kinds: [],
  expected: 'a file',
  typeName: 'MultipartFile',
  shape: { kind: 'file' },
  isSingle: true,
  read(data, reading): unknown {
    const [given] = [ownValueOf(data)].flat()
    if (given === undefined || isBlank(given) || given === UNTICKED) return undefined
    return given instanceof MultipartFile ? given : reading.mismatch(FILE_READER, given)
  },
}

export const ANY_READER: Reader = {
  kinds: ['string', 'number', 'boolean', 'array', 'object'],
  expected: 'a value',
  typeName: 'Object',
  shape: { kind: 'any' },
  isSingle: true,
  read: (data, reading) => (reading.syntax === 'parameters' ? withoutBranches(data) : data),
}

function withoutBranches(data: unknown): unknown {
  if (!isBranch(data)) return data === UNTICKED ? undefined : data
  return Object.fromEntries(Object.entries(data).map(([key, inner]) => [key, withoutBranches(inner)]))
}

export const NEVER_READER: Reader = {
  kinds: [],
  expected: 'absent',
  typeName: 'Object',
  shape: { kind: 'none' },
  isSingle: true,
  read: (data, reading) => reading.mismatch(NEVER_READER, data),
}
