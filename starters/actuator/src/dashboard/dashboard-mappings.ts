import {
  type FastifyRequest,
  type HandlerFunction,
  HandlerMethod,
  RequestContext,
  ResponseStatusException,
} from '@vernal/starter-web'
import type { Application, ConditionReport } from 'vernal'
import { normalPath } from '../base-paths.js'
import type { PageData } from '../contract/page-data.js'
import { leaveUnwatched } from '../endpoint/dashboard-requests.js'
import type { EndpointMapping } from '../endpoint/endpoint-handler-mapping.js'
import { isFromThisMachine, isLocal } from '../endpoint/loopback.js'
import { declaredPanels } from '../endpoint/panels.js'
import type { ExposedEndpoint, PathMappedEndpoints } from '../endpoint/path-mapped-endpoints.js'
import { moveCookies } from '../port/cookie-paths.js'
import { managementRootOf } from '../port/management-port.js'

type Answer = (served: readonly ExposedEndpoint[], context: RequestContext) => unknown

/** The page and what it needs besides the endpoints. All are at the base path, so that one access rule covers them. */
export function dashboardMappings(
  paths: PathMappedEndpoints,
  { conditions, environment }: Application,
): EndpointMapping[] {
  const path = paths.discoveryPath
  if (!path) return []

  const mapping = (name: string, produces: string, params: string[], answer: Answer): EndpointMapping => {
    const handle: HandlerFunction = (request, reply) => {
      const served = paths.servedTo(() => isLocal(request) || isLocalVisit(request))
      if (served.length === 0) throw new ResponseStatusException(404)
      leaveUnwatched(request)
      reply.header('cache-control', 'no-store')
      return answer(served, RequestContext.of(request, reply))
    }
    return { path, method: 'GET', produces, params, handler: HandlerMethod.of(name, handle) }
  }
  return [
    mapping('the dashboard', 'text/html', [], async (served) =>
      (await import('./page.js')).dashboardPage(pageData(served, path, conditions)),
    ),
    mapping("the dashboard's frame", 'text/html', ['dashboard=frame'], async () =>
      (await import('./page.js')).framePage(),
    ),
    mapping("the dashboard's CSRF token", 'application/json', ['dashboard=csrf'], (served, context) => {
      // The management port has no context path, so the token's session would never come back to it.
      const root = managementRootOf(context.request)
      const contextPath = normalPath(environment.get('server.context-path') ?? '')
      if (root !== undefined && contextPath) moveCookies(context.reply, contextPath, root + path)
      return csrfHeaders(served, context)
    }),
  ]
}

/** A link, or the way back from a login, may lead here from another site, which cannot read the window that it opens. */
function isLocalVisit(request: FastifyRequest): boolean {
  return request.headers['sec-fetch-dest'] === 'document' && isFromThisMachine(request)
}

function pageData(served: readonly ExposedEndpoint[], basePath: string, { entries }: ConditionReport): PageData {
  const isServed = (wanted: string): boolean => served.some(({ id }) => id === wanted)
  // The other panels tell which starters there are, so they are named only where an endpoint tells that too.
  const known = isServed('beans') || isServed('conditions') ? declaredPanels : []
  return {
    endpoints: served.map(({ id, path, operations, panel }) => ({
      id,
      path: path.slice(basePath.length),
      isWritable: operations.some(({ method }) => method !== 'GET'),
      panel,
    })),
    absent: known
      .filter(({ id, className }) => !isServed(id) && entries.some(({ name }) => name === className))
      .map(({ id, panel }) => ({ id, title: panel.title })),
  }
}

/** Asked for before each change, since reading the token starts a session, and a page may outlast its session. */
function csrfHeaders(served: readonly ExposedEndpoint[], { request, attributes }: RequestContext): object {
  // The application's CORS rules must not hand the token to another site. Behind a proxy, only the browser can tell.
  const site = request.headers['sec-fetch-site']
  if (site ? site !== 'same-origin' : request.headers.origin !== undefined) throw new ResponseStatusException(403)
  const mayChange = served.some(({ operations }) => operations.some(({ method }) => method !== 'GET'))
  const csrf = attributes.get('_csrf') as { headerName: string; token: string } | undefined
  return csrf && mayChange ? { [csrf.headerName]: csrf.token } : {}
}
