import type { Readable } from 'node:stream'
import { type Application, LoggerFactory, ResourceLoader } from 'vernal'
import type { ErrorPage } from '../../errors/error-handling.js'
import { ErrorHandling } from '../../errors/error-handling.js'
import { ErrorLog } from '../../errors/error-log.js'
import { ERROR_PRESENTATION } from '../../errors/error-presentation.js'
import { exceptionResolverParts } from '../../errors/exception-resolvers.js'
import { Filter, scopedFilters } from '../../filters/filters.js'
import { HiddenHttpMethodFilter } from '../../filters/method-override.js'
import { RequestObserver, watcherFor } from '../../filters/observers.js'
import { HandlerMethodReturnValueHandler } from '../../handlers/extension-points.js'
import type { ResponseWriters } from '../../handlers/return-values.js'
import type { Action } from '../../http/action.js'
import { EXCHANGE_SERVICES } from '../../http/exchange.js'
import { AcceptHeaderLocaleResolver, LOCALE_RESOLVER, LocaleResolver } from '../../i18n/locale-resolvers.js'
import { RequestLocales } from '../../i18n/request-locales.js'
import { SUPPORTED_LOCALES, SupportedLocales } from '../../i18n/supported-locales.js'
import { ContentNegotiationConfigurer } from '../../messages/content-negotiation.js'
import { fileAction } from '../../routing/file-action.js'
import { HandlerMapping } from '../../routing/handler-mappings.js'
import { Pipelines } from '../../routing/pipeline.js'
import { Router } from '../../routing/router.js'
import { Surroundings } from '../../routing/surroundings.js'
import type { WebLayer } from '../../server/dispatcher.js'
import { rawPatternOf } from '../../server/dispatcher.js'
import { PluginRegistration, RouteRegistration } from '../../server/registrations.js'
import { SessionManager } from '../../session/session-manager.js'
import { SessionStore } from '../../session/session-store.js'
import { ResourceHandlerRegistry } from '../../static/registry.js'
import { StaticFiles } from '../../static/static-files.js'
import { unlistedWebJars } from '../../static/webjars.js'
import { WelcomePage } from '../../static/welcome-page.js'
import { ContentNegotiatingViewResolver } from '../../views/content-negotiating-view-resolver.js'
import { VIEW_CHOICES } from '../../views/view-choices.js'
import { ViewRenderer } from '../../views/view-renderer.js'
import { AsyncSupportConfigurer, PathMatchConfigurer } from '../configurer.js'
import { ProblemDetailsProperties } from '../properties/error-properties.js'
import { WebMvcProperties } from '../properties/mvc-properties.js'
import { ServerProperties } from '../properties/server-properties.js'
import { WebProperties } from '../properties/web-properties.js'
import { Beans } from './beans.js'
import { argumentRulesOf, handlerPartsOf } from './handlers.js'
import {
  contentServicesOf,
  exceptionResolversOf,
  globalCorsOf,
  interceptorsOf,
  routeTableOf,
  viewResolversOf,
} from './parts.js'

