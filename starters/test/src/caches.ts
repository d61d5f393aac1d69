import type { Application } from 'vernal'

/** The cache starter's bean, which is found by its name since that starter is no dependency. */
const CACHE_MANAGER = 'vernal.cache.cacheManager'

interface Caches {
  readonly cacheNames: readonly string[]
  getCache(name: string): { clear(): Promise<void> }
}

/** What was rolled back must not live on in a cache: not for the next test, and not in Redis after the last. */
export function withCachesCleared(application: Application, undo: () => Promise<void>): () => Promise<void> {
  if (!application.beans.some(({ name }) => name === CACHE_MANAGER)) return undo
  const caches = application.get(CACHE_MANAGER) as Caches
  const clear = async (): Promise<void> => {
    for (const name of caches.cacheNames) await caches.getCache(name).clear()
  }
  const close = application.close.bind(application)
  let closing: Promise<void> | undefined
  application.close = () => {
    closing ??= clear().finally(close)
    return closing
  }
  return () => undo().then(clear)
}
