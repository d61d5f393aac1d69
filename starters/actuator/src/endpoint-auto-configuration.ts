import { WebMvcAutoConfiguration, WebServer } from '@vernal/starter-web'
import {
  Application,
  AutoConfiguration,
  Bean,
  Conditional,
  ConditionalOnWebApplication,
  type ConditionContext,
  type ConditionOutcome,
  Configuration,
  EnableConfigurationProperties,
  Import,
  LoggerFactory,
  Order,
} from 'vernal'
import { DashboardAnnouncer } from './dashboard/dashboard-announcer.js'
import { dashboardMappings } from './dashboard/dashboard-mappings.js'
import { DashboardProperties } from './endpoint/dashboard-properties.js'
import { EndpointHandlerMapping } from './endpoint/endpoint-handler-mapping.js'
import { EndpointProperties, EndpointsProperties } from './endpoint/endpoint-properties.js'
import { exposureWarnings } from './endpoint/exposure-warnings.js'
import { PathMappedEndpoints } from './endpoint/path-mapped-endpoints.js'
import { hasOwnPort } from './port/management-port.js'
import { ManagementServerProperties } from './port/management-server-properties.js'
import { ManagementServer } from './server/management-server.js'
import { PortSeparation } from './server/port-separation.js'

function managementPort({ environment }: ConditionContext): ConditionOutcome {
  const match = hasOwnPort(environment)
  return {
    match,
    reason: `the endpoints have ${match ? 'a' : 'no'} port of their own`,
    fix: 'Set management.server.port to another port than server.port.',
  }
}

@Configuration()
@Conditional(managementPort)
class ManagementServerConfiguration {
  // First to start is last to stop, so readiness is still answered while the main server drains.
  @Bean()
  @Order(Number.MIN_SAFE_INTEGER)
  managementServer(
    web: WebServer,
    mapping: EndpointHandlerMapping,
    application: Application,
    loggers: LoggerFactory,
  ): ManagementServer {
    const paths = mapping.operations.map(({ path }) => path)
    return new ManagementServer(web, paths, application, loggers.getLogger('vernal.actuator'))
  }

  @Bean()
  @Order(Number.MIN_SAFE_INTEGER)
  managementPortSeparation(mapping: EndpointHandlerMapping): PortSeparation {
    return new PortSeparation(mapping)
  }
}

/** Serves the exposed endpoints, on the application's port or on one of their own. */
@AutoConfiguration({ after: [WebMvcAutoConfiguration] })
@ConditionalOnWebApplication()
@EnableConfigurationProperties(EndpointsProperties, EndpointProperties, ManagementServerProperties, DashboardProperties)
@Import(ManagementServerConfiguration, DashboardAnnouncer)
export class EndpointAutoConfiguration {
  @Bean()
  pathMappedEndpoints(
    application: Application,
    properties: EndpointsProperties,
    loggers: LoggerFactory,
  ): PathMappedEndpoints {
    for (const warning of exposureWarnings(application, properties)) loggers.getLogger('vernal.actuator').warn(warning)
    return new PathMappedEndpoints(application, properties)
  }

  @Bean()
  endpointHandlerMapping(
    application: Application,
    paths: PathMappedEndpoints,
    { enabled }: DashboardProperties,
  ): EndpointHandlerMapping {
    return new EndpointHandlerMapping(application, paths, enabled ? dashboardMappings(paths, application) : [])
  }
}
