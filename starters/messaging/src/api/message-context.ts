/** What a message carries beside its payload. */
export interface MessageProperties {
  /** The sender's id for it. It is the same in every delivery, so it can serve as a key against doing the work twice. */
  readonly id: string | undefined
  readonly headers: Readonly<Record<string, unknown>>
  readonly correlationId: string | undefined
  /** Where the sender expects an answer. */
  readonly replyTo: string | undefined
  /** What it was sent with, on RabbitMQ. */
  readonly routingKey?: string | undefined
  /** Whether the broker has handed it out before, so that some of the work may have been done. */
  readonly isRedelivered: boolean
}

/** The second argument of a listener. */
export interface MessageContext extends MessageProperties {
  /** From 1, in this delivery. */
  readonly attempt: number
  /** Aborted when shutdown can wait no longer, or when the connection is lost and another listener may get the message. */
  readonly signal: AbortSignal
}
