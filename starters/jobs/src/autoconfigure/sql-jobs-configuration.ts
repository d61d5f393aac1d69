import { DataSource, Kysely } from '@vernal/starter-sql'
import { Bean, ConditionalOnSingleCandidate, Configuration } from 'vernal'
import { PostgresQueueServer } from '../backends/postgres-server.js'
import { QueueServer } from '../backends/queue-server.js'

@Configuration()
@ConditionalOnSingleCandidate(DataSource)
@ConditionalOnSingleCandidate(Kysely)
export class SqlJobsConfiguration {
  @Bean(QueueServer, { name: 'vernal.jobs.postgresql' })
  postgresql(dataSource: DataSource, db: Kysely<unknown>): QueueServer {
    return new PostgresQueueServer(dataSource, db)
  }
}
