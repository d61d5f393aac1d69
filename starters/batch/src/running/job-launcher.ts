import { ExtensionPoint } from 'vernal'
import type { Job, JobParameters } from '../definition/job.js'

/** What a step has committed, over all runs of its instance. Each item that is read is written, filtered or skipped. */
export interface StepExecution {
  readonly name: string
  readonly isComplete: boolean
  readonly readCount: number
  readonly writeCount: number
  readonly filterCount: number
  readonly skipCount: number
}

/** How a run has ended. */
export interface JobExecution {
  readonly jobName: string
  readonly status: 'COMPLETED' | 'FAILED' | 'STOPPED'
  /** All of the job's steps, in order. */
  readonly steps: readonly StepExecution[]
  /** Why it has failed. The message names the step and the item, and `cause` is what was thrown. */
  readonly error?: Error
}

/** Options of one run. */
export interface LaunchOptions {
  /** Abandons what is stored for these parameters, and starts from the beginning. Rows that were written stay. */
  readonly fresh?: boolean
  /** Waits for its turn if the job is running, here or on another instance. By default it is refused then. */
  readonly wait?: boolean
  /** Stops the run after its current chunk, as shutdown does. */
  readonly signal?: AbortSignal
}

/** Runs jobs. It is a bean. */
export abstract class JobLauncher extends ExtensionPoint {
  /**
   * Starts or resumes a job, given itself or its name, and resolves when the run has ended, however it has.
   * Rejects with a `JobLaunchError` if it may not start.
   */
  abstract run(job: Job | string, parameters?: JobParameters, options?: LaunchOptions): Promise<JobExecution>
}
