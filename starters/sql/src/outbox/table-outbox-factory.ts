import { Kysely } from 'kysely'
import {
  Component,
  ConditionalOnMissingBean,
  CurrentTransaction,
  LoggerFactory,
  type Outbox,
  type OutboxDestination,
  OutboxFactory,
  type OutboxOptions,
} from 'vernal'
import { DataSource } from '../datasource/data-source.js'

/** Keeps outboxes in the table `vernal_outbox`. Nothing is loaded or created until one is opened. */
@Component('vernal.sql.outboxFactory')
@ConditionalOnMissingBean(OutboxFactory)
export class TableOutboxFactory extends OutboxFactory {
  constructor(
    private readonly dataSource: DataSource,
    private readonly db: Kysely<unknown>,
    private readonly transaction: CurrentTransaction,
    private readonly loggers: LoggerFactory,
  ) {
    super()
  }

  async open(destination: OutboxDestination, { sweepMillis, mayCreateTable, logger }: OutboxOptions): Promise<Outbox> {
    const { OutboxTable } = await import('./outbox-table.js')
    const { SweepingOutbox } = await import('./sweeping-outbox.js')
    const table = new OutboxTable(this.db, this.dataSource.vendor)
    await table.prepare(mayCreateTable)
    // Locking rows takes a right of its own, and the first sweep would only log that it is missing.
    await table.take(destination, '', 0, async () => [])
    const outbox = new SweepingOutbox(table, destination, this.transaction, sweepMillis, this.loggers.getLogger(logger))
    outbox.start()
    return outbox
  }
}
