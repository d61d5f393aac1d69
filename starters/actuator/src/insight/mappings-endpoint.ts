import { Filter, RouteCatalog, type RouteDescription } from '@vernal/starter-web'
import { Application } from 'vernal'
import { isRefusal } from '../endpoint/confinement.js'
import { inContext } from '../endpoint/contexts.js'
import { BuiltInEndpoint, ReadOperation } from '../endpoint/decorators.js'
import { MANAGEMENT_MARK } from '../port/management-port.js'
import { GuardDescriber } from './guard-describer.js'

@BuiltInEndpoint('mappings')
export class MappingsEndpoint {
  constructor(private readonly application: Application) {}

  @ReadOperation()
  mappings(): object {
    const { application } = this
    const routes = application.get(RouteCatalog).routes.filter(({ handler }) => !isRefusal(handler))
    const servletFilters = application.getAll(Filter).map(({ constructor: { name }, urlPatterns }) => ({
      name,
      className: name,
      urlPatternMappings: urlPatterns?.length ? urlPatterns : ['/*'],
      servletNameMappings: [],
    }))
    const describers = application.getAll(GuardDescriber)
    const described = routes.map((route) => ({
      ...describeRoute(route),
      ...(describers.length > 0 && { guards: guardsOf(route, describers) }),
    }))
    const dispatcherServlets = { dispatcherServlet: described }
    return inContext(application.environment, { mappings: { dispatcherServlets, servletFilters, servlets: [] } })
  }
}

/** By method, since a rule may be for only some of a route's. */
function guardsOf(route: RouteDescription, describers: readonly GuardDescriber[]): Record<string, string[]> {
  return Object.fromEntries(
    route.methods.map((method) => [method, describers.flatMap((each) => each.describeGuards(route, method))]),
  )
}

function describeRoute(route: RouteDescription): object {
  const { pattern, methods, params, consumes, produces, handler } = route
  const headers = route.headers.filter((header) => header !== MANAGEMENT_MARK)
  const conditions = Object.entries({ params, headers, consumes, produces })
    .filter(([, values]) => values.length > 0)
    .map(([name, values]) => `, ${name} [${values.join(/^(params|headers)$/.test(name) ? ' && ' : ' || ')}]`)
  return {
    handler: handler.description,
    predicate: `{${methods.length === 1 ? methods : `[${methods.join(', ')}]`} [${pattern}]${conditions.join('')}}`,
    details: {
      handlerMethod: handler.beanType && { className: handler.beanType.name, name: handler.methodName },
      requestMappingConditions: {
        consumes: consumes.map(mediaTypeCondition),
        headers: headers.map(nameCondition),
        methods,
        params: params.map(nameCondition),
        patterns: [pattern],
        produces: produces.map(mediaTypeCondition),
      },
    },
  }
}

function mediaTypeCondition(type: string): object {
  return { mediaType: type.replace(/^!/, ''), negated: type.startsWith('!') }
}

function nameCondition(condition: string): object {
  const [name = '', ...value] = condition.split('=')
  return {
    name: name.replaceAll('!', ''),
    value: value.length > 0 ? value.join('=') : null,
    negated: name.includes('!'),
  }
}
