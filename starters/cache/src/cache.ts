/** One named cache. A key is what a method's only argument, or the array of its arguments, would be. */
export interface Cache {
  readonly name: string
  /** The value of a key. On a miss it comes from `load`, with all that `@Cacheable` promises. */
  get<T>(key: unknown, load: () => T | Promise<T>): Promise<T>
  /** Stores a value. In a transaction this waits for the commit, as `evict` and `clear` do. */
  put(key: unknown, value: unknown): Promise<void>
  evict(key: unknown): Promise<void>
  clear(): Promise<void>
}

/** The caches, for what the decorators cannot say. It is a bean. */
export abstract class CacheManager {
  /** The caches that decorators, settings and calls of `getCache` have named so far. */
  abstract readonly cacheNames: readonly string[]
  /** The cache with a name, which is made when it is first asked for. */
  abstract getCache(name: string): Cache
}

/** A name is a part of keys in Redis, of settings and of URLs. */
export function requireCacheName(name: unknown): string {
  if (typeof name === 'string' && /^[\p{L}\p{N}_][\p{L}\p{N}_.-]{0,99}$/u.test(name)) return name
  throw new TypeError("a cache's name comes first, and has up to 100 letters, digits, dots, dashes and underscores.")
}
