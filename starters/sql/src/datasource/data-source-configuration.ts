import {
  Bean,
  type Condition,
  Conditional,
  ConditionalOnClass,
  ConditionalOnMissingBean,
  Configuration,
  Import,
} from 'vernal'
import type { DatabaseVendor } from '../vendor.js'
import { DataSource } from './data-source.js'
import { DataSourceFactory, MYSQL, POSTGRESQL } from './data-source-factory.js'
import { vendorOfUrl } from './database-url.js'

function urlIsFor(vendor: DatabaseVendor): Condition {
  return function onUrl({ environment }) {
    const url = environment.get('vernal.datasource.url')?.trim() ?? ''
    const found = vendorOfUrl(url)
    const reason = `vernal.datasource.url is ${url ? `for ${found ?? 'an unknown database'}` : 'not set'}`
    return { match: found === vendor, reason }
  }
}

/** Chooses a driver by the URL. Each is loaded only if it is chosen. */
@Configuration()
@ConditionalOnMissingBean(DataSource)
@Import(DataSourceFactory)
export class DataSourceConfiguration {
  @Bean(DataSource)
  @Conditional(urlIsFor('postgresql'))
  @ConditionalOnClass(POSTGRESQL.driver)
  async postgresDataSource(factory: DataSourceFactory): Promise<DataSource> {
    return factory.server(POSTGRESQL, (await import('./postgres-data-source.js')).PostgresDataSource)
  }

  @Bean(DataSource)
  @Conditional(urlIsFor('mysql'))
  @ConditionalOnClass(MYSQL.driver)
  async mysqlDataSource(factory: DataSourceFactory): Promise<DataSource> {
    return factory.server(MYSQL, (await import('./mysql-data-source.js')).MysqlDataSource)
  }

  @Bean(DataSource)
  @Conditional(urlIsFor('sqlite'))
  embeddedDataSource(factory: DataSourceFactory): Promise<DataSource> {
    return factory.embedded()
  }

  /** A URL that nothing can serve must stop start-up, and not leave the application without its database. */
  @Bean(DataSource)
  @ConditionalOnMissingBean()
  unusableDataSource(factory: DataSourceFactory): DataSource {
    throw factory.unusable()
  }
}
