import { setMaxListeners } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Logger } from 'vernal'
import { BrokerUnavailableError } from '../api/errors.js'
import type { Delivery, Subscribe, Subscription } from '../api/transport.js'
import type { GivenUp, Listener, Pause } from './listener.js'

const RESUBSCRIBE_MILLIS = 500
const DEAD_LETTER_RETRY_MILLIS = 5000
const CLOSE_MILLIS = 2000
const LONGEST_REASON = 500

/** What belongs to one subscription. The broker delivers its unacknowledged messages again once it has ended. */
class Session {
  readonly waiting: Delivery[] = []
  /** For the listener, which may finish during a shutdown. */
  readonly over = new AbortController()
  /** For pauses, which need not. */
  readonly leaving = new AbortController()
  readonly pause: Pause = (millis) => sleep(millis, true, { signal: this.leaving.signal }).catch(() => false)

  constructor() {
    setMaxListeners(0, this.over.signal, this.leaving.signal)
  }

  end(): void {
    this.leaving.abort()
    this.over.abort()
  }
}

/** Keeps one listener subscribed, hands it so many messages at a time, and settles each. */
export class ListenerContainer {
  readonly #listener: Listener
  readonly #subscribe: Subscribe
  readonly #concurrency: number
  readonly #mask: (text: string) => string
  readonly #logger: Logger
  readonly #stopped = new AbortController()
  #session = new Session()
  #subscription: Subscription | undefined
  /** Across sessions, so that a redelivery does not run beside the attempt that it repeats. */
  #busy = 0
  #onIdle: (() => void) | undefined

  constructor(
    listener: Listener,
    subscribe: Subscribe,
    concurrency: number,
    mask: (text: string) => string,
    logger: Logger,
  ) {
    this.#listener = listener
    this.#subscribe = subscribe
    this.#concurrency = concurrency
    this.#mask = mask
    this.#logger = logger
  }

  /** Rejects if the first subscription fails. */
  async start(): Promise<void> {
    if (this.#stopped.signal.aborted) return
    const session = new Session()
    this.#session = session
    const subscription = await this.#subscribe((delivery) => {
      if (session.leaving.signal.aborted) return
      session.waiting.push(delivery)
      if (this.#busy < this.#concurrency) void this.#work()
    }).catch((error) => {
      session.end()
      throw error
    })
    if (this.#stopped.signal.aborted) return subscription.close().catch(() => undefined)
    this.#subscription = subscription
    void subscription.ended.then((reason) => {
      session.end()
      return this.#resubscribe(reason)
    })
  }

  /** Takes no more messages, and waits for those that are being handled until the grace is over. */
  async stop(graceMillis: number): Promise<void> {
    this.#stopped.abort()
    this.#session.leaving.abort()
    const idle = new Promise<void>((resolve) => {
      this.#onIdle = resolve
    })
    if (this.#busy > 0) await upTo(graceMillis, idle)
    this.#session.end()
    if (this.#busy > 0) {
      this.#logger.warn('%s() is told to give up, and the broker keeps its message.', this.#listener.label)
      await upTo(CLOSE_MILLIS, idle)
    }
    await upTo(CLOSE_MILLIS, this.#subscription?.close())
  }

  /** An outage is logged by the connection, and any other reason here, once. */
  async #resubscribe(firstReason: unknown): Promise<void> {
    const { label, destination } = this.#listener
    const logged = new Set<string>()
    for (let reason = firstReason; !this.#stopped.signal.aborted; ) {
      const text = this.#textOf(reason)
      if (!(reason instanceof BrokerUnavailableError) && !logged.has(text)) {
        logged.add(text)
        this.#logger.warn('%s() has lost %s, and subscribes again: %s', label, destination, text)
      }
      try {
        await sleep(RESUBSCRIBE_MILLIS, undefined, { signal: this.#stopped.signal })
        await this.start()
        if (logged.size > 0) this.#logger.info('%s() listens to %s again', label, destination)
        return
      } catch (error) {
        reason = error
      }
    }
  }

  async #work(): Promise<void> {
    this.#busy++
    for (;;) {
      const session = this.#session
      const delivery = session.leaving.signal.aborted ? undefined : session.waiting.shift()
      if (!delivery) break
      const outcome = await this.#listener.handle(delivery, session.over.signal, session.pause)
      if (outcome === 'done') delivery.acknowledge()
      else if (outcome !== 'interrupted') await this.#giveUp(delivery, outcome, session)
    }
    if (--this.#busy === 0) this.#onIdle?.()
  }

  /** A message is acknowledged only once the dead-letter queue has it. While that fails, the others go on. */
  async #giveUp(delivery: Delivery, { error, attempts }: GivenUp, session: Session): Promise<void> {
    const { label, destination } = this.#listener
    const reason = this.#textOf(error)
    const fields = { err: error, messageId: delivery.id, attempts }
    const move = async (): Promise<void> => {
      const queue = await delivery.deadLetter(reason)
      delivery.acknowledge()
      this.#logger.error(
        fields,
        '%s() has given up a message from %s, which is now in %s: %s',
        label,
        destination,
        queue,
        reason,
      )
    }
    const keepTrying = async (): Promise<void> => {
      while (await session.pause(DEAD_LETTER_RETRY_MILLIS))
        if (
          await move().then(
            () => true,
            () => false,
          )
        )
          return
    }
    await move().catch((failure) => {
      const text = '%s() has given up a message, which stays in %s until its dead-letter queue takes it: %s'
      this.#logger.error(fields, text, label, destination, this.#textOf(failure))
      void keepTrying()
    })
  }

  #textOf(error: unknown): string {
    const { message, name } = Object(error) as Partial<Error>
    const text =
      typeof error === 'string' ? error : String(message || name || 'Something other than an Error was thrown.')
    return this.#mask(text)
      .replace(/[\s\p{Cc}]+/gu, ' ')
      .slice(0, LONGEST_REASON)
  }
}

/** Resolves when the work has ended in any way, or the time is over. */
function upTo(millis: number, work: Promise<unknown> | undefined): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, millis)
    const finish = (): void => resolve(clearTimeout(timer))
    Promise.resolve(work).then(finish, finish)
  })
}
