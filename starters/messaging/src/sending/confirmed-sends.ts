import { BrokerUnavailableError } from '../api/errors.js'
import type { MessageRoute, MessageTransport, OutgoingMessage } from '../api/transport.js'

/** Gives each send a time limit, and knows which are under way. */
export class ConfirmedSends {
  readonly #transport: MessageTransport
  readonly #broker: string
  readonly #timeoutMillis: number
  readonly #underWay = new Set<Promise<void>>()

  constructor(transport: MessageTransport, broker: string, timeoutMillis: number) {
    this.#transport = transport
    this.#broker = broker
    this.#timeoutMillis = timeoutMillis
  }

  /** A message whose time ran out before there was a connection is never sent. */
  send(route: MessageRoute, message: OutgoingMessage): Promise<void> {
    let timer: NodeJS.Timeout
    const sending = new Promise<void>((resolve, reject) => {
      let state: 'connecting' | 'sent' | 'late' = 'connecting'
      timer = setTimeout(() => {
        const within = `within ${this.#timeoutMillis} ms (vernal.messaging.send-timeout)`
        const problem =
          state === 'sent'
            ? `${this.#broker} has not confirmed the message ${within}. It may still arrive.`
            : `There was no connection to ${this.#broker} ${within}. The message was not sent.`
        state = 'late'
        reject(new BrokerUnavailableError(problem))
      }, this.#timeoutMillis)
      const transmit = (send: (message: OutgoingMessage) => Promise<void>): Promise<void> | undefined => {
        if (state === 'late') return undefined
        state = 'sent'
        return send(message)
      }
      this.#transport(route).then(transmit).then(resolve, reject)
    })
    const forget = (): void => {
      clearTimeout(timer)
      this.#underWay.delete(sending)
    }
    this.#underWay.add(sending)
    sending.then(forget, forget)
    return sending
  }

  async allSettled(): Promise<void> {
    await Promise.allSettled(this.#underWay)
  }
}
