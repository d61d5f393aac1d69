import { Redis } from 'ioredis'
import {
  AutoConfiguration,
  ConditionalOnClass,
  ConditionalOnProperty,
  ConditionalOnSingleCandidate,
  ConditionalOnWebApplication,
  EnableConfigurationProperties,
  Import,
} from 'vernal'
import { RedisAutoConfiguration } from '../client/redis-auto-configuration.js'
import { RedisSessionProperties } from './redis-session-properties.js'

/** Keeps a web application's sessions in Redis, unless it has a `SessionStore` of its own. */
@AutoConfiguration({ after: [RedisAutoConfiguration], before: ['SessionAutoConfiguration'] })
@ConditionalOnClass('@vernal/starter-web')
@ConditionalOnWebApplication()
@ConditionalOnProperty('vernal.session.redis.enabled', { matchIfMissing: true })
@ConditionalOnSingleCandidate(Redis)
@EnableConfigurationProperties(RedisSessionProperties)
@Import(async () => (await import('./redis-session-store.js')).RedisSessionStore)
export class RedisSessionAutoConfiguration {}
