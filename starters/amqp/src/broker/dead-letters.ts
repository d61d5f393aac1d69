import { MessageRefusedError } from '@vernal/starter-messaging'
import type { Message, Options } from 'amqplib'
import type { Channels } from '../connection/channels.js'
import type { Publisher } from './publisher.js'
import type { Topology } from './topology.js'

/** Publishes a copy with a confirm. The broker's own dead-lettering drops a message if nothing is bound for it. */
export class DeadLetters {
  readonly #publisher: Publisher
  readonly #channels: Channels
  readonly #topology: Topology

  constructor(publisher: Publisher, channels: Channels, topology: Topology) {
    this.#publisher = publisher
    this.#channels = channels
    this.#topology = topology
  }

  /** Gives where it went: to the named queue, or else the source's dead-letter exchange, or else `<source>.dlq`. */
  async put(message: Message, reason: string, source: string, named: string | undefined): Promise<string> {
    const options = copyOf(message, reason, source)
    const isTaken = async (exchange: string, routingKey: string): Promise<boolean> => {
      const channel = await this.#publisher.channelFor(exchange)
      return channel.publish(routingKey, message.content, options).then(
        () => true,
        (error) => (error instanceof MessageRefusedError ? false : Promise.reject(error)),
      )
    }
    const { 'x-dead-letter-exchange': exchange, 'x-dead-letter-routing-key': key = message.fields.routingKey } =
      this.#topology.argumentsOf(source)
    const leadsBack = exchange === '' && key === source
    if (!named && typeof exchange === 'string' && !leadsBack && (await isTaken(exchange, String(key))))
      return exchange ? `the exchange ${exchange}` : String(key)

    const queue = named ?? `${source}.dlq`
    // Only one that is missing is declared, since one that exists may have any options.
    if (await isTaken('', queue)) return queue
    await this.#channels.use((channel) => channel.assertQueue(queue))
    await (await this.#publisher.channelFor('')).publish(queue, message.content, options)
    return queue
  }
}

/** Without what would make it expire, route it elsewhere, or be refused for another user's name. */
function copyOf({ fields, properties }: Message, reason: string, source: string): Options.Publish {
  const { expiration: _expiration, userId: _user, deliveryMode: _mode, ...kept } = properties
  const { CC: _cc, BCC: _bcc, ...headers } = properties.headers ?? {}
  // The first three are named as by Spring's RepublishMessageRecoverer.
  const story = {
    'x-exception-message': reason,
    'x-original-exchange': fields.exchange,
    'x-original-routingKey': fields.routingKey,
    'x-original-queue': source,
  }
  return { ...kept, headers: { ...headers, ...story }, persistent: true, mandatory: true }
}
