import type { CurrentTransaction, Logger, TransactionIdentity } from 'vernal'
import type { Cache } from './cache.js'
import { KeyKinds } from './key-kinds.js'
import { type Loaded, PATIENCE_MILLIS, SharedLoad } from './shared-load.js'
import type { Author, Miss, Store } from './stores/store.js'
import { keyText } from './values/keys.js'
import { UnfitValue } from './values/kinds.js'
import { Snapshot } from './values/snapshot.js'

/** Before listeners, which may read the cache. */
const EARLY = { early: true }
const MAX_LOADS_IN_TRANSACTION = 1000

export interface Request {
  readonly key: string
  readonly author: Author
  load(): unknown
  /** Whether a result is left out of the cache. */
  readonly unless?: ((result: unknown) => unknown) | undefined
}

/** What a transaction has loaded is its own until it commits, since it may have seen its own writes. */
interface TransactionView {
  readonly loads: Map<string, SharedLoad>
  /** Whether it has changes to this cache waiting for its commit, which it must already see. */
  hasChanges: boolean
}

/** Puts a store together with concurrent callers and their transactions. */
export class ManagedCache implements Cache {
  readonly name: string
  readonly store: Store
  readonly keyKinds = new KeyKinds()
  readonly counts = { hits: 0, misses: 0, puts: 0, removals: 0 }
  readonly #transaction: CurrentTransaction | undefined
  readonly #logger: Logger
  readonly #loads = new Map<string, SharedLoad>()
  readonly #views = new WeakMap<object, TransactionView>()
  readonly #warned = new Set<string>()
  readonly #byHand: Author

  constructor(name: string, store: Store, transaction: CurrentTransaction | undefined, logger: Logger) {
    this.name = name
    this.store = store
    this.#transaction = transaction
    this.#logger = logger
    this.#byHand = { label: `getCache('${name}')` }
  }

