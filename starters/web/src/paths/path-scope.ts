import type { FastifyReply, FastifyRequest } from 'fastify'
import { StartupError } from 'vernal'
import { type Exchange, exchangeOf } from '../http/exchange.js'
import { type RequestContext } from '../http/request-context.js'
import { rawPathOf, segmentsOf } from '../http/request-path.js'
import { PathPattern } from './path-pattern.js'

export type PathTest = (request: FastifyRequest, reply: FastifyReply) => boolean

export function patternOf(text: string): PathPattern {
  try {
    return new PathPattern(text)
  } catch (error) {
    const problem = `"${text}" is not a valid path pattern: ${(error as Error).message}.`
    throw new StartupError({ code: 'INVALID_MAPPING', problem, fix: 'Write it like /admin/** or /files/*.pdf.' })
  }
}

/** The paths that a filter, interceptor or CORS rule applies to. */
export class PathScope {
  readonly #include: readonly PathPattern[]
  readonly #exclude: readonly PathPattern[]

  /** With nothing to include, everything is. */
  constructor(include: readonly string[], exclude: readonly string[] = []) {
    this.#include = (include.length > 0 ? include : ['/**']).map(patternOf)
    this.#exclude = exclude.map(patternOf)
  }

  /** True or false where a route's pattern settles it at start-up, and otherwise the test for each request. */
  appliesTo(route: PathPattern | undefined): boolean | PathTest {
    // With trailing slashes matched, `/admin/` is the handler of `/admin`, and must have its guards.
    if (route) {
      const forms = [route, route.withoutFinalSlash() ?? route]
      if (
        !this.#include.some((pattern) => forms.some((form) => pattern.mayOverlap(form))) ||
        this.#exclude.some((pattern) => pattern.covers(route))
      )
        return false
      if (
        this.#include.some((pattern) => pattern.covers(route)) &&
        !this.#exclude.some((pattern) => pattern.mayOverlap(route))
      )
        return true
    }
    return (request, reply) => this.includes(exchangeOf(request, reply))
  }

  includes(exchange: Exchange): boolean {
    const inside = exchange.guardedAs ?? exchange.segments
    // A raw route may lie outside the context path, and goes by its whole path there.
    const segments = inside.length > 0 ? inside : segmentsOf(rawPathOf(exchange.request.url))
    const bare = segments.length > 1 && segments.at(-1) === '' ? segments.slice(0, -1) : segments
    return (
      this.#include.some((pattern) => pattern.match(segments) ?? pattern.match(bare)) &&
      !this.#exclude.some((pattern) => pattern.match(segments))
    )
  }
}

/** Tests requests against path patterns exactly as interceptors' are tested, for a guard of your own. */
export class PathMatcher {
  readonly #scope: PathScope | undefined

  constructor(...patterns: string[]) {
    this.#scope = patterns.length > 0 ? new PathScope(patterns) : undefined
  }

  /** Goes by the current path, so after a forward by its target. A final slash makes no difference. */
  matches(context: RequestContext): boolean {
    return this.#scope?.includes(context as Exchange) ?? false
  }

  /** What `matches` gives for every request of a route with this pattern, or nothing if that depends on the request. */
  settles(routePattern: string): boolean | undefined {
    const applies = this.#scope?.appliesTo(patternOf(routePattern)) ?? false
    return typeof applies === 'boolean' ? applies : undefined
  }
}

export interface Scoped<T> {
  readonly value: T
  readonly scope: PathScope
}

/** Those that may apply to a route, as a function of the request; or nothing if none can. */
export function selecting<T>(
  all: readonly Scoped<T>[],
  route: PathPattern | undefined,
): ((request: FastifyRequest, reply: FastifyReply) => readonly T[]) | undefined {
  const possible = all
    .map(({ value, scope }) => ({ value, applies: scope.appliesTo(route) }))
    .filter(({ applies }) => applies !== false)
  if (possible.length === 0) return undefined
  const values = possible.map(({ value }) => value)
  if (possible.every(({ applies }) => applies === true)) return () => values
  return (request, reply) =>
    possible
      .filter(({ applies }) => applies === true || (applies as PathTest)(request, reply))
      .map(({ value }) => value)
}
