import { checksOf } from 'vernal'
import { textOfElement } from '../../http/xml-elements.js'
import { type TypeOf, tagOf } from '../../metadata/described-types.js'
import { isBlank } from '../assign.js'
import { isBranch, ownValueOf, UNTICKED } from './parameter-tree.js'
import { INVALID, isRecord, kindOf, type Reader, type Reading } from './reading.js'

export function nullableReader({ type, takesNull }: TypeOf<'nullable'>, inner: Reader): Reader {
  // A field that was left blank is not given, unless empty text is a value of its type.
  const takesEmpty =
    type.kind === 'list' || (type.kind === 'string' && checksOf(type.limits).every(({ test }) => test('')))
  const blank = takesNull ? null : undefined
  const { shortcut } = inner
  return {
    ...inner,
    shortcut: shortcut && takesNull ? (data): unknown => (data === null ? null : shortcut(data)) : shortcut,
    // A type that contains itself has no names yet.
    get names(): Reader['names'] {
      return inner.names
    },
    shape: takesNull ? { kind: 'union', options: [inner.shape, { kind: 'null' }] } : inner.shape,
    read(data, reading, current): unknown {
      if (data === null && takesNull) return null
      if (reading.isText && !takesEmpty && (type.kind === 'string' ? data === '' : isBlank(data))) return blank
      return inner.read(data, reading, current)
    },
  }
}

export function unionReader(type: TypeOf<'union'>, options: readonly Reader[]): Reader {
  const about = { expected: [...new Set(options.map(({ expected }) => expected))].join(', or '), typeName: 'Object' }
  const tag = tagOf(type.options)
  const tagValues = [...(tag?.indexes.keys() ?? [])]
  const aboutTag = { expected: `one of ${tagValues.join(', ')}`, typeName: 'String' }
  // Any text is a string, so that is tried last. In JSON, a string is first of all a string.
  const isString = ({ shape }: Reader): number => Number(shape.kind === 'string')
  const ordered = options.toSorted((a, b) => isString(a) - isString(b))
  const inJson = options.toSorted((a, b) => isString(b) - isString(a))
  const sharesKeys = !tag && type.options.every((each) => each.kind !== 'map' && !(each.kind === 'object' && each.rest))

  function byTag(data: Readonly<Record<string, unknown>>, reading: Reading, current: unknown): unknown {
    const { name, indexes } = tag as NonNullable<typeof tag>
    const given = Object.hasOwn(data, name) ? ownValueOf(data[name]) : Object(current)[name]
    const value = reading.isText ? tagValues.find((each) => String(each) === String(given)) : given
    const chosen = options[indexes.get(value) ?? -1]
    if (chosen) return chosen.read(data, reading, Object(current)[name] === value ? current : undefined)
    reading.path.push(name)
    if (given === undefined) reading.missing(aboutTag)
    else reading.mismatch(aboutTag, given)
    reading.path.pop()
    return INVALID
  }

  /** Of `{ a } | { a, b }`, the first would drop a `b` that was sent. */
  function knowingMost(readers: readonly Reader[], data: unknown): Reader | undefined {
    if (!isRecord(data)) return readers[0]
    const keys = Object.keys(data)
    const known = ({ names }: Reader): number =>
      names ? keys.filter((key) => names.has(key)).length : keys.length - 0.5
    return readers.toSorted((a, b) => known(b) - known(a))[0]
  }

  /** As for the compiler, `{ id } | { id, email }` has no room for a bad `email`, though the first would just drop it. */
  function checkOtherKeys(data: Readonly<Record<string, unknown>>, reading: Reading): void {
    for (const key of Object.keys(data)) {
      const readers = options.flatMap(({ names }) => names?.get(key) ?? [])
      if (readers.length === 0 || readers.some((reader) => reading.fits(reader, data[key]))) continue
      reading.path.push(key)
      readers[0]?.read(data[key], reading)
      reading.path.pop()
    }
  }

  /** Where a string will do, `007` is not 7. */
  function keepsText({ shape }: Reader, text: unknown): boolean {
    if (!['number', 'integer', 'bigint', 'boolean'].includes(shape.kind)) return true
    return shape.kind === 'boolean' ? text === 'true' || text === 'false' : String(Number(text)) === text
  }

  function candidatesFor(data: unknown, reading: Reading): readonly Reader[] {
    if (!reading.isText) return inJson.filter(({ kinds }) => kinds.includes(kindOf(data)))
    if (Array.isArray(data)) return ordered.some(isList) ? ordered.filter(isList) : ordered
    const isNested = isBranch(data) || (reading.syntax !== 'parameters' && isRecord(data))
    return isNested
      ? ordered.filter(({ isSingle }) => !isSingle)
      : [...ordered.filter(({ isSingle }) => isSingle), ...ordered.filter(isList)]
  }

  return {
    ...about,
    kinds: options.flatMap(({ kinds }) => kinds),
    isSingle: options.some(({ isSingle }) => isSingle),
    shape: {
      kind: 'union',
      options: options.map(({ shape }) => shape),
      isTagged: tag && type.options.every(({ kind }) => kind === 'object'),
      sharesKeys,
    },
    read(given, reading, current): unknown {
      const data =
        reading.syntax === 'xml' && !options.some(({ kinds }) => kinds.includes('object'))
          ? textOfElement(given)
          : given
      if (data === null) return reading.mismatch(about, data)
      if (tag && isRecord(data)) return byTag(data, reading, current)
      if (reading.isText && (data === UNTICKED || (isBlank(data) && !ordered.some(isString)))) return undefined
      const candidates = candidatesFor(data, reading)
      if (candidates.length === 1) return candidates[0]?.read(data, reading)
      let fitting = candidates.filter((option) => reading.fits(option, data))
      if (reading.isText && fitting.some(isString)) fitting = fitting.filter((option) => keepsText(option, data))
      if (sharesKeys && fitting.length > 0 && isRecord(data)) checkOtherKeys(data, reading)
      if (reading.isTrial && fitting.length > 0) return data
      // The errors of the likeliest object say more than that none fits.
      const chosen = knowingMost(fitting.length > 0 || !isRecord(data) || reading.isTrial ? fitting : candidates, data)
      return chosen ? chosen.read(data, reading) : reading.mismatch(about, data)
    },
  }
}

function isList({ kinds }: Reader): boolean {
  return kinds.length === 1 && kinds[0] === 'array'
}
