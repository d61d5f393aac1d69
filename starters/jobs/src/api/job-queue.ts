import type { Duration } from 'vernal'
import type { JobType } from './job-type.js'

/** Options of `enqueue()`. */
export interface EnqueueOptions {
  /** How long after this call the job runs at the earliest: text such as `'10m'`, milliseconds, or a `Duration`. */
  readonly delay?: Duration | string | number
  /** The `trx` of Kysely's `db.startTransaction()`. `@Transactional()` and `db.transaction()` need no option. */
  readonly transaction?: { readonly isTransaction: boolean }
}

/** Options of `whenIdle()`. */
export interface IdleOptions {
  /** Whether jobs that wait for a delay or a retry are run now. Otherwise they are left, and not waited for. */
  readonly skipDelays?: boolean
  /** When to give up and reject. After 30 seconds by default. */
  readonly timeout?: Duration | string | number
}

/** How many jobs of a type are in each state. */
export interface JobCounts {
  readonly waiting: number
  /** Those that wait for their delay, or for a retry. */
  readonly delayed: number
  readonly active: number
  readonly failed: number
}

export type EnqueueArguments<Payload> = undefined extends Payload
  ? [payload?: Payload, options?: EnqueueOptions]
  : [payload: Payload, options?: EnqueueOptions]

/** Takes jobs to be run in the background. It is a bean. */
export abstract class JobQueue {
  /** Stores a job, and gives its id. In a transaction, the job runs if and only if that commits. */
  abstract enqueue<Payload>(type: JobType<Payload>, ...args: EnqueueArguments<NoInfer<Payload>>): Promise<string>

  /** The jobs of a type, across all instances that share the server. */
  abstract counts<Payload>(type: JobType<Payload>): Promise<JobCounts>

  /** For tests: resolves once no job is waiting or running, those that handlers enqueue included. */
  abstract whenIdle(options?: IdleOptions): Promise<void>
}
