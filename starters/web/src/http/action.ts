import type { FastifyReply, FastifyRequest } from 'fastify'

/** Answers a request. It returns a promise only if it has to wait, so that a plain route allocates none. */
export type Action = (request: FastifyRequest, reply: FastifyReply) => void | Promise<void>

export type Awaitable<T> = T | Promise<T>

/** Goes on at once with a plain value, and later with a promise. */
export function andThen<T, R>(value: Awaitable<T>, next: (value: T) => Awaitable<R>): Awaitable<R> {
  return value instanceof Promise ? value.then(next) : next(value)
}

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