/** Puts one application's web layer together from the bottom up, once all beans exist. Each part gets what it uses. */
export function assembleWebLayer(application: Application): WebLayer {
  const { environment } = application
  const beans = new Beans(application)
  const logger = beans.one(LoggerFactory).getLogger('vernal.web')
  const server = beans.one(ServerProperties)
  const web = beans.optional(WebProperties)
  const resources = beans.one(ResourceLoader)
  const [serverPath = '', servletPath = ''] = [server.contextPath, beans.optional(WebMvcProperties)?.servlet.path].map(
    (path) => path?.replace(/\/$/, ''),
  )
  const contextPath = serverPath + servletPath

  // The configurers' hooks are called in this order.
  const pathMatch = beans.configured(new PathMatchConfigurer(), 'configurePathMatch')
  const negotiation = beans.configured(new ContentNegotiationConfigurer(), 'configureContentNegotiation')
  const { timeout } = beans.configured(new AsyncSupportConfigurer(), 'configureAsyncSupport')
  const rules = argumentRulesOf(beans, logger)
  const handlers = [
    ...new Set([...beans.configured([], 'addReturnValueHandlers'), ...beans.all(HandlerMethodReturnValueHandler)]),
  ]
  const interceptors = interceptorsOf(beans, logger)
  const corsRules = globalCorsOf(beans, environment)
  const { resolvers: viewResolvers, defaultViews } = viewResolversOf(beans)
  const { registrations } = beans.configured(new ResourceHandlerRegistry(), 'addResourceHandlers')
  const files = new StaticFiles(registrations, resources, contextPath)
  const onMissing = unlistedWebJars(web?.resources.webjars ?? [], resources.root, logger)

  const localeResolver = beans.optional(LocaleResolver) ?? new AcceptHeaderLocaleResolver()
  const locales = new RequestLocales(localeResolver, rules.defaultLocale)
  const sessions = new SessionManager(beans.optional(SessionStore), server.session, serverPath)

  // A view may forward and an error needs a page, so these two reach up to the router, once there are requests.
  const views = new ViewRenderer(viewResolvers, (exchange) =>
    errors.isErrorPath(exchange) ? errors.showForwarded(exchange) : router.forward(exchange),
  )
  const errorPage: ErrorPage = { path: server.error.path, handlerFor: (exchange) => router.errorPageFor(exchange) }

  const { advice, invokers, results, adapter } = handlerPartsOf(beans, rules, timeout)
  const { converters, findings } = rules
  const writers: ResponseWriters = {
    converters,
    negotiation,
    handlers,
    views,
    results,
    eventStreams: new Set<Readable>(),
  }
  const exceptionResolvers = exceptionResolversOf(beans).map((each) =>
    exceptionResolverParts.to(each, { advice, invokers, writers }),
  )
  const errors: ErrorHandling = new ErrorHandling(exceptionResolvers, writers, errorPage)
  const errorLog = new ErrorLog(logger)

  const observers = beans.all(RequestObserver)
  const surroundings = new Surroundings(
    scopedFilters(beans.all(Filter)),
    corsRules,
    locales,
    errors.fail,
    observers.length > 0,
  )
  const table = routeTableOf(
    beans,
    beans.all(HandlerMapping),
    pathMatch,
    (text) => environment.resolvePlaceholders(text),
    logger,
  )
  const router: Router = new Router(
    table,
    new Pipelines(adapter, writers, interceptors, errors, surroundings),
    surroundings,
    negotiation,
    {
      serve: fileAction({ files, welcomePage: beans.optional(WelcomePage), onMissing }, interceptors, writers, errors),
      canonicalOf: (segments) => files.canonicalOf(segments),
    },
  )
  for (const warning of [...findings.conclude(), ...advice.warnings]) logger.warn(warning)

  const methodOverride = beans.optional(HiddenHttpMethodFilter)
  const currentRequest = beans.currentRequest()
  const tracked = (action: Action): Action => currentRequest?.around(action) ?? action
  return {
    contextPath,
    bodyLimit: server.maxRequestBodySize,
    table,
    errors,
    plugins: beans.all(PluginRegistration),
    rawRoutes: beans.all(RouteRegistration),
    watch: observers.length > 0 ? watcherFor(observers, logger, rawPatternOf) : undefined,
    eventStreams: writers.eventStreams,
    corsPolicyFor: router.hasCors ? router.corsPolicyFor : undefined,
    entryFor: (native) => tracked(router.entryFor(native, methodOverride)),
    surround:
      surroundings.hasRules || currentRequest
        ? (action): Action => tracked(surroundings.around(action, undefined, surroundings.corsFor()))
        : undefined,
    fillSlots(fastify): void {
      EXCHANGE_SERVICES.fill(fastify, {
        ...contentServicesOf(beans, server.maxRequestBodySize),
        contextPath,
        contextSegments: contextPath.split('/').slice(1),
        locales,
        sessions,
        errors: { log: (error, exchange) => errorLog.log(error, exchange), fail: errors.fail },
        publicPath: (path) => files.publicPath(path),
      })
      LOCALE_RESOLVER.fill(fastify, localeResolver)
      SUPPORTED_LOCALES.fill(fastify, new SupportedLocales(web?.supportedLocales ?? []))
      const plain = viewResolvers.filter((resolver) => !(resolver instanceof ContentNegotiatingViewResolver))
      VIEW_CHOICES.fill(fastify, { negotiation, resolvers: plain, defaultViews })
      ERROR_PRESENTATION.fill(fastify, {
        includes: server.error,
        usesProblemDetails: beans.optional(ProblemDetailsProperties)?.enabled ?? false,
        maskSecrets: (text) => environment.maskSecrets(text),
      })
    },
  }
}
