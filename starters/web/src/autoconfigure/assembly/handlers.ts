import { type Application, type Duration, type Logger, LoggerFactory } from 'vernal'
import { WebBindingInitializer } from '../../binding/web-data-binder.js'
import { Advice } from '../../handlers/advice.js'
import type { ArgumentRules } from '../../handlers/argument.js'
import { HandlerMethodArgumentResolver } from '../../handlers/extension-points.js'
import { adapterParts, RequestMappingHandlerAdapter } from '../../handlers/handler-adapter.js'
import { binderFor, Invokers } from '../../handlers/invoker.js'
import { JsonBinder } from '../../handlers/json-binder.js'
import { localeOf } from '../../i18n/locale.js'
import { TypeFindings } from '../../metadata/type-findings.js'
import { DeclaredResults } from '../../results/declared-results.js'
import { HandlerMapping } from '../../routing/handler-mappings.js'
import type { RouteTable } from '../../routing/route-table.js'
import { PathMatchConfigurer, WebMvcRegistrations } from '../configurer.js'
import { WebMvcProperties } from '../properties/mvc-properties.js'
import { WebProperties } from '../properties/web-properties.js'
import { Beans } from './beans.js'
import { convertersOf, routeTableOf } from './parts.js'

/** What prepares the calls of handlers. */
export interface HandlerParts {
  readonly rules: ArgumentRules
  readonly advice: Advice
  readonly invokers: Invokers
  readonly results: DeclaredResults
  readonly adapter: RequestMappingHandlerAdapter
}

export function argumentRulesOf(beans: Beans, logger: Logger): ArgumentRules {
  return {
    converters: convertersOf(beans),
    resolvers: [
      ...new Set([...beans.configured([], 'addArgumentResolvers'), ...beans.all(HandlerMethodArgumentResolver)]),
    ],
    defaultLocale: localeOf(beans.optional(WebProperties)?.locale) ?? 'en',
    findings: new TypeFindings(),
    isBeanType: (type) => beans.declaredAs(type).length > 0,
    warn: (message) => logger.warn(message),
  }
}

export function handlerPartsOf(beans: Beans, rules: ArgumentRules, timeout: Duration | undefined): HandlerParts {
  const advice = new Advice(beans.managed)
  const invokers = new Invokers(rules, beans.one(WebBindingInitializer), advice)
  const results = new DeclaredResults(rules.findings)
  const adapter = adapterParts.to(
    beans.optional(WebMvcRegistrations)?.getRequestMappingHandlerAdapter?.() ?? new RequestMappingHandlerAdapter(),
    {
      advice,
      invokers,
      results,
      timeout,
      strictModelAttributes: beans.optional(WebMvcProperties)?.strictModelAttributes ?? false,
    },
  )
  return { rules, advice, invokers, results, adapter }
}

export function jsonBinderOf(application: Application): JsonBinder {
  return new JsonBinder(() => {
    const beans = new Beans(application)
    const logger = beans.one(LoggerFactory).getLogger('vernal.web')
    return {
      beans: beans.managed,
      binderFor: binderFor.bind(undefined, beans.one(WebBindingInitializer), new Advice(beans.managed)),
      warn: (message) => logger.warn(message),
    }
  })
}

/** The application's own routes, ready to be described. It asks for no filter, store or view. */
export function planRoutes(application: Application): RouteTable {
  const beans = new Beans(application)
  const logger = beans.one(LoggerFactory).getLogger('vernal.web')
  const pathMatch = beans.configured(new PathMatchConfigurer(), 'configurePathMatch')
  const { adapter, rules } = handlerPartsOf(beans, argumentRulesOf(beans, logger), undefined)
  const own = beans.declaredAs(HandlerMapping).filter(({ info }) => !info.source.startsWith('@vernal/'))
  const sources = own.map(({ instance }) => instance() as HandlerMapping)
  const table = routeTableOf(
    beans,
    sources,
    pathMatch,
    (text) => application.environment.resolvePlaceholders(text),
    logger,
  )
  for (const { handler, variables } of table.routes) adapter.prepare(handler, variables)
  rules.findings.conclude()
  return table
}
