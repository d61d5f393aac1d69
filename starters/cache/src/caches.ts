import { type CurrentTransaction, didYouMean, type Logger, StartupError } from 'vernal'
import { CacheManager, requireCacheName } from './cache.js'
import type { CacheProperties } from './cache-properties.js'
import { ManagedCache } from './managed-cache.js'
import type { StoreFactory } from './stores/store.js'

/** Keys are read whatever their letter case, dashes and underscores, as a variable cannot spell those. */
const relaxed = (name: string): string => name.toLowerCase().replace(/[-_.]/g, '')

export class Caches extends CacheManager {
  readonly #properties: CacheProperties
  readonly #stores: StoreFactory
  readonly #transaction: CurrentTransaction | undefined
  readonly #logger: Logger
  readonly #caches = new Map<string, ManagedCache>()

  constructor(
    properties: CacheProperties,
    stores: StoreFactory,
    transaction: CurrentTransaction | undefined,
    logger: Logger,
  ) {
    super()
    this.#properties = properties
    this.#stores = stores
    this.#transaction = transaction
    this.#logger = logger
    try {
      for (const name of properties.cacheNames) this.getCache(name)
    } catch (error) {
      const problem = `vernal.cache.cache-names has a name that cannot be used: ${(error as Error).message}`
      throw new StartupError({ code: 'INVALID_CONFIGURATION', problem, fix: 'Correct the name.' })
    }
  }

  get cacheNames(): string[] {
    return [...this.#caches.keys()].sort()
  }

  get all(): ManagedCache[] {
    return this.cacheNames.map((name) => this.getCache(name))
  }

  /** The names under `vernal.cache.caches` that no cache has. */
  get strayNames(): string[] {
    const known = this.cacheNames.map(relaxed)
    return Object.keys(this.#properties.caches).filter((name) => !known.includes(relaxed(name)))
  }

  getCache(name: string): ManagedCache {
    const cache = this.#caches.get(name) ?? this.#create(requireCacheName(name))
    this.#caches.set(name, cache)
    return cache
  }

  #create(name: string): ManagedCache {
    const { cacheNames, caches, ...general } = this.#properties
    if (cacheNames.length > 0 && !cacheNames.includes(name))
      throw new RangeError(`vernal.cache.cache-names does not list "${name}".${didYouMean(name, cacheNames)}`)
    if (this.#caches.size === 0) this.#logger.info('Caching in %s', this.#stores.description)
    const own = Object.entries(caches).flatMap(([key, limits]) => (relaxed(key) === relaxed(name) ? [limits] : []))
    const setting = <Key extends 'timeToLive' | 'maxEntries' | 'maxSize'>(key: Key): CacheProperties[Key] =>
      (own.findLast((limits) => limits[key] !== undefined)?.[key] ?? general[key]) as CacheProperties[Key]
    const store = this.#stores.create(name, {
      timeToLiveMillis: Math.ceil(setting('timeToLive').millis),
      maxEntries: setting('maxEntries'),
      maxBytes: setting('maxSize').bytes,
    })
    return new ManagedCache(name, store, this.#transaction, this.#logger)
  }
}
