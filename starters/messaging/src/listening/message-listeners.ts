import { type BeanMethod, type Duration, type Environment, Lifecycle, type Logger } from 'vernal'
import type { Subscribe } from '../api/transport.js'
import { Listener } from './listener.js'
import { ListenerContainer } from './listener-container.js'
import type { ListenerOptions } from './listener-options.js'
import type { ListenerSettings } from './listener-settings.js'

const MOST_UNACKNOWLEDGED = 65535

/** What a listener asks of its broker. The names have their placeholders filled in. */
export interface ListenerSource {
  readonly destination: string
  readonly deadLetterQueue: string | undefined
  /** How many messages it may have at a time that are not acknowledged. */
  readonly prefetch: number
}

/** Runs the listeners of every broker for as long as the application runs. A broker's starter adds them to this bean. */
export class MessageListeners extends Lifecycle {
  readonly #listeners: Listener[] = []
  readonly #containers: ListenerContainer[] = []
  readonly #grace: Duration
  readonly #environment: Environment
  readonly #logger: Logger
  #isStarted = false
  #stopping: Promise<unknown> | undefined

  /** @internal */
  constructor(grace: Duration, environment: Environment, logger: Logger) {
    super()
    this.#grace = grace
    this.#environment = environment
    this.#logger = logger
  }

  /** @internal */
  get all(): readonly Listener[] {
    return this.#listeners
  }

  /** Throws if the payload's type cannot be read. `subscriber` gives nothing where the `TestBroker` stands in. */
  add(
    method: BeanMethod<ListenerOptions & { readonly destination: string }>,
    settings: ListenerSettings,
    subscriber: (source: ListenerSource) => Subscribe | undefined,
  ): void {
    const { concurrency = settings.concurrency, prefetch = settings.prefetch, maxAttempts } = method.options
    const destination = this.#nameFrom(method.options.destination)
    const deadLetterQueue = method.options.deadLetterQueue && this.#nameFrom(method.options.deadLetterQueue)
    if (deadLetterQueue === destination)
      throw new Error('Its dead-letter queue is its own, so a bad message would loop.')
    if (!method.description)
      this.#logger.warn(
        '%s() gets its payload unchecked, since its types are not recorded. See docs/reference/types.md.',
        method.label,
      )
    const listener = new Listener(method, destination, settings.retry, maxAttempts, this.#logger)
    this.#listeners.push(listener)
    const subscribe = subscriber({
      destination,
      deadLetterQueue,
      prefetch: Math.min(prefetch * concurrency, MOST_UNACKNOWLEDGED),
    })
    if (!subscribe || this.#stopping) return
    if (!settings.autoStartup)
      return this.#logger.info('%s() does not listen, since auto-startup is false.', method.label)
    const mask = (text: string): string => this.#environment.maskSecrets(text)
    const container = new ListenerContainer(listener, subscribe, concurrency, mask, this.#logger)
    this.#containers.push(container)
    // A lazy bean brings its listeners late.
    if (this.#isStarted)
      container.start().catch((err) => this.#logger.error({ err }, '%s() could not be started.', method.label))
  }

  async start({ isOneOff }: { readonly isOneOff?: boolean }): Promise<void> {
    if (isOneOff) return
    try {
      for (const container of this.#containers) await container.start()
    } catch (error) {
      await this.stop()
      throw error
    }
    this.#isStarted = true
  }

  async stop(): Promise<void> {
    this.#stopping ??= Promise.all(this.#containers.map((container) => container.stop(this.#grace.millis)))
    await this.#stopping
  }

  #nameFrom(written: string): string {
    const name = this.#environment.resolvePlaceholders(written)
    if (name) return name
    throw new Error(`${written} is empty, and should be a name.`)
  }
}
