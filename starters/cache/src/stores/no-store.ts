import { type Store, StoreFactory } from './store.js'

/** Keeps nothing. No two misses have one stamp, so that no call shares another's load. */
export class NoStores extends StoreFactory {
  readonly description = 'nothing, since vernal.cache.type is none'

  create(): Store {
    let misses = 0
    const ignore = (): void => undefined
    return {
      kind: 'none',
      read: () => ({ isHit: false, stamp: String(misses++), changedAt: Number.POSITIVE_INFINITY }),
      fill: ignore,
      put: ignore,
      evict: ignore,
      clear: ignore,
    }
  }
}
