import { refuseUnknownOptions } from 'vernal'
import type { MessageContext } from '../api/message-context.js'

/** What every listener's decorator takes. Each overrides the setting of the same name. */
export interface ListenerOptions {
  /** How many messages it handles at a time. */
  readonly concurrency?: number
  /** How many messages are fetched ahead, for each that is handled at a time. */
  readonly prefetch?: number
  /** How often a message is tried in all. */
  readonly maxAttempts?: number
  /** Where the messages go that it cannot handle. */
  readonly deadLetterQueue?: string
}

/** Fits a method that takes a payload, and perhaps a `MessageContext`. */
export type ListenerMark = <Method extends (payload: never, context: MessageContext) => unknown>(
  target: object,
  name: string | symbol,
  descriptor: TypedPropertyDescriptor<Method>,
) => void

const COUNTS = ['concurrency', 'prefetch', 'maxAttempts'] as const

/** Throws for what is wrong with a decorator's arguments. `others` names the options that only this broker has. */
export function checkListenerArguments(
  destination: string,
  options: ListenerOptions,
  others: readonly string[] = [],
): void {
  if (typeof destination !== 'string' || !destination)
    throw new TypeError("Its first argument is the name of what it listens to, such as 'orders'.")
  refuseUnknownOptions(options, [...COUNTS, 'deadLetterQueue', ...others], 'a listener')
  for (const name of COUNTS) {
    const count = options[name] ?? 1
    if (!Number.isInteger(count) || count < 1)
      throw new RangeError(`${name} must be a whole number from 1, and is ${String(count)}.`)
  }
  if (options.deadLetterQueue === '') throw new TypeError('deadLetterQueue must be a name.')
}
