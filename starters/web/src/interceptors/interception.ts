import type { FastifyReply, FastifyRequest } from 'fastify'
import { exchangeOf, existingExchange } from '../http/exchange.js'
import { isAnswered, watchSending, whenClosed } from '../http/sending.js'
import type { Awaitable } from '../metadata/awaitable.js'
import { HandlerMethod } from '../metadata/handler-method.js'
import { ModelAndView } from '../views/model-and-view.js'
import { HandlerInterceptor, isPending } from './handler-interceptor.js'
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
        exchangeOf(this.#request, this.#reply).log(failure)
      }
    }
  }
}
