import { AsyncResource } from 'node:async_hooks'
import { randomUUID } from 'node:crypto'
import { didYouMean, refuseUnknownOptions } from 'vernal'
import { type DeliverOptions, type SentMessage, TestBroker } from '../api/test-broker.js'
import type { MessageTransport } from '../api/transport.js'
import type { Listener } from '../listening/listener.js'
import { payloadReader, writePayload } from '../payload/payloads.js'

const KEPT = 1000
/** A real delivery is in no caller's transaction or request. */
const DETACHED = new AsyncResource('vernal.messaging.testBroker')

export class RecordingBroker extends TestBroker {
  readonly sent: SentMessage[] = []
  readonly #listeners: readonly Listener[]

  constructor(listeners: readonly Listener[]) {
    super()
    this.#listeners = listeners
  }

  readonly transport: MessageTransport = async (route) => async (message) => {
    const { id, headers, correlationId, replyTo } = message
    this.sent.push({ ...route, payload: payloadReader(undefined)(message), headers, id, correlationId, replyTo })
    if (this.sent.length > KEPT) this.sent.shift()
  }

  async deliver(destination: string, payload: unknown, options: DeliverOptions = {}): Promise<void> {
    refuseUnknownOptions(options, ['headers', 'id', 'correlationId', 'replyTo', 'routingKey', 'listener'], 'deliver()')
    const listener = this.#listenerOf(destination, options.listener)
    const { headers = {}, id = randomUUID(), correlationId, replyTo, routingKey = destination } = options
    const properties = {
      headers,
      id,
      correlationId,
      replyTo,
      routingKey,
      isRedelivered: false,
      contentEncoding: undefined,
    }
    const message = { ...writePayload(payload), ...properties }
    const outcome = await DETACHED.runInAsyncScope(() =>
      listener.handle(message, new AbortController().signal, async () => true),
    )
    if (typeof outcome === 'object') throw outcome.error
  }

  clear(): void {
    this.sent.length = 0
  }

  #listenerOf(destination: string, label: string | undefined): Listener {
    const all = this.#listeners.filter((listener) => listener.destination === destination)
    if (all.length === 0) {
      const known = this.#listeners.map((listener) => listener.destination)
      throw new Error(`Nothing listens to ${destination}.${didYouMean(destination, known)}`)
    }
    const [only, other] = all.filter((listener) => label === undefined || listener.label === label)
    if (only && !other) return only
    throw new Error(
      `Name one listener of ${destination} in the option listener: ${all.map((each) => each.label).join(', ')}.`,
    )
  }
}
