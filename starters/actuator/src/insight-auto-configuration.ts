import {
  AutoConfiguration,
  Bean,
  ConditionalOnBean,
  ConditionalOnProperty,
  EnableConfigurationProperties,
  Import,
} from 'vernal'
import { PathMappedEndpoints } from './endpoint/path-mapped-endpoints.js'
import { EndpointAutoConfiguration } from './endpoint-auto-configuration.js'
import { HttpExchangeRecorder } from './exchanges/http-exchange-recorder.js'
import { HttpExchangesEndpoint } from './exchanges/http-exchanges-endpoint.js'
import { HttpExchangesProperties } from './exchanges/http-exchanges-properties.js'
import { InfoEndpoint } from './info/info-endpoint.js'
import { InfoProperties } from './info/info-properties.js'
import { BeansEndpoint } from './insight/beans-endpoint.js'
import { ConditionsEndpoint } from './insight/conditions-endpoint.js'
import { ConfigurationPropertiesEndpoint } from './insight/configuration-properties-endpoint.js'
import { EnvironmentEndpoint } from './insight/environment-endpoint.js'
import { LoggersEndpoint } from './insight/loggers-endpoint.js'
import { MappingsEndpoint } from './insight/mappings-endpoint.js'
import { ShutdownEndpoint } from './shutdown-endpoint.js'

/** Sets up the endpoints other than those for health and metrics, as far as they are exposed. */
@AutoConfiguration({ after: [EndpointAutoConfiguration] })
@ConditionalOnBean(PathMappedEndpoints)
@EnableConfigurationProperties(InfoProperties, HttpExchangesProperties)
@Import(
  BeansEndpoint,
  ConditionsEndpoint,
  ConfigurationPropertiesEndpoint,
  EnvironmentEndpoint,
  HttpExchangesEndpoint,
  InfoEndpoint,
  LoggersEndpoint,
  MappingsEndpoint,
  ShutdownEndpoint,
)
export class InsightAutoConfiguration {
  @Bean()
  @ConditionalOnBean(HttpExchangesEndpoint)
  @ConditionalOnProperty('management.httpexchanges.recording.enabled', { matchIfMissing: true })
  httpExchangeRecorder(properties: HttpExchangesProperties): HttpExchangeRecorder {
    return new HttpExchangeRecorder(properties)
  }
}
