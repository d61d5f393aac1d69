import type { FastifyReply, FastifyRequest } from 'fastify'
import { CorsRules } from '../around/cors.js'
import { withFilters } from '../around/filters.js'
import { type HandlerInterceptor, Interception } from '../around/interceptors.js'
import { type Scoped, selecting } from '../around/path-scope.js'
import { settled } from '../handlers/handler-adapter.js'
import type { HandlerFunction, HandlerMethod } from '../handlers/handler-method.js'
import { type Responder, responderFor, returnsBody, viewReader } from '../handlers/return-values.js'
import { holdStream } from '../handlers/streams.js'
import { type Action, andThen, catching } from '../http/action.js'
import { exchangeOf } from '../http/request-context.js'
import { isAnswered } from '../http/sending.js'
import type { Mvc } from '../mvc/mvc.js'
import type { PathPattern } from './path-pattern.js'
import type { Route } from './route.js'

/** A route's handler inside more and more of what surrounds it. Each layer is left out where it has nothing to do. */
export interface Pipeline {
  /** The handler alone, for an error page. */
  readonly bare: Action
  /** With interceptors, for a forward. */
  readonly inner: Action
  /** With CORS and filters as well, for a request from outside. */
  readonly outer: Action
  readonly cors: CorsRules | undefined
}

export function pipelineFor(mvc: Mvc, route: Route): Pipeline {
  const { handler, pattern, produces } = route
  const invoke = mvc.adapter.prepare(handler, route.variables)
  const asView = returnsBody(handler) ? undefined : viewReader(handler)
  const call: HandlerFunction = asView
    ? (request, reply) => andThen(settled(invoke(request, reply), reply), (value) => asView(value, request, reply))
    : invoke
  const respond = responderFor(mvc, handler, produces, false)
  const bare: Action = (request, reply) =>
    andThen(settled(call(request, reply), reply), (value) => respond(value, request, reply))
  mvc.errors.prepare(handler)
  const inner = handling(mvc, handler, intercepted(call, mvc.interceptors, pattern, handler), respond)
  const cors = CorsRules.of(mvc.corsRules, route)
  const outer = surround(mvc, inner, pattern, cors)
  const observed: Action = (request, reply) => {
    exchangeOf(request, reply).pattern = pattern.text
    return outer(request, reply)
  }
  return { bare, inner, cors, outer: mvc.observers.length > 0 ? observed : outer }
}

/** Calls and responds. What the call throws goes to the exception handlers; what responding throws does not. */
export function handling(mvc: Mvc, handler: HandlerMethod, call: HandlerFunction, respond: Responder): Action {
  return (request, reply) => {
    let value: unknown
    try {
      value = settled(call(request, reply), reply)
    } catch (error) {
      return mvc.errors.resolve(error, request, reply, handler)
    }
    if (!(value instanceof Promise)) return respond(value, request, reply)
    return value.then(
      (result) => respond(result, request, reply),
      (error) => mvc.errors.resolve(error, request, reply, handler),
    )
  }
}

export function intercepted(
  call: HandlerFunction,
  all: readonly Scoped<HandlerInterceptor>[],
  pattern: PathPattern | undefined,
  handler: HandlerMethod,
): HandlerFunction {
  const select = selecting(all, pattern)
  if (!select) return call

  function proceed(
    mayPass: boolean,
    interception: Interception,
    request: FastifyRequest,
    reply: FastifyReply,
  ): unknown {
    if (!mayPass) return void (isAnswered(reply) || reply.send())
    const value = settled(call(request, reply), reply)
    return value instanceof Promise
      ? value.then((result) => interception.after(holdStream(result, reply)))
      : interception.after(holdStream(value, reply))
  }

  return (request, reply) => {
    const interception = new Interception(select(request, reply), request, reply, handler)
    const mayPass = interception.before()
    return mayPass instanceof Promise
      ? mayPass.then((verdict) => proceed(verdict, interception, request, reply))
      : proceed(mayPass, interception, request, reply)
  }
}

/** Without a pattern, each request's path decides what applies. */
export function surround(
  mvc: Mvc,
  action: Action,
  pattern: PathPattern | undefined,
  cors: CorsRules | undefined,
): Action {
  const { localeResolver, errors } = mvc
  const localised: Action = !mvc.waitsForLocale
    ? action
    : async (request, reply): Promise<void> => {
        const exchange = exchangeOf(request, reply)
        exchange.locale = (await localeResolver.resolveLocale(exchange)) ?? mvc.defaultLocale
        return action(request, reply)
      }
  const filtered = withFilters(localised, mvc.filters, pattern, errors.fail)
  return catching(cors ? cors.around(filtered) : filtered, errors.fail)
}
