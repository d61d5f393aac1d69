import type { FastifyReply, FastifyRequest } from 'fastify'
import { ExtensionPoint } from 'vernal'
import { type Action, catching } from '../http/action.js'
import { exchangeOf } from '../http/exchange.js'
import { RequestContext } from '../http/request-context.js'
import { isAnswered, watchSending } from '../http/sending.js'
import type { HandlerMethod } from '../metadata/handler-method.js'
import type { PathPattern } from '../paths/path-pattern.js'
import { PathScope, type Scoped } from '../paths/path-scope.js'

/** Runs around whole requests, before any interceptor, whatever answers them. Filter beans apply in `@Order`. */
export abstract class Filter extends ExtensionPoint {
  /** Path patterns such as `/api/**`; all paths by default. As in a servlet container, a final `/*` means `/**`. */
  declare readonly urlPatterns?: readonly string[]

  /** For `vernal explain GET /path`: what it would do with such a request. The path is decoded, and below the context path. */
  explain?(method: string, path: string, handler: HandlerMethod | undefined): readonly string[]

  /** Calls `chain()` to go on, or answers itself. `chain()` resolves when the response has been given, even an error. */
  abstract doFilter(request: FastifyRequest, reply: FastifyReply, chain: () => Promise<void>): unknown
}

/** Gives `true` to let a request go on. Otherwise it answers or throws. It returns a promise only if it has to wait. */
export type Guard = (context: RequestContext) => boolean | Promise<boolean>

/** A filter that only acts before the rest of a request, and so can settle at start-up what each route needs. */
export abstract class GuardFilter extends Filter {
  /** Called for each route with its path pattern, and with nothing for the requests that no handler's route takes. */
  abstract guardFor(pattern: string | undefined): Guard

  /** For a filter that calls this one. The server itself uses only the guards. */
  async doFilter(request: FastifyRequest, reply: FastifyReply, chain: () => Promise<void>): Promise<void> {
    if ((await this.guardFor(undefined)(exchangeOf(request, reply))) === true) await chain()
  }
}

export function scopedFilters(filters: readonly Filter[]): Scoped<Filter>[] {
  // Read as one segment, a guard on `/admin/*` would leave everything deeper open.
  const widen = (pattern: string): string => pattern.replace(/\/\*$/, '/**').replace(/^\*\./, '/**/*.')
  return filters.map((value) => ({ value, scope: new PathScope((value.urlPatterns ?? []).map(widen)) }))
}

type OnError = Parameters<typeof catching>[1]

/** Puts the filters that may apply to a route around its action. Whatever is inside one never fails. */
export function withFilters(
  action: Action,
  filters: readonly Scoped<Filter>[],
  route: PathPattern | undefined,
  onError: OnError,
): Action {
  return filters.reduceRight((inner: Action, { value: filter, scope }): Action => {
    const applies = scope.appliesTo(route)
    if (applies === false) return inner
    const step =
      filter instanceof GuardFilter
        ? guarded(inner, filter.guardFor(route?.text))
        : filtered(catching(inner, onError), filter, onError)
    return applies === true ? step : (request, reply) => (applies(request, reply) ? step : inner)(request, reply)
  }, action)
}

function guarded(inner: Action, guard: Guard): Action {
  const proceed = (verdict: boolean, request: FastifyRequest, reply: FastifyReply): ReturnType<Action> => {
    if (isAnswered(reply)) return undefined
    return verdict === true ? inner(request, reply) : void reply.send()
  }
  return (request, reply) => {
    const verdict = guard(exchangeOf(request, watchSending(reply)))
    return verdict instanceof Promise
      ? verdict.then((late) => proceed(late, request, reply))
      : proceed(verdict, request, reply)
  }
}

function filtered(inner: Action, filter: Filter, onError: OnError): Action {
  return async (request, reply) => {
    let rest: Promise<void> | undefined
    let hasReturned = false
    const chain = (): Promise<void> => {
      if (hasReturned && !rest) {
        const message = `${filter.constructor.name} called chain() after it had returned. Await it, or return the reply.`
        return Promise.resolve(onError(new Error(message), request, reply))
      }
      rest ??= Promise.resolve(isAnswered(reply) ? undefined : inner(request, reply))
      return rest
    }
    try {
      const result = filter.doFilter(request, watchSending(reply), chain)
      if (result !== reply) await result
      hasReturned = result !== reply
      if (rest) await rest
      else if (result !== reply && !isAnswered(reply)) reply.send()
    } catch (error) {
      await onError(error, request, reply)
    }
  }
}
