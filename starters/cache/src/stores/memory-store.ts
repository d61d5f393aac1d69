import { LRUCache } from 'lru-cache'
import { UnfitValue } from '../values/kinds.js'
import type { Snapshot } from '../values/snapshot.js'
import {
  type Author,
  bucketOf,
  type Hit,
  type Miss,
  mayRead,
  type Store,
  StoreFactory,
  type StoreLimits,
} from './store.js'

interface Entry {
  readonly value: Snapshot
  readonly owner: string | undefined
}

class MemoryStore implements Store {
  readonly kind = 'memory'
  readonly #entries: LRUCache<string, Entry>
  readonly #maxEntries: number
  readonly #changes = new Map<number, { readonly stamp: string; readonly changedAt: number }>()
  #cleared = { stamp: '0', changedAt: Number.NEGATIVE_INFINITY }
  #changeCount = 0
  #displaced = 0

  constructor({ timeToLiveMillis, maxEntries, maxBytes }: StoreLimits) {
    this.#maxEntries = maxEntries
    // Without `max`, which would allocate room for every entry at once, and without the timer that saves reading the clock.
    this.#entries = new LRUCache({
      maxSize: maxBytes,
      ttl: timeToLiveMillis,
      ttlResolution: 0,
      dispose: (_entry, _key, reason): void => {
        if (reason === 'evict' || reason === 'expire') this.#displaced++
      },
    })
  }

  get usage(): { entries: number; displaced: number } {
    this.#entries.purgeStale()
    return { entries: this.#entries.size, displaced: this.#displaced }
  }

  read(key: string, reader: Author): Hit | Miss {
    const entry = this.#entries.get(key)
    if (entry && mayRead(reader, entry.owner)) return { isHit: true, value: entry.value.take() }
    return { isHit: false, ...this.#lastChange(key) }
  }

  fill(key: string, value: Snapshot, author: Author, stamp: string): void {
    if (this.#lastChange(key).stamp === stamp) this.#set(key, value, author)
  }

  put(key: string, value: Snapshot, author: Author, startedAt: number): void {
    const isNewest = this.#lastChange(key).changedAt < startedAt
    this.evict(key)
    if (isNewest) this.#set(key, value, author)
  }

  evict(key: string): void {
    this.#entries.delete(key)
    this.#changes.set(bucketOf(key), this.#change())
  }

  clear(): void {
    this.#entries.clear()
    this.#changes.clear()
    this.#cleared = this.#change()
  }

  #set(key: string, value: Snapshot, { owner }: Author): void {
    const size = value.bytes + key.length * 2
    if (size > this.#entries.maxSize) throw new UnfitValue("is larger than the cache's max-size")
    this.#entries.set(key, { value, owner }, { size })
    if (this.#entries.size > this.#maxEntries) this.#entries.pop()
  }

  #change(): Omit<Miss, 'isHit'> {
    return { stamp: String(++this.#changeCount), changedAt: performance.now() }
  }

  #lastChange(key: string): Omit<Miss, 'isHit'> {
    return this.#changes.get(bucketOf(key)) ?? this.#cleared
  }
}

export class MemoryStores extends StoreFactory {
  readonly description = "this process's memory"

  create(_name: string, limits: StoreLimits): Store {
    return new MemoryStore(limits)
  }
}
