import { type Check, checksOf } from 'vernal'
import { ResponseStatusException } from '../../http/response-status-exception.js'
import { type TypeOf, takesUndefined } from '../../metadata/described-types.js'
import { isBlank, listValues, MAX_GROWN_OBJECTS, xmlItems } from '../assign.js'
import { listShortcut } from '../shortcut.js'
import { type Branch, isBranch, newBranch, ownValueOf, UNTICKED } from './parameter-tree.js'
import { INVALID, isRecord, later, type Reader, type Reading } from './reading.js'
import { passing } from './shortcuts.js'

const LIST = { kinds: ['array'], expected: 'a list', typeName: 'Array' } as const
const MAP = { kinds: ['object'], expected: 'an object', typeName: 'Object' } as const
const UNIQUE = checksOf({ uniqueItems: true })

/** Stands where a form's indexes leave an item of the list as it was. */
const KEPT = Symbol('kept')

/** Nothing, if the data is no list. */
function itemsOf(
  data: unknown,
  element: Reader | undefined,
  reading: Reading,
  current: unknown,
): readonly unknown[] | undefined {
  if (Array.isArray(data)) return data
  if (reading.syntax === 'xml')
    return xmlItems(data, element?.isSingle === false ? undefined : (element?.names ?? new Set()))
  if (reading.syntax !== 'parameters') return undefined
  if (!isBranch(data)) return data === UNTICKED ? [] : listValues(data)
  return (
    indexedItems(data, reading, Array.isArray(current) ? current.length : 0) ??
    itemsOf(ownValueOf(data) ?? '', element, reading, current)
  )
}

function indexedItems(data: Branch, reading: Reading, existing: number): unknown[] | undefined {
  const indexes = Object.keys(data).filter((key) => /^\d+$/.test(key))
  if (indexes.length === 0) return undefined
  const { listLimit } = reading.form
  const length = Math.max(...indexes.map(Number)) + 1
  if (length > listLimit)
    throw new ResponseStatusException(400, `An index in a field's name must be below ${listLimit}.`)
  reading.grown += length
  if (reading.grown > MAX_GROWN_OBJECTS)
    throw new ResponseStatusException(400, `The parameters ask for more than ${MAX_GROWN_OBJECTS} nested objects.`)
  const items = Array.from({ length: Math.max(length, existing) }, (_, at): unknown =>
    at < existing ? KEPT : newBranch(),
  )
  for (const index of indexes) items[Number(index)] = data[index]
  return items
}

function readItems(
  items: readonly unknown[],
  readerAt: (index: number) => Reader,
  reading: Reading,
  current: unknown,
): unknown[] | Promise<unknown[]> {
  const earlier = Array.isArray(current) && reading.syntax === 'parameters' ? current : undefined
  const values = new Array<unknown>(items.length)
  const { path } = reading
  let waits = false
  for (let index = 0; index < items.length; index++) {
    path.push(index)
    const item = items[index]
    const value = item === KEPT ? earlier?.[index] : readerAt(index).read(item, reading, earlier?.[index])
    path.pop()
    waits ||= value instanceof Promise
    values[index] = value
  }
  return waits ? Promise.all(values) : values
}

export function listReader(type: TypeOf<'list'>, element: Reader): Reader {
  const checks = checksOf(type.limits)
  const readerAt = (): Reader => element
  // A Set would silently drop what JSON has twice.
  const refusesRepeats = type.isSet === true && element.isSingle === true && element.shape.kind !== 'any'

  function finish(values: unknown, reading: Reading): unknown {
    let items = values as unknown[]
    if (items.includes(INVALID)) return items.map((item) => (item === INVALID ? undefined : item))
    if (items.includes(undefined)) {
      // Empty text is no item. In JSON it is a converter that has found nothing.
      if (!reading.isText)
        return reading.mismatch({ ...LIST, expected: `a list in which each item is ${element.expected}` }, items)
      items = items.filter((item) => item !== undefined)
    }
    if (refusesRepeats && !reading.isText) reading.checked(items, UNIQUE, 'Array')
    return reading.checked(type.isSet ? new Set(items) : items, checks, 'Array')
  }

  return {
    ...LIST,
    shortcut: element.shortcut && !type.isSet ? passing(listShortcut(element.shortcut), checks) : undefined,
    shape: { kind: 'list', element: element.shape, ...(refusesRepeats && { limits: { uniqueItems: true } }) },
    read(data, reading, current): unknown {
      const items = itemsOf(data, element, reading, current)
      if (!items) return reading.mismatch(LIST, data)
      const values = readItems(items, readerAt, reading, isBranch(data) ? current : undefined)
      return values instanceof Promise ? later(values, reading, finish) : finish(values, reading)
    },
  }
}

