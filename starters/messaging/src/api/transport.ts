// What a broker's starter supplies. The rest is the same for every broker.

import type { MessageProperties } from './message-context.js'

/** Where a message is sent. */
export interface MessageRoute {
  /** The name of a queue or a topic, or a routing key. */
  readonly destination: string
  /** On RabbitMQ. Absent for a message that goes straight to a queue. */
  readonly exchange?: string | undefined
  /** On RabbitMQ, false if the message may be dropped when no queue takes it. */
  readonly mandatory?: boolean | undefined
  /** On ActiveMQ, whether the destination is a topic. */
  readonly topic?: boolean | undefined
}

/** A message that is ready for the wire. */
export interface OutgoingMessage {
  readonly id: string
  readonly body: Buffer
  /** `application/json`, `text/plain` or `application/octet-stream`. Text is in UTF-8. */
  readonly contentType: string
  readonly headers: Readonly<Record<string, string | number | boolean>>
  readonly correlationId: string | undefined
  readonly replyTo: string | undefined
  readonly priority: number | undefined
  readonly timeToLiveMillis: number | undefined
  readonly persistent: boolean
}

/**
 * Waits until there is a connection, and gives the function that sends by this route. That resolves on the broker's
 * confirm, and rejects with a `MessageRefusedError` or a `BrokerUnavailableError`.
 */
export type MessageTransport = (route: MessageRoute) => Promise<(message: OutgoingMessage) => Promise<void>>

/** A message as it came from the wire. */
export interface IncomingMessage extends MessageProperties {
  /** It may be a getter, which throws an `UnrecoverableMessageError` for a message whose body cannot be had. */
  readonly body: Buffer
  readonly contentType: string | undefined
  /** A character set, as Spring puts there, or a compression. */
  readonly contentEncoding: string | undefined
}

/** A message that the broker delivers again, unless it is acknowledged before its subscription ends. */
export interface Delivery extends IncomingMessage {
  /** Does nothing, and does not throw, if the subscription has ended. */
  acknowledge(): void
  /** Puts a copy into the dead-letter queue, and resolves to that queue's name once the broker has confirmed it. */
  deadLetter(reason: string): Promise<string>
}

/** One listener's hold on a queue or topic. */
export interface Subscription {
  /** Resolves to the reason if the broker or a lost connection ends it. It never rejects. */
  readonly ended: Promise<unknown>
  /** Gives back what is not acknowledged. It may reject or hang if the broker is away. */
  close(): Promise<void>
}

/** Starts deliveries. It is called again after each end, and rejects with a `BrokerUnavailableError` during an outage. */
export type Subscribe = (onDelivery: (delivery: Delivery) => void) => Promise<Subscription>
