import {
  AutoConfiguration,
  Bean,
  ConditionalOnMissingBean,
  ConditionalOnWebApplication,
  EnableConfigurationProperties,
  InjectProvider,
  LoggerFactory,
  ObjectProvider,
} from 'vernal'
import { Dispatcher } from '../routing/dispatcher.js'
import { ServerProperties } from './server-properties.js'
import { WebServer } from './web-server.js'
import { WebServerFactory } from './web-server-factory.js'

/** Sets up the Fastify server. */
@AutoConfiguration()
@ConditionalOnWebApplication()
@EnableConfigurationProperties(ServerProperties)
export class WebServerAutoConfiguration {
  @Bean()
  @ConditionalOnMissingBean()
  webServerFactory(): WebServerFactory {
    return new WebServerFactory()
  }

  // The dispatcher is asked for late, so that a controller can inject the server.
  @Bean()
  @ConditionalOnMissingBean()
  webServer(
    factory: WebServerFactory,
    properties: ServerProperties,
    loggers: LoggerFactory,
    @InjectProvider(Dispatcher) dispatcher: ObjectProvider<Dispatcher>,
  ): WebServer {
    return new WebServer(factory, properties, loggers.getLogger('vernal.web'), () => dispatcher.getIfAvailable())
  }
}
