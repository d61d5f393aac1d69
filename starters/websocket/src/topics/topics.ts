import type { Frame } from './frame.js'

export interface Subscriber {
  deliver(frame: Frame): void
}

/** Who has subscribed to what, in this process. */
export class Topics {
  readonly #subscribers = new Map<string, Set<Subscriber>>()

  add(topic: string, subscriber: Subscriber): void {
    this.#subscribers.set(topic, (this.#subscribers.get(topic) ?? new Set<Subscriber>()).add(subscriber))
  }

  remove(topic: string, subscriber: Subscriber): void {
    const subscribers = this.#subscribers.get(topic)
    if (subscribers?.delete(subscriber) && subscribers.size === 0) this.#subscribers.delete(topic)
  }

  deliver(topic: string, frame: Frame): void {
    for (const subscriber of this.#subscribers.get(topic) ?? []) subscriber.deliver(frame)
  }
}

/** The topic 7 would never meet the topic '7'. */
export function requireTopic(topic: unknown): void {
  if (typeof topic !== 'string' || topic === '') throw new TypeError('A topic is a string that is not empty.')
}
