import type { JobType } from './job-type.js'

/** A job that will not be tried again by itself. */
export interface FailedJob {
  readonly id: string
  /** As it was stored, which may not be what its type says today. `undefined` if it cannot be read. */
  readonly payload: unknown
  /** The message of its last error. */
  readonly reason: string
  /** How often it was tried. */
  readonly attempts: number
  readonly failedAt: Date
}

/** A part of the failed set. */
export interface FailedJobsRange {
  /** How many to skip. */
  readonly offset?: number
  /** The most to give. 100 by default. */
  readonly limit?: number
}

/** The failed set. It is a bean. */
export abstract class FailedJobs {
  /** The latest failure first. */
  abstract list<Payload>(type: JobType<Payload>, range?: FailedJobsRange): Promise<FailedJob[]>

  abstract count<Payload>(type: JobType<Payload>): Promise<number>

  /** Gives a job all its attempts anew. Resolves to `false` if the failed set has no such job. */
  abstract retry<Payload>(type: JobType<Payload>, id: string): Promise<boolean>

  /** Deletes a job. Resolves to `false` if the failed set has no such job. */
  abstract remove<Payload>(type: JobType<Payload>, id: string): Promise<boolean>
}
