import { BrokerUnavailableError } from '@vernal/starter-messaging'
import type { Channel, ConfirmChannel } from 'amqplib'
import type { Logger } from 'vernal'
import type { RabbitConnection } from '../api/rabbit-connection.js'

/** Opens channels on a connection, which may be the application's own, and knows its state. */
export class Channels {
  readonly #connection: RabbitConnection
  #isConnected = true
  #blockedBecause: string | undefined

  constructor(connection: RabbitConnection, logger: Logger) {
    this.#connection = connection
    connection.on('connect', () => {
      this.#isConnected = true
    })
    connection.on('disconnect', () => {
      this.#isConnected = false
      this.#blockedBecause = undefined
    })
    connection.on('blocked', (reason) => {
      this.#blockedBecause = reason
      logger.warn('RabbitMQ takes no messages, because it is %s.', reason)
    })
    connection.on('unblocked', () => {
      this.#blockedBecause = undefined
      logger.info('RabbitMQ takes messages again')
    })
  }

  /** Throws while the broker is short of memory or disk. It reads nothing then, so messages would only pile up here. */
  requireUnblocked(): void {
    if (this.#blockedBecause !== undefined)
      throw new BrokerUnavailableError(`RabbitMQ takes no messages, because it is ${this.#blockedBecause}.`)
  }

  /** Rejects at once during an outage. */
  async open(): Promise<Channel> {
    if (!this.#isConnected) throw new BrokerUnavailableError('There is no connection to RabbitMQ.')
    return quiet(await this.#connection.createChannel())
  }

  /** Waits for the end of an outage. */
  async openConfirming(): Promise<ConfirmChannel> {
    return quiet(await this.#connection.createConfirmChannel())
  }

  /** Does work on a channel of its own, since the broker closes one at any error. */
  async use<T>(work: (channel: Channel) => Promise<T>): Promise<T> {
    const channel = await this.open()
    try {
      return await work(channel)
    } finally {
      await channel.close().catch(() => undefined)
    }
  }

  onConnect(listener: () => void): void {
    this.#connection.on('connect', listener)
  }
}

/** The call that caused an error rejects with it too, and an event that nobody hears would end the process. */
function quiet<Kind extends Channel>(channel: Kind): Kind {
  return channel.on('error', () => undefined)
}
