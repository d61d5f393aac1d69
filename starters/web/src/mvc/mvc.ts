import type { Readable } from 'node:stream'
import {
  type Application,
  type BeanType,
  type Class,
  type DataSize,
  type Duration,
  type Logger,
  LoggerFactory,
  ResourceLoader,
  StartupError,
} from 'vernal'
import { type CorsOptions, CorsRegistry } from '../around/cors.js'
import { CurrentRequest, RequestScope } from '../around/current-request.js'
import { Filter, scopedFilters } from '../around/filters.js'
import { HandlerInterceptor, InterceptorRegistry } from '../around/interceptors.js'
import { HiddenHttpMethodFilter } from '../around/method-override.js'
import { RequestObserver } from '../around/observers.js'
import type { Scoped } from '../around/path-scope.js'
import { WebBindingInitializer } from '../binding/web-data-binder.js'
import { ConversionService } from '../conversion/conversion-service.js'
import { ContentNegotiationConfigurer } from '../converters/content-negotiation.js'
import { type HttpMessageConverter, HttpMessageConverters } from '../converters/http-message-converter.js'
import { defaultConverters } from '../converters/http-message-converters-auto-configuration.js'
import { MultipartResolver } from '../converters/multipart-resolver.js'
import { ErrorHandling } from '../errors/error-handling.js'
import { type ErrorSettings, ProblemDetailsProperties } from '../errors/error-properties.js'
import { ExceptionHandlerExceptionResolver, HandlerExceptionResolver } from '../errors/exception-resolvers.js'
import { Advice } from '../handlers/advice.js'
import { HandlerMethodArgumentResolver, HandlerMethodReturnValueHandler } from '../handlers/extension-points.js'
import { RequestMappingHandlerAdapter } from '../handlers/handler-adapter.js'
import { parameterOf, prepareParameters } from '../handlers/request-parameters.js'
import { buildLink } from '../http/links.js'
import type { Exchange } from '../http/request-context.js'
import { localeOf } from '../i18n/locale.js'
import { AcceptHeaderLocaleResolver, LocaleResolver } from '../i18n/locale-resolvers.js'
import { MessageSource } from '../i18n/message-source.js'
import { BeanNameUrlHandlerMapping, HandlerMapping, RequestMappingHandlerMapping } from '../routing/handler-mappings.js'
import { RouteTable } from '../routing/route-table.js'
import { Router } from '../routing/router.js'
import { ServerProperties } from '../server/server-properties.js'
import { SessionManager } from '../session/session-manager.js'
import { ResourceHandlerRegistry } from '../static/registry.js'
import { StaticFiles } from '../static/static-files.js'
import { WelcomePage } from '../static/welcome-page.js'
import { ViewControllerRegistry, ViewResolverRegistry } from '../views/registries.js'
import { ViewResolver } from '../views/view.js'
import { isA } from './bean-types.js'
import { AsyncSupportConfigurer, PathMatchConfigurer, WebMvcConfigurer, WebMvcRegistrations } from './configurer.js'
import { adopt } from './mvc-component.js'
import { WebMvcProperties } from './mvc-properties.js'
import { callHook } from './synchronous-hook.js'
import { WebProperties } from './web-properties.js'

type Hook = Exclude<keyof WebMvcConfigurer, 'getValidator' | 'getMessageCodesResolver'>

