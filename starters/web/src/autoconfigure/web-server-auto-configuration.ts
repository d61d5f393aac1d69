import {
  AutoConfiguration,
  Bean,
  ConditionalOnMissingBean,
  ConditionalOnProperty,
  ConditionalOnWebApplication,
  EnableConfigurationProperties,
  Environment,
  InjectAll,
  InjectProvider,
  LoggerFactory,
  ObjectProvider,
  ResourceLoader,
} from 'vernal'
import { AccessLog } from '../server/access-log.js'
import { Dispatcher } from '../server/dispatcher.js'
import { ServerSetup } from '../server/server-setup.js'
import { keepTicksFast } from '../server/tick-shape.js'
import { WebServer } from '../server/web-server.js'
import { WebServerFactory, WebServerFactoryCustomizer } from '../server/web-server-factory.js'
import { ServerProperties } from './properties/server-properties.js'

// As early as this starter can, since it is of no use once the shape has been forgotten.
keepTicksFast()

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
    @InjectAll(WebServerFactoryCustomizer) customizers: WebServerFactoryCustomizer[],
    properties: ServerProperties,
    environment: Environment,
    resources: ResourceLoader,
    loggers: LoggerFactory,
    @InjectProvider(Dispatcher) dispatcher: ObjectProvider<Dispatcher>,
  ): WebServer {
    const logger = loggers.getLogger('vernal.web')
    const setup = new ServerSetup(properties, environment, resources, logger)
    return new WebServer({ factory, customizers, setup, logger, content: () => dispatcher.getIfAvailable() })
  }

  @Bean()
  @ConditionalOnProperty('server.accesslog.enabled')
  accessLog(loggers: LoggerFactory): AccessLog {
    return new AccessLog(loggers.getLogger('vernal.web.access'))
  }
}
