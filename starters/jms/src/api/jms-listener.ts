import { checkListenerArguments, type ListenerMark, type ListenerOptions } from '@vernal/starter-messaging'
import { type HasOptions, methodDecorator } from 'vernal'

/** Options of `@JmsListener()`. */
export interface JmsListenerOptions extends ListenerOptions {
  /** Whether the destination is a topic, and not a queue. It overrides `vernal.jms.pub-sub-domain`. */
  readonly topic?: boolean
  /** A condition on the headers of the messages that it gets, such as `region = 'eu' AND total > 100`. */
  readonly selector?: string
  /** The name of a durable subscription to a topic, which keeps messages while the application is away. */
  readonly subscription?: string
}

export type Listening = JmsListenerOptions & { readonly destination: string }

/**
 * Makes a bean's method get the messages of a queue or topic, whose name may have placeholders. A message is acknowledged
 * when the method returns. If it throws, the message is tried again, and then goes to the dead-letter queue.
 */
export const JmsListener = methodDecorator('JmsListener', {
  methodsOnly: true,
  repeatable: true,
  options(destination: string, options: JmsListenerOptions = {}): Listening {
    checkListenerArguments(destination, options, ['topic', 'selector', 'subscription'])
    if (options.subscription !== undefined && options.topic === false)
      throw new TypeError('Only a topic has subscriptions. A queue keeps its messages without one.')
    return { ...options, destination }
  },
}) as ((destination: string, options?: JmsListenerOptions) => ListenerMark) & HasOptions<Listening>
