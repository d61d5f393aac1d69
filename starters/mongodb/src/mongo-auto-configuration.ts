import { Db, MongoClient } from 'mongodb'
import {
  AutoConfiguration,
  Bean,
  ConditionalOnEnabledHealthIndicator,
  ConditionalOnMissingBean,
  ConditionalOnSingleCandidate,
  EnableConfigurationProperties,
  Environment,
  HealthIndicator,
  healthIndicatorOf,
  LoggerFactory,
  RemoteServer,
  ResourceLoader,
  SslReader,
} from 'vernal'
import { clientSettings, databaseOf } from './client-settings.js'
import { ManagedMongoClient } from './managed-mongo-client.js'
import { MongoHealthProperties, MongoProperties } from './mongo-properties.js'
import { MONGODB, PREFIX } from './mongo-server.js'

/** Connects a `MongoClient` from `vernal.mongodb.*`, unless the application has its own, and adds a `Db` and a health check. */
@AutoConfiguration()
@EnableConfigurationProperties(MongoProperties, MongoHealthProperties)
export class MongoAutoConfiguration {
  @Bean(MongoClient)
  @ConditionalOnMissingBean()
  async mongoClient(
    properties: MongoProperties,
    resources: ResourceLoader,
    environment: Environment,
    loggers: LoggerFactory,
  ): Promise<MongoClient> {
    const logger = loggers.getLogger('vernal.mongodb')
    const ssl = new SslReader(`${PREFIX}.ssl`, resources, environment)
    const settings = clientSettings(properties, ssl, environment, logger)
    const client = ManagedMongoClient.of(settings, environment)
    const server = new RemoteServer(MONGODB, client.address, environment, logger)
    await server.connect(() => client.open(server, settings.waitsForServer))
    return client
  }

  @Bean(Db)
  @ConditionalOnMissingBean()
  @ConditionalOnSingleCandidate(MongoClient)
  mongoDatabase(client: MongoClient, properties: MongoProperties): Db {
    return client.db(databaseOf(properties))
  }

  /** As in Spring Boot, the check is named `mongo` and its switch `mongodb`. */
  @Bean(HealthIndicator)
  @ConditionalOnEnabledHealthIndicator('mongodb')
  @ConditionalOnMissingBean('mongoHealthIndicator')
  @ConditionalOnSingleCandidate(MongoClient)
  mongoHealthIndicator(client: MongoClient): HealthIndicator {
    const admin = client.db('admin')
    return healthIndicatorOf(async (signal) => {
      const { databases } = await admin.command({ listDatabases: 1, nameOnly: true }, { signal })
      const { maxWireVersion } = await admin.command({ hello: 1 }, { signal })
      return { databases: databases.map(({ name }: { name: string }) => name), maxWireVersion }
    })
  }
}