export function tupleReader(type: TypeOf<'tuple'>, elements: readonly Reader[], rest: Reader | undefined): Reader {
  const { required } = type
  const count = rest
    ? `at least ${required}`
    : required < elements.length
      ? `${required} to ${elements.length}`
      : required
  const about = { ...LIST, expected: `a list of ${count} items` }
  const readerAt = (index: number): Reader => (elements[index] ?? rest) as Reader

  function finish(values: unknown, reading: Reading): unknown {
    return (values as unknown[]).map((value, index) => {
      const declared = type.elements[index] ?? type.rest
      reading.path.push(index)
      if (value === undefined && declared && !takesUndefined(declared)) reading.missing(readerAt(index))
      reading.path.pop()
      return value === INVALID ? undefined : value
    })
  }

  return {
    ...about,
    shape: { kind: 'tuple', elements: elements.map(({ shape }) => shape), required, rest: rest?.shape },
    read(data, reading): unknown {
      const items = itemsOf(data, elements[0], reading, undefined)
      if (!items || items.length < required || (!rest && items.length > elements.length))
        return reading.mismatch(about, data)
      const values = readItems(items, readerAt, reading, undefined)
      return values instanceof Promise ? later(values, reading, finish) : finish(values, reading)
    },
  }
}

/** Reads entries into pairs, or into a promise of them. What is refused or empty is left out. */
export function readEntries(
  data: Readonly<Record<string, unknown>>,
  keys: readonly string[],
  keyOf: (text: string, reading: Reading) => unknown,
  element: Reader,
  reading: Reading,
  currentOf: (key: unknown) => unknown = () => undefined,
): [unknown, unknown][] | Promise<[unknown, unknown][]> {
  const pairs = keys.flatMap((text): [unknown, unknown][] => {
    if (text === '__proto__') return []
    reading.path.push([text])
    const key = keyOf(text, reading)
    const value = key === INVALID ? INVALID : element.read(data[text], reading, currentOf(key))
    reading.path.pop()
    return [[key, value]]
  })
  const whole = (all: [unknown, unknown][]): [unknown, unknown][] =>
    all.filter(([, value]) => value !== INVALID && value !== undefined)
  if (!pairs.some(([, value]) => value instanceof Promise)) return whole(pairs)
  return Promise.all(pairs.map((pair) => Promise.all(pair))).then(whole)
}

/** A key is always text. Only one spelling of a number counts, so that no two keys become one. */
function keyReaderOf(key: Reader, { key: declared }: TypeOf<'map'>): (text: string, reading: Reading) => unknown {
  const checks: readonly Check[] = checksOf(declared.limits)
  const values = declared.kind === 'enum' ? declared.values.map(({ value }) => value) : undefined
  const parse = (text: string): unknown => {
    if (values) return values.find((value) => String(value) === text)
    if (declared.kind === 'bigint') return /^(0|-?[1-9]\d{0,999})$/.test(text) ? BigInt(text) : undefined
    if (declared.kind !== 'number' && declared.kind !== 'integer') return text
    const number = Number(text)
    const isExact = String(number) === text && Math.abs(number) <= Number.MAX_SAFE_INTEGER && !text.includes('e')
    return isExact && (declared.kind === 'number' || Number.isInteger(number)) ? number : undefined
  }
  const about = { ...key, expected: `under a key that is ${key.expected}` }
  return (text, reading) => {
    const value = parse(text)
    return value === undefined ? reading.mismatch(about, text) : reading.checked(value, checks, key.typeName)
  }
}

export function mapReader(type: TypeOf<'map'>, key: Reader, element: Reader): Reader {
  const checks = checksOf(type.limits)
  const keyOf = keyReaderOf(key, type)
  return {
    ...MAP,
    isSingle: false,
    shape: { kind: 'map', element: element.shape, key: key.shape },
    read(given, reading, current): unknown {
      const data = reading.isText && (isBlank(given) || given === UNTICKED) ? {} : given
      if (!isRecord(data)) return reading.mismatch(MAP, data)
      const kept = reading.syntax === 'parameters' ? current : undefined
      const earlier = new Map<unknown, unknown>(kept instanceof Map ? kept : Object.entries(kept ?? {}))
      const { failures } = reading
      const pairs = readEntries(data, Object.keys(data), keyOf, element, reading, (name) =>
        earlier.get(type.isMap ? name : String(name)),
      )
      const isWhole = reading.failures === failures
      const finish = (read: unknown, at: Reading): unknown => {
        const entries = [...earlier, ...(read as [string, unknown][])] as [string, unknown][]
        return at.checked(type.isMap ? new Map(entries) : Object.fromEntries(entries), isWhole ? checks : [], 'Object')
      }
      return pairs instanceof Promise ? later(pairs, reading, finish) : finish(pairs, reading)
    },
  }
}
