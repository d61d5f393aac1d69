import type { BeanMethod, Logger } from 'vernal'
import { UnrecoverableMessageError } from '../api/errors.js'
import type { IncomingMessage } from '../api/transport.js'
import { type PayloadReader, payloadReader } from '../payload/payloads.js'
import type { ListenerSettings } from './listener-settings.js'

/** Waits, and gives whether another attempt is still wanted. */
export type Pause = (millis: number) => Promise<boolean>

/** Why a message is given up. */
export interface GivenUp {
  readonly error: unknown
  readonly attempts: number
}

/** One decorated method: reads its payload, calls it, and tries again. */
export class Listener {
  readonly label: string
  readonly destination: string
  readonly #method: BeanMethod
  readonly #read: PayloadReader
  readonly #retry: ListenerSettings['retry']
  readonly #maxAttempts: number
  readonly #logger: Logger

  constructor(
    method: BeanMethod,
    destination: string,
    retry: ListenerSettings['retry'],
    maxAttempts: number | undefined,
    logger: Logger,
  ) {
    const [parameter] = method.description?.parameters ?? []
    this.label = method.label
    this.destination = destination
    this.#method = method
    this.#read = method.description && !parameter ? () => undefined : payloadReader(parameter?.type)
    this.#retry = retry
    this.#maxAttempts = maxAttempts ?? (retry.enabled ? (retry.maxRetries ?? retry.maxAttempts - 1) + 1 : 1)
    this.#logger = logger
  }

  /** Never rejects. */
  async handle(message: IncomingMessage, signal: AbortSignal, pause: Pause): Promise<'done' | 'interrupted' | GivenUp> {
    const { id, headers, correlationId, replyTo, routingKey, isRedelivered } = message
    for (let attempt = 1; ; attempt++) {
      try {
        // Read anew each time, since the method may have changed what it was given.
        const payload = this.#read(message)
        await this.#method.invoke(payload, {
          id,
          headers,
          correlationId,
          replyTo,
          routingKey,
          isRedelivered,
          attempt,
          signal,
        })
        return 'done'
      } catch (error) {
        if (signal.aborted) return 'interrupted'
        if (error instanceof UnrecoverableMessageError || attempt >= this.#maxAttempts)
          return { error, attempts: attempt }
        const { initialInterval, multiplier, maxInterval } = this.#retry
        const longest = Math.max(maxInterval.millis, initialInterval.millis)
        const millis = Math.round(Math.min(initialInterval.millis * multiplier ** (attempt - 1) || 0, longest))
        this.#logger.warn(
          { err: error, messageId: id },
          '%s() failed in attempt %d of %d, and is tried again in %d ms.',
          this.label,
          attempt,
          this.#maxAttempts,
          millis,
        )
        if (!(await pause(millis))) return 'interrupted'
      }
    }
  }
}
