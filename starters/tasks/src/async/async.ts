import { methodDecorator } from 'vernal'

/**
 * Runs a bean's method in the background, outside its caller's transaction. The caller may await the result. If it
 * does not, a failure is logged. On a class, it applies to each `async` method.
 */
export const Async = methodDecorator('Async', {
  asyncOnly: true,
  options(...args: []): undefined {
    if (args.length > 0) throw new TypeError('it takes no arguments. Its limits are set by vernal.task.execution.pool.')
  },
})

/** A call of an `@Async` method was not accepted, because the queue is full or the application has shut down. */
export class TaskRejectedError extends Error {
  override readonly name: string = 'TaskRejectedError'
}
