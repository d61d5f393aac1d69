import type { FastifyReply, FastifyRequest } from 'fastify'
import { CorsRules, isPreflight, isSameOrigin } from '../cors/cors.js'
import { mostWilling, type Policy } from '../cors/policy.js'
import { HiddenHttpMethodFilter, isPostedForm, OVERRIDABLE, routeAgain } from '../filters/method-override.js'
import { type Action, catching } from '../http/action.js'
import { type Exchange, exchangeOf } from '../http/exchange.js'
import { ResponseStatusException } from '../http/response-status-exception.js'
import { addVary } from '../http/sending.js'
import { ContentNegotiationConfigurer } from '../messages/content-negotiation.js'
import { andThen } from '../metadata/awaitable.js'
import type { PathVariables } from '../paths/path-pattern.js'
import { type Pipeline, Pipelines } from './pipeline.js'
import { allowedMethods, bestRoute, fittingRoutes, type Route, refusalBy } from './route.js'
import { type Matches, matchAmong, type NativeRoute, type RouteTable } from './route-table.js'
import { Surroundings } from './surroundings.js'

/** What answers the paths that no route takes. */
export interface Fallback {
  readonly serve: Action
  /** The path of a file without its version, if it is one. */
  canonicalOf(segments: readonly string[]): readonly string[] | undefined
}

const fail = (error: unknown, request: FastifyRequest, reply: FastifyReply): Promise<void> =>
  exchangeOf(request, reply).fail(error)

/**
 * Chooses what answers a request. Fastify's router settles it for most; the rest, and forwards, are looked up here:
 * patterns with regular expressions or conditions, static files, and the reasons for 404, 405, 406 and 415.
 */
export class Router {
  readonly #table: RouteTable
  readonly #pipelines: Map<Route, Pipeline>
  readonly #negotiation: ContentNegotiationConfigurer
  readonly #fallback: Fallback
  readonly #globalCors: CorsRules | undefined
  readonly #unmapped: Action

