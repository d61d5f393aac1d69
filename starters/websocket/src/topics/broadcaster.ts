import type { CurrentTransaction } from 'vernal'
import { WebSocketBroadcaster } from '../api/websocket-broadcaster.js'
import { frameOf } from './frame.js'
import type { Relay } from './relay.js'
import { requireTopic, type Topics } from './topics.js'

export class Broadcaster extends WebSocketBroadcaster {
  readonly #topics: Topics
  readonly #relay: Relay | undefined
  readonly #transaction: CurrentTransaction | undefined

  constructor(topics: Topics, relay: Relay | undefined, transaction: CurrentTransaction | undefined) {
    super()
    this.#topics = topics
    this.#relay = relay
    this.#transaction = transaction
  }

  broadcast(topic: string, message: unknown): void {
    requireTopic(topic)
    const frame = frameOf(message)
    const send = (): void => {
      this.#topics.deliver(topic, frame)
      this.#relay?.publish(topic, frame)
    }
    if (!this.#transaction?.afterCommit(send)) send()
  }
}
