import { Redis } from '@vernal/starter-redis'
import { Application, Bean, ConditionalOnBean, Configuration, LoggerFactory } from 'vernal'
import { RedisRelay } from '../topics/redis-relay.js'
import { Relay } from '../topics/relay.js'
import { WebSocketProperties } from './websocket-properties.js'

@Configuration('vernal.websocket.redisConfiguration')
export class RedisRelayConfiguration {
  @Bean(Relay, 'vernal.websocket.redisRelay')
  @ConditionalOnBean(Redis)
  relay(redis: Redis, properties: WebSocketProperties, { name }: Application, loggers: LoggerFactory): Relay {
    // Redis shares its channels among all databases.
    const channel = properties.redis.channel || `${name ?? 'application'}:websocket:${redis.options.db ?? 0}`
    return new RedisRelay(redis, channel, loggers.getLogger('vernal.websocket'))
  }
}
