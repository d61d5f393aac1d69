/** Work that stays synchronous until it meets a promise, which it yields to have it awaited. */
export type Steps<T> = Generator<Promise<unknown>, T, unknown>

/** Keeps a bean that has a `then` method, as a Fastify instance does, from being awaited by accident. */
export interface Held<T = unknown> {
  readonly value: T
}

export function* settle<T>(value: T | Promise<T>): Steps<T> {
  return value instanceof Promise ? ((yield value) as T) : value
}

export function runSteps<T>(steps: Steps<T>): Held<T> | Promise<Held<T>> {
  function proceed(step: IteratorResult<Promise<unknown>, T>): Held<T> | Promise<Held<T>> {
    if (step.done) return { value: step.value }
    return step.value.then(
      (value) => proceed(steps.next(value)),
      (error) => proceed(steps.throw(error)),
    )
  }
  return proceed(steps.next())
}
