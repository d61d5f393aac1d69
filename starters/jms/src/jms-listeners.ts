import { type ListenerSource, MessageListeners } from '@vernal/starter-messaging'
import { Aspect, type BeanMethod, Environment, OnDecorated, Optional } from 'vernal'
import { JmsListener, type Listening } from './api/jms-listener.js'
import { Consumers, type JmsSource } from './broker/consumers.js'
import { checkName, covers } from './broker/destinations.js'
import { selectorFor } from './broker/selectors.js'
import { JmsProperties } from './connection/jms-properties.js'

/** Collects the methods that have `@JmsListener()`. */
@Aspect('vernal.jms.listeners')
export class JmsListeners {
  constructor(
    private readonly listeners: MessageListeners,
    private readonly properties: JmsProperties,
    private readonly environment: Environment,
    @Optional() private readonly consumers?: Consumers,
  ) {}

  @OnDecorated(JmsListener)
  add(method: BeanMethod<Listening>): void {
    const { minConcurrency, maxConcurrency, ...settings } = this.properties.listener
    const concurrency = maxConcurrency ?? minConcurrency ?? settings.concurrency
    this.listeners.add(method, { ...settings, concurrency }, (asked) => {
      // Checked without a broker too, so that an application's tests find a mistake.
      const source = this.#sourceOf(method, asked)
      return this.consumers?.of(source, method.place)
    })
  }

  #sourceOf({ options, label }: BeanMethod<Listening>, asked: ListenerSource): JmsSource {
    const { destination, prefetch, deadLetterQueue = 'ActiveMQ.DLQ' } = asked
    const { pubSubDomain, subscriptionDurable } = this.properties
    const filled = (text: string | undefined): string | undefined => text && this.environment.resolvePlaceholders(text)
    const [selector, named] = [filled(options.selector), filled(options.subscription)]
    const { topic = named !== undefined || pubSubDomain } = options
    if (typeof topic !== 'boolean') throw new TypeError("topic must be true or false. The topic's name comes first.")
    checkName(destination, 'Its destination', true)
    checkName(deadLetterQueue, 'deadLetterQueue')
    if (named !== undefined) checkName(named, 'subscription')
    if (!topic && covers(destination, deadLetterQueue))
      throw new Error(`It reads ${deadLetterQueue}, so a bad message would loop. Give it another deadLetterQueue.`)
    const subscription = named ?? (topic && subscriptionDurable ? `${label}:${destination}` : undefined)
    const checked = selector === undefined ? undefined : selectorFor(selector)
    return { destination, topic, selector: checked, subscription, deadLetterQueue, prefetch }
  }
}
