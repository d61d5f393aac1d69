import type { Redis } from '@vernal/starter-redis'
import type { ObjectProvider } from 'vernal'
import { type Access, type ConnectOptions, type QueueConnection, QueueServer } from './queue-server.js'
import { within } from './server-calls.js'

/** Longer than a worker blocks, which is 10 seconds at most. */
const WORKER_SILENCE_MILLIS = 30_000

/** Keeps jobs on the server of the `Redis` bean, through copies of that client. */
export class RedisQueueServer extends QueueServer {
  readonly name = 'redis'
  readonly label = 'Redis'
  readonly isAvailable = true
  readonly #clients: ObjectProvider<Redis>

  constructor(clients: ObjectProvider<Redis>) {
    super()
    this.#clients = clients
  }

  placeOf(namespace: string): string {
    return `the keys ${namespace}:jobs:*`
  }

  async connect({ namespace, timeoutMillis }: ConnectOptions): Promise<QueueConnection> {
    const { createRedisBackend } = await import('bullmq')
    const original = await this.#clients.getAsync()
    // BullMQ's scripts make keys that ioredis would not prefix.
    const prefix = `${original.options.keyPrefix ?? ''}${namespace}:jobs`
    let isClosed = false
    const copy = (options: Partial<Omit<Redis['options'], 'replyMapping'>>): Redis =>
      original
        .duplicate({
          keyPrefix: '',
          lazyConnect: true,
          enableOfflineQueue: true,
          disconnectTimeout: 0,
          retryStrategy: (attempt: number) => (isClosed ? null : Math.min(attempt * 50, 500)),
          ...options,
        })
        .on('error', () => undefined)
    // Commands fail during an outage, where those of a worker wait for its end.
    const forQueues = copy({
      commandTimeout: undefined,
      socketTimeout: timeoutMillis,
      maxRetriesPerRequest: 0,
      autoResendUnfulfilledCommands: false,
    })
    const forWorkers = copy({
      commandTimeout: undefined,
      socketTimeout: WORKER_SILENCE_MILLIS,
      maxRetriesPerRequest: null,
      autoResendUnfulfilledCommands: true,
    })
    const accessBy = (connection: Redis): Access => ({
      options: { connection, prefix },
      factory: createRedisBackend as Access['factory'],
    })
    const close = async (): Promise<void> => {
      isClosed = true
      for (const client of [forQueues, forWorkers]) client.disconnect()
    }
    await within(timeoutMillis, forQueues.connect()).catch(async (error) => {
      await close()
      throw error
    })
    return { forQueues: () => accessBy(forQueues), forWorkers: () => accessBy(forWorkers), close }
  }
}
