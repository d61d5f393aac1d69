import {
  Application,
  AutoConfiguration,
  Bean,
  ConditionalOnMissingBean,
  ConditionalOnWebApplication,
  InjectAll,
  LoggerFactory,
  Optional,
  ResourceLoader,
} from 'vernal'
import { JsonHttpMessageConverter } from './converters/json-converter.js'
import { ErrorController } from './errors/error-controller.js'
import { Dispatcher } from './routing/dispatcher.js'
import { ResourceHandler } from './static/resource-handler.js'
import { InternalResourceViewResolver } from './views/internal-resource-view-resolver.js'
import { ViewResolver } from './views/view.js'

/** Sets up controllers, views and static files. */
@AutoConfiguration()
@ConditionalOnWebApplication()
export class WebMvcAutoConfiguration {
  @Bean()
  @ConditionalOnMissingBean()
  resourceHandler(resources: ResourceLoader): ResourceHandler {
    return new ResourceHandler(resources.findAll('classpath:/static/'))
  }

  @Bean()
  @ConditionalOnMissingBean()
  defaultViewResolver(resources: ResourceLoader): InternalResourceViewResolver {
    return new InternalResourceViewResolver(resources.findAll('classpath:/templates/'), '.html')
  }

  @Bean()
  dispatcher(
    application: Application,
    json: JsonHttpMessageConverter,
    @InjectAll(ViewResolver) viewResolvers: ViewResolver[],
    resources: ResourceHandler,
    loggers: LoggerFactory,
    @Optional() errors?: ErrorController,
  ): Dispatcher {
    return new Dispatcher({
      application,
      json,
      viewResolvers,
      resources,
      errors,
      logger: loggers.getLogger('vernal.web'),
    })
  }
}
