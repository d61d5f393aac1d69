import type { FastifyReply, FastifyRequest } from 'fastify'
import { ExtensionPoint, type Logger } from 'vernal'
import { existingExchange } from '../http/exchange.js'
import { whenClosed } from '../http/sending.js'

/** A request whose response has ended, or whose client has left. */
export interface CompletedRequest {
  readonly request: FastifyRequest
  readonly reply: FastifyReply
  /** The client's address. The request may have lost it with its connection. */
  readonly ip: string
  /** The pattern that first took it, such as `/users/{id}`; `/**` for a static file; nothing if none did. */
  readonly pattern: string | undefined
  /** What was last thrown, even if an exception handler has dealt with it. */
  readonly error: unknown
  /** Who made it, if a filter or interceptor has set `RequestContext.principal`. */
  readonly principal: { readonly name: string } | undefined
  /** Whether the client left before the response had ended. */
  readonly aborted: boolean
  readonly durationMillis: number
}

/** Hears of each request once, whatever answered it. Without such a bean, requests are not watched at all. */
export abstract class RequestObserver extends ExtensionPoint {
  abstract requestCompleted(completed: CompletedRequest): void
}

const WATCHED = Symbol('watched')

type Watched = { [WATCHED]?: { request: FastifyRequest; reply: FastifyReply } }

export type Watch = (request: FastifyRequest, reply: FastifyReply) => void

export function watcherFor(
  observers: readonly RequestObserver[],
  logger: Logger,
  nativePatternOf: (request: FastifyRequest) => string | undefined,
): Watch {
  return (request, reply) => {
    // After a method override, Fastify wraps the same request anew.
    const earlier = (request.raw as Watched)[WATCHED]
    if (earlier) return void Object.assign(earlier, { request, reply })
    const latest = { request, reply }
    const began = performance.now()
    ;(request.raw as Watched)[WATCHED] = latest
    const { ip } = request
    whenClosed(reply, (aborted) => {
      const exchange = existingExchange(latest.request)
      const completed: CompletedRequest = {
        request: latest.request,
        reply: latest.reply,
        ip,
        pattern: exchange?.pattern ?? nativePatternOf(latest.request),
        error: exchange?.thrown,
        principal: exchange?.principal,
        aborted,
        durationMillis: performance.now() - began,
      }
      for (const observer of observers) {
        try {
          observer.requestCompleted(completed)
        } catch (err) {
          logger.error({ err }, '%s failed', observer.constructor.name)
        }
      }
    })
  }
}
