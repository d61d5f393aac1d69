/** `private` and `native` keep state that no copy can see. */
export type Kind = 'fields' | 'array' | 'date' | 'map' | 'set' | 'bytes' | 'url' | 'private' | 'native'

/** A class as it is written, or as TypeScript compiles it for older targets. */
const PRIVATE_USE = /\.#[\p{ID_Start}_$]|__classPrivateField/u
const MAX_NESTING = 500

const BUILT_IN: [{ prototype: object }, Kind][] = [
  [Object, 'fields'],
  [Array, 'array'],
  [Date, 'date'],
  [Map, 'map'],
  [Set, 'set'],
  [URL, 'url'],
  ...[Buffer, Uint8Array, Int8Array, Uint16Array, Int16Array, Uint32Array, Int32Array, Float32Array, Float64Array].map(
    (type): [{ prototype: object }, Kind] => [type, 'bytes'],
  ),
]
const kinds = new WeakMap<object, Kind>(BUILT_IN.map(([{ prototype }, kind]) => [prototype, kind]))

export function kindOf(value: object): Kind {
  const prototype: object | null = Object.getPrototypeOf(value)
  if (prototype === Object.prototype || prototype === null) return 'fields'
  let kind = kinds.get(prototype)
  if (!kind) {
    kind = kindOfClass(prototype)
    kinds.set(prototype, kind)
  }
  return kind
}

function kindOfClass(prototype: object): Kind {
  let kind: Kind = 'fields'
  for (let link = prototype; link && link !== Object.prototype; link = Object.getPrototypeOf(link)) {
    if (!Object.hasOwn(link, 'constructor')) return 'native'
    const source = String(link.constructor)
    if (kinds.get(link) === 'url' || /\[native code\]\s*\}$/.test(source)) return 'native'
    if (PRIVATE_USE.test(source)) kind = 'private'
  }
  return kind
}

/** A value, or a part of one, that would not come out of a cache as it went in. */
export class UnfitValue extends TypeError {
  /** The steps that lead to it. They name no key of a map, which may be a secret. */
  path = ''
  readonly reason: string

  constructor(reason: string) {
    super(reason)
    this.reason = reason
  }

  describe(subject: string): string {
    return `${subject}${this.path.length > 200 ? '…' : this.path} ${this.reason}`
  }
}

/** The values inside an object, each with the step that leads to it. @throws UnfitValue if it has more than those. */
export function partsOf(value: object, kind: Kind, depth: number): [step: string, part: unknown][] {
  if (depth > MAX_NESTING) throw new UnfitValue(`is nested more than ${MAX_NESTING} deep`)
  const name = (): string => value.constructor?.name || 'a class'
  if (kind === 'native') throw new UnfitValue(`is an instance of ${name()}`)
  if (kind === 'private') throw new UnfitValue(`is an instance of ${name()}, which has #private members`)
  if (kind === 'map') return [...(value as Map<unknown, unknown>)].flat().map((part) => ['[…]', part])
  if (kind === 'set') return Array.from(value as Set<unknown>, (part) => ['[…]', part])
  if (kind !== 'array' && kind !== 'fields') return []
  const keys = Object.keys(value)
  if (kind === 'array') {
    const items = value as unknown[]
    if (keys.length !== items.length || (keys.length > 0 && keys.at(-1) !== String(keys.length - 1)))
      throw new UnfitValue('is an array with holes or named properties')
    return items.map((part, index) => [`[${index}]`, part])
  }
  if (Reflect.ownKeys(value).length !== keys.length) throw new UnfitValue('has hidden properties, or symbols as keys')
  return keys.map((key) => [`.${key}`, Reflect.get(value, key)])
}

/** Looks at one part, and says where it is if it is refused. */
export function within<T>(step: string, look: () => T): T {
  try {
    return look()
  } catch (error) {
    if (error instanceof UnfitValue) error.path = step + error.path
    throw error
  }
}
