import type { MemberDescription, TypeDescription } from 'vernal'
import { typeOfMember } from '../binding/typed/hints.js'
import { present, type TypeOf, tagOf, takesUndefined, type Usage, usageOf } from '../metadata/described-types.js'
import type { TypeFindings } from '../metadata/type-findings.js'

/** Gives a copy of a value with only what its declared type has. */
export type Narrow = (value: unknown) => unknown

type Holder = Record<string, unknown>

const asItIs: Narrow = (value) => value
const isObject = (value: unknown): value is Holder => typeof value === 'object' && value !== null
const isIterable = (value: unknown): value is Iterable<unknown> => isObject(value) && Symbol.iterator in value

/** A value's own `toJSON()` may hide a member that the declared type has. */
const jsonOf = (value: unknown): unknown =>
  isObject(value) && typeof value.toJSON === 'function' ? value.toJSON() : value

/** The members that a response has. As in JSON, one that holds a function is left out. */
export function writtenMembers({ members }: TypeOf<'object'>): MemberDescription[] {
  return members
    .map((member) => ({ ...member, type: typeOfMember(member) }))
    .filter(({ name, type: declared }) => {
      const type = present(declared)
      const isAbsent = type.kind === 'never' && !(declared.kind === 'nullable' && declared.takesNull)
      return name !== '__proto__' && !isAbsent && !(type.kind === 'unsupported' && type.reason === 'is a function')
    })
}

/** Makes the functions that keep undeclared members out of responses. One serves a whole application. */
export class Narrowings {
  readonly #findings: TypeFindings
  readonly #known = new Map<TypeDescription, Narrow>()

  constructor(findings: TypeFindings) {
    this.#findings = findings
  }

  for(declared: TypeDescription, usage: Usage): Narrow {
    const type = present(declared)
    const known = this.#known.get(type)
    if (known) return known
    if (
      !['object', 'union', 'list', 'map', 'tuple'].includes(type.kind) ||
      (type.kind === 'object' && (type.isOpaque || type.json))
    )
      return this.#make(type, usage)
    // A type that contains itself needs its function before that exists.
    let made: Narrow
    this.#known.set(type, (value) => made(value))
    made = this.#make(type, usage)
    this.#known.set(type, made)
    return made
  }

  #make(type: TypeDescription, usage: Usage): Narrow {
    const inner = (each: TypeDescription): Narrow => this.for(each, usage)
    const single = singleOf(usage)
    switch (type.kind) {
      case 'any':
        return asItIs
      case 'list': {
        const element = inner(type.element)
        return (value) => (isIterable(value) ? Array.from(value, element) : single(value))
      }
      case 'tuple': {
        const [elements, rest] = [type.elements.map(inner), type.rest && inner(type.rest)]
        const length = rest ? undefined : elements.length
        return (value) =>
          Array.isArray(value)
            ? value.slice(0, length).map((item, at) => (elements[at] ?? (rest as Narrow))(item))
            : single(value)
      }
      case 'map': {
        const element = inner(type.element)
        if (type.key.kind === 'object')
          this.#findings.refuse(usage, 'cannot be sent: its keys are not strings or numbers')
        return (given) => {
          const value = jsonOf(given)
          if (!isObject(value) || Array.isArray(value)) return single(value)
          const entries = value instanceof Map ? [...value] : Object.entries(value)
          return Object.fromEntries(entries.map(([key, item]) => [key, element(item)]))
        }
      }
      case 'union':
        return unionNarrowing(type, type.options.map(inner), single)
      case 'object':
        return this.#object(type, usage, single)
      case 'promise':
      case 'stream':
        this.#findings.refuse(usage, `cannot be sent: it is a ${type.kind}, which must be awaited first`)
        return single
      case 'unsupported':
        if (!type.json) this.#findings.refuse(usage, `cannot be sent: ${type.name} ${type.reason}`)
        else if (type.json.kind === 'any')
          this.#findings.warn(usage, `is sent with all that it has, since ${type.name} ${type.reason}`)
        return type.json ? inner(type.json) : single
      case 'bigint':
        // A database gives a number for one that is small enough.
        return (value) => (Number.isSafeInteger(value) ? BigInt(value as number) : single(value))
      default:
        return single
    }
  }

  #object(type: TypeOf<'object'>, usage: Usage, single: Narrow): Narrow {
    if (type.json) {
      const { kind } = present(type.json)
      if (!['object', 'union', 'list', 'map', 'tuple'].includes(kind) || present(type.json) === type) return single
      const json = this.for(type.json, usage)
      return (value) => json(jsonOf(value))
    }
    if (type.isOpaque) {
      const reason = `cannot be sent: ${type.name} is an object with behaviour, not data`
      // A `HandlerMethodReturnValueHandler` may take a library's object.
      if (type.class && Reflect.get(globalThis, type.class.name) === type.class) this.#findings.refuse(usage, reason)
      return (value) => {
        if (!isObject(value)) return value
        throw new TypeError(`${usage.label} (${usage.place}) ${reason}.`)
      }
    }
    const members = writtenMembers(type).map(
      (member) => [member.name, this.for(member.type, usageOf(member, type, usage))] as const,
    )
    const names = new Set(type.members.map(({ name }) => name))
    const rest = type.rest && this.for(type.rest, usage)
    // XML names its root element after the class.
    const prototype = type.class
      ? Object.defineProperty({}, 'constructor', { value: type.class, writable: true })
      : Object.prototype
    return (given) => {
      const value = jsonOf(given)
      if (!isObject(value) || Array.isArray(value)) return single(value)
      const copy: Holder = Object.create(prototype)
      for (const [name, narrow] of members) {
        const item = value[name]
        if (item !== undefined && typeof item !== 'function') copy[name] = narrow(item)
      }
      if (rest)
        for (const key of Object.keys(value)) if (!names.has(key) && key !== '__proto__') copy[key] = rest(value[key])
      return copy
    }
  }
}

