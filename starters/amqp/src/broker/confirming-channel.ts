import { BrokerUnavailableError, MessageRefusedError } from '@vernal/starter-messaging'
import type { ConfirmChannel, Message, Options } from 'amqplib'
import { reasonOf } from '../connection/rabbit-server.js'

const ACCESS_REFUSED = 403
const NOT_FOUND = 404

interface Unconfirmed {
  readonly routingKey: string
  readonly id: unknown
  readonly isMandatory: boolean | undefined
  isReturned: boolean
}

/** Publishes to one exchange, and turns confirms and returns into the end of each promise. */
export class ConfirmingChannel {
  readonly #channel: ConfirmChannel
  readonly #exchange: string
  readonly #unconfirmed = new Set<Unconfirmed>()
  #isClosed = false
  #failure: (Error & { code?: number }) | undefined

  constructor(channel: ConfirmChannel, exchange: string, onClose: () => void) {
    this.#channel = channel
    this.#exchange = exchange
    channel.on('return', (message) => this.#noteReturn(message))
    channel.on('error', (error) => {
      this.#failure = error
    })
    // Before amqplib fails the confirms that are outstanding.
    channel.prependListener('close', () => {
      this.#isClosed = true
      onClose()
    })
  }

  publish(routingKey: string, body: Buffer, options: Options.Publish): Promise<void> {
    return new Promise((resolve, reject) => {
      if (this.#isClosed) return reject(this.#closed('The message was not sent.'))
      const entry = { routingKey, id: options.messageId, isMandatory: options.mandatory, isReturned: false }
      this.#channel.publish(this.#exchange, routingKey, body, options, (error) => {
        this.#unconfirmed.delete(entry)
        if (entry.isReturned) reject(this.#unroutable(routingKey))
        else if (!error) resolve()
        else if (this.#isClosed) reject(this.#closed('The message may have arrived.'))
        else reject(new BrokerUnavailableError('RabbitMQ did not take the message, as when a queue is full.'))
      })
      this.#unconfirmed.add(entry)
    })
  }

  /** Those who have just been given this channel still get to publish. */
  closeWhenIdle(): void {
    const close = (): Promise<void> => this.#channel.close().catch(() => undefined)
    setImmediate(() => this.#channel.waitForConfirms().then(close, close))
  }

  /** A return has no number. Where it could mean several messages, all count as returned, which loses none. */
  #noteReturn({ fields, properties }: Message): void {
    for (const entry of this.#unconfirmed)
      entry.isReturned ||=
        entry.isMandatory === true && entry.routingKey === fields.routingKey && entry.id === properties.messageId
  }

  #unroutable(routingKey: string): Error {
    const key = JSON.stringify(routingKey)
    return new MessageRefusedError(
      this.#exchange
        ? `No queue is bound to the exchange ${JSON.stringify(this.#exchange)} for the routing key ${key}. If the message may be dropped then, pass { mandatory: false }.`
        : `RabbitMQ has no queue ${key}. Declare it with a Queue bean.`,
    )
  }

  #closed(fate: string): Error {
    const failure = this.#failure
    if (failure?.code === ACCESS_REFUSED || failure?.code === NOT_FOUND)
      return new MessageRefusedError(`RabbitMQ refused the message: ${reasonOf(failure)}.`)
    const cause = failure ? `RabbitMQ closed the channel: ${reasonOf(failure)}` : 'The connection to RabbitMQ was lost'
    return new BrokerUnavailableError(`${cause}. ${fate}`)
  }
}
