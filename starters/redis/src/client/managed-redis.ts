import { Redis } from 'ioredis'
import type { RemoteServer } from 'vernal'

/** A client that connects at start-up, logs each outage once, and is closed with the application. */
export class ManagedRedis extends Redis {
  #isClosing = false

  get address(): string {
    const { host = '', port } = this.options
    return `${host.includes(':') ? `[${host}]` : host}:${port}`
  }

  /** Rejects with the cause. ioredis only emits that, and carries on in database 0 if it cannot select another. */
  async open(server: RemoteServer): Promise<void> {
    const errors: unknown[] = []
    const collect = (error: unknown): number => errors.push(error)
    this.on('error', collect)
    await this.connect().catch(collect)
    if (errors.length > 0) {
      this.disconnect()
      throw errors[0]
    }
    this.off('error', collect)
    this.on('error', (error) => this.#isClosing || server.noteUnavailable(error))
    this.on('ready', () => server.noteAvailable())
  }

  /** QUIT lets the commands that are under way finish. */
  async [Symbol.asyncDispose](): Promise<void> {
    this.#isClosing = true
    if (this.status === 'ready') await this.quit().catch(() => undefined)
    this.disconnect()
  }
}
