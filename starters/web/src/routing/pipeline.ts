import type { FastifyReply, FastifyRequest } from 'fastify'
import { CorsRules } from '../cors/cors.js'
import { ErrorHandling } from '../errors/error-handling.js'
import { mayWrapResults, RequestMappingHandlerAdapter } from '../handlers/handler-adapter.js'
import type { ResponseWriters } from '../handlers/return-values.js'
import { type Responder, responderFor, returnsBody, viewReader } from '../handlers/return-values.js'
import { holdStream } from '../handlers/streams.js'
import { type Action, settled } from '../http/action.js'
import { isAnswered } from '../http/sending.js'
import { type HandlerInterceptor } from '../interceptors/handler-interceptor.js'
import { Interception } from '../interceptors/interception.js'
import type { Interceptors } from '../interceptors/interceptor-registry.js'
import { andThen } from '../metadata/awaitable.js'
import type { HandlerFunction, HandlerMethod } from '../metadata/handler-method.js'
import type { PathPattern } from '../paths/path-pattern.js'
import { type Scoped, selecting } from '../paths/path-scope.js'
import type { Route } from './route.js'
import { Surroundings } from './surroundings.js'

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

/** Builds each route's pipeline, once. */
export class Pipelines {
  readonly #adapter: RequestMappingHandlerAdapter
  readonly #writers: ResponseWriters
  readonly #interceptors: Interceptors
  readonly #errors: ErrorHandling
  readonly #surroundings: Surroundings

  constructor(
    adapter: RequestMappingHandlerAdapter,
    writers: ResponseWriters,
    interceptors: Interceptors,
    errors: ErrorHandling,
    surroundings: Surroundings,
  ) {
    this.#adapter = adapter
    this.#writers = writers
    this.#interceptors = interceptors
    this.#errors = errors
    this.#surroundings = surroundings
  }

  for(route: Route): Pipeline {
    const { handler, pattern, produces } = route
    const invoke = this.#adapter.prepare(handler, route.variables)
    const asView = returnsBody(handler) ? undefined : viewReader(handler)
    const call: HandlerFunction = asView
      ? (request, reply) => andThen(settled(invoke(request, reply), reply), (value) => asView(value, request, reply))
      : invoke
    const respond = responderFor(this.#writers, handler, {
      produces,
      mayBeWrapped: mayWrapResults(this.#adapter),
      onEarlyError: (error, request, reply) => this.#errors.resolve(error, request, reply, handler),
    })
    const bare: Action = (request, reply) =>
      andThen(settled(call(request, reply), reply), (value) => respond(value, request, reply))

    this.#errors.prepare(handler)
    const [direct, inner] = [false, true].map((isForward) =>
      handling(
        this.#errors,
        handler,
        intercepted(call, this.#interceptors.for(handler, isForward), pattern, handler),
        respond,
      ),
    ) as [Action, Action]
    const cors = this.#surroundings.corsFor(route)
    return { bare, inner, cors, outer: this.#surroundings.around(direct, pattern, cors) }
  }
}

/** Calls and responds. What the call throws goes to the exception handlers; what responding throws does not. */
export function handling(
  errors: ErrorHandling,
  handler: HandlerMethod,
  call: HandlerFunction,
  respond: Responder,
): Action {
  return (request, reply) => {
    let value: unknown
    try {
      value = settled(call(request, reply), reply)
    } catch (error) {
      return errors.resolve(error, request, reply, handler)
    }
    if (!(value instanceof Promise)) return respond(value, request, reply)
    return value.then(
      (result) => respond(result, request, reply),
      (error) => errors.resolve(error, request, reply, handler),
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
