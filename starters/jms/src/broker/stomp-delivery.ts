import type { IMessage, StompHeaders } from '@stomp/stompjs'
import { BrokerUnavailableError, type Delivery, UnrecoverableMessageError } from '@vernal/starter-messaging'
import { exactHeaders } from '../connection/exact-headers.js'
import type { Receipts } from '../connection/receipts.js'
import { frameBody, standardUtf8 } from './bodies.js'
import { ID_HEADER, isCarried, isPlainName, isReserved, MOST_HEADERS, PROTOCOL_HEADERS } from './headers.js'

/** Those of STOMP's headers that a dead letter keeps. The others would make it expire, or send it elsewhere. */
const KEPT = new Set(['content-type', 'correlation-id', 'reply-to', 'type'])

/** What the deliveries of one subscription share. */
export interface DeliverySource {
  readonly receipts: Receipts
  readonly deadLetterQueue: string
  /** A queue or a durable subscription, from which the broker can move a message itself. */
  readonly isStored: boolean
  /** Gets the name of a header in which the broker has replaced a character. */
  readonly onDamage: (header: string) => void
  isOver: boolean
}

export class StompDelivery implements Delivery {
  readonly id: string | undefined
  readonly headers: Record<string, string> = {}
  readonly correlationId: string | undefined
  readonly replyTo: string | undefined
  readonly isRedelivered: boolean
  readonly contentType: string | undefined
  readonly contentEncoding = undefined
  readonly #message: IMessage
  readonly #all: StompHeaders
  readonly #source: DeliverySource
  readonly #isText: boolean
  readonly #bytes: Buffer
  #isSettled = false

  constructor(message: IMessage, source: DeliverySource) {
    const all = exactHeaders(message.headers)
    const { buffer, byteOffset, length } = message.binaryBody
    const bytes = Buffer.from(buffer, byteOffset, length)
    for (const name in all) {
      if (PROTOCOL_HEADERS.has(name)) continue
      this.headers[name] = all[name] as string
      if (all[name]?.includes('\uFFFD')) source.onDamage(name)
    }
    this.id = all[ID_HEADER] ?? all['message-id']
    this.correlationId = all['correlation-id']
    this.replyTo = all['reply-to']?.replace(/^\/queue\//, '')
    this.isRedelivered = all.redelivered === 'true'
    this.contentType = all['content-type']
    this.#message = message
    this.#all = all
    this.#source = source
    this.#isText = all['content-length'] === undefined
    this.#bytes = this.#isText ? standardUtf8(bytes) : bytes
  }

  /** Throws, rather than give nothing for a body that the broker has left out. */
  get body(): Buffer {
    if (this.#hasBody()) return this.#bytes
    throw new UnrecoverableMessageError(
      "The message has no body. If it is a MapMessage, an ObjectMessage or a StreamMessage, which STOMP cannot carry, give its sender's template a JSON converter.",
    )
  }

  acknowledge(): void {
    if (!this.#isSettled && !this.#source.isOver) this.#message.ack()
    this.#isSettled = true
  }

  async deadLetter(reason: string): Promise<string> {
    const { receipts, deadLetterQueue, isStored, isOver } = this.#source
    if (isOver) throw new BrokerUnavailableError('Its subscription has ended.')
    const wanted = Object.entries(this.#all).filter(([name]) => KEPT.has(name) || !isReserved(name))
    const carried = wanted.filter(([name, value]) => isPlainName(name) && isCarried(value)).slice(0, MOST_HEADERS)
    // What a copy would lose, the broker keeps if it moves the message. But it drops one that is not persistent.
    if ((!this.#hasBody() || carried.length < wanted.length) && isStored && this.#all.persistent === 'true') {
      await receipts.request((_client, receipt) => this.#message.nack({ receipt }))
      this.#isSettled = true
      return "the broker's own dead-letter queue"
    }
    const headers = {
      ...Object.fromEntries(carried),
      [ID_HEADER]: this.id && isCarried(this.id) ? this.id : '',
      'x-exception-message': reason.replace(/[\uD800-\uDFFF]+/g, '?'),
      'x-original-destination': this.#all.destination?.slice(0, 2000) ?? '',
      persistent: 'true',
    }
    const body = frameBody(this.#bytes, this.#isText ? 'text' : 'bytes')
    await receipts.request((client, receipt) => {
      client.publish({ destination: `/queue/${deadLetterQueue}`, headers: { ...headers, receipt }, ...body })
    }, this.#bytes.length)
    return deadLetterQueue
  }

  #hasBody(): boolean {
    return this.#bytes.length > 0 || !this.#isText
  }
}
