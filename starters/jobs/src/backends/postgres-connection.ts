import { Socket } from 'node:net'
import {
  assertSchemaCompatibility,
  LATEST_SCHEMA_VERSION,
  PostgresConnection,
  type PostgresPoolConfig,
  PostgresQueueBackend,
  runMigrations,
  SchemaMigrationRequiredError,
} from 'bullmq'
import type { Access, QueueConnection } from './queue-server.js'
import { within } from './server-calls.js'

type Config = PostgresPoolConfig & { readonly schema: string }
type Listener = Awaited<ReturnType<PostgresConnection['getListenClient']>>

/** One pool and one listener for all job types. `createPostgresBackend` would open both for each queue and worker. */
class SharedConnection extends PostgresConnection {
  readonly #adapted = new WeakSet<Listener>()

  /** A queue or worker that closes must leave it to the others. */
  override async close(): Promise<void> {}

  end(): Promise<void> {
    return super.close()
  }

  /** Every worker sends LISTEN on this client, and pg wants one statement at a time. */
  override async getListenClient(): Promise<Listener> {
    const client = await super.getListenClient()
    if (this.#adapted.has(client)) return client
    this.#adapted.add(client)
    const query = client.query.bind(client)
    let previous: Promise<unknown> = Promise.resolve()
    const inTurn = (text: string): Promise<unknown> => {
      const send = (): Promise<unknown> => query(text)
      previous = previous.then(send, send)
      return previous
    }
    return Object.assign(client as Listener & NodeJS.EventEmitter, { query: inTurn }).setMaxListeners(0)
  }
}

export async function connectToPostgres(
  config: Config,
  timeoutMillis: number,
  mayCreateSchema: boolean,
): Promise<QueueConnection> {
  await prepareSchema(config, mayCreateSchema)
  const sockets = new Set<Socket>()
  const stream = (): Socket => {
    const socket = new Socket()
    sockets.add(socket)
    return socket.once('close', () => sockets.delete(socket))
  }
  const limits = { connectionTimeoutMillis: timeoutMillis, query_timeout: timeoutMillis }
  const connection = new SharedConnection({ ...config, ...limits, stream }).setMaxListeners(0)
  const close = async (): Promise<void> => {
    await within(timeoutMillis, connection.end()).catch(() => undefined)
    // A server that hangs answers no polite close.
    for (const socket of sockets) socket.destroy()
  }
  await connection.waitUntilReady().catch(async (error) => {
    await close()
    throw error
  })
  const access: Access = {
    options: { connection: {} },
    factory: (name, options) => new PostgresQueueBackend(connection, name, { ...options, connection: {} }),
  }
  return { forQueues: () => access, forWorkers: () => access, close }
}

/** On a connection of its own, which has no time limit. A schema that is up to date takes no right to create. */
async function prepareSchema(config: Config, mayCreate: boolean): Promise<void> {
  const { schema } = config
  const connection = new PostgresConnection(config)
  try {
    const client = await connection.pool.connect()
    client.on('error', () => undefined)
    try {
      const version = await assertSchemaCompatibility(client, schema).catch((error) => {
        if (error instanceof SchemaMigrationRequiredError) return 0
        throw error
      })
      if (version < LATEST_SCHEMA_VERSION) {
        if (!mayCreate)
          throw new Error(`it is ${version ? 'out of date' : 'missing'}, and vernal.jobs.initialize-schema is never`)
        await runMigrations(client, schema)
      }
      // A process that ends leaves its last marks of relayed jobs, and only Redis deletes them when they expire.
      await client.query('delete from dedup where expire_at_ms < $1', [Date.now()])
    } finally {
      client.release()
    }
  } finally {
    await connection.close()
  }
}
