import { Aspect, type BeanMethod, OnDecorated } from 'vernal'
import { type Handling, JobHandler } from '../api/job-handler.js'

export type Handler = BeanMethod<Handling>

/** Collects the methods that have `@JobHandler()`. */
@Aspect('vernal.jobs.handlers')
export class JobHandlers {
  readonly #byType = new Map<string, Handler>()
  #onAdded: ((handler: Handler) => void) | undefined

  @OnDecorated(JobHandler)
  add(handler: Handler): void {
    const { name } = handler.options.type
    const other = this.#byType.get(name)
    if (other) throw new Error(`${other.label} handles the job type ${name} already, and a job has one handler.`)
    this.#byType.set(name, handler)
    this.#onAdded?.(handler)
  }

  /** Whether it is known by now that this application has no handler for a type. */
  lacks(type: string): boolean {
    return this.#onAdded !== undefined && !this.#byType.has(type)
  }

  /** Gives the handlers so far, and announces those that lazy beans bring later. */
  subscribe(onAdded: (handler: Handler) => void): Handler[] {
    this.#onAdded = onAdded
    return [...this.#byType.values()]
  }
}
