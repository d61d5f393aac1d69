import type { IFrame } from '@stomp/stompjs'
import { BrokerUnavailableError, MessageRefusedError } from '@vernal/starter-messaging'
import type { StompClient } from '../api/stomp-client.js'
import { observe } from './client-events.js'

/** Any other error, such as a full disk or a broker that is stopping, may pass. */
const FOR_GOOD = /not authorized|does not exist|deleted Destination|frame size|maximum data length/i
const TOO_LARGE = /frame size|maximum data length/i

interface Awaited {
  readonly bytes: number
  readonly reject: (error: Error) => void
}

/** Pairs frames with the broker's answers on a client, which may be the application's own, and knows its state. */
export class Receipts {
  readonly #client: StompClient
  readonly #awaited = new Map<string, Awaited>()
  readonly #onLoss = new Set<(error: Error) => void>()
  #reconnection: Promise<void> | undefined
  #onConnect: (() => void) | undefined
  #count = 0

  constructor(client: StompClient) {
    if (!client.connected) throw new Error('The StompClient bean must be connected: activate it, and await onConnect.')
    this.#client = client
    observe(client, 'onStompError', (frame) => this.#refuse(frame))
    observe(client, 'onConnect', () => {
      this.#reconnection = undefined
      this.#onConnect?.()
    })
    observe(client, 'onWebSocketClose', () => {
      const lost = 'The connection to ActiveMQ was lost'
      for (const { reject } of this.#awaited.values())
        reject(new BrokerUnavailableError(`${lost} before its confirm. The message may still arrive.`))
      this.#awaited.clear()
      for (const listener of this.#onLoss) listener(new BrokerUnavailableError(`${lost}.`))
    })
  }

  /** Waits for the end of an outage. */
  async connected(): Promise<void> {
    if (this.#client.connected) return
    if (!this.#client.active) throw new BrokerUnavailableError('The connection to ActiveMQ has been closed.')
    this.#reconnection ??= new Promise((resolve) => {
      this.#onConnect = resolve
    })
    await this.#reconnection
  }

  /** `transmit` sends a frame with the header `receipt`, and a body of so many bytes. Rejects at once during an outage. */
  request(transmit: (client: StompClient, receipt: string) => void, bytes: number = 0): Promise<void> {
    return new Promise((resolve, reject) => {
      if (!this.#client.connected) throw new BrokerUnavailableError('There is no connection to ActiveMQ.')
      const receipt = `vernal-${++this.#count}`
      transmit(this.#client, receipt)
      this.#awaited.set(receipt, { bytes, reject })
      this.#client.watchForReceipt(receipt, () => resolve(void this.#awaited.delete(receipt)))
    })
  }

  /** An empty transaction needs no permission, and leaves nothing behind. stompjs cannot ask for its receipt. */
  ping(): Promise<void> {
    return this.request((client, receipt) => {
      client.begin(receipt)
      client.webSocket?.send(`ABORT\ntransaction:${receipt}\nreceipt:${receipt}\n\n\0`)
    })
  }

  /** Gives a function that takes the listener away again. */
  onLoss(listener: (error: Error) => void): () => void {
    this.#onLoss.add(listener)
    return () => this.#onLoss.delete(listener)
  }

  #refuse({ headers: { message = '', 'receipt-id': named } }: IFrame): void {
    // The broker does not read a frame that is too large, so it cannot name it.
    const bySize = (): [string, Awaited][] => [...this.#awaited].sort(([, a], [, b]) => b.bytes - a.bytes)
    const receipt = named ?? (TOO_LARGE.test(message) ? bySize()[0]?.[0] : undefined) ?? ''
    const Refusal = FOR_GOOD.test(message) ? MessageRefusedError : BrokerUnavailableError
    this.#awaited.get(receipt)?.reject(new Refusal(`ActiveMQ has refused it: ${message.replace(/\.?\s*$/, '.')}`))
    this.#awaited.delete(receipt)
  }
}
