import { resolve } from 'node:path'
import {
  ApplicationEventPublisher,
  AutoConfiguration,
  Bean,
  ConditionalOnMissingBean,
  ConditionalOnProperty,
  EnableConfigurationProperties,
  HealthIndicator,
  Import,
  Order,
  ResourceLoader,
} from 'vernal'
import { ApplicationAvailability } from './health/availability.js'
import { DiskSpaceHealthIndicator, StateHealthIndicator } from './health/built-in-indicators.js'
import { HealthEndpoint } from './health/health-endpoint.js'
import { DiskSpaceProperties, HealthProperties, PingProperties } from './health/health-properties.js'

const PROBES = 'management.endpoint.health.probes.enabled'

/** Sets up liveness, readiness and the health endpoint. */
@AutoConfiguration()
@EnableConfigurationProperties(HealthProperties, PingProperties, DiskSpaceProperties)
@Import(HealthEndpoint)
export class HealthAutoConfiguration {
  // Before other listeners, so that readiness is down while those prepare for shutdown.
  @Bean()
  @Order(Number.MIN_SAFE_INTEGER)
  applicationAvailability(events: ApplicationEventPublisher): ApplicationAvailability {
    return new ApplicationAvailability(events)
  }

  @Bean()
  @ConditionalOnProperty(PROBES, { matchIfMissing: true })
  @ConditionalOnMissingBean('livenessStateHealthIndicator')
  livenessStateHealthIndicator(availability: ApplicationAvailability): HealthIndicator {
    return new StateHealthIndicator(() => (availability.livenessState === 'CORRECT' ? 'UP' : 'DOWN'))
  }

  @Bean()
  @ConditionalOnProperty(PROBES, { matchIfMissing: true })
  @ConditionalOnMissingBean('readinessStateHealthIndicator')
  readinessStateHealthIndicator(availability: ApplicationAvailability): HealthIndicator {
    return new StateHealthIndicator(() =>
      availability.readinessState === 'ACCEPTING_TRAFFIC' ? 'UP' : 'OUT_OF_SERVICE',
    )
  }

  @Bean()
  @ConditionalOnProperty('management.health.ping.enabled', { matchIfMissing: true })
  @ConditionalOnMissingBean('pingHealthIndicator')
  pingHealthIndicator(): HealthIndicator {
    return new StateHealthIndicator(() => 'UP')
  }

  @Bean()
  @ConditionalOnProperty('management.health.diskspace.enabled', { matchIfMissing: true })
  @ConditionalOnMissingBean('diskSpaceHealthIndicator')
  diskSpaceHealthIndicator({ path, threshold }: DiskSpaceProperties, resources: ResourceLoader): HealthIndicator {
    return new DiskSpaceHealthIndicator(resolve(resources.root, path), threshold)
  }
}
