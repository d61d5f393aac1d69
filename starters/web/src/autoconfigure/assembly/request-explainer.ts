import { type Application, LoggerFactory } from 'vernal'
import { Filter, scopedFilters } from '../../filters/filters.js'
import { rawPathOf, segmentsOf } from '../../http/request-path.js'
import { PathPattern } from '../../paths/path-pattern.js'
import type { Scoped } from '../../paths/path-scope.js'
import type { Route } from '../../routing/route.js'
import { WebMvcProperties } from '../properties/mvc-properties.js'
import { ServerProperties } from '../properties/server-properties.js'
import { Beans } from './beans.js'
import { planRoutes } from './handlers.js'
import { interceptorsOf } from './parts.js'

/** Says what a request would meet, without a server. `vernal explain` finds it by its name. */
export class RequestExplainer {
  readonly #application: Application

  constructor(application: Application) {
    this.#application = application
  }

  explain(method: string, url: string): string[] {
    const beans = new Beans(this.#application)
    const segments = belowContextPath(segmentsOf(rawPathOf(url)), beans)
    const path = `/${segments.join('/')}`
    if (segments.some((segment) => /[*?{}/]/.test(segment)))
      return ['Give the path of one request, with values in place of its variables, and no encoded slash.']
    const matches = [...planRoutes(this.#application).match(segments)].sort(([a], [b]) => a.compare(b))
    const taking = (wanted: string): typeof matches => matches.filter(([route]) => route.methods.includes(wanted))
    const fitting = taking(method === 'HEAD' && taking(method).length === 0 ? 'GET' : method)
    // One without conditions takes whatever those before it leave.
    const last = fitting.findIndex(([route]) => conditionsOf(route).length === 0)
    const candidates = last < 0 ? fitting : fitting.slice(0, last + 1)
    const handler = candidates[0]?.[0].handler
    const exact = new PathPattern(path)
    const applying = <T>(all: readonly Scoped<T>[]): T[] =>
      all.flatMap(({ value, scope }) => (scope.appliesTo(exact) === false ? [] : [value]))

    const filters = applying(scopedFilters(beans.all(Filter))).flatMap((filter) => [
      filter.constructor.name,
      ...(filter.explain?.(method, path, handler) ?? []).map((line) => `  ${line}`),
    ])
    const interceptors =
      handler && interceptorsOf(beans, beans.one(LoggerFactory).getLogger('vernal.web')).addedFor(handler)
    return [
      ...listed('Filters, in order', filters),
      ...listed('Interceptors, in order', applying(interceptors ?? []).map(nameOf)),
      ...listed(
        candidates.length > 1 ? 'Handlers, by what else the request has' : 'Handler',
        candidates.flatMap(describe),
      ),
      ...(handler ? [] : [withoutHandler(matches.map(([route]) => route))]),
    ]
  }
}

/** The path may be given with the context path or without it. */
function belowContextPath(segments: string[], beans: Beans): string[] {
  const prefix = [beans.one(ServerProperties).contextPath, beans.optional(WebMvcProperties)?.servlet.path]
    .flatMap((path) => path?.split('/') ?? [])
    .filter(Boolean)
  if (!prefix.every((segment, at) => segments[at] === segment)) return segments
  return segments.length > prefix.length ? segments.slice(prefix.length) : ['']
}

function conditionsOf({ params, headers, consumes, produces, version }: Route): string[] {
  const conditions = Object.entries({ params, headers, consumes, produces, version: version ? [version.text] : [] })
  return conditions.flatMap(([name, values]) => (values.length > 0 ? `${name} ${values.join(', ')}` : []))
}

function describe([route, variables]: [Route, Readonly<Record<string, string>>]): string[] {
  const { description, place } = route.handler
  const values = Object.entries(variables).map(([name, value]) => `${name} is ${JSON.stringify(value)}`)
  return [
    `${description}${place ? ` at ${place}` : ''}`,
    `  ${[`Mapped to ${route.pattern.text}`, ...conditionsOf(route), ...values].join('; ')}`,
  ]
}

function withoutHandler(others: readonly Route[]): string {
  const methods = [...new Set(others.flatMap((route) => route.methods))]
  return methods.length > 0
    ? `No handler takes this method. The path has handlers for ${methods.join(', ')}.`
    : "No handler of the application's has this path. A static file, a raw route or a starter's own endpoint may."
}

function nameOf({ constructor: type }: object): string {
  return type && type !== Object ? type.name : 'An interceptor without a class'
}

function listed(title: string, lines: readonly string[]): string[] {
  return lines.length > 0 ? [`${title}:`, ...lines.map((line) => `  ${line}`)] : []
}
