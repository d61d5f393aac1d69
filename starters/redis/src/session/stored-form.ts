// Every later release must read what this writes. A change to it, even a new `$type`, needs a new version.

export const VERSION = '1'
const MAX_NESTING = 64

type Attributes = Readonly<Record<string, unknown>>
type Entries = [unknown, unknown][]
type EncodeInner = (item: unknown, step: string) => unknown

/** How a value that JSON lacks is written, as `{ "$type": name, "value": write(it) }`. */
interface Kind {
  readonly prototype?: object | null
  write(value: never, inner: EncodeInner): unknown
  read(written: never): unknown
}

const base64 = (bytes: Uint8Array): string => Buffer.from(bytes).toString('base64')
const fields = (object: object, inner: EncodeInner): Entries =>
  Object.entries(object).map(([key, item]) => [key, inner(item, `.${key}`)])

const KINDS: Readonly<Record<string, Kind>> = {
  undefined: { write: () => null, read: () => undefined },
  number: { write: (value: number) => (Object.is(value, -0) ? '-0' : String(value)), read: Number },
  bigint: { write: String, read: BigInt },
  Date: {
    prototype: Date.prototype,
    write: (date: Date) => date.toJSON(),
    read: (text: string | null) => new Date(text ?? Number.NaN),
  },
  URL: { prototype: URL.prototype, write: String, read: (text: string) => new URL(text) },
  Buffer: { prototype: Buffer.prototype, write: base64, read: (text: string) => Buffer.from(text, 'base64') },
  Uint8Array: {
    prototype: Uint8Array.prototype,
    write: base64,
    read: (text: string) => new Uint8Array(Buffer.from(text, 'base64')),
  },
  Set: {
    prototype: Set.prototype,
    write: (set: Set<unknown>, inner) => [...set].map((item, index) => inner(item, `[${index}]`)),
    read: (items: unknown[]) => new Set(items),
  },
  Map: {
    prototype: Map.prototype,
    write: (map: Map<unknown, unknown>, inner) =>
      [...map].map((pair, index) => pair.map((item) => inner(item, `[${index}]`))),
    read: (entries: Entries) => new Map(entries),
  },
  Object: { prototype: Object.prototype, write: fields, read: Object.fromEntries },
  NullObject: {
    prototype: null,
    write: fields,
    read: (entries: Entries) => Object.setPrototypeOf(Object.fromEntries(entries), null),
  },
}
const NAMES_BY_PROTOTYPE = new Map(Object.entries(KINDS).map(([name, { prototype }]) => [prototype, name]))

/** @throws TypeError, naming the attribute, for a value that would not come back as it is. */
export function encodeAttributes(attributes: Attributes): string {
  return JSON.stringify(mapValues(attributes, (value, name) => encode(value, { attribute: name, path: '', above: [] })))
}

export function decodeAttributes(text: string): Attributes {
  const parsed: unknown = JSON.parse(text)
  if (Object.getPrototypeOf(parsed) !== Object.prototype) throw new SyntaxError('The attributes are no object.')
  return mapValues(parsed as Attributes, decode)
}

interface Place {
  readonly attribute: string
  readonly path: string
  readonly above: readonly unknown[]
}

function encode(value: unknown, place: Place): unknown {
  if (value === null || typeof value === 'string' || typeof value === 'boolean') return value
  if (Number.isFinite(value) && !Object.is(value, -0)) return value
  const name = kindOf(value, place)
  const inner: EncodeInner = (item, step) => {
    const above = [...place.above, value]
    if (above.length > MAX_NESTING) throw refusal(place, `is nested more than ${MAX_NESTING} deep`)
    return encode(item, { ...place, path: place.path + step, above })
  }
  if (name === 'Array') return (value as unknown[]).map((item, index) => inner(item, `[${index}]`))
  if (name === 'Object' && !Object.hasOwn(value as object, '$type'))
    return mapValues(value as object, (item, key) => inner(item, `.${key}`))
  return { $type: name, value: KINDS[name]?.write(value as never, inner) }
}

/** `Array`, or a name in `KINDS`. */
function kindOf(value: unknown, place: Place): string {
  if (typeof value === 'function' || typeof value === 'symbol') throw refusal(place, `is a ${typeof value}`)
  if (typeof value !== 'object') return typeof value
  if (place.above.includes(value)) throw refusal(place, 'contains itself')
  const prototype = Object.getPrototypeOf(value)
  if (prototype === Array.prototype) {
    const keys = Object.keys(value as object)
    if (keys.length === (value as unknown[]).length && keys.every((key, index) => key === String(index))) return 'Array'
    throw refusal(place, 'is an array with holes or named properties')
  }
  const name = NAMES_BY_PROTOTYPE.get(prototype)
  if (!name) throw refusal(place, `is an instance of ${prototype.constructor?.name || 'a class'}`)
  if (name.endsWith('Object') && Object.getOwnPropertySymbols(value).length > 0)
    throw refusal(place, 'has a symbol as a key')
  return name
}

function decode(written: unknown): unknown {
  if (typeof written !== 'object' || written === null) return written
  if (Array.isArray(written)) return written.map(decode)
  if (!('$type' in written)) return mapValues(written, decode)
  const { $type, value } = written as { $type: string; value: unknown }
  if (!Object.hasOwn(KINDS, $type)) throw new SyntaxError('A value has an unknown $type.')
  return KINDS[$type]?.read(decode(value) as never)
}

function mapValues(object: object, change: (value: unknown, key: string) => unknown): Attributes {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]))
}

function refusal({ attribute, path }: Place, reason: string): TypeError {
  return new TypeError(
    `The session attribute ${JSON.stringify(attribute)} cannot be kept in Redis: ` +
      `${path ? JSON.stringify(attribute + path) : 'it'} ${reason}. Store plain data, such as { ...value } or an id.`,
  )
}
