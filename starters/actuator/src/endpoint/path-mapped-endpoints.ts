import type { FastifyRequest } from '@vernal/starter-web'
import type { Application, BeanInfo } from 'vernal'
import { normalPath } from '../base-paths.js'
import type { DashboardPanel } from '../contract/panel.js'
import { cameByManagementPort, hasOwnPort } from '../port/management-port.js'
import { endpointOf, type Operation } from './decorators.js'
import { type EndpointsProperties } from './endpoint-properties.js'
import { accessTo, availability, exposure, sameName } from './exposure.js'
import { BUILT_IN_PANELS } from './panels.js'

export interface ExposedEndpoint {
  readonly id: string
  readonly path: string
  readonly bean: BeanInfo
  readonly panel: DashboardPanel | undefined
  /** Whether it is served only for the dashboard's sake, and so only to this machine. */
  readonly isLoopbackOnly: boolean
  /** Those that its access permits. */
  readonly operations: readonly Operation[]
}

/** Where the exposed endpoints are. Asking creates none of them. */
export class PathMappedEndpoints {
  /** @internal */
  readonly endpoints: readonly ExposedEndpoint[]
  /** @internal The path of the list of links, if there is one. */
  readonly discoveryPath: string | undefined
  /** @internal */
  readonly hasOwnPort: boolean

  /** @internal */
  constructor({ beans, environment }: Application, { web }: EndpointsProperties) {
    const basePath = normalPath(web.basePath)
    this.endpoints = beans.flatMap((bean) => {
      const declared = endpointOf(bean.type)
      if (!declared || !availability(environment, declared.id).match) return []
      const { id, panel } = declared
      const isLoopbackOnly = !exposure(environment, id).match
      // It has replaced an endpoint that had a panel.
      if (isLoopbackOnly && !panel && !BUILT_IN_PANELS.includes(id)) return []
      const mayWrite = accessTo(environment, id).access === 'unrestricted'
      const operations = declared.operations.filter(({ method }) => mayWrite || method === 'GET')
      const [, mapped = id] = Object.entries(web.pathMapping).find(([key]) => sameName(key, id)) ?? []
      return operations.length > 0
        ? [{ id, path: basePath + normalPath(mapped), bean, panel, isLoopbackOnly, operations }]
        : []
    })
    // At the root, the list would take the place of the application's home page.
    this.discoveryPath = web.discovery.enabled && basePath && this.endpoints.length > 0 ? basePath : undefined
    this.hasOwnPort = hasOwnPort(environment)
  }

  /** @internal Those that a client may know of. */
  servedTo(isLocal: () => boolean): readonly ExposedEndpoint[] {
    const open = this.endpoints.filter(({ isLoopbackOnly }) => !isLoopbackOnly)
    return open.length < this.endpoints.length && isLocal() ? this.endpoints : open
  }

  /** An endpoint's path below the context path, such as `/actuator/health`. Nothing if it is not exposed. */
  getPath(id: string): string | undefined {
    return this.endpoints.find((endpoint) => sameName(endpoint.id, id))?.path
  }

  /** Whether a request came by the port that has the endpoints. Without `management.server.port`, each one did. */
  isOnEndpointPort(request: FastifyRequest): boolean {
    return !this.hasOwnPort || cameByManagementPort(request)
  }
}
