import { WebServer } from '@vernal/starter-web'
import {
  Application,
  ApplicationStartedEvent,
  Component,
  Conditional,
  type ConditionOutcome,
  EventListener,
  LoggerFactory,
  Optional,
} from 'vernal'
import { ON_LOOPBACK } from '../endpoint/dashboard-properties.js'
import { exposesOnLoopback } from '../endpoint/exposure.js'
import { PathMappedEndpoints } from '../endpoint/path-mapped-endpoints.js'
import { ManagementServer, rootOf } from '../server/management-server.js'

/** Logs the address at which a developer finds the dashboard. */
@Component('vernal.actuator.dashboardAnnouncer')
@Conditional(function dashboardOnLoopback({ environment }): ConditionOutcome {
  const match = exposesOnLoopback(environment)
  return { match, reason: `the dashboard is ${match ? '' : 'not '}exposed on loopback (${ON_LOOPBACK})` }
})
export class DashboardAnnouncer {
  constructor(
    private readonly application: Application,
    private readonly paths: PathMappedEndpoints,
    private readonly web: WebServer,
    private readonly loggers: LoggerFactory,
    @Optional() private readonly management?: ManagementServer,
  ) {}

  @EventListener(ApplicationStartedEvent)
  announce(): void {
    const { web, management, paths } = this
    const bound = management ? management.address : web.fastify.server.address()
    if (!bound || typeof bound === 'string' || !paths.discoveryPath) return
    const logger = this.loggers.getLogger('vernal.actuator')
    const host = loopbackHostFor(bound.address)
    const scheme = !management && web.url?.startsWith('https') ? 'https' : 'http'
    const path = (management ? management.root : rootOf(this.application)) + paths.discoveryPath
    if (host) logger.info(`The dashboard is at ${scheme}://${host}:${bound.port}${path}`)
    else logger.info(`The dashboard has only the exposed endpoints, since ${bound.address} is no loopback address`)
  }
}

function loopbackHostFor(address: string): string | undefined {
  if (address === '::' || address === '0.0.0.0') return 'localhost'
  if (address === '::1') return '[::1]'
  return address.startsWith('127.') ? address : undefined
}
