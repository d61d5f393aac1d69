/** Throw it from a listener, to send the message to the dead-letter queue without further attempts. */
export class UnrecoverableMessageError extends Error {
  override readonly name: string = 'UnrecoverableMessageError'
}

/** The broker has turned a message away, as when no queue takes it. It has not been delivered. */
export class MessageRefusedError extends Error {
  override readonly name: string = 'MessageRefusedError'
}

/** The broker is away, or has not confirmed a message in time. The text says whether that may still arrive. */
export class BrokerUnavailableError extends Error {
  override readonly name: string = 'BrokerUnavailableError'
  /** By the convention of http-errors, a request that it ends gets a 503, without this message. */
  readonly statusCode: number = 503
  readonly expose: boolean = false
}
