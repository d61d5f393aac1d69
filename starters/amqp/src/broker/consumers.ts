import { BrokerUnavailableError, type Delivery, type ListenerSource, type Subscribe } from '@vernal/starter-messaging'
import type { Channel, Message } from 'amqplib'
import { StartupError } from 'vernal'
import type { Channels } from '../connection/channels.js'
import { reasonOf } from '../connection/rabbit-server.js'
import type { DeadLetters } from './dead-letters.js'
import type { Declarer } from './topology.js'

const NO_HEADERS = Object.freeze({})

/** Subscribes listeners to their queues, each on a channel of its own. */
export class Consumers {
  readonly #channels: Channels
  readonly #declarer: Declarer
  readonly #deadLetters: DeadLetters

  constructor(channels: Channels, declarer: Declarer, deadLetters: DeadLetters) {
    this.#channels = channels
    this.#declarer = declarer
    this.#deadLetters = deadLetters
  }

  of(source: ListenerSource, place: string | undefined): Subscribe {
    let isFirst = true
    return async (onDelivery) => {
      // The queue may have been deleted. If that cannot be mended, consuming says so.
      if (!isFirst) await this.#declarer.declare().catch(() => undefined)
      const channel = await this.#channels.open()
      const close = (): Promise<void> => channel.close().catch(() => undefined)
      let end: (reason: Error) => void = () => undefined
      const ended = new Promise<Error>((resolve) => {
        end = resolve
      })
      channel.on('error', (error) => end(new Error(reasonOf(error))))
      channel.on('close', () => end(new BrokerUnavailableError('The connection to RabbitMQ was lost.')))
      try {
        await channel.prefetch(source.prefetch)
        await channel.consume(source.destination, (message) => {
          if (message) return onDelivery(this.#deliveryOf(message, channel, source))
          end(new Error('The broker has cancelled the subscription, as when the queue is deleted.'))
          void close()
        })
      } catch (error) {
        await close()
        throw isFirst ? refusal(source.destination, reasonOf(error), place) : new Error(reasonOf(error))
      }
      isFirst = false
      return { ended, close }
    }
  }

  #deliveryOf(message: Message, channel: Channel, { destination, deadLetterQueue }: ListenerSource): Delivery {
    const { content, fields, properties } = message
    return {
      body: content,
      contentType: properties.contentType,
      contentEncoding: properties.contentEncoding,
      id: properties.messageId,
      headers: properties.headers ?? NO_HEADERS,
      correlationId: properties.correlationId,
      replyTo: properties.replyTo,
      routingKey: fields.routingKey,
      isRedelivered: fields.redelivered,
      acknowledge(): void {
        try {
          channel.ack(message)
        } catch {
          // The channel has closed, and the broker delivers the message again.
        }
      },
      deadLetter: (reason) => this.#deadLetters.put(message, reason, destination, deadLetterQueue),
    }
  }
}

function refusal(queue: string, reason: string, place: string | undefined): StartupError {
  return new StartupError({
    code: 'RABBITMQ_QUEUE_UNUSABLE',
    problem: `A listener cannot read the queue ${queue}: ${reason}.`,
    place,
    fix: reason.startsWith('NOT_FOUND')
      ? `Declare it in a @Configuration class: @Bean() queue(): Queue { return new Queue(${JSON.stringify(queue)}) }`
      : 'Let this user read it, with rabbitmqctl set_permissions.',
  })
}
