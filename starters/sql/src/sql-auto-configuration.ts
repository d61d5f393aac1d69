import { Kysely } from 'kysely'
import {
  AutoConfiguration,
  Bean,
  ConditionalOnClass,
  ConditionalOnMissingBean,
  ConditionalOnProperty,
  ConditionalOnWebApplication,
  Configuration,
  ConfigurationProperties,
  EnableConfigurationProperties,
  Import,
  InjectAll,
  LoggerFactory,
  Property,
} from 'vernal'
import { DatabaseInitializer } from './database-initializer.js'
import { DataSource } from './datasource/data-source.js'
import { DataSourceConfiguration } from './datasource/data-source-configuration.js'
import { DataSourceProperties } from './datasource/data-source-properties.js'
import { ErrorClassifier } from './errors/error-classifier.js'
import { KyselyCustomizer } from './kysely-customizer.js'
import { MigrationProperties } from './migrations/migration-properties.js'
import { MigrationWriter } from './migrations/migration-writer.js'
import { Migrator } from './migrations/migrator.js'
import { StoredDatesCheck } from './migrations/stored-dates-check.js'
import { TableOutboxFactory } from './outbox/table-outbox-factory.js'
import { QueryObserver, watchFor } from './query-observer.js'
import { InitScripts } from './scripts/init-scripts.js'
import { SqlInitProperties } from './scripts/sql-init-properties.js'
import { TestTransaction } from './transactions/test-transaction.js'
import { TransactionAspect } from './transactions/transaction-aspect.js'
import { TransactionManager } from './transactions/transaction-manager.js'
import { TransactionProperties } from './transactions/transaction-properties.js'

@Configuration('vernal.sql.endpointSwitch')
@ConditionalOnClass('@vernal/starter-actuator')
@ConditionalOnWebApplication()
@Import(async () => (await import('./migrations-endpoint.js')).MigrationsEndpoint)
class MigrationsEndpointSwitch {}

@Configuration()
@ConditionalOnMissingBean(Kysely)
@EnableConfigurationProperties(DataSourceProperties, MigrationProperties, SqlInitProperties)
@Import(
  DataSourceConfiguration,
  Migrator,
  InitScripts,
  StoredDatesCheck,
  DatabaseInitializer,
  MigrationWriter,
  TestTransaction,
  TableOutboxFactory,
  MigrationsEndpointSwitch,
)
class KyselyConfiguration {
  /** Every query goes through this bean, so none can come before the migrations. */
  @Bean(TransactionManager)
  async transactionTemplate(
    dataSource: DataSource,
    initializer: DatabaseInitializer,
    { outageStatus }: DataSourceProperties,
    loggers: LoggerFactory,
    @InjectAll(QueryObserver) observers: QueryObserver[],
  ): Promise<TransactionManager> {
    await initializer.initialize(dataSource)
    const [queries, logger] = [loggers.getLogger('vernal.sql.query'), loggers.getLogger('vernal.sql')]
    return TransactionManager.open(dataSource, new ErrorClassifier(outageStatus), {
      onQuery: (statement) => queries.debug(statement),
      watch: watchFor(observers, dataSource.vendor, (err) => logger.error({ err }, 'A QueryObserver failed.')),
      onFailureAfterCommit: (err) =>
        logger.error({ err }, 'The transaction is committed, but what followed it failed.'),
    })
  }

  @Bean(Kysely)
  async kysely(
    transactions: TransactionManager,
    @InjectAll(KyselyCustomizer) customizers: KyselyCustomizer[],
  ): Promise<Kysely<unknown>> {
    const db = transactions.createKysely()
    // Kysely starts its driver at the first query, which would make that one late to join its transaction.
    await db.connection().execute(async () => undefined)
    return customizers.reduce((customized, customizer) => customizer.customize(customized), db)
  }
}

@ConfigurationProperties('management.health.db')
class DbHealthProperties {
  @Property({ doc: 'Whether the health endpoint checks the database.' })
  enabled: boolean = true
}

@Configuration()
@ConditionalOnClass('@vernal/starter-actuator')
@ConditionalOnProperty('management.health.db.enabled', { matchIfMissing: true })
@EnableConfigurationProperties(DbHealthProperties)
@Import(async () => (await import('./db-health.js')).DbHealthConfiguration)
class DbHealthSwitch {}

/** Gives the application a migrated `Kysely` bean, transactions, and a health check if actuator is there. */
@AutoConfiguration()
@EnableConfigurationProperties(TransactionProperties)
@Import(KyselyConfiguration, TransactionAspect, DbHealthSwitch)
export class SqlAutoConfiguration {}
