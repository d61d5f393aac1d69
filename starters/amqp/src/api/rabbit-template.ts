import type { SendOptions } from '@vernal/starter-messaging'

/** Options of `RabbitTemplate.publish()`. */
export interface PublishOptions extends SendOptions {
  /** With `false`, a message that no queue takes is dropped, and not refused. */
  readonly mandatory?: boolean
}

/**
 * Sends messages to RabbitMQ. Each method resolves to the message's id once the broker has confirmed it, or once the outbox
 * has it. It rejects with a `MessageRefusedError` or a `BrokerUnavailableError`.
 */
export abstract class RabbitTemplate {
  /** Sends straight to a queue. */
  abstract send(queue: string, payload: unknown, options?: SendOptions): Promise<string>

  /** Sends to the queues that an exchange's bindings choose for the routing key. */
  abstract publish(exchange: string, routingKey: string, payload: unknown, options?: PublishOptions): Promise<string>
}
