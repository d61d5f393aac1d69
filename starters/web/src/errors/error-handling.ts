import type { FastifyReply, FastifyRequest } from 'fastify'
import type { ResponseWriters } from '../handlers/return-values.js'
import { type Responder, responderFor } from '../handlers/return-values.js'
import type { Action } from '../http/action.js'
import { type Exchange, exchangeOf } from '../http/exchange.js'
import { Model } from '../http/model.js'
import { type RequestFailure } from '../http/request-failure.js'
import { ResponseStatusException } from '../http/response-status-exception.js'
import { forgetAnswer, isAnswered, isClosed, watchSending } from '../http/sending.js'
import { HandlerMethod } from '../metadata/handler-method.js'
import { sendLastResort } from './built-in-page.js'
import { clearResponse } from './clear-response.js'
import { ExceptionHandlerExceptionResolver, type HandlerExceptionResolver } from './exception-resolvers.js'
import { failureOf } from './failure.js'

/** Where errors are sent to be shown. */
export interface ErrorPage {
  readonly path: string
  /** What is mapped to the exchange's path, which is that one by then. */
  handlerFor(exchange: Exchange): Action | undefined
}

/** The one path that every error takes. Its methods never throw or reject. */
export class ErrorHandling {
  readonly #resolvers: readonly HandlerExceptionResolver[]
  readonly #respond: Responder
  readonly #errorSegments: readonly string[]
  readonly #pageFor: ErrorPage['handlerFor']

  constructor(resolvers: readonly HandlerExceptionResolver[], writers: ResponseWriters, page: ErrorPage) {
    this.#resolvers = resolvers
    this.#respond = responderFor(
      writers,
      HandlerMethod.of('a HandlerExceptionResolver', () => undefined),
      { insists: true },
    )
    this.#errorSegments = page.path.split('/').slice(1)
    this.#pageFor = page.handlerFor
  }

  prepare(handler: HandlerMethod): void {
    for (const resolver of this.#resolvers)
      if (resolver instanceof ExceptionHandlerExceptionResolver) resolver.prepare(handler)
  }

  /** Offers a handler's error to the exception resolvers, and then to the error page. */
  async resolve(error: unknown, request: FastifyRequest, reply: FastifyReply, handler: HandlerMethod): Promise<void> {
    const exchange = exchangeOf(request, reply)
    if (isAnswered(reply) || exchange.failure) return this.fail(error, request, reply)
    exchange.thrown = error
    exchange.model = new Model()
    clearResponse(watchSending(reply).code(200))
    for (const resolver of this.#resolvers) {
      try {
        const pending = resolver.resolveException(error, request, reply, handler)
        const result = pending === reply ? undefined : await pending
        if (pending === reply || isAnswered(reply)) return
        if (result !== undefined) return await this.#respond(result, request, reply)
      } catch (thrown) {
        // Throwing the same error again passes it on.
        if (thrown === error) continue
        if (!(thrown instanceof ResponseStatusException)) exchange.log(error)
        return this.fail(thrown, request, reply)
      }
    }
    return this.fail(error, request, reply)
  }

  readonly fail = (error: unknown, request: FastifyRequest, reply: FastifyReply): Promise<void> =>
    this.#show(failureOf(error, false), exchangeOf(request, reply), new Model())

  /** For what Fastify, a hook, a raw route, or a stream that had sent nothing yet has thrown. */
  failInFastify(error: unknown, request: FastifyRequest, reply: FastifyReply): Promise<void> {
    forgetAnswer(reply)
    const failure = failureOf(error, true)
    const status = failure.status === 500 && reply.statusCode >= 400 ? reply.statusCode : failure.status
    return this.#show({ ...failure, status }, exchangeOf(request, reply), new Model())
  }

  isErrorPath({ segments }: Exchange): boolean {
    return (
      segments.length === this.#errorSegments.length &&
      segments.every((segment, index) => segment === this.#errorSegments[index])
    )
  }

  /** For a handler that has set a status and forwarded to the error path. Its model goes along. */
  showForwarded(exchange: Exchange): Promise<void> {
    const { reply, thrown, attributes, model } = exchange
    const failure = failureOf(thrown, false)
    const message = attributes.get('message') ?? model.getAttribute('message')
    const status = reply.statusCode >= 400 ? reply.statusCode : failure.status
    return this.#show(
      { status, error: thrown, reason: typeof message === 'string' ? message : failure.reason },
      exchange,
      model,
    )
  }

  async #show(failure: RequestFailure, exchange: Exchange, model: Model): Promise<void> {
    const { request, reply } = exchange
    const { status, error } = failure
    const isLate = isAnswered(reply)
    // A wait that was cut short because the client has left is nobody's fault.
    const isAbandoned = isClosed(reply) && Object(error).name === 'AbortError'
    if ((status >= 500 || isLate) && !isAbandoned && (error !== undefined || exchange.forwards === 0))
      exchange.log(error)
    exchange.thrown ??= error
    if (isLate) return void (reply.raw.headersSent && !reply.raw.writableEnded && reply.raw.destroy())

    const isSecond = exchange.failure !== undefined
    exchange.failure ??= failure
    const reset = (): unknown =>
      clearResponse(reply.code(exchange.failure?.status ?? status)).headers(
        error instanceof ResponseStatusException ? error.headers : {},
      )
    try {
      reset()
      exchange.model = model
      exchange.segments = this.#errorSegments
      const page = isSecond ? undefined : this.#pageFor(exchange)
      if (page) return await page(request, watchSending(reply))
    } catch (pageError) {
      exchange.log(pageError)
    }
    try {
      if (!isAnswered(reply)) sendLastResort(exchange.failure, clearResponse(reply), exchange)
    } catch (lastError) {
      exchange.log(lastError)
      reply.raw.destroy()
    }
  }
}
