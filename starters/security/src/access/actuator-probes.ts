import { PathMappedEndpoints } from '@vernal/starter-actuator'
import { PathMatcher, type RequestContext } from '@vernal/starter-web'
import { Component, ConditionalOnBean } from 'vernal'
import { Probes } from './probes.js'

@Component()
@ConditionalOnBean(PathMappedEndpoints)
export class ActuatorProbes extends Probes {
  readonly #endpoints: PathMappedEndpoints
  readonly #health: PathMatcher

  constructor(endpoints: PathMappedEndpoints) {
    super()
    const path = endpoints.getPath('health')
    this.#endpoints = endpoints
    this.#health = new PathMatcher(...(path ? [`${path}/**`] : []))
  }

  /** On another port than the endpoints', the same path may be one of the application's. */
  override isHealthCheck(context: RequestContext): boolean {
    const { request } = context
    return (
      ['GET', 'HEAD'].includes(request.method) &&
      this.#endpoints.isOnEndpointPort(request) &&
      this.#health.matches(context)
    )
  }

  override mayBeHealthCheck(pattern: string): boolean {
    return this.#health.settles(pattern) !== false
  }

  override isOnManagementPort({ request }: RequestContext): boolean {
    const main = Object(request.server.server.address()).port
    return main !== undefined && request.socket.localPort !== main && this.#endpoints.isOnEndpointPort(request)
  }
}
