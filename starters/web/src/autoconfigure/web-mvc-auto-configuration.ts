import {
  Application,
  AutoConfiguration,
  Bean,
  ConditionalOnBean,
  ConditionalOnMissingBean,
  ConditionalOnProperty,
  ConditionalOnWebApplication,
  EnableConfigurationProperties,
  Import,
  Order,
  ResourceLoader,
} from 'vernal'
import { HiddenHttpMethodFilter } from '../filters/method-override.js'
import { LOCALE_RESOLVERS, LocaleResolver } from '../i18n/locale-resolvers.js'
import { WelcomePage } from '../static/welcome-page.js'
import { DefaultMessageCodesResolver, MessageCodesResolver } from '../validation/message-codes.js'
import { BeanNameViewResolver } from '../views/bean-name-view-resolver.js'
import { ContentNegotiatingViewResolver } from '../views/content-negotiating-view-resolver.js'
import { InternalResourceViewResolver } from '../views/internal-resource-view-resolver.js'
import { JsonView, View } from '../views/view.js'
import { ViewLocation } from '../views/view-location.js'
import { WebMvcProperties } from './properties/mvc-properties.js'
import { WebProperties } from './properties/web-properties.js'
import { PropertiesConfigurer } from './properties-configurer.js'
import { StaticResourceConfigurer } from './static-resource-configurer.js'
import { WebMvcConfiguration } from './web-mvc-configuration.js'

/** Sets up controllers, views, static files and locales from the settings, unless `@EnableWebMvc()` has taken over. */
@AutoConfiguration()
@ConditionalOnWebApplication()
@ConditionalOnMissingBean(WebMvcConfiguration)
@EnableConfigurationProperties(WebMvcProperties, WebProperties)
@Import(WebMvcConfiguration)
export class WebMvcAutoConfiguration {
  @Bean()
  @Order(Number.MIN_SAFE_INTEGER)
  mvcPropertiesConfigurer(mvc: WebMvcProperties, web: WebProperties): PropertiesConfigurer {
    return new PropertiesConfigurer(mvc, web)
  }

  @Bean()
  @Order(Number.MIN_SAFE_INTEGER)
  @ConditionalOnProperty('vernal.web.resources.add-mappings', { havingValue: true, matchIfMissing: true })
  staticResourceConfigurer(
    mvc: WebMvcProperties,
    web: WebProperties,
    resources: ResourceLoader,
  ): StaticResourceConfigurer {
    return new StaticResourceConfigurer(mvc, web, resources)
  }

  @Bean()
  welcomePage(mvc: WebMvcProperties, web: WebProperties): WelcomePage {
    const staticPath = `/${mvc.staticPathPattern.replace(/^\/|\*.*$/g, '')}index.html`
    return new WelcomePage({ staticPath, singlePage: web.resources.singlePageFallback })
  }

  @Bean()
  @ConditionalOnProperty('vernal.mvc.hiddenmethod.filter.enabled', { matchIfMissing: true })
  @ConditionalOnMissingBean()
  hiddenHttpMethodFilter(): HiddenHttpMethodFilter {
    return new HiddenHttpMethodFilter()
  }

  @Bean()
  @ConditionalOnMissingBean()
  messageCodesResolver(mvc: WebMvcProperties): MessageCodesResolver {
    return new DefaultMessageCodesResolver(mvc.messageCodesResolverFormat)
  }

  @Bean()
  @ConditionalOnMissingBean()
  localeResolver(web: WebProperties): LocaleResolver {
    return new LOCALE_RESOLVERS[web.localeResolver]()
  }

  @Bean()
  @ConditionalOnMissingBean()
  contentNegotiatingViewResolver({ contentnegotiation }: WebMvcProperties): ContentNegotiatingViewResolver {
    const defaultViews = contentnegotiation.jsonView ? [new JsonView()] : []
    return new ContentNegotiatingViewResolver({
      defaultViews,
      useNotAcceptableStatusCode: contentnegotiation.notAcceptable,
    })
  }

  @Bean()
  @ConditionalOnBean(View)
  @ConditionalOnMissingBean()
  beanNameViewResolver(application: Application): BeanNameViewResolver {
    return new BeanNameViewResolver(application)
  }

  @Bean()
  @ConditionalOnMissingBean()
  defaultViewResolver(
    { view }: WebMvcProperties,
    web: WebProperties,
    resources: ResourceLoader,
  ): InternalResourceViewResolver {
    const amongStatic = web.resources.staticLocations.map((location) => location.replace(/\/?$/, view.prefix))
    return new InternalResourceViewResolver(
      new ViewLocation(resources, view.prefix.startsWith('/') ? amongStatic : view.prefix, view.suffix),
    )
  }
}
