import { type DatabaseVendor, DataSource, Kysely, sql } from '@vernal/starter-sql'
import { Component, InjectProvider, ObjectProvider } from 'vernal'
import { reasonOf } from '../support/errors.js'
import { type LockReading, type LockRecord, LockSource, type LockStore, recordOf } from './lock-store.js'
import { TaskLockProperties } from './task-lock-properties.js'

/** Milliseconds since 1970, whatever the zone of the server or the session. */
const NOW: Readonly<Record<DatabaseVendor, string>> = {
  postgresql: 'floor(extract(epoch from clock_timestamp()) * 1000)',
  mysql: "timestampdiff(microsecond, '1970-01-01 00:00:00', utc_timestamp(3)) div 1000",
  sqlite: "round((julianday('now') - 2440587.5) * 86400000)",
}

class SqlLockStore implements LockStore {
  readonly description: string = 'the table vernal_task_lock'
  readonly #db: Kysely<unknown>
  readonly #vendor: DatabaseVendor
  #last: Promise<unknown> = Promise.resolve()

  constructor(db: Kysely<unknown>, vendor: DatabaseVendor) {
    this.#db = db
    this.#vendor = vendor
  }

  /** Looks first, because creating a table takes a right that using it does not, even with "if not exists". */
  async prepare(mayCreate: boolean): Promise<void> {
    const look = (): Promise<unknown> => sql`select name from vernal_task_lock where 1 = 0`.execute(this.#db)
    try {
      await look()
    } catch (error) {
      if (!mayCreate) throw new Error(`The table vernal_task_lock cannot be read: ${reasonOf(error)}`, { cause: error })
      const exact = sql.raw(this.#vendor === 'mysql' ? 'character set utf8mb4 collate utf8mb4_bin' : '')
      const create = sql`create table if not exists vernal_task_lock (
        name varchar(190) ${exact} primary key, format integer not null, revision bigint not null,
        tick bigint not null, locked_until bigint not null, owner varchar(36) not null)`
      // Another instance may be creating it at this moment.
      await create.execute(this.#db).catch((cause) =>
        look().catch(() => {
          throw new Error(`The table vernal_task_lock cannot be created: ${reasonOf(cause)}`, { cause })
        }),
      )
    }
  }

  async read(name: string): Promise<LockReading> {
    const query = sql<Record<string, unknown>>`select ${sql.raw(NOW[this.#vendor])} as store_time, stored_lock.*
      from (select 1 as one) as always_there left join vernal_task_lock as stored_lock on stored_lock.name = ${name}`
    const [row = {}] = (await this.#inTurn(() => query.execute(this.#db))).rows
    return { now: Number(row.store_time), record: row.name === null ? undefined : recordOf(name, row) }
  }

  async write(name: string, { format, revision, tick, lockedUntil, owner }: LockRecord): Promise<boolean> {
    const into = sql`into vernal_task_lock (name, format, revision, tick, locked_until, owner)
      values (${name}, ${format}, ${revision}, ${tick}, ${lockedUntil}, ${owner})`
    const insert = this.#vendor === 'mysql' ? sql`insert ignore ${into}` : sql`insert ${into} on conflict do nothing`
    const update = sql`update vernal_task_lock
      set revision = ${revision}, tick = ${tick}, locked_until = ${lockedUntil}, owner = ${owner}
      where name = ${name} and revision = ${revision - 1}`
    const { numAffectedRows } = await this.#inTurn(() => (revision === 1 ? insert : update).execute(this.#db))
    return Number(numAffectedRows) === 1
  }

  async close(): Promise<void> {
    if (this.#vendor !== 'sqlite') await this.#db.destroy()
  }

  /** So that any number of tasks take one connection. */
  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#last.then(work, work)
    this.#last = result
    return result
  }
}

@Component('vernal.tasks.sqlLocks')
export class SqlLockSource extends LockSource {
  readonly kind = 'sql'

  constructor(
    @InjectProvider(DataSource) private readonly dataSources: ObjectProvider<DataSource>,
    @InjectProvider(Kysely) private readonly databases: ObjectProvider<Kysely<unknown>>,
    private readonly properties: TaskLockProperties,
  ) {
    super()
  }

  reach(): 'network' | 'machine' | 'process' | undefined {
    const dataSource = this.dataSources.getIfAvailable()
    if (!dataSource) return undefined
    return dataSource.isInMemory ? 'process' : dataSource.vendor === 'sqlite' ? 'machine' : 'network'
  }

  async open(): Promise<LockStore> {
    const dataSource = this.dataSources.get()
    const { vendor } = dataSource
    // With a connection of its own, a lease is renewed even while tasks fill the pool. SQLite has one writer anyway.
    const db =
      vendor === 'sqlite'
        ? this.databases.get().withoutPlugins()
        : new Kysely<unknown>({ dialect: dataSource.createDialect('queries') })
    const store = new SqlLockStore(db, vendor)
    try {
      await store.prepare(this.properties.initializeSchema === 'always')
      return store
    } catch (error) {
      await store.close()
      throw error
    }
  }
}
