import { Component, Lifecycle, Order, StartupError } from 'vernal'
import { TaskRejectedError } from './async.js'
import { Pool, type Submission } from './pool.js'
import { TaskExecutionProperties } from './task-execution-properties.js'

/** The calls of `@Async` methods that are running or waiting. */
export abstract class AsyncTasks {
  /** Resolves once all have ended, those that they make in turn included. It never rejects. */
  abstract idle(): Promise<void>
}

/** First to start is last to stop, so it takes the calls of the requests that a stopping server still answers. */
@Component({ name: 'vernal.tasks.executor', provides: [AsyncTasks] })
@Order(Number.MIN_SAFE_INTEGER + 1)
export class AsyncExecutor extends Lifecycle implements AsyncTasks {
  readonly #pool: Pool
  #isDraining = false
  #isClosed = false

  constructor({ coreSize, maxSize = coreSize, queueCapacity }: TaskExecutionProperties) {
    super()
    if (maxSize < coreSize) {
      throw new StartupError({
        code: 'INVALID_CONFIGURATION',
        problem: `vernal.task.execution.pool.max-size is ${maxSize}, which is less than core-size, ${coreSize}.`,
        fix: 'To limit how many calls run at once, set vernal.task.execution.pool.core-size.',
      })
    }
    this.#pool = new Pool({ coreSize, maxSize, queueCapacity })
  }

  submit(label: string, work: () => unknown): Submission {
    if (this.#isClosed) throw new TaskRejectedError(`${label} was rejected, because the application has shut down.`)
    return this.#pool.submit(label, work)
  }

  idle(): Promise<void> {
    return this.#pool.idle()
  }

  start(): void {}

  async stop(): Promise<void> {
    this.#isDraining = true
    await this.idle()
    this.#isDraining = false
  }

  /** For the calls that closing beans make, and those of a start-up that has failed. What timed out once is left. */
  async [Symbol.asyncDispose](): Promise<void> {
    if (!this.#isDraining) await this.stop()
    this.#isClosed = true
  }
}
