import { listOf } from '../metadata/controllers.js'
import { invalidMapping } from '../metadata/invalid-mapping.js'
import { PathPattern, type PathVariables } from '../paths/path-pattern.js'
import type { ApiVersionSettings } from './api-version-configurer.js'
import { ApiVersions } from './api-versions.js'
import type { Mapping } from './handler-mappings.js'
import { Route } from './route.js'

/** The routes that Fastify's router sees as one URL and method. */
export interface NativeRoute {
  readonly method: string
  readonly url: string
  /** The most specific first. */
  readonly routes: readonly Route[]
  /** Whether reaching it settles everything, with the variables under their own names. */
  readonly isExact: boolean
}

export type Matches = Map<Route, PathVariables>

export interface PathRules {
  readonly matchesTrailingSlash: boolean
  readonly versioning: ApiVersionSettings
  resolvePlaceholders(path: string): string
}

const ANY_FIRST_SEGMENT = Symbol('any')

/** All routes, sorted by how specific they are. */
export class RouteTable {
  readonly routes: readonly Route[]
  readonly versions: ApiVersions
  readonly #byFirstSegment = new Map<string | symbol, Route[]>()

  constructor(mappings: readonly Mapping[], yielding: readonly Mapping[], rules: PathRules) {
    const routes = [
      ...mappings.flatMap((each) => routesOf(each, false, rules)),
      ...yielding.flatMap((each) => routesOf(each, true, rules)),
    ]
    for (const group of groupBy(routes, ({ pattern }) => pattern.shape).values()) refuseClashes(group)
    this.routes = [
      ...routes,
      ...(rules.matchesTrailingSlash ? routes.flatMap((route) => withTrailingSlash(route)) : []),
    ].sort((a, b) => a.compare(b))
    this.versions = new ApiVersions(rules.versioning, routes)
    this.#byFirstSegment = groupBy(this.routes, ({ pattern: { parts } }) =>
      parts[0]?.kind === 'literal' ? parts[0].text : ANY_FIRST_SEGMENT,
    )
  }

  /** The routes whose pattern matches, whatever their other conditions. */
  match(segments: readonly string[]): Matches {
    const [first] = segments
    if (first === undefined) return new Map()
    return matchAmong(
      [...(this.#byFirstSegment.get(first) ?? []), ...(this.#byFirstSegment.get(ANY_FIRST_SEGMENT) ?? [])],
      segments,
    )
  }

  /** OPTIONS is left to the fallback, where preflights and the automatic answer are. */
  nativeRoutes(contextPath: string): NativeRoute[] {
    const pairs = this.routes.flatMap((route) =>
      route.methods.filter((method) => method !== 'OPTIONS').map((method) => ({ method, route })),
    )
    const groups = groupBy(pairs, ({ method, route }) => `${method} ${nativeUrl(route.pattern, false)}`)
    const natives = [...groups.values()].map((group): NativeRoute => {
      const [{ method, route }] = group as [(typeof pairs)[number]]
      const isSimple = route.pattern.parts.every(
        (part) => part.kind === 'literal' || (part.kind === 'variable' && /^\w+$/.test(part.name ?? '')),
      )
      const isExact = group.length === 1 && isSimple && !route.hasConditions
      const url = contextPath.replaceAll(':', '::') + nativeUrl(route.pattern, isExact)
      return { method, url, routes: group.map((each) => each.route), isExact }
    })
    // Fastify adds a HEAD route for each GET, unless there is one already.
    return natives.sort((a, b) => Number(b.method === 'HEAD') - Number(a.method === 'HEAD'))
  }
}

export function matchAmong(routes: readonly Route[], segments: readonly string[]): Matches {
  const matches: Matches = new Map()
  for (const route of routes) {
    const variables = route.pattern.match(segments)
    if (variables) matches.set(route, variables)
  }
  return matches
}

function nativeUrl(pattern: PathPattern, withNames: boolean): string {
  const head = pattern.head.map((part, index) => {
    if (part.kind === 'literal') return part.text.replaceAll(':', '::')
    return `:${withNames && part.kind === 'variable' ? part.name : `p${index}`}`
  })
  return `/${[...head, ...(pattern.hasRest ? ['*'] : [])].join('/')}`
}

function routesOf(mapping: Mapping, yields: boolean, rules: PathRules): Route[] {
  const { handler } = mapping
  const patterns = listOf(mapping.path ?? '/').map((path) => {
    const text = rules.resolvePlaceholders(path).replace(/\/{2,}/g, '/')
    try {
      return new PathPattern(text)
    } catch (error) {
      const problem = `The path "${text}" of ${handler.description} is not a valid pattern: ${(error as Error).message}.`
      throw invalidMapping(problem, handler.place, 'Write variables as {name}, {name:regex} or {*rest}.')
    }
  })
  const version = mapping.version && rules.resolvePlaceholders(mapping.version)
  const variables = [...new Set(patterns.flatMap((pattern) => pattern.variables))]
  return [...new Map(patterns.map((pattern) => [pattern.text, pattern])).values()].map(
    (pattern) => new Route(pattern, { ...mapping, version }, variables, yields),
  )
}

function withTrailingSlash(route: Route): Route[] {
  const { pattern, handler, namesMethods, methods, consumes, produces, params, headers } = route
  if (pattern.hasRest || pattern.text.endsWith('/')) return []
  const version = route.version?.text
  const mapping = {
    handler,
    consumes,
    produces,
    params,
    headers,
    version,
    method: namesMethods ? methods : [],
  } as Mapping
  return [new Route(new PathPattern(`${pattern.text}/`), mapping, route.variables, true)]
}

function refuseClashes(sameShape: readonly Route[]): void {
  for (const [index, route] of sameShape.entries()) {
    const other = sameShape.slice(0, index).find((earlier) => earlier.clashesWith(route))
    if (!other) continue
    const method = route.methods.find((each) => other.methods.includes(each))
    const lines = [other, route].map(
      ({ handler, pattern }) =>
        `- ${handler.description}${handler.place ? ` at ${handler.place}` : ''}: ${pattern.text}`,
    )
    const problem = `Two handlers are mapped to ${method} ${route.pattern.text}:\n${lines.join('\n')}`
    throw invalidMapping(
      problem,
      route.handler.place,
      'Remove one, or tell them apart by path, method, params, headers, consumes, produces or version.',
    )
  }
}

function groupBy<T, K>(items: readonly T[], keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>()
  for (const item of items) {
    const key = keyOf(item)
    const group = groups.get(key)
    if (group) group.push(item)
    else groups.set(key, [item])
  }
  return groups
}
