import {
  Application,
  Bean,
  ConditionalOnMissingBean,
  Configuration,
  EnableConfigurationProperties,
  Import,
  InjectAll,
  Lazy,
} from 'vernal'
import { WebBindingInitializer } from '../binding/web-data-binder.js'
import { ConversionService } from '../conversion/conversion-service.js'
import { Converter, Formatter, GenericConverter } from '../conversion/converters.js'
import { CurrentRequest, RequestScope } from '../filters/current-request.js'
import { JsonBinder } from '../handlers/json-binder.js'
import { callHook } from '../metadata/synchronous-hook.js'
import { RouteCatalog } from '../routing/route-catalog.js'
import { Dispatcher } from '../server/dispatcher.js'
import { DefaultMessageCodesResolver, MessageCodesResolver } from '../validation/message-codes.js'
import { ConstraintValidator, Validator } from '../validation/validator.js'
import { jsonBinderOf, planRoutes } from './assembly/handlers.js'
import { RequestExplainer } from './assembly/request-explainer.js'
import { assembleWebLayer } from './assembly/web-layer.js'
import { WebMvcConfigurer } from './configurer.js'
import { ServerProperties } from './properties/server-properties.js'

/** What controllers need whether or not the rest is auto-configured. */
@Configuration()
@EnableConfigurationProperties(ServerProperties)
export class WebMvcConfiguration {
  @Bean()
  @ConditionalOnMissingBean()
  mvcConversionService(
    @InjectAll(GenericConverter) generic: GenericConverter[],
    @InjectAll(Converter) converters: Converter[],
    @InjectAll(Formatter) formatters: Formatter[],
    @InjectAll(WebMvcConfigurer) configurers: WebMvcConfigurer[],
  ): ConversionService {
    const service = new ConversionService()
    // What is added later wins, so the first bean in @Order is added last.
    for (const converter of [...converters, ...generic].reverse()) service.addConverter(converter)
    for (const formatter of formatters.toReversed()) service.addFormatter(formatter)
    for (const configurer of configurers) callHook(configurer, 'addFormatters', service)
    return service
  }

  @Bean()
  @ConditionalOnMissingBean()
  mvcConstraintValidator(): ConstraintValidator {
    return new ConstraintValidator()
  }

  @Bean()
  @ConditionalOnMissingBean()
  mvcBindingInitializer(
    conversionService: ConversionService,
    @InjectAll(Validator) validators: Validator[],
    @InjectAll(MessageCodesResolver) resolvers: MessageCodesResolver[],
    @InjectAll(WebMvcConfigurer) configurers: WebMvcConfigurer[],
  ): WebBindingInitializer {
    const replacement = configurers.flatMap((each) => each.getValidator?.() ?? []).at(-1)
    const standard = replacement ? [replacement] : validators.filter((each) => each instanceof ConstraintValidator)
    const messageCodesResolver =
      configurers.flatMap((each) => each.getMessageCodesResolver?.() ?? []).at(-1) ??
      resolvers[0] ??
      new DefaultMessageCodesResolver()
    const all = [...new Set([...standard, ...validators.filter((each) => !(each instanceof ConstraintValidator))])]
    return {
      initBinder: (binder) => void Object.assign(binder, { conversionService, messageCodesResolver, validators: all }),
    }
  }

  @Bean()
  mvcCurrentRequest(): CurrentRequest {
    return new CurrentRequest()
  }

  @Bean()
  mvcRequestScope(current: CurrentRequest): RequestScope {
    return new RequestScope(current)
  }

  @Bean()
  mvcJsonBinder(application: Application): JsonBinder {
    return jsonBinderOf(application)
  }

  @Bean()
  mvcDispatcher(application: Application): Dispatcher {
    return new Dispatcher(() => assembleWebLayer(application))
  }

  @Bean('vernal.web.requestExplainer')
  @Lazy()
  requestExplainer(application: Application): RequestExplainer {
    return new RequestExplainer(application)
  }

  @Bean()
  mvcRouteCatalog(dispatcher: Dispatcher, application: Application): RouteCatalog {
    return new RouteCatalog(
      () => dispatcher.table,
      () => planRoutes(application),
    )
  }
}

/**
 * Takes the web layer over: `WebMvcAutoConfiguration` steps aside, and with it static files, the welcome page, the
 * default view resolvers and the `vernal.mvc.*` keys. Controllers and configurers still work.
 */
export function EnableWebMvc(): ClassDecorator {
  return Import(WebMvcConfiguration)
}
