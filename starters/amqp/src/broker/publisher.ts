import { BrokerUnavailableError, type MessageTransport, type OutgoingMessage } from '@vernal/starter-messaging'
import type { Options } from 'amqplib'
import type { Channels } from '../connection/channels.js'
import { reasonOf } from '../connection/rabbit-server.js'
import { ConfirmingChannel } from './confirming-channel.js'
import type { Declarer } from './topology.js'

const KEPT_CHANNELS = 100

/** Has a channel for each exchange, because a send to one that is missing closes its channel with all that is on it. */
export class Publisher {
  readonly #channels: Channels
  readonly #declarer: Declarer
  readonly #byExchange = new Map<string, Promise<ConfirmingChannel>>()

  constructor(channels: Channels, declarer: Declarer) {
    this.#channels = channels
    this.#declarer = declarer
  }

  readonly transport: MessageTransport = async ({ exchange = '', destination, mandatory = true }) => {
    const channel = await this.channelFor(exchange)
    return (message) => channel.publish(destination, message.body, { ...propertiesOf(message), mandatory })
  }

  /** Waits for the end of an outage. */
  channelFor(exchange: string): Promise<ConfirmingChannel> {
    this.#channels.requireUnblocked()
    const known = this.#byExchange.get(exchange)
    if (known) return known
    if (this.#byExchange.size >= KEPT_CHANNELS) this.#closeOldest()
    const forget = (): boolean => this.#byExchange.get(exchange) === opening && this.#byExchange.delete(exchange)
    const opening: Promise<ConfirmingChannel> = this.#open(exchange, forget).catch((error) => {
      forget()
      throw new BrokerUnavailableError(
        `No channel to RabbitMQ could be opened: ${reasonOf(error)}. The message was not sent.`,
      )
    })
    this.#byExchange.set(exchange, opening)
    return opening
  }

  async #open(exchange: string, onClose: () => void): Promise<ConfirmingChannel> {
    const channel = new ConfirmingChannel(await this.#channels.openConfirming(), exchange, onClose)
    await this.#declarer.tried()
    return channel
  }

  /** A connection may have only so many. */
  #closeOldest(): void {
    const [[exchange, opening] = []] = this.#byExchange
    this.#byExchange.delete(exchange as string)
    opening?.then(
      (channel) => channel.closeWhenIdle(),
      () => undefined,
    )
  }
}

function propertiesOf(message: OutgoingMessage): Options.Publish {
  const { id, contentType, headers, correlationId, replyTo, priority, timeToLiveMillis, persistent } = message
  // Spring reads the character set from there.
  const contentEncoding = contentType === 'application/octet-stream' ? undefined : 'UTF-8'
  return {
    messageId: id,
    contentType,
    contentEncoding,
    headers,
    correlationId,
    replyTo,
    priority,
    expiration: timeToLiveMillis,
    persistent,
  }
}
