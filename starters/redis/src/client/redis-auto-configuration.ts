import { Redis } from 'ioredis'
import {
  AutoConfiguration,
  Bean,
  ConditionalOnMissingBean,
  EnableConfigurationProperties,
  Environment,
  LoggerFactory,
  RemoteServer,
  ResourceLoader,
  SslReader,
} from 'vernal'
import { clientOptions } from './client-options.js'
import { ManagedRedis } from './managed-redis.js'
import { RedisProperties } from './redis-properties.js'
import { REDIS } from './redis-server.js'

/** Connects a `Redis` client from `vernal.data.redis.*`, unless the application has its own. */
@AutoConfiguration()
@EnableConfigurationProperties(RedisProperties)
export class RedisAutoConfiguration {
  @Bean(Redis)
  @ConditionalOnMissingBean()
  async redis(
    properties: RedisProperties,
    resources: ResourceLoader,
    environment: Environment,
    loggers: LoggerFactory,
  ): Promise<Redis> {
    const client = new ManagedRedis(
      clientOptions(properties, new SslReader(`${REDIS.prefix}.ssl`, resources, environment)),
    )
    const server = new RemoteServer(REDIS, client.address, environment, loggers.getLogger('vernal.redis'))
    await server.connect(() => client.open(server))
    return client
  }
}
