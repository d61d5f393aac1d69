import { type Client, errors, type TransportRequestOptions } from '@elastic/elasticsearch'
import { type Health, HealthIndicator, type RemoteServer } from 'vernal'
import { reasonOf } from './elasticsearch-server.js'

/** One try for each node, since the client pauses for seconds before any more. */
function probing(client: Client): TransportRequestOptions {
  return { maxRetries: Math.max(client.connectionPool.size - 1, 0), openTelemetry: { enabled: false } }
}

/** Checks that a node answers and accepts the login, or closes the client. From then on, outages are logged. */
export async function open(client: Client, server: RemoteServer): Promise<void> {
  try {
    await client.info({}, probing(client))
  } catch (error) {
    // A user who may only use certain indices has logged in all the same.
    if (reasonOf(error) !== 'status 403 (security_exception)') {
      await client.close()
      throw error
    }
  }
  client.diagnostic.on('response', (error) => {
    if (error instanceof errors.ConnectionError) server.noteUnavailable(error)
    else if (!error) server.noteAvailable()
  })
}

/** Gives the cluster's own account of its health. Red means that some data cannot be reached. */
export class ClusterHealthIndicator extends HealthIndicator {
  readonly #client: Client

  constructor(client: Client) {
    super()
    this.#client = client
  }

  async health(signal: AbortSignal): Promise<Health> {
    const details = await this.#client.cluster.health({}, { ...probing(this.#client), signal }).catch((error) => {
      throw new Error(reasonOf(error))
    })
    return { status: details.status === 'red' ? 'OUT_OF_SERVICE' : 'UP', details: { ...details } }
  }
}
