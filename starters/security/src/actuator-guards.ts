import { GuardDescriber, PathMappedEndpoints } from '@vernal/starter-actuator'
import type { RouteDescription } from '@vernal/starter-web'
import { Component, ConditionalOnBean } from 'vernal'
import { SecurityFilter } from './security-filter.js'

/** Tells the actuator's list of routes what the real rules ask for. */
@Component('vernal.security.guardDescriber')
@ConditionalOnBean(PathMappedEndpoints)
export class ActuatorGuards extends GuardDescriber {
  constructor(
    private readonly filter: SecurityFilter,
    private readonly endpoints: PathMappedEndpoints,
  ) {
    super()
  }

  describeGuards({ pattern, handler }: RouteDescription, method: string): string[] {
    const health = this.endpoints.getPath('health')
    const isBelowHealth = health !== undefined && `${pattern}/`.startsWith(`${health}/`)
    return this.filter.guardsOf(pattern, method, handler, isBelowHealth && method === 'GET')
  }
}
