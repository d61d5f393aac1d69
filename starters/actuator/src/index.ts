// So that an application need not depend on prom-client itself to name the type of a field.
export type { Counter, Gauge, Histogram, Summary } from 'prom-client'
export { type Health, HealthIndicator } from 'vernal'
export type { DashboardPanel, PanelAction, PanelColumn, PanelTable } from './contract/panel.js'
export {
  DeleteOperation,
  Endpoint,
  type EndpointOptions,
  type OperationOptions,
  type OperationRequest,
  ReadOperation,
  WriteOperation,
} from './endpoint/decorators.js'
export { ConditionalOnAvailableEndpoint } from './endpoint/exposure.js'
export { PathMappedEndpoints } from './endpoint/path-mapped-endpoints.js'
export { EndpointAutoConfiguration } from './endpoint-auto-configuration.js'
export {
  ApplicationAvailability,
  AvailabilityChangeEvent,
  type LivenessState,
  type ReadinessState,
} from './health/availability.js'
export { HealthAutoConfiguration } from './health-auto-configuration.js'
export { InfoContributor } from './info/info-contributor.js'
export { GuardDescriber } from './insight/guard-describer.js'
export { MeterRegistry } from './metrics/meter-registry.js'
export { Counted, type MeterOptions, Timed } from './metrics/method-meters.js'
export { ManagementServer } from './server/management-server.js'
