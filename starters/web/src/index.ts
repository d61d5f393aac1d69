// So that an application need not depend on Fastify itself to write an interceptor or filter.
export type { FastifyReply, FastifyRequest } from 'fastify'
export { type CorsOptions, type CorsRegistry, CrossOrigin } from './around/cors.js'
export { CurrentRequest } from './around/current-request.js'
export { Filter } from './around/filters.js'
export { HandlerInterceptor, type InterceptorRegistry } from './around/interceptors.js'
export { HiddenHttpMethodFilter } from './around/method-override.js'
export { type CompletedRequest, RequestObserver } from './around/observers.js'
export { PathMatcher } from './around/path-scope.js'
export {
  argument,
  CookieValue,
  DateTimeFormat,
  Field,
  InitBinder,
  ModelAttribute,
  PathVariable,
  Req,
  RequestAttribute,
  RequestBody,
  RequestHeader,
  RequestParam,
  RequestPart,
  Res,
  SessionAttribute,
} from './binding/decorators.js'
export { WebBindingInitializer, WebDataBinder } from './binding/web-data-binder.js'
export { ConversionService } from './conversion/conversion-service.js'
export { Converter, Formatter, GenericConverter, type TypeDescriptor } from './conversion/converters.js'
export type { ContentNegotiationConfigurer } from './converters/content-negotiation.js'
export { HttpMessageConverter, HttpMessageConverters } from './converters/http-message-converter.js'
export { HttpMessageConvertersAutoConfiguration } from './converters/http-message-converters-auto-configuration.js'
export { JsonHttpMessageConverter } from './converters/json-converter.js'
export { MultipartFile } from './converters/multipart-file.js'
export {
  ByteArrayHttpMessageConverter,
  FormHttpMessageConverter,
  StringHttpMessageConverter,
} from './converters/plain-converters.js'
export { XmlHttpMessageConverter } from './converters/xml-converter.js'
export { RouteCatalog, type RouteDescription } from './description/route-catalog.js'
export { DefaultErrorAttributes, ErrorAttributes } from './errors/error-attributes.js'
export { ErrorController } from './errors/error-controller.js'
export { ErrorMvcAutoConfiguration } from './errors/error-mvc-auto-configuration.js'
export { ErrorViewResolver } from './errors/error-view-resolver.js'
export {
  ExceptionHandler,
  ExceptionHandlerExceptionResolver,
  HandlerExceptionResolver,
} from './errors/exception-resolvers.js'
export type { RequestFailure } from './errors/failure.js'
export { ControllerAdvice, RestControllerAdvice } from './handlers/advice.js'
export { HandlerMethodArgumentResolver, HandlerMethodReturnValueHandler } from './handlers/extension-points.js'
export { RequestMappingHandlerAdapter } from './handlers/handler-adapter.js'
export { type HandlerFunction, HandlerMethod, type MethodParameter } from './handlers/handler-method.js'
export { ServerSentEvent } from './handlers/server-sent-events.js'
export type { HttpInput } from './http/request-body.js'
export { RequestContext } from './http/request-context.js'
export { ResponseEntity } from './http/response-entity.js'
export { ResponseStatusException } from './http/response-status-exception.js'
export { LocaleChangeInterceptor, LocaleResolver } from './i18n/locale-resolvers.js'
export { MessageSource } from './i18n/message-source.js'
export { MessageSourceAutoConfiguration } from './i18n/message-source-auto-configuration.js'
export {
  type AsyncSupportConfigurer,
  type PathMatchConfigurer,
  WebMvcConfigurer,
  WebMvcRegistrations,
} from './mvc/configurer.js'
export { WebMvcAutoConfiguration } from './mvc/web-mvc-auto-configuration.js'
export { EnableWebMvc } from './mvc/web-mvc-configuration.js'
export {
  Controller,
  DeleteMapping,
  GetMapping,
  type MappingOptions,
  PatchMapping,
  PostMapping,
  PutMapping,
  RequestMapping,
  ResponseBody,
  ResponseStatus,
  RestController,
} from './routing/decorators.js'
export {
  HandlerMapping,
  HttpRequestHandler,
  type Mapping,
  RequestMappingHandlerMapping,
  RouterFunction,
} from './routing/handler-mappings.js'
export { PluginRegistration, RouteRegistration } from './server/registrations.js'
export { WebServer } from './server/web-server.js'
export { WebServerAutoConfiguration } from './server/web-server-auto-configuration.js'
export { WebServerFactory, WebServerFactoryCustomizer, type WebServerSettings } from './server/web-server-factory.js'
export { HttpSession } from './session/http-session.js'
export { SessionAutoConfiguration } from './session/session-auto-configuration.js'
export { type SessionData, SessionStore } from './session/session-store.js'
export type { ResourceHandlerRegistry } from './static/registry.js'
export { BindException, BindingResult, type ObjectError } from './validation/binding-result.js'
export {
  type Constraint,
  constraint,
  Email,
  Future,
  Max,
  Min,
  NotBlank,
  NotEmpty,
  NotNull,
  Past,
  Pattern,
  Size,
  Valid,
} from './validation/constraints.js'
export { MessageCodesResolver } from './validation/message-codes.js'
export { Validator } from './validation/validator.js'
export { BeanNameViewResolver } from './views/bean-name-view-resolver.js'
export { ContentNegotiatingViewResolver } from './views/content-negotiating-view-resolver.js'
export { InternalResourceViewResolver } from './views/internal-resource-view-resolver.js'
export { Model, ModelAndView, RedirectAttributes } from './views/model.js'
export type { ViewControllerRegistry, ViewResolverRegistry } from './views/registries.js'
export { JsonView, View, ViewResolver } from './views/view.js'
export { ViewLocation } from './views/view-location.js'
