import { code, el, note } from '../dom.js'
import { type Column, table } from '../table.js'
import type { Panel, Source } from '../view.js'

interface Mapping {
  readonly handler: string
  readonly guards?: Readonly<Record<string, readonly string[]>>
  readonly details: {
    readonly handlerMethod?: object
    readonly requestMappingConditions: { readonly methods: readonly string[]; readonly patterns: readonly string[] }
  }
}

interface Filter {
  readonly name: string
  readonly urlPatternMappings: readonly string[]
}

interface Mappings {
  readonly dispatcherServlets: { readonly dispatcherServlet: readonly Mapping[] }
  readonly servletFilters: readonly Filter[]
}

interface Route {
  readonly methods: string
  readonly pattern: string
  readonly handler: string
  readonly guards: readonly string[]
}

const ROUTE_COLUMNS: readonly Column<Route>[] = [
  { title: 'Method', cell: ({ methods }) => el('strong', {}, methods) },
  { title: 'Path', cell: ({ pattern }) => code(pattern) },
  { title: 'Handler', cell: ({ handler }) => code(handler) },
  {
    title: 'Guards',
    cell: ({ guards }) => (guards.length > 0 ? guards.map((guard) => el('p', {}, guard)) : note('No access rule')),
  },
]

const FILTER_COLUMNS: readonly Column<Filter>[] = [
  { title: 'Filter', cell: ({ name }) => code(name) },
  { title: 'Paths', cell: ({ urlPatternMappings }) => code(urlPatternMappings.join(', ')) },
]

export const routes: Panel = {
  id: 'mappings',
  title: 'Routes',
  hasSearch: true,
  connect: (client): Source<{ contexts: Record<string, { mappings: Mappings }> }> => ({
    load: () => client.read(),
    draw: ({ contexts }, { fits }) =>
      Object.values(contexts).map(({ mappings: { dispatcherServlets, servletFilters } }) => {
        const tableOf = (ofControllers: boolean): HTMLElement => {
          const mappings = dispatcherServlets.dispatcherServlet.filter(
            ({ details }) => Boolean(details.handlerMethod) === ofControllers,
          )
          const found = mappings.flatMap(routesOf).filter((route) => fits(route))
          return table(
            ROUTE_COLUMNS,
            found.sort((a, b) => a.pattern.localeCompare(b.pattern, 'en')),
          )
        }
        return [
          el('h3', {}, 'Controllers'),
          tableOf(true),
          el('h3', {}, 'Functions and endpoints'),
          tableOf(false),
          el('h3', {}, 'Filters, in order'),
          table(
            FILTER_COLUMNS,
            servletFilters.filter((filter) => fits(filter)),
          ),
        ]
      }),
  }),
}

/** Methods share a row if they have the same guards. */
function routesOf({ handler, guards = {}, details }: Mapping): Route[] {
  const { methods, patterns } = details.requestMappingConditions
  const keyOf = (method: string): string => JSON.stringify(guards[method] ?? [])
  return [...new Set(methods.map(keyOf))].map((key) => ({
    methods: methods.filter((method) => keyOf(method) === key).join(', '),
    pattern: patterns.join(', '),
    handler,
    guards: JSON.parse(key),
  }))
}
