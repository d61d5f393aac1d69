export { type Cache, CacheManager } from './cache.js'
export { CacheAutoConfiguration } from './cache-auto-configuration.js'
export {
  Cacheable,
  type CacheableOptions,
  CacheEvict,
  type CacheEvictOptions,
  CachePut,
  type CachePutOptions,
} from './decorators.js'
