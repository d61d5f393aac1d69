export {
  DeleteOperation,
  Endpoint,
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
export { type Health, HealthIndicator } from './health/health-indicator.js'
export { HealthAutoConfiguration } from './health-auto-configuration.js'
export { ManagementServer } from './server/management-server.js'
