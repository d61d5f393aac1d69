import { kindOf, partsOf, UnfitValue, within } from './kinds.js'

const OBJECT_BYTES = 48
const SLOT_BYTES = 16

/** A value as it was at one moment. Nothing that a caller does to the original, or to a copy, changes it. */
export class Snapshot {
  /** Roughly the memory that it takes. */
  readonly bytes: number
  /** Why it cannot leave this process, if it holds a frozen object with private members. */
  readonly whyLocal: string | undefined
  readonly #value: unknown
  readonly #isFrozen: boolean
  readonly #hasSharedParts: boolean

  /** @throws UnfitValue */
  constructor(value: unknown) {
    const survey = new Survey()
    survey.visit(value, 0)
    this.bytes = survey.bytes
    this.whyLocal = survey.whyLocal
    this.#isFrozen = survey.isFrozen
    this.#hasSharedParts = survey.hasSharedParts
    this.#value = value
    this.#value = this.take()
  }

  /** A value for one caller. One that nobody can change is not copied. */
  take(): unknown {
    return this.#isFrozen ? this.#value : copy(this.#value, this.#hasSharedParts ? new Map() : undefined)
  }

  /** A copy in which each instance of a class is a plain object, with those objects' prototypes. */
  takePlain(): [value: unknown, prototypes: Map<object, object>] {
    const copies = new Map<object, unknown>()
    const value = copy(this.#value, copies)
    const prototypes = new Map<object, object>()
    for (const made of copies.values() as Iterable<object>) {
      const prototype: object | null = Object.getPrototypeOf(made)
      if (kindOf(made) === 'fields' && prototype && prototype !== Object.prototype)
        prototypes.set(Object.setPrototypeOf(made, Object.prototype), prototype)
    }
    return [value, prototypes]
  }
}

class Survey {
  bytes = 0
  isFrozen = true
  hasSharedParts = false
  whyLocal: string | undefined
  readonly #seen = new Set<object>()

  visit(value: unknown, depth: number): void {
    if (typeof value === 'function' || typeof value === 'symbol') throw new UnfitValue(`is a ${typeof value}`)
    this.bytes += SLOT_BYTES + (typeof value === 'string' ? value.length * 2 : 0)
    if (typeof value !== 'object' || value === null) return
    if (this.#seen.has(value)) {
      this.hasSharedParts = true
      return
    }
    this.#seen.add(value)
    const kind = kindOf(value)
    this.bytes += OBJECT_BYTES + (kind === 'bytes' ? (value as Uint8Array).byteLength : 0)
    // Freezing it is its author's word that it may be shared.
    if (kind === 'private' && Object.isFrozen(value)) {
      this.whyLocal = `holds an instance of ${value.constructor.name}, which has #private members`
      return
    }
    this.isFrozen &&= (kind === 'fields' || kind === 'array') && Object.isFrozen(value)
    for (const [step, part] of partsOf(value, kind, depth)) within(step, () => this.visit(part, depth + 1))
  }
}

/** `copies` is needed only where an object is reached twice, and keeping it takes as long as copying does. */
function copy(value: unknown, copies: Map<object, unknown> | undefined): unknown {
  if (typeof value !== 'object' || value === null) return value
  const known = copies?.get(value)
  if (known) return known
  const kind = kindOf(value)
  if (kind === 'fields') {
    const made: Record<string, unknown> = { ...value }
    copies?.set(value, made)
    for (const key in made) if (typeof made[key] === 'object') made[key] = copy(made[key], copies)
    const prototype = Object.getPrototypeOf(value)
    return prototype === Object.prototype ? made : Object.setPrototypeOf(made, prototype)
  }
  if (kind === 'array') {
    const made = (value as unknown[]).slice()
    copies?.set(value, made)
    for (let at = 0; at < made.length; at++) if (typeof made[at] === 'object') made[at] = copy(made[at], copies)
    return made
  }
  if (kind === 'map') {
    const made = new Map()
    copies?.set(value, made)
    for (const [key, item] of value as Map<unknown, unknown>) made.set(copy(key, copies), copy(item, copies))
    return made
  }
  if (kind === 'set') {
    const made = new Set()
    copies?.set(value, made)
    for (const item of value as Set<unknown>) made.add(copy(item, copies))
    return made
  }
  if (kind === 'date') return new Date((value as Date).getTime())
  if (kind === 'url') return new URL((value as URL).href)
  // A Buffer's own slice() shares the bytes, and a pooled copy would hold on to its whole pool.
  return kind === 'bytes' ? Uint8Array.prototype.slice.call(value) : value
}
