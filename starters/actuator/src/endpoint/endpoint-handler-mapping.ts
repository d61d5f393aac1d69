import {
  type HandlerFunction,
  HandlerMapping,
  HandlerMethod,
  type Mapping,
  RequestContext,
  ResponseStatusException,
} from '@vernal/starter-web'
import type { Application } from 'vernal'
import { confinedToManagementPort } from './confinement.js'
import { isFromDashboard, leaveUnwatched } from './dashboard-requests.js'
import type { Operation, OperationRequest } from './decorators.js'
import { linksTo } from './links.js'
import { isLocal } from './loopback.js'
import type { ExposedEndpoint, PathMappedEndpoints } from './path-mapped-endpoints.js'

/** Tools that were written for Spring Boot ask for its own types. */
const JSON_TYPES: readonly string[] = [
  'application/json',
  'application/vnd.spring-boot.actuator.v3+json',
  'application/vnd.spring-boot.actuator.v2+json',
]

export interface EndpointMapping extends Mapping {
  readonly path: string
  readonly method: Operation['method']
}

type Operations = Record<string, (request: OperationRequest) => unknown>

/** Maps the operations of the exposed endpoints as ordinary routes, so that filters and interceptors apply. */
export class EndpointHandlerMapping extends HandlerMapping {
  readonly operations: readonly EndpointMapping[]
  readonly #mappings: readonly Mapping[]

  constructor(application: Application, paths: PathMappedEndpoints, dashboard: readonly EndpointMapping[]) {
    super()
    const operations = paths.endpoints.flatMap((endpoint) =>
      endpoint.operations.map((operation) => mappingOf(application, endpoint, operation)),
    )
    if (paths.discoveryPath) {
      const links: HandlerFunction = (request, reply) => linksTo(paths, RequestContext.of(request, reply))
      const handler = HandlerMethod.of('the list of actuator endpoints', links)
      operations.push({ path: paths.discoveryPath, method: 'GET', produces: JSON_TYPES, handler }, ...dashboard)
    }
    this.operations = operations
    this.#mappings = paths.hasOwnPort ? confinedToManagementPort(operations) : operations
  }

  getMappings(): readonly Mapping[] {
    return this.#mappings
  }
}

function mappingOf(application: Application, endpoint: ExposedEndpoint, operation: Operation): EndpointMapping {
  const { method, member, produces = JSON_TYPES } = operation
  const handle: HandlerFunction = async (request, reply) => {
    if (endpoint.isLoopbackOnly) {
      if (!isLocal(request)) throw new ResponseStatusException(404)
      reply.header('cross-origin-resource-policy', 'same-origin').header('x-frame-options', 'DENY')
    }
    if (method === 'GET' && isFromDashboard(request)) leaveUnwatched(request)
    // A page on any site can post without a preflight, as long as it names no JSON type.
    if (method === 'POST' && request.headers.origin !== undefined && !request.headers['content-type'])
      throw new ResponseStatusException(415, 'A browser must send this with Content-Type: application/json.')
    reply.header('cache-control', 'no-store')
    const result = await (application.get(endpoint.bean.name) as Operations)[member]?.({
      selectors: request.params as Record<string, string>,
      query: new URLSearchParams(/\?[^#]*/.exec(request.url)?.[0]),
      body: request.body,
      context: RequestContext.of(request, reply),
    })
    if (result !== undefined && result !== null) return result
    if (method === 'GET') throw new ResponseStatusException(404)
    reply.code(204)
    return undefined
  }
  return {
    path: endpoint.path + operation.path,
    method,
    produces,
    consumes: method === 'POST' ? JSON_TYPES : [],
    handler: HandlerMethod.of(`${endpoint.bean.type?.name}.${member}()`, handle),
  }
}
