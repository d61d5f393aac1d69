import { Redis } from '@vernal/starter-redis'
import { Application, Component, ConditionalOnBean, type Logger, LoggerFactory, PreDestroy } from 'vernal'
import { CacheProperties } from '../cache-properties.js'
import { type Store, StoreFactory, type StoreLimits } from '../stores/store.js'
import { CacheConnection } from './cache-connection.js'
import { RedisStore } from './redis-store.js'

@Component('vernal.cache.redisStores')
@ConditionalOnBean(Redis)
export class RedisStores extends StoreFactory {
  readonly description: string
  readonly #connection: CacheConnection
  readonly #prefix: string
  readonly #logger: Logger
  readonly #stores = new Map<string, RedisStore>()

  constructor(redis: Redis, properties: CacheProperties, application: Application, loggers: LoggerFactory) {
    super()
    this.#logger = loggers.getLogger('vernal.cache')
    this.#connection = new CacheConnection(redis, this.#logger)
    this.#prefix = properties.redis.keyPrefix ?? `${application.name ?? 'application'}:cache:`
    this.description = `Redis, under ${this.#prefix}`
  }

  create(name: string, limits: StoreLimits): Store {
    const store = new RedisStore(this.#connection, this.#prefix + name, limits)
    this.#stores.set(name, store)
    return store
  }

  @PreDestroy()
  async close(): Promise<void> {
    for (const [name, store] of this.#stores) {
      if (await store.close()) continue
      this.#logger.error('Redis has missed evictions from the cache %s. Clear it, or it serves old values.', name)
    }
  }
}
