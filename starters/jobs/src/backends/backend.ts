import type { FailedJob } from '../api/failed-jobs.js'
import type { JobCounts } from '../api/job-queue.js'
import type { AnyJobType } from '../api/job-type.js'

export type BackendName = 'redis' | 'postgresql' | 'in-process'

/** A job on its way into a queue. */
export interface NewJob {
  readonly id: string
  readonly type: string
  readonly attempts: number
  /** The earliest time to run it, in milliseconds since 1970. 0 is at once, whatever the clocks say. */
  readonly notBefore: number
  readonly data: unknown
}

/** One try at a job. */
export interface Attempt {
  readonly id: string
  readonly data: unknown
  /** From 1. */
  readonly number: number
  readonly isLast: boolean
  /** Aborted if the job may have gone to another worker. */
  readonly lost?: AbortSignal | undefined
}

/** `interrupted` is by a shutdown or a stall, and does not count as an attempt. */
export type Outcome =
  { readonly kind: 'completed' | 'interrupted' } | { readonly kind: 'retried' | 'failed'; readonly reason: string }

/** What runs the jobs of one type. */
export interface Consumer {
  readonly type: AnyJobType
  readonly concurrency: number
  /** Never rejects. */
  run(attempt: Attempt): Promise<Outcome>
}

export interface StoredFailure extends Omit<FailedJob, 'payload'> {
  readonly data: unknown
}

/** Keeps jobs, in one queue for each type, and hands them to consumers. */
export interface Backend {
  readonly name: BackendName
  add(job: NewJob): Promise<void>
  consume(consumer: Consumer): Promise<void>
  counts(type: string): Promise<JobCounts>
  /** Ends the waits of the delayed jobs. */
  promote(type: string): Promise<void>
  failures(type: string, offset: number, limit: number): Promise<StoredFailure[]>
  retry(type: string, id: string): Promise<boolean>
  remove(type: string, id: string): Promise<boolean>
  /** Resolves when the running jobs have ended. After `lastCall`, it starts none, even if they are then lost. */
  stopConsuming(lastCall: AbortSignal): Promise<void>
  close(): Promise<void>
}

/** One on a server, which the outbox can relay to. */
export interface DurableBackend extends Backend {
  /** Adds a job unless it has been added before, even if it has run and been deleted since. */
  addOnce(job: NewJob): Promise<void>
  /** Deletes the mark by which `addOnce` knows a job. */
  forget(type: string, id: string): Promise<void>
}

export function isDurable(backend: Backend): backend is DurableBackend {
  return backend.name !== 'in-process'
}