  async get<T>(key: unknown, load: () => T | Promise<T>): Promise<T> {
    return (await this.lookUp({ key: this.keyOf(key, this.#byHand), author: this.#byHand, load })) as T
  }

  async put(key: unknown, value: unknown): Promise<void> {
    await this.replace(this.keyOf(key, this.#byHand), value, this.#byHand, performance.now())
  }

  async evict(key: unknown): Promise<void> {
    await this.remove(this.keyOf(key, this.#byHand))
  }

  async clear(): Promise<void> {
    await this.remove(undefined)
  }

  /** @throws TypeError for `undefined`, which is what a misspelt field gives for every call. */
  keyOf(key: unknown, { label }: Author, isArgument: boolean = false): string {
    try {
      if (key === undefined && !isArgument) throw new UnfitValue('is undefined')
      return keyText(key)
    } catch (error) {
      if (!(error instanceof UnfitValue)) throw error
      const advice = isArgument ? ' Give the decorator a key function that picks plain values.' : ''
      throw new TypeError(`${label} cannot use the cache ${this.name}: ${error.describe('its key')}.${advice}`)
    }
  }

  /** For a key that a decorator puts or evicts. */
  checkReachable(key: string, { label }: Author): void {
    const mismatch = this.keyKinds.mismatchOf(label, key)
    if (mismatch) this.#logger.warn(`${label} changes nothing that is read from the cache ${this.name}: ${mismatch}.`)
  }

  /** Gives a value, or a promise of one. */
  lookUp(request: Request): unknown {
    const identity = this.#transaction?.identity()
    if (identity && this.#views.get(identity)?.hasChanges) {
      this.counts.misses++
      return request.load()
    }
    const found = this.store.read(request.key, request.author)
    if (found instanceof Promise)
      return found.then((later) => (later.isHit ? this.#hit(later.value) : this.#miss(request, later, identity)))
    return found.isHit ? this.#hit(found.value) : this.#miss(request, found, identity)
  }

  /** `startedAt` is when the work began that made the value. One that cannot be kept leaves no older value behind. */
  replace(key: string, value: unknown, author: Author, startedAt: number): unknown {
    const snapshot = this.#snapshotOf(value, author)
    if (!snapshot) return this.remove(key)
    const since = this.#transaction?.identity()?.startedAt ?? startedAt
    return this.#change(key, async () => {
      if (!(await this.#storing(author, () => this.store.put(key, snapshot, author, since))))
        await this.store.evict(key)
    })
  }

  /** Without a key, everything. */
  remove(key: string | undefined): unknown {
    return this.#change(key, () => this.removeNow(key))
  }

  removeNow(key: string | undefined): void | Promise<void> {
    this.counts.removals++
    return key === undefined ? this.store.clear() : this.store.evict(key)
  }

  #change(key: string | undefined, apply: () => unknown): unknown {
    const identity = this.#transaction?.identity()
    if (!identity || !this.#transaction?.afterCommit(apply, EARLY)) return apply()
    this.#viewOf(identity).hasChanges = true
    this.#transaction.onRollback(() => identity.mayHaveLastingEffects && this.removeNow(key))
    return undefined
  }

  #hit(value: unknown): unknown {
    this.counts.hits++
    return value
  }

  async #miss(request: Request, miss: Miss, identity: TransactionIdentity | undefined): Promise<unknown> {
    // A transaction waits for no load outside it, which might be waiting for its connection.
    const loads = identity ? this.#viewOf(identity).loads : this.#loads
    // With the stamp, so that a call that comes after an eviction gets nothing from a load that began before it.
    // With the method, since one may call another that has the same key, and would wait for itself.
    const id = `${miss.stamp} ${request.author.label} ${request.author.owner ?? ''} ${request.key}`
    const shared = loads.get(id)
    if (shared) {
      const loaded = await shared.join()
      if (!loaded) {
        if (loads.get(id) === shared && loads.delete(id))
          this.#logger.warn(
            `${request.author.label} has taken over ${PATIENCE_MILLIS / 1000} s, so a call that waited for it runs it again.`,
          )
        return this.lookUp(request)
      }
      const { snapshot } = loaded
      if (snapshot) return this.#hit(snapshot.take())
      this.counts.misses++
      return request.load()
    }

    this.counts.misses++
    this.keyKinds.noteRead(request.author.label, request.key)
    const load = new SharedLoad(this.#load(request))
    const forget = (): unknown => loads.get(id) === load && loads.delete(id)
    loads.set(id, load)
    let isKept = false
    try {
      const { value, snapshot } = await load.loaded
      if (!snapshot) return value
      const { key, author } = request
      const fill = (): Promise<boolean> =>
        this.#storing(author, () => this.store.fill(key, snapshot, author, miss.stamp))
      if (!identity) await fill()
      else if (loads.size <= MAX_LOADS_IN_TRANSACTION) {
        isKept = true
        this.#transaction?.onRollback(forget)
        // It may read from a snapshot of the database that is older than the last eviction.
        if (miss.changedAt < identity.startedAt) this.#transaction?.afterCommit(fill, EARLY)
      }
      return value
    } finally {
      if (!isKept) forget()
    }
  }

  async #load({ load, unless, author }: Request): Promise<Loaded> {
    const value = await load()
    const isKept = this.store.kind !== 'none' && !unless?.(value)
    return { value, snapshot: isKept ? this.#snapshotOf(value, author) : undefined }
  }

  #snapshotOf(value: unknown, author: Author): Snapshot | undefined {
    try {
      return new Snapshot(value)
    } catch (error) {
      return this.#leaveOut(error, author)
    }
  }

  async #storing(author: Author, write: () => void | Promise<void>): Promise<boolean> {
    try {
      await write()
      this.counts.puts++
      return true
    } catch (error) {
      return this.#leaveOut(error, author) ?? false
    }
  }

  #leaveOut(error: unknown, { label }: Author): undefined {
    if (!(error instanceof UnfitValue)) throw error
    if (!this.#warned.has(label))
      this.#logger.warn('A value of %s is not kept in the cache %s: %s.', label, this.name, error.describe('result'))
    this.#warned.add(label)
  }

  #viewOf(identity: object): TransactionView {
    const view = this.#views.get(identity) ?? { loads: new Map(), hasChanges: false }
    this.#views.set(identity, view)
    return view
  }
}
