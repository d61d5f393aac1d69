import { Redis } from 'ioredis'
import {
  AutoConfiguration,
  Bean,
  ConditionalOnMissingBean,
  EnableConfigurationProperties,
  Environment,
  LoggerFactory,
  StartupError,
} from 'vernal'
import { clientOptions } from './client-options.js'
import { connectionFailure } from './connection-failure.js'
import { ManagedRedis } from './managed-redis.js'
import { RedisProperties } from './redis-properties.js'

/** Connects a `Redis` client from `vernal.data.redis.*`, unless the application has its own. */
@AutoConfiguration()
@EnableConfigurationProperties(RedisProperties)
export class RedisAutoConfiguration {
  @Bean(Redis)
  @ConditionalOnMissingBean()
  async redis(properties: RedisProperties, environment: Environment, loggers: LoggerFactory): Promise<Redis> {
    const client = new ManagedRedis(clientOptions(properties))
    try {
      await client.open(loggers.getLogger('vernal.redis'))
    } catch (error) {
      throw new StartupError(connectionFailure(error, client.address, environment))
    }
    return client
  }
}
