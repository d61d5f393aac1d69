import {
  AutoConfiguration,
  anyOf,
  Bean,
  Conditional,
  ConditionalOnMissingBean,
  ConditionalOnWebApplication,
  Configuration,
  EnableConfigurationProperties,
  Import,
  Lazy,
} from 'vernal'
import { ConditionalOnAvailableEndpoint } from './endpoint/exposure.js'
import { MeterRegistry } from './metrics/meter-registry.js'
import { MethodMetricsAspect } from './metrics/method-metrics-aspect.js'
import { MetricsEndpoint } from './metrics/metrics-endpoint.js'
import { MetricsProperties } from './metrics/metrics-properties.js'
import { ProcessMetrics } from './metrics/process-metrics.js'
import { PrometheusEndpoint } from './metrics/prometheus-endpoint.js'
import { RequestMetrics } from './metrics/request-metrics.js'

/** Watching costs every request something, so it happens only if someone can read the result. */
@Configuration()
@ConditionalOnWebApplication()
@Conditional(anyOf(ConditionalOnAvailableEndpoint('metrics'), ConditionalOnAvailableEndpoint('prometheus')))
@Import(MetricsEndpoint, PrometheusEndpoint)
class ExposedMetricsConfiguration {
  @Bean()
  requestMetrics(meters: MeterRegistry): RequestMetrics {
    return new RequestMetrics(meters)
  }

  @Bean()
  processMetrics(meters: MeterRegistry): ProcessMetrics {
    return new ProcessMetrics(meters)
  }
}

/** Sets up the `MeterRegistry`, and the metrics of requests, of the process and of decorated methods. */
@AutoConfiguration()
@EnableConfigurationProperties(MetricsProperties)
@Import(ExposedMetricsConfiguration, MethodMetricsAspect)
export class MetricsAutoConfiguration {
  @Bean()
  @Lazy()
  @ConditionalOnMissingBean()
  meterRegistry(properties: MetricsProperties): MeterRegistry {
    return new MeterRegistry().configuredBy(properties)
  }
}
