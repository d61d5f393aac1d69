import { type HasOptions, methodDecorator, refuseUnknownOptions } from 'vernal'
import { type AnyJobType, type JobType, requireJobType } from './job-type.js'
import { wholeNumber } from './options.js'

/** The second argument of a handler. */
export interface JobContext {
  /** The same in every attempt, so it can serve as a key against doing the work twice. */
  readonly id: string
  /** From 1. An attempt that a kill or a shutdown cuts off is not counted. */
  readonly attempt: number
  /** Aborted when shutdown can wait no longer, or when the job may have gone to another worker. */
  readonly signal: AbortSignal
}

/** Options of `@JobHandler`. */
export interface JobHandlerOptions {
  /** How many of these jobs one process runs at a time. 1 by default. */
  readonly concurrency?: number
}

export interface Handling {
  readonly type: AnyJobType
  readonly concurrency: number
}

type HandlerDecorator = <Payload>(
  type: JobType<Payload>,
  options?: JobHandlerOptions,
) => <Method extends (payload: Payload, context: JobContext) => unknown>(
  target: object,
  name: string | symbol,
  descriptor: TypedPropertyDescriptor<Method>,
) => void

/** Makes a bean's method run the jobs of a type. A job is done when the method returns, and is retried if it throws. */
export const JobHandler = methodDecorator('JobHandler', {
  methodsOnly: true,
  repeatable: true,
  options(type: AnyJobType, options: JobHandlerOptions = {}): Handling {
    refuseUnknownOptions(options, ['concurrency'], 'a handler')
    return { type: requireJobType(type), concurrency: wholeNumber(options.concurrency ?? 1, 'concurrency', 1) }
  },
}) as HandlerDecorator & HasOptions<Handling>
