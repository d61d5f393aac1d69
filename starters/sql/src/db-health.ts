import { type Health, HealthIndicator } from '@vernal/starter-actuator'
import { Kysely, sql } from 'kysely'
import { Bean, ConditionalOnMissingBean, Configuration, InjectAll, Optional } from 'vernal'
import { DataSource } from './datasource/data-source.js'

class DbHealthIndicator extends HealthIndicator {
  readonly #databases: readonly Kysely<unknown>[]
  readonly #dataSource: DataSource | undefined

  constructor(databases: readonly Kysely<unknown>[], dataSource: DataSource | undefined) {
    super()
    this.#databases = databases
    this.#dataSource = dataSource
  }

  async health(): Promise<Health> {
    await Promise.all(this.#databases.map((db) => sql`select 1`.execute(db)))
    return { status: 'UP', details: this.#dataSource && { database: this.#dataSource.vendor } }
  }
}

@Configuration()
export class DbHealthConfiguration {
  @Bean(HealthIndicator)
  @ConditionalOnMissingBean('dbHealthIndicator')
  dbHealthIndicator(
    @InjectAll(Kysely) databases: Kysely<unknown>[],
    @Optional() dataSource?: DataSource,
  ): HealthIndicator {
    return new DbHealthIndicator(databases, dataSource)
  }
}
