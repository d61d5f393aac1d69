import type { Redis } from '@vernal/starter-redis'
import type { Logger } from 'vernal'
import { SCRIPTS, type Script } from './scripts.js'

export const FAILED = Symbol('failed')
type Commands = Record<Script, (...args: (string | number)[]) => Promise<unknown>>

/** Runs the caches' scripts, and never fails. It logs each reason once in an outage. */
export class CacheConnection {
  readonly #redis: Redis
  readonly #logger: Logger
  readonly #reasons = new Map<Script, string>()

  constructor(redis: Redis, logger: Logger) {
    this.#redis = redis
    this.#logger = logger
    for (const [name, lua] of Object.entries(SCRIPTS)) redis.defineCommand(name, { lua, numberOfKeys: 2 })
  }

  async run(script: Script, ...args: (string | number)[]): Promise<unknown> {
    try {
      // A command would wait for the next attempt to connect, and the method can answer now.
      if (this.#redis.status !== 'ready' && this.#redis.status !== 'wait') throw new Error('there is no connection')
      const reply = await (this.#redis as unknown as Commands)[script](...args)
      if (this.#reasons.delete(script) && this.#reasons.size === 0) this.#logger.info('Redis serves the caches again.')
      return reply
    } catch (error) {
      // The error itself holds the command, with its key and value.
      const reason = String(Object(error).message).replace(/,? with args beginning with.*|\.? script: .*|\.$/s, '')
      if (![...this.#reasons.values()].includes(reason))
        this.#logger.warn('Redis cannot serve the caches, so their methods are called: %s.', reason)
      this.#reasons.set(script, reason)
      return FAILED
    }
  }
}
