import { Redis } from 'ioredis'
import type { Logger } from 'vernal'
import { reasonOf } from './failure-reason.js'

/** A client that connects at start-up, logs each outage once, and is closed with the application. */
export class ManagedRedis extends Redis {
  #isClosing = false

  get address(): string {
    const { host = '', port } = this.options
    return `${host.includes(':') ? `[${host}]` : host}:${port}`
  }

  /** Rejects with the cause. ioredis only emits that, and carries on in database 0 if it cannot select another. */
  async open(logger: Logger): Promise<void> {
    const errors: unknown[] = []
    const collect = (error: unknown): number => errors.push(error)
    this.on('error', collect)
    await this.connect().catch(collect)
    if (errors.length > 0) {
      this.disconnect()
      throw errors[0]
    }
    this.off('error', collect)
    logger.info('Connected to Redis at %s', this.address)
    this.#logOutages(logger)
  }

  /** QUIT lets the commands that are under way finish. */
  async [Symbol.asyncDispose](): Promise<void> {
    this.#isClosing = true
    if (this.status === 'ready') await this.quit().catch(() => undefined)
    this.disconnect()
  }

  /** Each attempt to reconnect fails anew, so a reason is logged only the first time in an outage. */
  #logOutages(logger: Logger): void {
    const reasons = new Set<string>()
    this.on('error', (error) => {
      const reason = reasonOf(error)
      if (this.#isClosing || reasons.has(reason)) return
      reasons.add(reason)
      logger.warn('Redis at %s is unavailable: %s. Reconnecting.', this.address, reason)
    })
    this.on('ready', () => {
      if (reasons.size > 0) logger.info('Redis at %s is available again', this.address)
      reasons.clear()
    })
  }
}
