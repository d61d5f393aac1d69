import type { Class, DataSize, Environment, Logger } from 'vernal'
import { fieldDateFormats } from '../../binding/decorators.js'
import { ConversionService } from '../../conversion/conversion-service.js'
import type { GlobalCors } from '../../cors/cors.js'
import { CorsRegistry } from '../../cors/cors-options.js'
import { ExceptionHandlerExceptionResolver, HandlerExceptionResolver } from '../../errors/exception-resolvers.js'
import { Exchange } from '../../http/exchange.js'
import type { ExchangeServices } from '../../http/exchange-services.js'
import type { Parts } from '../../http/multipart-file.js'
import { ResponseStatusException } from '../../http/response-status-exception.js'
import { translateBuiltIn } from '../../i18n/built-in-messages.js'
import { MessageSource } from '../../i18n/message-source.js'
import { HandlerInterceptor } from '../../interceptors/handler-interceptor.js'
import type { Interceptors } from '../../interceptors/interceptor-registry.js'
import { InterceptorRegistry } from '../../interceptors/interceptor-registry.js'
import { HttpMessageConverter, HttpMessageConverters } from '../../messages/http-message-converter.js'
import { MultipartResolver } from '../../messages/multipart-resolver.js'
import { ApiVersionConfigurer } from '../../routing/api-version-configurer.js'
import {
  BeanNameUrlHandlerMapping,
  HandlerMapping,
  mappingParts,
  RequestMappingHandlerMapping,
} from '../../routing/handler-mappings.js'
import { RouteTable } from '../../routing/route-table.js'
import { ViewControllerRegistry } from '../../routing/view-controllers.js'
import { View, ViewResolver } from '../../views/view.js'
import { ViewResolverRegistry } from '../../views/view-resolver-registry.js'
import { PathMatchConfigurer, WebMvcRegistrations } from '../configurer.js'
import { defaultConverters } from '../http-message-converters-auto-configuration.js'
import { MessageProperties } from '../properties/message-properties.js'
import { WebMvcProperties } from '../properties/mvc-properties.js'
import { Beans } from './beans.js'
// Each function makes one part from the beans and configurers that have a say in it.

export function convertersOf(beans: Beans): readonly HttpMessageConverter[] {
  const converters = [...(beans.optional(HttpMessageConverters)?.converters ?? defaultConverters())]
  return beans.configured(beans.configured(converters, 'configureMessageConverters'), 'extendMessageConverters')
}

export function interceptorsOf(beans: Beans, logger: Logger): Interceptors {
  const isStrict = beans.optional(WebMvcProperties)?.strictPreHandle ?? false
  const interceptors = beans.configured(new InterceptorRegistry(), 'addInterceptors').finish(isStrict)
  for (const { constructor: type } of beans.all(HandlerInterceptor)) {
    if (interceptors.added.some((added) => added.constructor === type)) continue
    logger.warn(`${type.name} is a bean, but intercepts nothing until a WebMvcConfigurer adds it in addInterceptors().`)
  }
  return interceptors
}

export function globalCorsOf(beans: Beans, environment: Environment): GlobalCors {
  return {
    rules: beans.configured(new CorsRegistry(), 'addCorsMappings').scoped(),
    expand(text): readonly string[] {
      const key = /^\$\{([^${}:]+)(:[^{}]*)?\}$/.exec(text)?.[1]
      return (
        (key !== undefined && environment.has(key) && environment.get(key, [String])) || [
          environment.resolvePlaceholders(text),
        ]
      )
    },
  }
}

export function viewResolversOf(beans: Beans): { resolvers: ViewResolver[]; defaultViews: readonly View[] } {
  const registry = beans.configured(new ViewResolverRegistry(), 'configureViewResolvers')
  const declared = beans
    .declaredAs(ViewResolver)
    .map(({ info, instance }) => [instance() as ViewResolver, info.order] as const)
  return { resolvers: registry.combineWith(declared), defaultViews: registry.defaultViews }
}

/** A bean with a negative order goes before the `@ExceptionHandler` methods, and any other after them. */
export function exceptionResolversOf(beans: Beans): HandlerExceptionResolver[] {
  const configured = beans.configured<HandlerExceptionResolver[]>([], 'configureHandlerExceptionResolvers')
  if (configured.length === 0) {
    const replacement = beans.optional(WebMvcRegistrations)?.getExceptionHandlerExceptionResolver?.()
    configured.push(replacement ?? new ExceptionHandlerExceptionResolver())
  }
  beans.configured(configured, 'extendHandlerExceptionResolvers')
  const early = beans.declaredAs(HandlerExceptionResolver).filter(({ info }) => (info.order ?? 0) < 0).length
  const others = beans.all(HandlerExceptionResolver).filter((bean) => !configured.includes(bean))
  return [...others.slice(0, early), ...configured, ...others.slice(early)]
}

export function routeTableOf(
  beans: Beans,
  mappings: readonly HandlerMapping[],
  pathMatch: PathMatchConfigurer,
  resolvePlaceholders: (text: string) => string,
  logger: Logger,
): RouteTable {
  const annotated =
    beans.optional(WebMvcRegistrations)?.getRequestMappingHandlerMapping?.() ?? new RequestMappingHandlerMapping()
  const parts = { beans: beans.managed, prefixFor: (type: Class): string => pathMatch.prefixFor(type), logger }
  const sources = new Set([annotated, new BeanNameUrlHandlerMapping(), ...mappings])
  const versioning = beans.configured(new ApiVersionConfigurer(), 'configureApiVersioning').settings
  return new RouteTable(
    [...sources].flatMap((source) => mappingParts.to(source, parts).getMappings()),
    beans.configured(new ViewControllerRegistry(), 'addViewControllers').mappings,
    { matchesTrailingSlash: pathMatch.matchesTrailingSlash, versioning, resolvePlaceholders },
  )
}

/** What a request's context takes from messages, conversion and uploads. */
export function contentServicesOf(
  beans: Beans,
  bodyLimit: DataSize,
): Pick<ExchangeServices<Exchange>, 'getMessage' | 'translate' | 'print' | 'readParts'> {
  const messages = beans.optional(MessageSource)
  const conversion = beans.one(ConversionService)
  const multipart = beans.optional(MultipartResolver)
  return {
    getMessage: (code, args, locale) => messages?.getMessage(code, args, locale),
    translate: beans.optional(MessageProperties)?.translateBuiltIn ? translateBuiltIn : undefined,
    print: (value, locale, holder, field) =>
      conversion.print(value, locale, holder?.constructor && fieldDateFormats.find(holder.constructor, field)),
    readParts(stream, request, reply): Promise<Parts> {
      if (!multipart) throw new ResponseStatusException(415, 'Multipart requests are switched off.')
      return multipart.resolve(stream, request, reply, bodyLimit)
    },
  }
}