/** The web layer of one application, put together from its beans and configurers once they all exist. */
export class Mvc {
  readonly application: Application
  readonly logger: Logger
  readonly contextPath: string
  readonly contextSegments: readonly string[]
  readonly bodyLimit: DataSize
  readonly pathMatch: PathMatchConfigurer
  readonly negotiation: ContentNegotiationConfigurer
  readonly asyncTimeout: Duration | undefined
  readonly conversion: ConversionService
  readonly bindingInitializer: WebBindingInitializer
  readonly converters: readonly HttpMessageConverter[]
  readonly multipart: MultipartResolver | undefined
  readonly argumentResolvers: readonly HandlerMethodArgumentResolver[]
  readonly returnValueHandlers: readonly HandlerMethodReturnValueHandler[]
  readonly advice: Advice
  readonly adapter: RequestMappingHandlerAdapter
  readonly interceptors: readonly Scoped<HandlerInterceptor>[]
  readonly fileInterceptors: readonly Scoped<HandlerInterceptor>[]
  readonly filters: readonly Scoped<Filter>[]
  readonly observers: readonly RequestObserver[]
  readonly corsRules: readonly Scoped<CorsOptions>[]
  readonly methodOverride: HiddenHttpMethodFilter | undefined
  /** Set only if some bean needs the current request, since tracking it slows every one. */
  readonly currentRequest: CurrentRequest | undefined
  readonly viewResolvers: readonly ViewResolver[]
  readonly views: ViewResolverRegistry
  readonly files: StaticFiles
  readonly messages: Pick<MessageSource, 'getMessage'>
  readonly localeResolver: LocaleResolver
  readonly defaultLocale: string
  /** Whether the locale must be resolved before each handler, because that takes a promise. */
  readonly waitsForLocale: boolean
  readonly sessions: SessionManager
  readonly welcomePage: WelcomePage | undefined
  readonly errorSettings: ErrorSettings
  readonly usesProblemDetails: boolean
  readonly errors: ErrorHandling
  readonly table: RouteTable
  readonly router: Router
  readonly openStreams = new Set<Readable>()
  readonly #configurers: readonly WebMvcConfigurer[]