  constructor(
    table: RouteTable,
    pipelines: Pipelines,
    surroundings: Surroundings,
    negotiation: ContentNegotiationConfigurer,
    fallback: Fallback,
  ) {
    this.#table = table
    this.#pipelines = new Map(table.routes.map((route) => [route, pipelines.for(route)]))
    this.#negotiation = negotiation
    this.#fallback = fallback
    this.#globalCors = surroundings.corsFor()
    this.#unmapped = surroundings.around(
      (request, reply) => this.#withoutRoute(exchangeOf(request, reply)),
      undefined,
      this.#globalCors,
    )
  }

  /** The handler for one of Fastify's routes, or without one, for every request that fits none. It never fails. */
  entryFor(native: NativeRoute | undefined, methodOverride: HiddenHttpMethodFilter | undefined): Action {
    const direct: Action = native ? this.#nativeAction(native) : (request, reply) => this.#lookUp(request, reply)
    // A route's own pipeline catches its errors already.
    const plain = direct === this.#pipelines.get(native?.routes[0] as Route)?.outer ? direct : catching(direct, fail)
    if (!methodOverride || (native && native.method !== 'POST')) return plain
    const overriding: Action = (request, reply) => {
      const exchange = exchangeOf(request, reply)
      const hasTarget = (): boolean =>
        [...this.#table.match(exchange.segments).keys()].some(({ methods }) =>
          methods.some((method) => OVERRIDABLE.includes(method)),
        )
      return andThen(methodOverride.apply(request, reply, hasTarget), (changed) =>
        changed ? this.#overridden(request, reply) : direct(request, reply),
      )
    }
    const safely = catching(overriding, fail)
    return (request, reply) => (isPostedForm(request) ? safely : plain)(request, reply)
  }

  get hasCors(): boolean {
    return this.#globalCors !== undefined || [...this.#pipelines.values()].some(({ cors }) => cors)
  }

  /** The CORS rule for a request, as far as its path and method tell. */
  readonly corsPolicyFor = (request: FastifyRequest, reply: FastifyReply): Policy | undefined => {
    const routes = [...this.#table.match(exchangeOf(request, reply).segments).keys()]
    const route = routes.find((each) => each.takesMethod(request.method))
    return (
      this.#policyOfAnyVersion(routes, request.method, request, reply) ??
      (route ? this.#pipelines.get(route)?.cors : this.#globalCors)?.policyFor(request, reply)
    )
  }

  /** Dispatches again for the exchange's new path. Interceptors apply, since they may guard it; filters have had their turn. */
  forward(exchange: Exchange): void | Promise<void> {
    const pipeline = this.#choose(this.#table.match(exchange.segments), exchange)
    return pipeline ? pipeline.inner(exchange.request, exchange.reply) : this.#withoutRoute(exchange)
  }

  /** The handler of the error path: the one for the request's own method and Accept if there is one, or else any. */
  errorPageFor(exchange: Exchange): Action | undefined {
    const matches = this.#table.match(exchange.segments)
    // A catch-all such as `/**` or `/{page}` is not an error page.
    const routes = [...matches.keys()].filter(({ pattern }) => pattern.parts.every(({ kind }) => kind === 'literal'))
    const { request } = exchange
    const accept = (): string => this.#negotiation.lenientAcceptOf(request)
    const asGet = Object.create(request, { method: { value: 'GET' } })
    const bestFor = (asked: FastifyRequest): Route | undefined =>
      bestRoute(fittingRoutes(routes, asked, accept), asked, accept)
    const route = bestFor(request) ?? bestFor(asGet) ?? routes[0]
    return route && this.#pipelines.get(route)?.bare
  }

  #overridden(request: FastifyRequest, reply: FastifyReply): void | Promise<void> {
    const routes = [...this.#table.match(exchangeOf(request, reply).segments).keys()]
    return routes.some((route) => route.takesMethod(request.method))
      ? routeAgain(request, reply)
      : this.#lookUp(request, reply)
  }

  #nativeAction({ routes, isExact }: NativeRoute): Action {
    const [only] = routes as [Route]
    if (!isExact) {
      return (request, reply) => {
        const exchange = exchangeOf(request, reply)
        const pipeline = this.#choose(matchAmong(routes, exchange.segments), exchange)
        return pipeline ? pipeline.outer(request, reply) : this.#lookUp(request, reply)
      }
    }
    const { outer } = this.#pipelines.get(only) as Pipeline
    const names = only.pattern.variables
    if (names.length === 0) return outer
    // Fastify lets a variable be empty, which would make `/users/` a request for `/users/{id}`.
    return (request, reply) => {
      for (const name of names) if ((request.params as PathVariables)[name] === '') return this.#lookUp(request, reply)
      return outer(request, reply)
    }
  }

  #lookUp(request: FastifyRequest, reply: FastifyReply): void | Promise<void> {
    const exchange = exchangeOf(request, reply)
    const matches = this.#table.match(exchange.segments)
    if (isPreflight(request) && this.#answerPreflight(matches, request, reply)) return
    const pipeline = this.#choose(matches, exchange)
    if (pipeline) return pipeline.outer(request, reply)
    request.params = {}
    // Filters must see a versioned file under its real name too.
    if (matches.size === 0) exchange.guardedAs = this.#fallback.canonicalOf(exchange.segments)
    return this.#unmapped(request, reply)
  }

  #fitting(routes: readonly Route[], exchange: Exchange): readonly Route[] | ResponseStatusException {
    const { request } = exchange
    const fitting = fittingRoutes(routes, request, () => this.#negotiation.acceptOf(request))
    return fitting.some(({ version }) => version) ? this.#table.versions.narrow(fitting, exchange) : fitting
  }

  #choose(matches: Matches, exchange: Exchange): Pipeline | undefined {
    const { request, reply } = exchange
    const routes = [...matches.keys()]
    const fitting = this.#fitting(routes, exchange)
    const route =
      fitting instanceof Error ? undefined : bestRoute(fitting, request, () => this.#negotiation.acceptOf(request))
    if (!route) return undefined
    if (
      routes.some(
        (other) =>
          other !== route && other.takesMethod(request.method) && other.produces.join() !== route.produces.join(),
      )
    )
      addVary(reply, 'Accept')
    request.params = matches.get(route)
    return this.#pipelines.get(route)
  }

  #answerPreflight(matches: Matches, request: FastifyRequest, reply: FastifyReply): boolean {
    const method = String(request.headers['access-control-request-method'])
    const nearest = nearestFor([...matches.keys()], method)
    const willing = this.#policyOfAnyVersion(nearest, method, request, reply)
    willing?.answerPreflight(request, reply)
    if (willing) return true
    const rules = [...nearest.map((route) => this.#pipelines.get(route)?.cors), this.#globalCors]
    return rules.some((each) => each?.answerPreflight(request, reply))
  }

  /** A preflight names no version, and a refused request no known one, so the rule of any version will do. */
  #policyOfAnyVersion(
    routes: readonly Route[],
    method: string,
    request: FastifyRequest,
    reply: FastifyReply,
  ): Policy | undefined {
    const nearest = nearestFor(routes, method)
    if (!nearest.some(({ version }) => version)) return undefined
    const policies = nearest.flatMap((route) => this.#pipelines.get(route)?.cors?.policyFor(request, reply) ?? [])
    if (policies.length > 0) addVary(reply, 'Origin')
    return mostWilling(policies, request)
  }

  /** Lets another site's script read why no version has taken its request. */
  #admitToRefusal(routes: readonly Route[], { request, reply }: Exchange): void {
    const policy = this.#policyOfAnyVersion(routes, request.method, request, reply)
    const { origin } = request.headers
    if (origin !== undefined && !isSameOrigin(origin, request)) policy?.admit(origin, request.method, reply)
  }

  #withoutRoute(exchange: Exchange): void | Promise<void> {
    const { request, reply, segments } = exchange
    const routes = [...this.#table.match(segments).keys()]
    if (routes.length > 0 && request.method === 'OPTIONS')
      return void reply.header('allow', allowedMethods(routes)).send()
    this.#admitToRefusal(routes, exchange)
    const refusal = routes.length > 0 && refusalBy(routes, request, () => this.#negotiation.acceptOf(request))
    if (refusal) throw refusal
    const fitting = this.#fitting(routes, exchange)
    if (fitting instanceof Error) throw fitting
    if (segments.length === 0)
      throw new ResponseStatusException(404, `This application is below ${exchange.contextPath}/.`)
    return this.#fallback.serve(request, reply)
  }
}

/** Of sorted routes, those for a method that have the most specific pattern. */
function nearestFor(routes: readonly Route[], method: string): Route[] {
  const candidates = routes.filter((route) => route.takesMethod(method))
  return candidates.filter(({ pattern }) => pattern.compare((candidates[0] as Route).pattern) === 0)
}
