import type { Class, TypeDescription } from './description.js'
import { type RecordedTables, TYPE_KEYS, TYPE_LIST_KEYS, type TypeRecord } from './record.js'

type Entry = Record<string, unknown>

/** One package's record, with objects and classes in place of its numbers. */
export class LinkedRecord {
  readonly source: TypeRecord
  readonly tables: RecordedTables
  /** By the index of their names, as far as they have been loaded. */
  readonly classes = new Map<number, Class>()
  #types: readonly Entry[] | undefined

  constructor(source: TypeRecord) {
    this.source = source
    this.tables = JSON.parse(source.tables)
  }

  typeAt(index: number): TypeDescription {
    if (!this.#types) {
      // All exist before any is filled, since they may contain each other.
      this.#types = this.tables.types.map(() => ({}))
      for (const [at, type] of this.#types.entries()) this.#fill(type, this.tables.types[at] as Entry)
    }
    return this.#types[index] as unknown as TypeDescription
  }

  /** A member, a parameter or a method. */
  link<T>(recorded: object): T {
    return this.#fill({}, recorded as Entry) as T
  }

  classAt(index: number): Class | undefined {
    const { module, exported } = this.tables.names[index] ?? {}
    if (module !== undefined || exported === undefined) return this.classes.get(index)
    const found = exported.split('.').reduce<unknown>((holder, key) => Object(holder)[key], globalThis)
    return typeof found === 'function' ? found : undefined
  }

  #fill(target: Entry, { class: name, ...recorded }: Entry): Entry {
    Object.assign(target, recorded)
    for (const key of TYPE_KEYS) if (key in recorded) target[key] = this.typeAt(recorded[key] as number)
    for (const key of TYPE_LIST_KEYS)
      if (key in recorded) target[key] = (recorded[key] as number[]).map((index) => this.typeAt(index))
    for (const key of ['members', 'parameters'])
      if (key in recorded) target[key] = (recorded[key] as Entry[]).map((member) => this.link(member))
    // Its module may be loaded later.
    if (name !== undefined)
      Object.defineProperty(target, 'class', { enumerable: true, get: () => this.classAt(name as number) })
    return target
  }
}