  constructor(application: Application) {
    const all = <T>(type: BeanType<T>): T[] => application.getAll(type)
    const optional = <T>(type: BeanType<T>): T | undefined => (all(type).length > 0 ? application.get(type) : undefined)
    const server = application.get(ServerProperties)
    const resources = application.get(ResourceLoader)
    const registrations = optional(WebMvcRegistrations)
    this.application = application
    this.#configurers = all(WebMvcConfigurer)
    this.logger = application.get(LoggerFactory).getLogger('vernal.web')
    const [serverPath = '', servletPath = ''] = [server.contextPath, optional(WebMvcProperties)?.servlet.path].map(
      (path) => path?.replace(/\/$/, ''),
    )
    this.contextPath = serverPath + servletPath
    this.contextSegments = this.contextPath.split('/').slice(1)
    this.bodyLimit = server.maxRequestBodySize

    this.pathMatch = this.#configured(new PathMatchConfigurer(), 'configurePathMatch')
    this.negotiation = this.#configured(new ContentNegotiationConfigurer(), 'configureContentNegotiation')
    this.asyncTimeout = this.#configured(new AsyncSupportConfigurer(), 'configureAsyncSupport').timeout
    this.conversion = application.get(ConversionService)
    this.bindingInitializer = application.get(WebBindingInitializer)
    const converters = [...(optional(HttpMessageConverters)?.converters ?? defaultConverters())]
    this.converters = this.#configured(
      this.#configured(converters, 'configureMessageConverters'),
      'extendMessageConverters',
    )
    this.multipart = optional(MultipartResolver)
    this.argumentResolvers = [
      ...new Set([...this.#configured([], 'addArgumentResolvers'), ...all(HandlerMethodArgumentResolver)]),
    ]
    this.returnValueHandlers = [
      ...new Set([...this.#configured([], 'addReturnValueHandlers'), ...all(HandlerMethodReturnValueHandler)]),
    ]
    this.advice = new Advice(application)
    this.adapter = adopt(registrations?.getRequestMappingHandlerAdapter?.() ?? new RequestMappingHandlerAdapter(), this)

    const interceptors = this.#configured(new InterceptorRegistry(), 'addInterceptors')
    const isStrict = optional(WebMvcProperties)?.strictPreHandle ?? false
    this.interceptors = interceptors.scoped(false, isStrict)
    this.fileInterceptors = interceptors.scoped(true, isStrict)
    for (const idle of all(HandlerInterceptor).filter(
      (bean) => !this.interceptors.some(({ value }) => value.constructor === bean.constructor),
    )) {
      this.logger.warn(
        `${idle.constructor.name} is a bean, but intercepts nothing until a WebMvcConfigurer adds it in addInterceptors().`,
      )
    }
    this.filters = scopedFilters(all(Filter))
    this.observers = all(RequestObserver)
    this.corsRules = this.#configured(new CorsRegistry(), 'addCorsMappings').scoped()
    this.methodOverride = optional(HiddenHttpMethodFilter)
    this.currentRequest = this.#needsCurrentRequest() ? application.get(CurrentRequest) : undefined

    this.views = this.#configured(new ViewResolverRegistry(), 'configureViewResolvers')
    this.viewResolvers = this.views.combineWith(
      application.beans
        .filter(({ type }) => isA(type, ViewResolver))
        .map(({ name, order }) => [application.get(name) as ViewResolver, order]),
    )
    this.files = new StaticFiles(
      this.#configured(new ResourceHandlerRegistry(), 'addResourceHandlers').registrations,
      resources,
      this.contextPath,
    )
    this.welcomePage = optional(WelcomePage)
    this.errorSettings = server.error
    this.usesProblemDetails = optional(ProblemDetailsProperties)?.enabled ?? false
    this.messages = optional(MessageSource) ?? { getMessage: (): undefined => undefined }
    this.localeResolver = optional(LocaleResolver) ?? new AcceptHeaderLocaleResolver()
    this.defaultLocale = localeOf(optional(WebProperties)?.locale) ?? 'en'
    this.waitsForLocale = this.localeResolver.resolveLocale.constructor.name === 'AsyncFunction'
    this.sessions = new SessionManager(application, server.session, serverPath)

    const resolvers = this.#configured<HandlerExceptionResolver[]>([], 'configureHandlerExceptionResolvers')
    if (resolvers.length === 0)
      resolvers.push(registrations?.getExceptionHandlerExceptionResolver?.() ?? new ExceptionHandlerExceptionResolver())
    this.errors = new ErrorHandling(
      this,
      this.#withResolverBeans(this.#configured(resolvers, 'extendHandlerExceptionResolvers')),
      server.error.path,
    )

    const own = [
      registrations?.getRequestMappingHandlerMapping?.() ?? new RequestMappingHandlerMapping(),
      new BeanNameUrlHandlerMapping(),
    ]
    const mappings = [...new Set([...own, ...all(HandlerMapping)])].flatMap((source) =>
      adopt(source, this).getMappings(),
    )
    const viewControllers = this.#configured(new ViewControllerRegistry(), 'addViewControllers').mappings
    this.table = new RouteTable(this, mappings, viewControllers)
    this.router = new Router(this, this.table)
    for (const warning of this.advice.warnings) this.logger.warn(warning)
  }

  isBeanType(type: Class): boolean {
    return this.application.beans.some((bean) => isA(bean.type, type))
  }

  link(
    path: string,
    parameters: Readonly<Record<string, unknown>>,
    exchange: Exchange,
    variables?: Readonly<Record<string, unknown>>,
  ): string {
    return buildLink(path, parameters, {
      variables,
      print: (value) => (typeof value === 'object' ? this.conversion.print(value, exchange.locale) : String(value)),
      localise: (own) => exchange.contextPath + this.files.publicPath(own),
    })
  }

  async parameterOf({ request, reply }: Exchange, name: string): Promise<string | undefined> {
    await prepareParameters(request, reply)
    return [parameterOf(request, name)].flat().find((value) => typeof value === 'string')
  }

  invalidMapping(problem: string, place: string | undefined, fix: string): StartupError {
    return new StartupError({ code: 'INVALID_MAPPING', problem, place, fix })
  }

  #configured<T>(subject: T, hook: Hook): T {
    for (const configurer of this.#configurers) callHook(configurer, hook, subject)
    return subject
  }

  /** A bean with a negative order goes before the `@ExceptionHandler` methods, and any other after them. */
  #withResolverBeans(configured: readonly HandlerExceptionResolver[]): HandlerExceptionResolver[] {
    const { application } = this
    const early = application.beans.filter(
      ({ type, order = 0 }) => order < 0 && isA(type, HandlerExceptionResolver),
    ).length
    const beans = application.getAll(HandlerExceptionResolver).filter((bean) => !configured.includes(bean))
    return [...beans.slice(0, early), ...configured, ...beans.slice(early)].map((resolver) => adopt(resolver, this))
  }

  #needsCurrentRequest(): boolean {
    const { application } = this
    const accessor = application.beans.find(({ type }) => isA(type, CurrentRequest))?.name ?? ''
    return application.beans.some(
      ({ name, scope, type }) =>
        scope === 'request' || (type !== RequestScope && application.dependenciesOf(name).includes(accessor)),
    )
  }
}
