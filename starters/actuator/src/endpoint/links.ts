import { type RequestContext, ResponseStatusException } from '@vernal/starter-web'
import { managementRootOf } from '../port/management-port.js'
import { isLocal } from './loopback.js'
import type { PathMappedEndpoints } from './path-mapped-endpoints.js'

interface Link {
  readonly href: string
  readonly templated: boolean
}

/** What the base path answers. A link is named after its endpoint and the variables in it: `metrics-name`. */
export function linksTo(paths: PathMappedEndpoints, context: RequestContext): { _links: Record<string, Link> } {
  const { request } = context
  const served = paths.servedTo(() => isLocal(request))
  if (served.length === 0) throw new ResponseStatusException(404)
  const root = `${request.protocol}://${request.host}${managementRootOf(request) ?? context.contextPath}`
  const link = (path: string): Link => ({ href: root + path, templated: path.includes('{') })
  const entries = served.flatMap(({ id, path, operations }) =>
    operations.map((operation) => [
      id + operation.path.replace(/[{*}]/g, '').replaceAll('/', '-'),
      link(path + operation.path),
    ]),
  )
  return { _links: { self: link(paths.discoveryPath ?? ''), ...Object.fromEntries(entries) } }
}
