import { type RequestContext, ResponseEntity } from '@vernal/starter-web'
import {
  Application,
  type Environment,
  type Health,
  HealthIndicator,
  InjectAll,
  LoggerFactory,
  PreDestroy,
  StartupError,
} from 'vernal'
import { isShownToDeveloper } from '../endpoint/dashboard-requests.js'
import { BuiltInEndpoint, type OperationRequest, ReadOperation } from '../endpoint/decorators.js'
import { sameName } from '../endpoint/exposure.js'
import { isShown } from '../endpoint/visibility.js'
import { HealthCheck } from './health-check.js'
import { groupsOf, type HealthGroup } from './health-groups.js'
import { HealthProperties } from './health-properties.js'

@BuiltInEndpoint('health')
export class HealthEndpoint {
  readonly #status: HealthProperties['status']
  readonly #environment: Environment
  readonly #everything: HealthGroup
  readonly #groups: ReadonlyMap<string, HealthGroup>

  constructor(
    @InjectAll(HealthIndicator) indicators: HealthIndicator[],
    properties: HealthProperties,
    application: Application,
    loggers: LoggerFactory,
  ) {
    const { environment } = application
    const { timeout, status, showDetails, showComponents, roles } = properties
    const options = { timeout, environment, logger: loggers.getLogger('vernal.actuator') }
    const checks = [...byComponentName(indicators, application)]
      .map(([name, indicator]) => new HealthCheck(name, indicator, options))
      .sort((a, b) => (a.name < b.name ? -1 : 1))
    this.#status = status
    this.#environment = environment
    this.#everything = { checks, showDetails, showComponents, roles }
    this.#groups = groupsOf(checks, properties, environment)
  }

  @ReadOperation()
  async health({ context }: OperationRequest): Promise<ResponseEntity> {
    const groups = [...this.#groups.keys()].sort()
    const isOpen = isShownToDeveloper(this.#environment, 'management.endpoint.health.show-details', context)
    const everything: HealthGroup = isOpen ? { ...this.#everything, showDetails: 'always' } : this.#everything
    return this.#respond({ ...(await this.#ofGroup(everything, context)), ...(groups.length > 0 && { groups }) })
  }

  /** A group, a component, or a component of a group. */
  @ReadOperation('/{*path}')
  async healthForPath({ selectors, context }: OperationRequest): Promise<ResponseEntity | undefined> {
    const segments = (selectors.path ?? '').split('/').filter(Boolean)
    const named = this.#groups.get(segments[0] ?? '')
    const [group, rest] = named ? [named, segments.slice(1)] : [this.#everything, segments]
    if (rest.length === 0) return this.#respond(await this.#ofGroup(group, context))
    const check = group.checks.find(({ name }) => name === rest.join('/'))
    return check && showsComponents(group, context)
      ? this.#respond(trimmed(await check.run(), group, context))
      : undefined
  }

  @PreDestroy()
  cancelChecks(): void {
    for (const check of this.#everything.checks) check.cancel()
  }

  async #ofGroup(group: HealthGroup, context: RequestContext): Promise<Health & { components?: object }> {
    const results = await Promise.all(
      group.checks.map(async (check) => [check.name, trimmed(await check.run(), group, context)] as const),
    )
    const statuses = results.map(([, { status }]) => status)
    const [worst] = this.#status.order.flatMap((ranked) => statuses.find((each) => sameName(each, ranked)) ?? [])
    const status = statuses.length === 0 ? 'UP' : (worst ?? 'UNKNOWN')
    return showsComponents(group, context) ? { status, components: Object.fromEntries(results) } : { status }
  }

  #respond<Body extends Health>(health: Body): ResponseEntity {
    const mapped = Object.entries(this.#status.httpMapping).findLast(([status]) => sameName(status, health.status))
    return new ResponseEntity(health, mapped?.[1] ?? 200)
  }
}

function showsComponents({ showComponents, showDetails, roles }: HealthGroup, context: RequestContext): boolean {
  return isShown(showComponents ?? showDetails, roles, context)
}

function trimmed(health: Health, { showDetails, roles }: HealthGroup, context: RequestContext): Health {
  return isShown(showDetails, roles, context) ? health : { status: health.status }
}

function byComponentName(indicators: HealthIndicator[], application: Application): Map<string, HealthIndicator> {
  const endpoint = application.beans.find(({ type }) => type === HealthEndpoint)
  // Looking among all beans would create the lazy ones.
  const candidates = application.dependenciesOf(endpoint?.name ?? '')
  const named = new Map<string, HealthIndicator>()
  for (const indicator of indicators) {
    const bean =
      application.beans.find(
        ({ name, scope }) => scope === 'singleton' && candidates.includes(name) && application.get(name) === indicator,
      ) ?? application.beans.find(({ type }) => type === indicator.constructor)
    const name = (bean?.name ?? indicator.constructor.name).replace(/(?<=.)Health(Indicator|Contributor)$/i, '')
    if (named.has(name)) {
      throw new StartupError({
        code: 'DUPLICATE_BEAN_NAME',
        problem: `Two health indicators would both be listed as "${name}".`,
        place: bean?.place,
        fix: 'Rename one of the beans.',
      })
    }
    named.set(name, indicator)
  }
  return named
}
