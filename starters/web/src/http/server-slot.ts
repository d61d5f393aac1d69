import type { FastifyInstance, FastifyRequest } from 'fastify'

/** Something that each server has one of, for code that has only a request to go by, such as a class that users extend. */
export class ServerSlot<T> {
  readonly #key = Symbol('vernal')

  fill(fastify: FastifyInstance, value: T): void {
    fastify.decorate(this.#key, { value })
  }

  of({ server }: FastifyRequest): T {
    return (server as unknown as Record<symbol, { value: T }>)[this.#key]?.value as T
  }
}
