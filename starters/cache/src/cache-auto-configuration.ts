import {
  AutoConfiguration,
  Bean,
  Conditional,
  ConditionalOnClass,
  ConditionalOnMissingBean,
  type ConditionContext,
  type ConditionOutcome,
  Configuration,
  CurrentTransaction,
  EnableConfigurationProperties,
  Import,
  LoggerFactory,
  Optional,
  StartupError,
} from 'vernal'
import { CacheAspect } from './cache-aspect.js'
import { CacheProperties } from './cache-properties.js'
import { CacheUses } from './cache-uses.js'
import { Caches } from './caches.js'
import { MemoryStores } from './stores/memory-store.js'
import { NoStores } from './stores/no-store.js'
import { StoreFactory } from './stores/store.js'

function typeAllowsRedis({ environment }: ConditionContext): ConditionOutcome {
  const type = environment.get('vernal.cache.type')?.trim().toLowerCase() || 'auto'
  return { match: type === 'auto' || type === 'redis', reason: `vernal.cache.type is "${type}"` }
}

@Configuration('vernal.cache.redisSwitch')
@ConditionalOnClass('@vernal/starter-redis')
@Conditional(typeAllowsRedis)
@Import(async () => (await import('./redis/redis-stores.js')).RedisStores)
class RedisSwitch {}

@Configuration('vernal.cache.insightSwitch')
@ConditionalOnClass('@vernal/starter-actuator')
@Import(async () => (await import('./cache-insight.js')).CacheInsight)
class InsightSwitch {}

/** Puts `@Cacheable`, `@CachePut` and `@CacheEvict` into effect, in Redis if its starter is there and else in memory. */
@AutoConfiguration({ after: ['RedisAutoConfiguration', 'MetricsAutoConfiguration'] })
@EnableConfigurationProperties(CacheProperties)
@Import(RedisSwitch, CacheUses, CacheAspect, InsightSwitch)
export class CacheAutoConfiguration {
  @Bean(StoreFactory, 'vernal.cache.localStores')
  @ConditionalOnMissingBean()
  localStores({ type }: CacheProperties): StoreFactory {
    if (type !== 'redis') return type === 'none' ? new NoStores() : new MemoryStores()
    throw new StartupError({
      code: 'MISSING_BEAN',
      problem: 'vernal.cache.type is "redis", and the application has no Redis client.',
      fix: 'Install @vernal/starter-redis: npx vernal add redis',
    })
  }

  @Bean(Caches, 'vernal.cache.cacheManager')
  cacheManager(
    properties: CacheProperties,
    stores: StoreFactory,
    loggers: LoggerFactory,
    @Optional() transaction?: CurrentTransaction,
  ): Caches {
    return new Caches(properties, stores, transaction, loggers.getLogger('vernal.cache'))
  }
}
