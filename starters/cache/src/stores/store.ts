import type { ResultType } from '../values/result-type.js'
import type { Snapshot } from '../values/snapshot.js'

/** Who reads or writes an entry. */
export interface Author {
  /** Such as `Prices.find()`, for the log. */
  readonly label: string
  /** Set where the key is only a method's arguments, which another method's may equal. It then gets no entry of this one. */
  readonly owner?: string | undefined
  readonly type?: ResultType | undefined
}

export function mayRead(reader: Author, owner: string | undefined): boolean {
  return owner === undefined || reader.owner === undefined || owner === reader.owner
}

export interface Hit {
  readonly isHit: true
  readonly value: unknown
}

export interface Miss {
  readonly isHit: false
  /** Stays the same until the key is evicted or put. */
  readonly stamp: string
  /** When that last happened, by `performance.now()`, and never earlier than it did. */
  readonly changedAt: number
}

/** One cache's entries. It never fails for an outage. Writing throws `UnfitValue` for what it cannot hold. */
export interface Store {
  readonly kind: 'memory' | 'redis' | 'none'
  /** What only this process can count. */
  readonly usage?: { readonly entries: number; readonly displaced: number }
  read(key: string, reader: Author): Hit | Miss | Promise<Hit | Miss>
  /** Stores what was loaded after a miss, unless the key has changed since. */
  fill(key: string, value: Snapshot, author: Author, stamp: string): void | Promise<void>
  /** If the key has changed since `startedAt`, nobody knows which value is the newer, so it is evicted. */
  put(key: string, value: Snapshot, author: Author, startedAt: number): void | Promise<void>
  evict(key: string): void | Promise<void>
  clear(): void | Promise<void>
}

export interface StoreLimits {
  /** 0 for no end. */
  readonly timeToLiveMillis: number
  readonly maxEntries: number
  readonly maxBytes: number
}

export abstract class StoreFactory {
  abstract readonly description: string
  abstract create(name: string, limits: StoreLimits): Store
}

const BUCKETS = 1024

/** Changes are noted for groups of keys, so that the notes stay bounded. A collision only costs one more load. */
export function bucketOf(key: string): number {
  let hash = 0
  for (let at = 0; at < key.length; at++) hash = (Math.imul(hash, 31) + key.charCodeAt(at)) >>> 0
  return hash % BUCKETS
}
