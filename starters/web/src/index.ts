// So that an application need not depend on Fastify itself to write an interceptor or filter.
export type { FastifyReply, FastifyRequest } from 'fastify'
export {
  type AsyncSupportConfigurer,
  type PathMatchConfigurer,
  WebMvcConfigurer,
  WebMvcRegistrations,
} from './autoconfigure/configurer.js'
export { ErrorMvcAutoConfiguration } from './autoconfigure/error-mvc-auto-configuration.js'
export { HttpMessageConvertersAutoConfiguration } from './autoconfigure/http-message-converters-auto-configuration.js'
export { MessageSourceAutoConfiguration } from './autoconfigure/message-source-auto-configuration.js'
export { SessionAutoConfiguration } from './autoconfigure/session-auto-configuration.js'
export { WebMvcAutoConfiguration } from './autoconfigure/web-mvc-auto-configuration.js'
export { EnableWebMvc } from './autoconfigure/web-mvc-configuration.js'
export { WebServerAutoConfiguration } from './autoconfigure/web-server-auto-configuration.js'
export { BindException } from './binding/bind-exception.js'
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
export {
  Converter,
  Formatter,
  GenericConverter,
  LookupConverter,
  type TypeDescriptor,
} from './conversion/converters.js'
export { type CorsOptions, type CorsRegistry, CrossOrigin } from './cors/cors-options.js'
export { DefaultErrorAttributes, ErrorAttributes } from './errors/error-attributes.js'
export { ErrorController } from './errors/error-controller.js'
export { ErrorViewResolver } from './errors/error-view-resolver.js'
export {
  ExceptionHandler,
  ExceptionHandlerExceptionResolver,
  HandlerExceptionResolver,
} from './errors/exception-resolvers.js'
export { CurrentRequest } from './filters/current-request.js'
export { Filter, type Guard, GuardFilter } from './filters/filters.js'
export { HiddenHttpMethodFilter } from './filters/method-override.js'
export { type CompletedRequest, RequestObserver } from './filters/observers.js'
export { ControllerAdvice, RestControllerAdvice } from './handlers/advice.js'
export { HandlerMethodArgumentResolver, HandlerMethodReturnValueHandler } from './handlers/extension-points.js'
export { RequestMappingHandlerAdapter } from './handlers/handler-adapter.js'
export { JsonBinder } from './handlers/json-binder.js'
export { escapeHtml } from './http/escape-html.js'
export { HttpSession } from './http/http-session.js'
export { Model, RedirectAttributes } from './http/model.js'
export { MultipartFile } from './http/multipart-file.js'
export type { HttpInput } from './http/request-body.js'
export { RequestContext } from './http/request-context.js'
export type { RequestFailure } from './http/request-failure.js'
export { ResponseEntity } from './http/response-entity.js'
export { ResponseStatusException } from './http/response-status-exception.js'
export { addVary } from './http/sending.js'
export { ServerSentEvent } from './http/server-sent-event.js'
export { currencyOf } from './i18n/currencies.js'
export { CookieLocaleResolver, LocaleResolver, SessionLocaleResolver } from './i18n/locale-resolvers.js'
export { MessageSource } from './i18n/message-source.js'
export { HandlerInterceptor } from './interceptors/handler-interceptor.js'
export type { InterceptorRegistry } from './interceptors/interceptor-registry.js'
export { LocaleChangeInterceptor } from './interceptors/locale-change-interceptor.js'
export type { ContentNegotiationConfigurer } from './messages/content-negotiation.js'
export { HttpMessageConverter, HttpMessageConverters } from './messages/http-message-converter.js'
export { JsonHttpMessageConverter } from './messages/json-converter.js'
export {
  ByteArrayHttpMessageConverter,
  FormHttpMessageConverter,
  StringHttpMessageConverter,
} from './messages/plain-converters.js'
export { XmlHttpMessageConverter } from './messages/xml-converter.js'
export {
  Controller,
  DeleteMapping,
  GetMapping,
  isController,
  type MappingOptions,
  PatchMapping,
  PostMapping,
  PutMapping,
  RequestMapping,
  ResponseBody,
  ResponseStatus,
  RestController,
} from './metadata/controllers.js'
export { type HandlerFunction, HandlerMethod, type MethodParameter } from './metadata/handler-method.js'
export type { InputDescription } from './metadata/shapes.js'
export { PathMatcher } from './paths/path-scope.js'
export type { ApiVersionConfigurer } from './routing/api-version-configurer.js'
export {
  HandlerMapping,
  HttpRequestHandler,
  type Mapping,
  RequestMappingHandlerMapping,
  RouterFunction,
} from './routing/handler-mappings.js'
export { RouteCatalog, type RouteDescription } from './routing/route-catalog.js'
export type { ViewControllerRegistry } from './routing/view-controllers.js'
export { PluginRegistration, RouteRegistration } from './server/registrations.js'
export { WebServer } from './server/web-server.js'
export { WebServerFactory, WebServerFactoryCustomizer, type WebServerSettings } from './server/web-server-factory.js'
export { type SessionData, SessionStore } from './session/session-store.js'
export type { ResourceHandlerRegistry } from './static/registry.js'
export { BindingResult, type ObjectError } from './validation/binding-result.js'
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
  WholeNumber,
} from './validation/constraints.js'
export { splitFieldPath } from './validation/field-path.js'
export { MessageCodesResolver } from './validation/message-codes.js'
export { Validator } from './validation/validator.js'
export { BeanNameViewResolver } from './views/bean-name-view-resolver.js'
export { ContentNegotiatingViewResolver } from './views/content-negotiating-view-resolver.js'
export { InternalResourceViewResolver } from './views/internal-resource-view-resolver.js'
export { ModelAndView } from './views/model-and-view.js'
export { TemplateRenderer } from './views/template-renderer.js'
export { JsonView, type RenderedTemplate, type TemplateContext, View, ViewResolver } from './views/view.js'
export { ViewLocation } from './views/view-location.js'
export { ViewNames } from './views/view-names.js'
export type { ViewResolverRegistry } from './views/view-resolver-registry.js'
