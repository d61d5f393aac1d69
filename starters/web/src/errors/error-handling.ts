import { inspect } from 'node:util'
import type { FastifyReply, FastifyRequest } from 'fastify'
import { HandlerMethod } from '../handlers/handler-method.js'
import { type Responder, responderFor } from '../handlers/return-values.js'
import { type Exchange, exchangeOf } from '../http/request-context.js'
import { rawPathOf } from '../http/request-path.js'
import { ResponseStatusException } from '../http/response-status-exception.js'
import { forgetAnswer, isAnswered, watchSending } from '../http/sending.js'
import type { Mvc } from '../mvc/mvc.js'
import { Model } from '../views/model.js'
import { sendLastResort } from './built-in-page.js'
import { ExceptionHandlerExceptionResolver, type HandlerExceptionResolver } from './exception-resolvers.js'
import { failureOf, type RequestFailure } from './failure.js'

/** They describe the response that was not given. */
const STALE_HEADERS = [
  'content-type',
  'content-length',
  'content-disposition',
  'content-encoding',
  'content-range',
  'etag',
  'last-modified',
  'cache-control',
  'location',
]

const OUTAGE_REMINDER_MILLIS = 10_000
const MAX_OUTAGES = 100
const MAX_REPEATS = 10

/** The one path that every error takes. Its methods never throw or reject. */
export class ErrorHandling {
  readonly #mvc: Mvc
  readonly #resolvers: readonly HandlerExceptionResolver[]
  readonly #errorSegments: readonly string[]
  readonly #logged = new WeakMap<Exchange, Set<unknown>>()
  readonly #respond: Responder
  readonly #outages = new Map<string, number>()
  #outagesSince = 0

  constructor(mvc: Mvc, resolvers: readonly HandlerExceptionResolver[], errorPath: string) {
    this.#mvc = mvc
    this.#resolvers = resolvers
    this.#errorSegments = errorPath.split('/').slice(1)
    this.#respond = responderFor(
      mvc,
      HandlerMethod.of('a HandlerExceptionResolver', () => undefined),
      [],
      true,
    )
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
        if (!(thrown instanceof ResponseStatusException)) this.log(error, exchange)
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

  log(error: unknown, exchange: Exchange): void {
    const logged = this.#logged.get(exchange) ?? new Set()
    if (logged.has(error)) return
    this.#logged.set(exchange, logged.add(error))
    if (this.#isRepeatedOutage(error)) return
    const { method, url } = exchange.request
    const err = error instanceof Error ? error : undefined
    this.#mvc.logger.error({ err }, '%s %s failed: %s', method, rawPathOf(url), err?.message ?? inspect(error))
  }

  /** While something that requests need is away, each of them fails for the same reason. */
  #isRepeatedOutage(error: unknown): boolean {
    if (!(error instanceof Error) || failureOf(error, false).status !== 503) return false
    if (Date.now() - this.#outagesSince > OUTAGE_REMINDER_MILLIS || this.#outages.size >= MAX_OUTAGES) {
      this.#outages.clear()
      this.#outagesSince = Date.now()
    }
    const count = (this.#outages.get(error.message) ?? 0) + 1
    this.#outages.set(error.message, count)
    return count > MAX_REPEATS
  }

  async #show(failure: RequestFailure, exchange: Exchange, model: Model): Promise<void> {
    const { request, reply } = exchange
    const { status, error } = failure
    const isLate = isAnswered(reply)
    // A wait that was cut short because the client has left is nobody's fault.
    const isAbandoned = reply.raw.destroyed && Object(error).name === 'AbortError'
    if ((status >= 500 || isLate) && !isAbandoned && (error !== undefined || exchange.forwards === 0))
      this.log(error, exchange)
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
      const page = isSecond ? undefined : this.#mvc.router.errorPageFor(exchange)
      if (page) return await page(request, watchSending(reply))
    } catch (pageError) {
      this.log(pageError, exchange)
    }
    try {
      if (!isAnswered(reply)) sendLastResort(exchange.failure, clearResponse(reply), exchange)
    } catch (lastError) {
      this.log(lastError, exchange)
      reply.raw.destroy()
    }
  }
}

function clearResponse(reply: FastifyReply): FastifyReply {
  const caching = String(reply.getHeader('cache-control'))
  for (const name of STALE_HEADERS) reply.removeHeader(name)
  // A ban on storing holds for an error page too.
  return caching.includes('no-store') ? reply.header('cache-control', caching) : reply
}
