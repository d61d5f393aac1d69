import type { MessageContext, SendOptions } from '@vernal/starter-messaging'

/** Options of `JmsTemplate.send()`. */
export interface JmsSendOptions extends SendOptions {
  /** Whether the destination is a topic, and not a queue. It overrides `vernal.jms.pub-sub-domain`. */
  readonly topic?: boolean
}

/**
 * Sends messages to ActiveMQ. Each method resolves to the message's id once the broker has confirmed it, or once the outbox
 * has it. It rejects with a `MessageRefusedError` or a `BrokerUnavailableError`.
 */
export abstract class JmsTemplate {
  /** Sends to one queue or topic, which the broker creates if it is missing. */
  abstract send(destination: string, payload: unknown, options?: JmsSendOptions): Promise<string>

  /** Answers a message at its `replyTo`, which may be a temporary queue, with its correlation id or else its id. */
  abstract reply(
    request: Pick<MessageContext, 'id' | 'correlationId' | 'replyTo'>,
    payload: unknown,
    options?: SendOptions,
  ): Promise<string>
}
