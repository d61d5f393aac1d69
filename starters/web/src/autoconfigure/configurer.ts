import { type Class, type Duration, ExtensionPoint } from 'vernal'
import type { ConversionService } from '../conversion/conversion-service.js'
import type { CorsRegistry } from '../cors/cors-options.js'
import type { ExceptionHandlerExceptionResolver, HandlerExceptionResolver } from '../errors/exception-resolvers.js'
import type { HandlerMethodArgumentResolver, HandlerMethodReturnValueHandler } from '../handlers/extension-points.js'
import type { RequestMappingHandlerAdapter } from '../handlers/handler-adapter.js'
import type { InterceptorRegistry } from '../interceptors/interceptor-registry.js'
import type { ContentNegotiationConfigurer } from '../messages/content-negotiation.js'
import type { HttpMessageConverter } from '../messages/http-message-converter.js'
import type { ApiVersionConfigurer } from '../routing/api-version-configurer.js'
import type { RequestMappingHandlerMapping } from '../routing/handler-mappings.js'
import type { ViewControllerRegistry } from '../routing/view-controllers.js'
import type { ResourceHandlerRegistry } from '../static/registry.js'
import type { MessageCodesResolver } from '../validation/message-codes.js'
import type { Validator } from '../validation/validator.js'
import type { ViewResolverRegistry } from '../views/view-resolver-registry.js'

/** How controllers' paths are matched. */
export class PathMatchConfigurer {
  /** @internal */
  matchesTrailingSlash = false
  readonly #prefixes: [string, (controller: Class) => boolean][] = []

  /** Lets `/users/` reach the handler of `/users`. */
  setUseTrailingSlashMatch(match: boolean): this {
    this.matchesTrailingSlash = match
    return this
  }

  /** Puts a path before those of the controllers that `applies` accepts. The first that does counts. */
  addPathPrefix(prefix: string, applies: (controller: Class) => boolean): this {
    this.#prefixes.push([prefix, applies])
    return this
  }

  /** @internal */
  prefixFor(controller: Class): string {
    return this.#prefixes.find(([, applies]) => applies(controller))?.[0] ?? ''
  }
}

/** How long asynchronous handlers may take. */
export class AsyncSupportConfigurer {
  /** @internal */
  timeout: Duration | undefined

  /** After this long, a handler that has not answered gives a 503. Zero or less is no limit. */
  setDefaultTimeout(timeout: Duration): this {
    this.timeout = timeout.millis > 0 ? timeout : undefined
    return this
  }
}

/** Adjusts the web layer on top of its defaults. Every such bean is applied, in `@Order`. Each method is optional. */
export abstract class WebMvcConfigurer extends ExtensionPoint {
  configurePathMatch?(configurer: PathMatchConfigurer): void
  configureContentNegotiation?(configurer: ContentNegotiationConfigurer): void
  configureApiVersioning?(configurer: ApiVersionConfigurer): void
  configureAsyncSupport?(configurer: AsyncSupportConfigurer): void
  addFormatters?(registry: ConversionService): void
  addInterceptors?(registry: InterceptorRegistry): void
  addResourceHandlers?(registry: ResourceHandlerRegistry): void
  addCorsMappings?(registry: CorsRegistry): void
  addViewControllers?(registry: ViewControllerRegistry): void
  configureViewResolvers?(registry: ViewResolverRegistry): void
  addArgumentResolvers?(resolvers: HandlerMethodArgumentResolver[]): void
  addReturnValueHandlers?(handlers: HandlerMethodReturnValueHandler[]): void
  /** Gets the list with the defaults in it, as under Spring Boot. Empty it to take over. */
  configureMessageConverters?(converters: HttpMessageConverter[]): void
  /** Gets the list after every configurer's `configureMessageConverters`. */
  extendMessageConverters?(converters: HttpMessageConverter[]): void
  /** Gets an empty list. Adding to it leaves the default, which runs `@ExceptionHandler` methods, out. */
  configureHandlerExceptionResolvers?(resolvers: HandlerExceptionResolver[]): void
  /** Gets the list with the default in it. */
  extendHandlerExceptionResolvers?(resolvers: HandlerExceptionResolver[]): void
  /** A validator to use in place of the constraint decorators. The last configurer that gives one counts. */
  getValidator?(): Validator | undefined
  getMessageCodesResolver?(): MessageCodesResolver | undefined
}

/** Swaps core parts of the web layer for subclasses, and keeps the rest of the auto-configuration. */
export abstract class WebMvcRegistrations extends ExtensionPoint {
  getRequestMappingHandlerMapping?(): RequestMappingHandlerMapping | undefined
  getRequestMappingHandlerAdapter?(): RequestMappingHandlerAdapter | undefined
  getExceptionHandlerExceptionResolver?(): ExceptionHandlerExceptionResolver | undefined
}
