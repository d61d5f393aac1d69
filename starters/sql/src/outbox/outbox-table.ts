import { type Kysely, type SelectQueryBuilder, sql } from 'kysely'
import type { OutboxDestination, OutboxMessage } from 'vernal'
import type { DatabaseVendor } from '../vendor.js'

interface Tables {
  vernal_outbox: OutboxMessage & { readonly destination: string }
}

const TABLE = 'vernal_outbox'

/** The outbox's table. It has only text and a small number, which every setting reads alike. */
export class OutboxTable {
  readonly #db: Kysely<Tables>
  readonly #vendor: DatabaseVendor

  constructor(db: Kysely<unknown>, vendor: DatabaseVendor) {
    this.#db = plain(db)
    this.#vendor = vendor
  }

  async prepare(mayCreate: boolean): Promise<void> {
    const probe = (): Promise<unknown> => rowsIn(this.#db, '', '', 1).execute()
    if (!mayCreate) return void (await probe())
    const [body, encoding] =
      this.#vendor === 'mysql' ? ['longtext', 'character set utf8mb4 collate utf8mb4_bin'] : ['text', '']
    const create = sql.raw(`create table if not exists ${TABLE} (
      destination varchar(100) not null, id varchar(64) not null, version integer not null, body ${body} not null,
      primary key (destination, id)) ${encoding}`)
    // Creating takes a right that using does not, and fails in PostgreSQL if another instance is at it too.
    await probe().catch(() => create.execute(this.#db).catch((error) => probe().catch(() => Promise.reject(error))))
  }

  async insert(destination: string, message: OutboxMessage, transaction?: object): Promise<void> {
    const db = transaction ? plain(transaction as Kysely<unknown>) : this.#db
    await db
      .insertInto(TABLE)
      .values({ destination, ...message })
      .execute()
  }

  /** Hands some rows to `relay`, and deletes those whose ids that gives. */
  take(
    { name, ignoresRepeats }: OutboxDestination,
    afterId: string,
    limit: number,
    relay: (messages: OutboxMessage[]) => Promise<string[]>,
  ): Promise<void> {
    // On SQLite, a lock would hold up the whole application for as long as the destination takes.
    const isLocking = !ignoresRepeats && this.#vendor !== 'sqlite'
    const work = async (db: Kysely<Tables>): Promise<void> => {
      const rows = rowsIn(db, name, afterId, limit)
      const ids = await relay(await (isLocking ? rows.forUpdate().skipLocked() : rows).execute())
      if (ids.length === 0) return
      // For a list, MySQL may scan the table, and so wait for rows that other transactions have not committed.
      for (const some of this.#vendor === 'mysql' ? ids.map((id) => [id]) : [ids])
        await db.deleteFrom(TABLE).where('destination', '=', name).where('id', 'in', some).execute()
    }
    // At its default level, MySQL would lock the gaps too, where other transactions insert.
    return isLocking ? this.#db.transaction().setIsolationLevel('read committed').execute(work) : work(this.#db)
  }
}

function rowsIn(
  db: Kysely<Tables>,
  destination: string,
  afterId: string,
  limit: number,
): SelectQueryBuilder<Tables, typeof TABLE, OutboxMessage> {
  return db
    .selectFrom(TABLE)
    .select(['id', 'version', 'body'])
    .where('destination', '=', destination)
    .where('id', '>', afterId)
    .orderBy('id')
    .limit(limit)
}

/** The application's plugins may rename or parse what is ours. */
function plain(db: Kysely<unknown>): Kysely<Tables> {
  return db.withoutPlugins() as Kysely<Tables>
}
