import { type DataSource, type Kysely, sql } from '@vernal/starter-sql'
import { type ConnectOptions, type QueueConnection, QueueServer } from './queue-server.js'

/** With a suffix, since a schema that is named as the database user is would become the application's own. */
const schemaOf = (namespace: string): string => `${namespace.replaceAll('-', '_')}_jobs`

/** Keeps jobs in the sql starter's database, in a schema of their own. */
export class PostgresQueueServer extends QueueServer {
  readonly name = 'postgresql'
  readonly label = 'PostgreSQL'
  readonly #dataSource: DataSource
  readonly #db: Kysely<unknown>

  constructor(dataSource: DataSource, db: Kysely<unknown>) {
    super()
    this.#dataSource = dataSource
    this.#db = db
  }

  get isAvailable(): boolean {
    return this.#dataSource.postgresPoolOptions?.() !== undefined
  }

  placeOf(namespace: string): string {
    return `the schema ${schemaOf(namespace)}`
  }

  override async isSetUp(namespace: string): Promise<boolean> {
    const found = await sql`select 1 from pg_namespace where nspname = ${schemaOf(namespace)}`.execute(this.#db)
    return found.rows.length > 0
  }

  async connect({ namespace, timeoutMillis, mayCreateSchema }: ConnectOptions): Promise<QueueConnection> {
    const { connectToPostgres } = await import('./postgres-connection.js')
    const config = { ...this.#dataSource.postgresPoolOptions(), schema: schemaOf(namespace) }
    return connectToPostgres(config, timeoutMillis, mayCreateSchema)
  }
}
