import { type DatabaseVendor, type Kysely, sql } from '@vernal/starter-sql'
import { type OutboxMessage, OutboxStore } from './outbox-store.js'

interface Tables {
  vernal_outbox: OutboxMessage & { readonly destination: string }
}

const TABLE = 'vernal_outbox'

/** The outbox in the sql starter's database. It has only text and a small number, which every setting reads alike. */
export class OutboxTable extends OutboxStore {
  readonly #db: Kysely<Tables>
  readonly #isMysql: boolean

  constructor(db: Kysely<unknown>, vendor: DatabaseVendor) {
    super()
    this.#db = plain(db)
    this.#isMysql = vendor === 'mysql'
  }

  async prepare(mayCreate: boolean): Promise<void> {
    const probe = (): Promise<unknown> => this.read('', '', 1)
    if (!mayCreate) return void (await probe())
    const [body, encoding] = this.#isMysql ? ['longtext', 'character set utf8mb4 collate utf8mb4_bin'] : ['text', '']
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

  read(destination: string, afterId: string, limit: number): Promise<OutboxMessage[]> {
    return this.#db
      .selectFrom(TABLE)
      .select(['id', 'version', 'body'])
      .where('destination', '=', destination)
      .where('id', '>', afterId)
      .orderBy('id')
      .limit(limit)
      .execute()
  }

  async delete(destination: string, ids: readonly string[]): Promise<void> {
    // For a list, MySQL may scan the table, and so wait for rows that other transactions have not committed.
    for (const some of this.#isMysql ? ids.map((id) => [id]) : [ids])
      await this.#db.deleteFrom(TABLE).where('destination', '=', destination).where('id', 'in', some).execute()
  }
}

/** The application's plugins may rename or parse what is ours. */
function plain(db: Kysely<unknown>): Kysely<Tables> {
  return db.withoutPlugins() as Kysely<Tables>
}
