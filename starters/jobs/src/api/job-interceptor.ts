import { ExtensionPoint } from 'vernal'

/** Short texts that are stored beside a job's payload. */
export type JobHeaders = Readonly<Record<string, string>>

/** One try at a job, as an interceptor sees it. */
export interface JobAttempt {
  /** The name of the job's type. */
  readonly type: string
  readonly id: string
  /** From 1. */
  readonly attempt: number
  /** What interceptors gave when the job was enqueued. */
  readonly headers: JobHeaders
}

/** Carries something, such as a trace, from the code that enqueues a job to its handler. These beans apply in `@Order`. */
export abstract class JobInterceptor extends ExtensionPoint {
  /** Called by the code that enqueues a job of this type. */
  abstract headersFor(type: string): JobHeaders | undefined
  /** Runs around each attempt, and must await `proceed()` once. What it throws fails the attempt. */
  abstract aroundAttempt(attempt: JobAttempt, proceed: () => Promise<void>): Promise<void>
}
