import type { FastifyReply, FastifyRequest } from 'fastify'
import { ExtensionPoint } from 'vernal'
import { type Action, catching } from '../http/action.js'
import { isAnswered, watchSending } from '../http/sending.js'
import type { PathPattern } from '../routing/path-pattern.js'
import { PathScope, type Scoped, selecting } from './path-scope.js'

/** Runs around whole requests, before any interceptor, whatever answers them. Filter beans apply in `@Order`. */
export abstract class Filter extends ExtensionPoint {
  /** Path patterns such as `/api/**`; all paths by default. As in a servlet container, a final `/*` means `/**`. */
  declare readonly urlPatterns?: readonly string[]

  /** Calls `chain()` to go on, or answers itself. `chain()` resolves when the response has been given, even an error. */
  abstract doFilter(request: FastifyRequest, reply: FastifyReply, chain: () => Promise<void>): unknown
}

export function scopedFilters(filters: readonly Filter[]): Scoped<Filter>[] {
  // Read as one segment, a guard on `/admin/*` would leave everything deeper open.
  const widen = (pattern: string): string => pattern.replace(/\/\*$/, '/**').replace(/^\*\./, '/**/*.')
  return filters.map((value) => ({ value, scope: new PathScope((value.urlPatterns ?? []).map(widen)) }))
}

export function withFilters(
  action: Action,
  filters: readonly Scoped<Filter>[],
  route: PathPattern | undefined,
  onError: Parameters<typeof catching>[1],
): Action {
  const select = selecting(filters, route)
  if (!select) return action
  const last = catching(action, onError)

  async function proceed(
    chain: readonly Filter[],
    index: number,
    request: FastifyRequest,
    reply: FastifyReply,
  ): Promise<void> {
    const filter = chain[index]
    if (!filter) return last(request, reply)
    let rest: Promise<void> | undefined
    let hasReturned = false
    try {
      const result = filter.doFilter(request, reply, () => {
        if (hasReturned && !rest)
          return Promise.resolve(
            onError(
              new Error(
                `${filter.constructor.name} called chain() after it had returned. Await it, or return the reply.`,
              ),
              request,
              reply,
            ),
          )
        rest ??= isAnswered(reply) ? Promise.resolve() : proceed(chain, index + 1, request, reply)
        return rest
      })
      if (result !== reply) await result
      hasReturned = result !== reply
      if (rest) await rest
      else if (result !== reply && !isAnswered(reply)) reply.send()
    } catch (error) {
      await onError(error, request, reply)
    }
  }

  return (request, reply) => {
    const chain = select(request, reply)
    return chain.length === 0 ? last(request, reply) : proceed(chain, 0, request, watchSending(reply))
  }
}
