import { Client } from '@elastic/elasticsearch'
import {
  AutoConfiguration,
  Bean,
  ConditionalOnEnabledHealthIndicator,
  ConditionalOnMissingBean,
  ConditionalOnSingleCandidate,
  EnableConfigurationProperties,
  Environment,
  HealthIndicator,
  LoggerFactory,
  RemoteServer,
  ResourceLoader,
  SslReader,
} from 'vernal'
import { clientOptions } from './client-options.js'
import { ElasticsearchHealthProperties, ElasticsearchProperties } from './elasticsearch-properties.js'
import { ELASTICSEARCH, PREFIX } from './elasticsearch-server.js'
import { ClusterHealthIndicator, open } from './probes.js'

/** Connects a `Client` from `vernal.elasticsearch.*`, unless the application has its own, and adds a health check. */
@AutoConfiguration()
@EnableConfigurationProperties(ElasticsearchProperties, ElasticsearchHealthProperties)
export class ElasticsearchAutoConfiguration {
  @Bean(Client)
  @ConditionalOnMissingBean()
  async elasticsearchClient(
    properties: ElasticsearchProperties,
    resources: ResourceLoader,
    environment: Environment,
    loggers: LoggerFactory,
  ): Promise<Client> {
    const options = clientOptions(properties, new SslReader(`${PREFIX}.ssl`, resources, environment), environment)
    const address = options.nodes.map((node) => new URL(node).host).join(',')
    const server = new RemoteServer(ELASTICSEARCH, address, environment, loggers.getLogger('vernal.elasticsearch'))
    const client = new Client(options)
    await server.connect(() => open(client, server))
    return client
  }

  @Bean(HealthIndicator)
  @ConditionalOnEnabledHealthIndicator('elasticsearch')
  @ConditionalOnSingleCandidate(Client)
  elasticsearchHealthIndicator(client: Client): HealthIndicator {
    return new ClusterHealthIndicator(client)
  }
}
