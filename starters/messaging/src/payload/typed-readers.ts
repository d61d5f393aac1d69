import { checksOf, type TypeDescription } from 'vernal'
import { Misfit, notA, type Read } from './misfit.js'
import { singleValueReader } from './single-values.js'

type Kind<Name> = Extract<TypeDescription, { kind: Name }>
type Data = Record<string, unknown>

function isObject(data: unknown): data is Data {
  return typeof data === 'object' && data !== null && !Array.isArray(data)
}

/** Turns types into functions that read JSON, once, at start-up. */
export class TypedReaders {
  readonly #readers = new Map<TypeDescription, Read>()

  /** @throws TypeError if the type, or one in it, cannot travel. */
  of(type: TypeDescription, path: string): Read {
    const known = this.#readers.get(type)
    if (known) return known
    // A type may contain itself.
    this.#readers.set(type, (data) => read(data))
    const read: Read = withLimits(singleValueReader(type) ?? this.#compound(type, path), type)
    this.#readers.set(type, read)
    return read
  }

  #compound(type: TypeDescription, path: string): Read {
    switch (type.kind) {
      case 'nullable': {
        const { takesNull, takesUndefined } = type
        const read = this.of(type.type, path)
        // Jackson writes null for a field that is not set, or leaves it out.
        return (data) => {
          if (data === null) return takesNull ? null : undefined
          return data === undefined && takesUndefined ? undefined : read(data)
        }
      }
      case 'union':
        return this.#union(type, path)
      case 'list':
        return this.#list(type, path)
      case 'tuple':
        return this.#tuple(type, path)
      case 'map':
        return this.#map(type, path)
      case 'object':
        if (!type.isOpaque && !type.json) return this.#object(type, path)
    }
    throw new TypeError(`${path} is of the type ${type.name ?? type.kind}, which cannot be read from JSON.`)
  }

  /** Of the options that fit, the one that keeps most of the keys. */
  #union({ options, name }: Kind<'union'>, path: string): Read {
    const readers = options.map((option) => this.of(option, path))
    const misfit = new Misfit(`fits none of the alternatives of ${name ?? 'its type'}`)
    // Without this, each level of a recursive union would double the work.
    const results = new WeakMap<object, unknown>()
    const choose = (data: unknown): unknown => {
      const fitting = readers.map((read) => read(data)).filter((value) => !(value instanceof Misfit))
      if (fitting.length === 0) return data === undefined ? notA('', data) : misfit
      if (!isObject(data)) return fitting[0]
      const kept = fitting.map((value) =>
        value instanceof Map ? value.size : Object.keys(data).filter((key) => Object.hasOwn(Object(value), key)).length,
      )
      return fitting[kept.indexOf(Math.max(...kept))]
    }
    return (data) => {
      if (typeof data !== 'object' || data === null) return choose(data)
      if (!results.has(data)) results.set(data, choose(data))
      return results.get(data)
    }
  }

  #list({ element, isSet }: Kind<'list'>, path: string): Read {
    const read = this.of(element, `${path}[]`)
    return (data) => {
      const items = readItems(data, () => read)
      return isSet && Array.isArray(items) ? new Set(items) : items
    }
  }

  #tuple({ elements, required, rest }: Kind<'tuple'>, path: string): Read {
    const readers = elements.map((element, index) => this.of(element, `${path}[${index}]`))
    const readRest = rest && this.of(rest, `${path}[]`)
    return (data) =>
      Array.isArray(data) && (data.length < required || (!rest && data.length > elements.length))
        ? new Misfit('has the wrong length')
        : readItems(data, (index) => (readers[index] ?? readRest) as Read)
  }

  #map({ key, element, isMap }: Kind<'map'>, path: string): Read {
    const [readKey, read] = [this.of(key, `a key of ${path}`), this.of(element, `${path}[]`)]
    // JSON has only text for keys.
    const keyOf = (text: string): unknown => {
      const asText = readKey(text)
      return asText instanceof Misfit && String(Number(text)) === text ? readKey(Number(text)) : asText
    }
    return (data) => {
      if (!isObject(data)) return notA('an object', data)
      const entries: [unknown, unknown][] = []
      for (const [text, item] of Object.entries(data)) {
        const [name, value] = [keyOf(text), read(item)]
        if (name instanceof Misfit) return new Misfit(`has a key that ${name.reason}`)
        if (value instanceof Misfit) return value.within('[…]')
        entries.push([name, value])
      }
      return isMap ? new Map(entries) : Object.fromEntries(entries)
    }
  }

  #object(type: Kind<'object'>, path: string): Read {
    const members = type.members
      .filter(({ access }) => access !== 'getter')
      .map(({ name, type }) => ({ name, read: this.of(type, `${path}.${name}`) }))
    const readRest = type.rest && this.of(type.rest, `${path}[]`)
    const names = new Set(type.members.map(({ name }) => name))
    const create = creatorOf(type, path)
    return (data) => {
      if (!isObject(data)) return notA('an object', data)
      const target = create()
      for (const { name, read } of members) {
        const given = Object.hasOwn(data, name) ? data[name] : undefined
        // A field of a class may have a default.
        if (given === undefined && Object.hasOwn(target, name) && target[name] !== undefined) continue
        const value = read(given)
        if (value instanceof Misfit) return value.within(`.${name}`)
        if (value !== undefined) target[name] = value
      }
      return readRest ? withRest(target, data, names, readRest) : target
    }
  }
}

function readItems(data: unknown, readerAt: (index: number) => Read): unknown {
  if (!Array.isArray(data)) return notA('an array', data)
  const items: unknown[] = []
  for (let index = 0; index < data.length; index++) {
    const item = readerAt(index)(data[index])
    if (item instanceof Misfit) return item.within(`[${index}]`)
    items.push(item)
  }
  return items
}

function withRest(target: Data, data: Data, declared: ReadonlySet<string>, read: Read): unknown {
  for (const [name, item] of Object.entries(data)) {
    if (declared.has(name)) continue
    const value = read(item)
    if (value instanceof Misfit) return value.within('[…]')
    // Assigning to __proto__ would change what the object is.
    Object.defineProperty(target, name, { value, enumerable: true, writable: true, configurable: true })
  }
  return target
}

/** As for a request's body, a class is constructed without arguments. */
function creatorOf({ isClass, class: type, name }: Kind<'object'>, path: string): () => Data {
  if (!isClass) return () => ({})
  if (!type) throw new TypeError(`${path} is of the class ${name}, which must be exported to be read from JSON.`)
  return () => Reflect.construct(type, [])
}

function withLimits(read: Read, { limits }: TypeDescription): Read {
  const checks = checksOf(limits)
  if (checks.length === 0) return read
  return (data) => {
    const value = read(data)
    if (value instanceof Misfit || value === null || value === undefined) return value
    const broken = checks.find((check) => !check.test(value))
    return broken
      ? new Misfit(broken.message.replace(/\{(\w+)\}/g, (_, name) => String(broken.attributes[name])))
      : value
  }
}
