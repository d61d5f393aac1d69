import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Awaitable } from '../metadata/awaitable.js'

/** Answers a request. It returns a promise only if it has to wait, so that a plain route allocates none. */
export type Action = (request: FastifyRequest, reply: FastifyReply) => void | Promise<void>

/** Sends whatever an action throws or rejects with to `onError`. */
export function catching(
  action: Action,
  onError: (error: unknown, request: FastifyRequest, reply: FastifyReply) => void | Promise<void>,
): Action {
  return (request, reply) => {
    try {
      return action(request, reply)?.catch((error) => onError(error, request, reply))
    } catch (error) {
      return onError(error, request, reply)
    }
  }
}

/** Query builders of several libraries are awaitable without being promises. So is the reply, which means "answered". */
export function settled(value: unknown, reply: FastifyReply): Awaitable<unknown> {
  const isThenable =
    typeof value === 'object' &&
    value !== null &&
    value !== reply &&
    typeof (value as PromiseLike<unknown>).then === 'function'
  return isThenable ? Promise.resolve(value) : value
}
