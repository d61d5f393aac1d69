import { Redis } from 'ioredis'
import {
  AutoConfiguration,
  ConditionalOnSingleCandidate,
  ConfigurationProperties,
  EnableConfigurationProperties,
  Import,
  Property,
} from 'vernal'
import { RedisAutoConfiguration } from '../client/redis-auto-configuration.js'
import { RedisHealthIndicator } from './redis-health-indicator.js'

@ConfigurationProperties('management.health.redis')
class RedisHealthProperties {
  @Property({ doc: 'Whether the health endpoint checks Redis.' })
  enabled: boolean = true
}

/** Adds Redis to the health endpoint, if the actuator starter is installed. */
@AutoConfiguration({ after: [RedisAutoConfiguration] })
@ConditionalOnSingleCandidate(Redis)
@EnableConfigurationProperties(RedisHealthProperties)
@Import(RedisHealthIndicator)
export class RedisHealthAutoConfiguration {}
