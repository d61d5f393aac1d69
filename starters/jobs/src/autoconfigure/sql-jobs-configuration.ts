import { DataSource, Kysely } from '@vernal/starter-sql'
import { Bean, ConditionalOnSingleCandidate, Configuration } from 'vernal'
import { PostgresQueueServer } from '../backends/postgres-server.js'
import { QueueServer } from '../backends/queue-server.js'
import { OutboxStore } from '../outbox/outbox-store.js'
import { OutboxTable } from '../outbox/outbox-table.js'

@Configuration()
@ConditionalOnSingleCandidate(DataSource)
@ConditionalOnSingleCandidate(Kysely)
export class SqlJobsConfiguration {
  @Bean(QueueServer, { name: 'vernal.jobs.postgresql' })
  postgresql(dataSource: DataSource, db: Kysely<unknown>): QueueServer {
    return new PostgresQueueServer(dataSource, db)
  }

  @Bean(OutboxStore, { name: 'vernal.jobs.outboxTable' })
  outboxTable({ vendor }: DataSource, db: Kysely<unknown>): OutboxStore {
    return new OutboxTable(db, vendor)
  }
}
