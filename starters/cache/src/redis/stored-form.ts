import { stringify, unflatten } from 'devalue'
import type { Class } from 'vernal'
import { type Author, type Hit, mayRead } from '../stores/store.js'
import { UnfitValue } from '../values/kinds.js'
import type { Snapshot } from '../values/snapshot.js'

/** An entry of another version is a miss, since its method can always give the value again. */
const VERSION = 1

interface Written {
  readonly version: number
  /** That of its cache when it was stored. Clearing a cache starts another. */
  readonly generation: string
  readonly owner?: string
  readonly shape?: string
  readonly classes: readonly string[]
  /** In devalue's form: the value, and the objects in it that are instances of those classes. */
  readonly data: unknown[]
}

const REDUCERS = { Buffer: (value: unknown) => Buffer.isBuffer(value) && [value.toString('base64')] }
const REVIVERS = { Buffer: ([text]: [string]) => Buffer.from(text, 'base64') }

/** Writes and reads one cache's entries. It knows the classes that the methods' types name, and those that it has written. */
export class StoredForm {
  readonly #prototypes = new Map<string, object>()
  readonly #learnt = new WeakSet<readonly Class[]>()

  /** All of the text but its start, which only the server knows. See `START`. @throws UnfitValue */
  write(snapshot: Snapshot, { owner, type }: Author): string {
    if (snapshot.whyLocal) throw new UnfitValue(snapshot.whyLocal)
    const [value, instances] = snapshot.takePlain()
    const classes = Array.from(instances.values(), (prototype) => {
      const { name } = prototype.constructor
      if (!this.#learn(prototype)) throw new UnfitValue(`holds one of two classes that are both called "${name}"`)
      return name
    })
    try {
      const data = stringify([value, [...instances.keys()]], REDUCERS)
      return `${JSON.stringify({ owner, shape: type?.shape, classes }).slice(1, -1)},"data":${data}}`
    } catch (error) {
      throw new UnfitValue(`cannot be written: ${(error as Error).message}`)
    }
  }

  read(text: string, generation: string, reader: Author): Hit | undefined {
    try {
      const entry: Written = JSON.parse(text)
      if (entry.version !== VERSION || entry.generation !== generation || !mayRead(reader, entry.owner))
        return undefined
      // Another release of the application has stored it, and its members are not those that this one expects.
      if (entry.shape && reader.type && entry.shape !== reader.type.shape) return undefined
      if (reader.type && !this.#learnt.has(reader.type.classes)) {
        for (const { prototype } of reader.type.classes) this.#learn(prototype as object)
        this.#learnt.add(reader.type.classes)
      }
      if (!entry.classes.every((name) => this.#prototypes.has(name))) return undefined
      const [value, instances]: [unknown, object[]] = unflatten(entry.data, REVIVERS)
      for (const [at, name] of entry.classes.entries())
        Object.setPrototypeOf(instances[at], this.#prototypes.get(name) as object)
      return { isHit: true, value }
    } catch {
      return undefined
    }
  }

  /** Gives `false` if another class has that name. */
  #learn(prototype: object): boolean {
    const { name } = prototype.constructor
    if (!this.#prototypes.has(name)) this.#prototypes.set(name, prototype)
    return this.#prototypes.get(name) === prototype
  }
}

/** As a Lua expression, in which `generation` is the cache's. */
export const START = `'{"version":${VERSION},"generation":"' .. generation .. '",'`
