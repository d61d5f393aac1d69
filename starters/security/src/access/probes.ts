import type { RequestContext } from '@vernal/starter-web'

/** What the actuator starter, if it is there, needs to be left open. */
export class Probes {
  /** Whether a request asks for health, as a probe without credentials does. */
  isHealthCheck(_context: RequestContext): boolean {
    return false
  }

  /** Whether a request for a route with this pattern can be one. */
  mayBeHealthCheck(_pattern: string): boolean {
    return false
  }

  /** Whether it came by a management port, which speaks plain HTTP. */
  isOnManagementPort(_context: RequestContext): boolean {
    return false
  }
}
