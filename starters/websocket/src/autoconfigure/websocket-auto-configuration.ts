import {
  AutoConfiguration,
  Bean,
  ConditionalOnClass,
  ConditionalOnMissingBean,
  ConditionalOnProperty,
  Configuration,
  CurrentTransaction,
  EnableConfigurationProperties,
  Import,
  Optional,
} from 'vernal'
import { WebSocketBroadcaster } from '../api/websocket-broadcaster.js'
import { Broadcaster } from '../topics/broadcaster.js'
import { Relay } from '../topics/relay.js'
import { Topics } from '../topics/topics.js'
import { HandlerMethods } from './handler-methods.js'
import { HandshakeResolver } from './handshake-resolver.js'
import { WebSocketLifecycle } from './websocket-lifecycle.js'
import { WebSocketProperties } from './websocket-properties.js'

@Configuration('vernal.websocket.redisSwitch')
@ConditionalOnClass('@vernal/starter-redis')
@ConditionalOnProperty('vernal.websocket.redis.enabled', { matchIfMissing: true })
@Import(async () => (await import('./redis-relay-configuration.js')).RedisRelayConfiguration)
class RedisSwitch {}

/** Serves `@WebSocketController` beans, and supplies the `WebSocketBroadcaster`. */
@AutoConfiguration({ after: ['WebServerAutoConfiguration', 'WebMvcAutoConfiguration', 'RedisAutoConfiguration'] })
@EnableConfigurationProperties(WebSocketProperties)
@Import(RedisSwitch, HandlerMethods, HandshakeResolver, WebSocketLifecycle)
export class WebSocketAutoConfiguration {
  @Bean(Topics, 'vernal.websocket.topics')
  topics(): Topics {
    return new Topics()
  }

  @Bean(WebSocketBroadcaster, 'vernal.websocket.broadcaster')
  @ConditionalOnMissingBean()
  broadcaster(
    topics: Topics,
    @Optional() relay?: Relay,
    @Optional() transaction?: CurrentTransaction,
  ): WebSocketBroadcaster {
    return new Broadcaster(topics, relay, transaction)
  }
}
