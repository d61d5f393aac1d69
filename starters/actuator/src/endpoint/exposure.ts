import { Conditional, type ConditionOutcome, type Environment, StartupError } from 'vernal'
import { normalPath } from '../base-paths.js'
import { ManagementServerProperties } from '../port/management-server-properties.js'
import { placeOf } from '../setting-place.js'
import { DashboardProperties, ON_LOOPBACK } from './dashboard-properties.js'
import { ACCESS_LEVELS, type Access, AccessSettings, EndpointsProperties } from './endpoint-properties.js'
import { BUILT_IN_PANELS, declaredPanels } from './panels.js'

export const INCLUDE = 'management.endpoints.web.exposure.include'
export const EXCLUDE = 'management.endpoints.web.exposure.exclude'

/** Ids, statuses and the names of health components are compared as keys are: without case, `-` and `_`. */
export function sameName(a: string, b: string): boolean {
  const [first, second] = [a, b].map((name) => name.toLowerCase().replace(/[-_]/g, ''))
  return first === second
}

export function covers(names: readonly string[], name: string): boolean {
  return names.some((each) => each === '*' || sameName(each, name))
}

/** What may be done with an endpoint, and the key that decides it. */
export function accessTo(environment: Environment, id: string): { access: Access; key: string } {
  const prefix = `management.endpoint.${id}`
  // Asking by name keeps the keys of an application's own endpoint from being reported as unknown.
  const isSet = ['access', 'enabled'].filter((name) => environment.has(`${prefix}.${name}`)).length > 0
  const { access, enabled } = isSet ? environment.bind(AccessSettings, prefix) : new AccessSettings()
  if (access !== undefined && enabled !== undefined) {
    throw new StartupError({
      code: 'INVALID_CONFIGURATION',
      problem: `${prefix}.access and ${prefix}.enabled are both set, and are two ways to say one thing.`,
      place: placeOf(environment, `${prefix}.enabled`),
      fix: `Keep only ${prefix}.access.`,
    })
  }
  const shared = environment.bind(EndpointsProperties).access
  const wanted: { access: Access; key: string } =
    enabled !== undefined
      ? { access: enabled ? 'unrestricted' : 'none', key: `${prefix}.enabled` }
      : access !== undefined || id === 'shutdown'
        ? { access: access ?? 'none', key: `${prefix}.access` }
        : { access: shared.default, key: 'management.endpoints.access.default' }
  return ACCESS_LEVELS.indexOf(wanted.access) > ACCESS_LEVELS.indexOf(shared.maxPermitted)
    ? { access: shared.maxPermitted, key: 'management.endpoints.access.max-permitted' }
    : wanted
}

export function accessibility(environment: Environment, id: string): ConditionOutcome {
  const { access, key } = accessTo(environment, id)
  return {
    match: access !== 'none',
    reason: `the access to the ${id} endpoint is ${access} (${placeOf(environment, key)})`,
    fix: `Set ${key}=${key.endsWith('.enabled') ? 'true' : 'unrestricted'}.`,
  }
}

/** Whether the dashboard's endpoints are served to this machine. Without a dashboard they are not. */
export function exposesOnLoopback(environment: Environment): boolean {
  const { enabled, exposeOnLoopback } = environment.bind(DashboardProperties)
  if (!enabled || !exposeOnLoopback) return false
  const { basePath, discovery } = environment.bind(EndpointsProperties).web
  return discovery.enabled && normalPath(basePath) !== ''
}

/** Whether an endpoint is served, if only to this machine, and if not, why. */
export function availability(environment: Environment, id: string): ConditionOutcome {
  const exposed = exposure(environment, id)
  const hasPanel = BUILT_IN_PANELS.includes(id) || declaredPanels.some((each) => each.id === id)
  if (exposed.match || !hasPanel || id === 'shutdown' || !exposesOnLoopback(environment)) return exposed
  const local = exposure(environment, id, true)
  const reason = `the ${id} endpoint is exposed on loopback (${placeOf(environment, ON_LOOPBACK)})`
  return local.match ? { match: true, reason } : local
}

/** Whether the application itself exposes an endpoint, and if not, why. */
export function exposure(environment: Environment, id: string, countsAsIncluded: boolean = false): ConditionOutcome {
  const accessible = accessibility(environment, id)
  const { include, exclude } = environment.bind(EndpointsProperties).web.exposure
  if (environment.bind(ManagementServerProperties).port === -1)
    return { match: false, reason: 'management.server.port is -1', fix: 'Remove management.server.port.' }
  if (covers(exclude, id))
    return { match: false, reason: `${id} is excluded by ${placeOf(environment, EXCLUDE)}`, fix: `Change ${EXCLUDE}.` }
  if (!countsAsIncluded && !covers(include, id))
    return { match: false, reason: `the ${id} endpoint is not exposed`, fix: `Add ${id} to ${INCLUDE}.` }
  return accessible.match ? { match: true, reason: `the ${id} endpoint is exposed` } : accessible
}

/** Matches if the endpoint with this id is exposed, and its access is not `none`. */
export function ConditionalOnAvailableEndpoint(id: string): ReturnType<typeof Conditional> {
  return Conditional(function availableEndpoint({ environment }): ConditionOutcome {
    return availability(environment, id)
  })
}
