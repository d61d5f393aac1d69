import { Redis } from 'ioredis'
import {
  AutoConfiguration,
  ConditionalOnClass,
  ConditionalOnProperty,
  ConditionalOnSingleCandidate,
  ConfigurationProperties,
  EnableConfigurationProperties,
  Import,
  Property,
} from 'vernal'
import { RedisAutoConfiguration } from '../client/redis-auto-configuration.js'

@ConfigurationProperties('management.health.redis')
class RedisHealthProperties {
  @Property({ doc: 'Whether the health endpoint checks Redis.' })
  enabled: boolean = true
}

/** Adds Redis to the health endpoint, if the actuator starter is installed. */
@AutoConfiguration({ after: [RedisAutoConfiguration] })
@ConditionalOnClass('@vernal/starter-actuator')
@ConditionalOnProperty('management.health.redis.enabled', { matchIfMissing: true })
@ConditionalOnSingleCandidate(Redis)
@EnableConfigurationProperties(RedisHealthProperties)
@Import(async () => (await import('./redis-health-indicator.js')).RedisHealthIndicator)
export class RedisHealthAutoConfiguration {}
