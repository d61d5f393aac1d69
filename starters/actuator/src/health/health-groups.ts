import { type Environment, StartupError } from 'vernal'
import type { Show } from '../endpoint/endpoint-properties.js'
import { covers, sameName } from '../endpoint/exposure.js'
import { placeOf } from '../setting-place.js'
import type { HealthCheck } from './health-check.js'
import { GroupSettings, type HealthProperties } from './health-properties.js'

const PROBES = ['liveness', 'readiness']

/** Some of the checks, and who may see how much of them. */
export interface HealthGroup {
  readonly checks: readonly HealthCheck[]
  readonly showDetails: Show
  readonly showComponents?: Show | undefined
  readonly roles: readonly string[]
}

export function groupsOf(
  checks: readonly HealthCheck[],
  properties: HealthProperties,
  environment: Environment,
): Map<string, HealthGroup> {
  const probes = properties.probes.enabled ? PROBES : []
  const all = { ...Object.fromEntries(probes.map((name) => [name, new GroupSettings()])), ...properties.group }
  const names = checks.map(({ name }) => name)
  const refuse = (key: string, problem: string, fix: string): StartupError =>
    new StartupError({ code: 'INVALID_CONFIGURATION', problem, place: placeOf(environment, key), fix })

  function groupOf(name: string, settings: GroupSettings): HealthGroup {
    const prefix = `management.endpoint.health.group.${name}`
    const isProbe = probes.includes(name)
    const { include = [isProbe ? `${name}State` : '*'], exclude } = settings
    if (names.includes(name))
      throw refuse(`${prefix}.include`, `"${name}" is both a health group and a component.`, 'Rename one of them.')
    for (const [list, members] of properties.validateGroupMembership ? Object.entries({ include, exclude }) : []) {
      const unknown = members.find((member) => member !== '*' && !names.some((each) => sameName(each, member)))
      if (unknown === undefined) continue
      throw refuse(
        `${prefix}.${list}`,
        `The health group "${name}" names ${JSON.stringify(unknown)}, which is no component. There are: ${names.join(', ')}.`,
        'Correct it, or set management.endpoint.health.validate-group-membership=false.',
      )
    }
    return {
      checks: checks.filter((check) => covers(include, check.name) && !covers(exclude, check.name)),
      showDetails: settings.showDetails ?? (isProbe ? 'never' : properties.showDetails),
      showComponents: settings.showComponents ?? (isProbe ? undefined : properties.showComponents),
      roles: settings.roles ?? properties.roles,
    }
  }
  return new Map(Object.entries(all).map(([name, settings]) => [name, groupOf(name, settings)]))
}
