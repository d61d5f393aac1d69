import type {
  MessageContext,
  MessageRoute,
  MessageSender,
  OutgoingMessage,
  SendOptions,
} from '@vernal/starter-messaging'
import { type JmsSendOptions, JmsTemplate } from '../api/jms-template.js'
import { checkName, replyRoute } from './destinations.js'
import { checkHeaders, checkValue } from './headers.js'

const LARGEST_BODY = 100 * 1024 * 1024

export class ConfirmingTemplate extends JmsTemplate {
  readonly #sender: MessageSender
  readonly #isPubSub: boolean

  constructor(sender: MessageSender, isPubSub: boolean) {
    super()
    this.#sender = sender
    this.#isPubSub = isPubSub
  }

  async send(destination: string, payload: unknown, given: JmsSendOptions = {}): Promise<string> {
    const { topic = this.#isPubSub, ...options } = given
    if (typeof topic !== 'boolean') throw new TypeError("topic must be true or false. The topic's name comes first.")
    checkName(destination, 'The destination')
    return this.#sender.send({ destination, topic }, payload, options)
  }

  async reply(
    { id, correlationId = id, replyTo }: Pick<MessageContext, 'id' | 'correlationId' | 'replyTo'>,
    payload: unknown,
    options: SendOptions = {},
  ): Promise<string> {
    if (!replyTo) throw new TypeError('The message has no replyTo, so it cannot be answered.')
    return this.#sender.send(replyRoute(replyTo), payload, { correlationId, ...options })
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#sender[Symbol.asyncDispose]()
  }
}

/** What the broker cannot read would end the connection, and so fail other sends too. */
export function checkMessage(_route: MessageRoute, message: OutgoingMessage): void {
  const { id, correlationId = '', replyTo, priority = 0, headers, body } = message
  checkValue(id, 'id')
  checkValue(correlationId, 'correlationId')
  checkHeaders(headers)
  if (replyTo !== undefined) replyRoute(replyTo)
  if (priority > 9) throw new RangeError(`priority must be at most 9, and is ${priority}.`)
  if (body.length > LARGEST_BODY) throw new RangeError('The payload has more than the 100 MiB that ActiveMQ takes.')
}
