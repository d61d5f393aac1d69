import { randomUUID } from 'node:crypto'
import type { Redis } from '@vernal/starter-redis'
import type { Logger } from 'vernal'
import { readEnvelope, writeEnvelope } from './envelope.js'
import type { Frame } from './frame.js'
import { Relay } from './relay.js'

const RENEWAL_MILLIS = 10_000

/** Publishes on the application's client, and listens on a connection of its own. */
export class RedisRelay extends Relay {
  readonly #sender = randomUUID()
  readonly #redis: Redis
  readonly #channel: string
  readonly #logger: Logger
  /** What has been logged and has not passed yet. */
  readonly #troubles = new Set<string>()
  #subscriber: Redis | undefined
  #renewal: NodeJS.Timeout | undefined

  constructor(redis: Redis, channel: string, logger: Logger) {
    super()
    this.#redis = redis
    this.#channel = channel
    this.#logger = logger
  }

  publish(topic: string, frame: Frame): void {
    const publishing = this.#redis.publish(this.#channel, writeEnvelope({ sender: this.#sender, topic, frame }))
    void this.#watch(publishing, 'Broadcasts do not reach other instances')
  }

  async listen(deliver: (topic: string, frame: Frame) => void): Promise<void> {
    const subscriber = this.#redis.duplicate({ lazyConnect: true, autoResubscribe: false })
    const subscribe = (): Promise<void> =>
      this.#watch(subscriber.subscribe(this.#channel), "Other instances' broadcasts do not arrive")
    this.#subscriber = subscriber
    // The application's own client logs an outage.
    subscriber.on('error', () => undefined)
    subscriber.on('ready', subscribe)
    subscriber.on('message', (_channel: string, json: string) => {
      const envelope = readEnvelope(json)
      if (typeof envelope === 'string')
        this.#warnOnce(envelope, `A broadcast on ${this.#channel} is dropped: ${envelope}.`)
      else if (envelope.sender !== this.#sender) deliver(envelope.topic, envelope.frame)
    })
    // Only a command that gets no answer shows that a silent connection is dead.
    this.#renewal = setInterval(subscribe, RENEWAL_MILLIS).unref()
    await subscribe()
  }

  [Symbol.dispose](): void {
    clearInterval(this.#renewal)
    this.#subscriber?.disconnect()
  }

  async #watch(command: Promise<unknown>, trouble: string): Promise<void> {
    try {
      await command
      this.#troubles.delete(trouble)
    } catch (error) {
      // The error itself holds the command, with the message.
      const said = String(Object(error).message).replace(/,? with args beginning with.*|\.$/s, '')
      this.#warnOnce(
        trouble,
        `${trouble} through Redis: ${this.#redis.status === 'ready' ? said : 'there is no connection'}.`,
      )
    }
  }

  #warnOnce(trouble: string, text: string): void {
    if (!this.#troubles.has(trouble)) this.#logger.warn('%s', text)
    this.#troubles.add(trouble)
  }
}
