import { checkListenerArguments, type ListenerMark, type ListenerOptions } from '@vernal/starter-messaging'
import { type HasOptions, methodDecorator } from 'vernal'

export type Listening = ListenerOptions & { readonly destination: string }

/**
 * Makes a bean's method get the messages of a queue, whose name may have placeholders. A message is acknowledged when the
 * method returns. If it throws, the message is tried again, and then goes to the dead-letter queue.
 */
export const RabbitListener = methodDecorator('RabbitListener', {
  methodsOnly: true,
  repeatable: true,
  options(queue: string, options: ListenerOptions = {}): Listening {
    checkListenerArguments(queue, options)
    return { ...options, destination: queue }
  },
}) as ((queue: string, options?: ListenerOptions) => ListenerMark) & HasOptions<Listening>
