import type { IncomingMessage } from 'node:http'
import type { FastifyRequest } from '@vernal/starter-web'
import { type Environment, StartupError } from 'vernal'
import { placeOf } from '../setting-place.js'
import { ManagementServerProperties } from './management-server-properties.js'

/** What routes tell the two ports apart by. HTTP allows no space in a header's name, so no client can send it. */
export const MANAGEMENT_MARK = 'management port'

const arrivals = new WeakMap<object, { readonly root: string; readonly url: string }>()

/** Readdresses a request from the management port to the application's own routes. */
export function handOver(request: IncomingMessage, root: string, applicationRoot: string): void {
  const url = request.url ?? ''
  arrivals.set(request, { root, url })
  request.headers[MANAGEMENT_MARK] = 'true'
  request.url = applicationRoot + url.slice(root.length)
}

export function cameByManagementPort({ raw }: FastifyRequest): boolean {
  return arrivals.has(raw)
}

/** `management.server.base-path`, for a request that came by that port. */
export function managementRootOf({ raw }: FastifyRequest): string | undefined {
  return arrivals.get(raw)?.root
}

export function urlAsSent(request: FastifyRequest): string {
  return arrivals.get(request.raw)?.url ?? request.originalUrl
}

export function hasOwnPort(environment: Environment): boolean {
  const { port, address, basePath } = environment.bind(ManagementServerProperties)
  if (port === -1) return false
  if (port === 0 || (port !== undefined && port !== (environment.get('server.port', Number) ?? 8080))) return true
  if (!address && !basePath) return false
  // Whoever set an address believes that the endpoints are out of reach.
  const key = `management.server.${address ? 'address' : 'base-path'}`
  throw new StartupError({
    code: 'INVALID_CONFIGURATION',
    problem: `${key} cannot take effect, because the endpoints are on the application's own port.`,
    place: placeOf(environment, key),
    fix: `Set management.server.port to another port, or remove ${key}.`,
  })
}
