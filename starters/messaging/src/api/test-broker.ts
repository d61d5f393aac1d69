import type { MessageRoute } from './transport.js'

/** A message that the application has sent to the `TestBroker`. */
export interface SentMessage extends MessageRoute {
  /** As a receiver without types would read it, so a `Date` is text. */
  readonly payload: unknown
  readonly headers: Readonly<Record<string, unknown>>
  readonly id: string
  readonly correlationId: string | undefined
  readonly replyTo: string | undefined
}

/** Options of `TestBroker.deliver()`. */
export interface DeliverOptions {
  readonly headers?: Readonly<Record<string, unknown>>
  readonly id?: string
  readonly correlationId?: string
  readonly replyTo?: string
  readonly routingKey?: string
  /** Which listener gets it, such as `Orders.onPlaced`, if the destination has several. */
  readonly listener?: string
}

/** Stands in for the broker in tests. It routes nothing: what is sent is recorded, and listeners get what you deliver. */
export abstract class TestBroker {
  /** The latest 1,000 messages, oldest first. One that is sent through the outbox appears after the commit. */
  abstract readonly sent: readonly SentMessage[]

  /**
   * Hands a payload to the listener of a queue or topic, through JSON, its type and its retries, without their pauses.
   * Rejects with the error that would have sent it to the dead-letter queue.
   */
  abstract deliver(destination: string, payload: unknown, options?: DeliverOptions): Promise<void>

  /** Forgets what was sent. */
  abstract clear(): void
}