/** A value of another type than declared is sent as it is, unless it could carry members that nobody has declared. */
function singleOf({ label, place }: Usage): Narrow {
  return (value) => {
    if (!isObject(value) || typeof value.toJSON === 'function') return value
    throw new TypeError(
      `${label} (${place}) is ${Array.isArray(value) ? 'an array' : 'an object'}, which its declared type is not.`,
    )
  }
}

function unionNarrowing({ options }: TypeOf<'union'>, narrowings: readonly Narrow[], single: Narrow): Narrow {
  const tag = tagOf(options)
  return (value) => {
    if (!isObject(value)) return value
    let best = tag?.indexes.get(value[tag.name]) ?? -1
    if (best < 0) {
      const scores = options.map((option) => scoreOf(option, value, 0))
      best = Math.max(...scores) === NO_FIT ? -1 : scores.indexOf(Math.max(...scores))
    }
    return (narrowings[best] ?? single)(value)
  }
}

const NO_FIT = Number.NEGATIVE_INFINITY
/** Outweighs any number of members that are there. */
const FLAW = 1e6
const MAX_COMPARED_DEPTH = 3

/** How well a value fits a type: one point for each declared member that it has, less a flaw for each that it lacks. */
function scoreOf(declared: TypeDescription, value: unknown, depth: number): number {
  const type = present(declared)
  if (value === undefined || value === null) return type === declared && type.kind !== 'any' ? NO_FIT : 0
  if (type.kind === 'any' || depth > MAX_COMPARED_DEPTH) return 0
  const inner = (each: TypeDescription, item: unknown): number => Math.max(scoreOf(each, item, depth + 1), -FLAW)
  const sum = (scores: number[]): number => scores.reduce((total, score) => total + score, 0)
  switch (type.kind) {
    case 'union':
      return Math.max(...type.options.map((option) => scoreOf(option, value, depth)))
    case 'enum':
      return type.values.some((each) => each.value === value) ? 1 : NO_FIT
    case 'list':
      return Array.isArray(value) || value instanceof Set
        ? sum(Array.from(value, (item) => inner(type.element, item)))
        : NO_FIT
    case 'tuple':
      if (!Array.isArray(value) || value.length < type.required || (!type.rest && value.length > type.elements.length))
        return NO_FIT
      return sum(value.map((item, at) => inner(type.elements[at] ?? (type.rest as TypeDescription), item)))
    case 'map': {
      const isMap = type.isMap ? value instanceof Map : isObject(value) && !isIterable(value) && !('toJSON' in value)
      return isMap
        ? sum(
            [...(value instanceof Map ? value.values() : Object.values(value))].map(
              (item) => 0.5 + inner(type.element, item),
            ),
          )
        : NO_FIT
    }
    case 'object': {
      if (!isObject(value) || Array.isArray(value)) return NO_FIT
      if (type.json) return type.class && value instanceof type.class ? FLAW : 'toJSON' in value ? 0 : NO_FIT
      const isInstance = type.class !== undefined && value instanceof type.class
      const scores = type.members.map(({ name, type: each }) =>
        value[name] === undefined ? (takesUndefined(each) ? 0 : -FLAW) : 1 + inner(each, value[name]),
      )
      return sum(scores) + (isInstance ? FLAW / 2 : 0)
    }
    default:
      if (type.kind === 'unsupported') return type.json ? scoreOf(type.json, value, depth) : NO_FIT
      if (type.kind === 'bigint' && Number.isSafeInteger(value)) return 0
      return typeof value === (type.kind === 'integer' ? 'number' : type.kind) ? 0 : NO_FIT
  }
}
