import type { FastifyReply, FastifyRequest } from 'fastify'
import { HandlerMethod } from '../metadata/handler-method.js'
import { ModelAndView } from '../views/model-and-view.js'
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

/** A reply has a `then` too, which waits until it has been sent. */
export function isPending(verdict: unknown, reply: FastifyReply): boolean {
  return verdict !== reply && typeof (verdict as PromiseLike<unknown> | undefined)?.then === 'function'
}
