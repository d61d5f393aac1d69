import type { MessageRoute, MessageSender, OutgoingMessage, SendOptions } from '@vernal/starter-messaging'
import { type PublishOptions, RabbitTemplate } from '../api/rabbit-template.js'

const SHORT_TEXT_BYTES = 255
/** amqplib writes all headers into a buffer of 64 KiB, and a dead letter needs room for its reason. */
const HEADER_BYTES = 60_000

export class ConfirmingTemplate extends RabbitTemplate {
  readonly #sender: MessageSender
  readonly #isMandatory: boolean

  constructor(sender: MessageSender, isMandatory: boolean) {
    super()
    this.#sender = sender
    this.#isMandatory = isMandatory
  }

  send(queue: string, payload: unknown, options: SendOptions = {}): Promise<string> {
    return this.#sender.send({ destination: queue }, payload, options)
  }

  async publish(exchange: string, routingKey: string, payload: unknown, given: PublishOptions = {}): Promise<string> {
    if (typeof exchange !== 'string') throw new TypeError("The exchange must be a name, such as 'shop'.")
    const { mandatory = this.#isMandatory, ...options } = given
    return this.#sender.send({ exchange, destination: routingKey, ...(!mandatory && { mandatory }) }, payload, options)
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#sender[Symbol.asyncDispose]()
  }
}

/** What AMQP cannot carry would end the connection, and so fail other sends too. */
export function checkMessage({ exchange = '', destination }: MessageRoute, message: OutgoingMessage): void {
  const { id, correlationId = '', replyTo = '', priority = 0, headers } = message
  const texts = { 'The exchange': exchange, 'The queue or routing key': destination, id, correlationId, replyTo }
  const names = Object.keys(headers).map((name) => ["A header's name", name] as const)
  for (const [what, text] of [...Object.entries(texts), ...names]) {
    if (typeof text !== 'string' || Buffer.byteLength(text) > SHORT_TEXT_BYTES)
      throw new TypeError(`${what} must be a string of at most ${SHORT_TEXT_BYTES} bytes.`)
  }
  if (priority > 255) throw new RangeError(`priority must be at most 255, and is ${priority}.`)
  if ('CC' in headers || 'BCC' in headers)
    throw new TypeError('RabbitMQ routes by the headers CC and BCC. Choose another name.')
  const size = Object.entries(headers).reduce((sum, [name, value]) => sum + Buffer.byteLength(name + value) + 10, 0)
  if (size > HEADER_BYTES)
    throw new RangeError(`The headers have more than ${HEADER_BYTES} bytes. Put the data into the payload.`)
}
