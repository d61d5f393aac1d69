import { inspect } from 'node:util'
import type { FastifyReply, FastifyRequest } from 'fastify'
import type { HandlerMethod } from '../handlers/handler-method.js'
import type { Awaitable } from '../http/action.js'
import { exchangeOf, existingExchange } from '../http/request-context.js'
import { isAnswered, watchSending, whenClosed } from '../http/sending.js'
import { ModelAndView } from '../views/model.js'
import { PathScope, type Scoped } from './path-scope.js'

/** Runs around handlers. Register it in `WebMvcConfigurer.addInterceptors`. Each method is optional and may be async. */
export abstract class HandlerInterceptor {
  /** Ends the request by sending a reply, throwing, or returning `false`. */
  preHandle?(request: FastifyRequest, reply: FastifyReply, handler: HandlerMethod): unknown
  /** After a handler that did not throw, before its result is sent. */
  postHandle?(
    request: FastifyRequest,
    reply: FastifyReply,
    handler: HandlerMethod,
    modelAndView: ModelAndView | undefined,
  ): unknown
  /** When the response has ended or the client has left, if this interceptor's `preHandle` let the request pass. */
  afterCompletion?(request: FastifyRequest, reply: FastifyReply, handler: HandlerMethod, error: unknown): unknown
}

/** Where and when one interceptor applies. */
export class InterceptorRegistration {
  /** @internal */
  readonly settings = { include: [] as string[], exclude: [] as string[], order: 0, guardsFiles: true }

  /** Limits it to these paths. */
  addPathPatterns(...patterns: string[]): this {
    this.settings.include.push(...patterns)
    return this
  }

  excludePathPatterns(...patterns: string[]): this {
    this.settings.exclude.push(...patterns)
    return this
  }

  /** Lets requests for static files, and for paths that nothing handles, pass without it. */
  excludeStaticResources(): this {
    this.settings.guardsFiles = false
    return this
  }

  /** Lower goes first; 0 by default. Equals keep the order of their registration. */
  order(order: number): this {
    this.settings.order = order
    return this
  }
}

/** Collects the application's interceptors. */
export class InterceptorRegistry {
  readonly #entries: [HandlerInterceptor, InterceptorRegistration][] = []

  addInterceptor(interceptor: HandlerInterceptor): InterceptorRegistration {
    const registration = new InterceptorRegistration()
    this.#entries.push([interceptor, registration])
    return registration
  }

  /** @internal */
  scoped(forFiles: boolean, isStrict: boolean): Scoped<HandlerInterceptor>[] {
    return this.#entries
      .filter(([, { settings }]) => !forFiles || settings.guardsFiles)
      .sort(([, a], [, b]) => a.settings.order - b.settings.order)
      .map(([value, { settings }]) => ({
        value: isStrict ? refusingUnclear(value) : value,
        scope: new PathScope(settings.include, settings.exclude),
      }))
  }
}

/** The same interceptor, except that it fails where `preHandle` gives a database's "no", such as 0, null or a byte. */
function refusingUnclear(interceptor: HandlerInterceptor): HandlerInterceptor {
  const check = (verdict: unknown): unknown => {
    if (verdict === undefined || verdict === false || (verdict && !ArrayBuffer.isView(verdict))) return verdict
    throw new TypeError(
      `${interceptor.constructor.name}.preHandle() gave ${inspect(verdict)}, which is neither true nor false.`,
    )
  }
  return {
    preHandle(request, reply, handler): unknown {
      const verdict = interceptor.preHandle?.(request, reply, handler)
      return isPending(verdict, reply) ? Promise.resolve(verdict).then(check) : check(verdict)
    },
    postHandle: interceptor.postHandle?.bind(interceptor),
    afterCompletion: interceptor.afterCompletion?.bind(interceptor),
  }
}

/** A reply has a `then` too, which waits until it has been sent. */
function isPending(verdict: unknown, reply: FastifyReply): boolean {
  return verdict !== reply && typeof (verdict as PromiseLike<unknown> | undefined)?.then === 'function'
}

/** One request's way through its interceptors. */
export class Interception {
  readonly #chain: readonly HandlerInterceptor[]
  readonly #request: FastifyRequest
  readonly #reply: FastifyReply
  readonly #handler: HandlerMethod
  #passed = 0
  #isWatching = false
  #hasCompleted = false

  constructor(
    chain: readonly HandlerInterceptor[],
    request: FastifyRequest,
    reply: FastifyReply,
    handler: HandlerMethod,
  ) {
    this.#chain = chain
    this.#request = request
    this.#reply = watchSending(reply)
    this.#handler = handler
  }

  /** Whether the request may go on to its handler. */
  before(): Awaitable<boolean> {
    for (let next = this.#chain[this.#passed]; next; next = this.#chain[this.#passed]) {
      const verdict = next.preHandle?.(this.#request, this.#reply, this.#handler)
      if (isPending(verdict, this.#reply))
        return Promise.resolve(verdict).then((settled) => this.#admit(settled) && this.before())
      if (!this.#admit(verdict)) return false
    }
    return true
  }

  after(value: unknown, from: number = this.#chain.length - 1): Awaitable<unknown> {
    for (let index = from; index >= 0; index--) {
      const pending = this.#chain[index]?.postHandle?.(
        this.#request,
        this.#reply,
        this.#handler,
        value instanceof ModelAndView ? value : undefined,
      )
      if (pending instanceof Promise) return pending.then(() => this.after(value, index - 1))
    }
    return value
  }

  #admit(verdict: unknown): boolean {
    if (verdict === false || isAnswered(this.#reply)) return false
    const interceptor = this.#chain[this.#passed++]
    if (interceptor?.afterCompletion) this.#watch(interceptor)
    return true
  }

  #watch(interceptor: HandlerInterceptor): void {
    // One that passes after the client has left has missed the call for the others.
    if (this.#hasCompleted) return void this.#complete([interceptor], true)
    if (this.#isWatching) return
    this.#isWatching = true
    whenClosed(this.#reply, (aborted) => {
      this.#hasCompleted = true
      void this.#complete(this.#chain.slice(0, this.#passed).reverse(), aborted)
    })
  }

  async #complete(interceptors: readonly HandlerInterceptor[], aborted: boolean): Promise<void> {
    const error =
      existingExchange(this.#request)?.thrown ??
      (aborted ? new DOMException('The client closed the connection.', 'AbortError') : undefined)
    for (const interceptor of interceptors) {
      try {
        await interceptor.afterCompletion?.(this.#request, this.#reply, this.#handler, error)
      } catch (failure) {
        const exchange = exchangeOf(this.#request, this.#reply)
        exchange.mvc.errors.log(failure, exchange)
      }
    }
  }
}
