import type { Failure } from 'vernal'

/** A job was not started, and nothing was done. */
export class JobLaunchError extends Error implements Failure {
  override readonly name: string = 'JobLaunchError'
  /** A stable name for the reason, such as `BATCH_JOB_RUNNING`. */
  readonly code: string
  readonly problem: string
  readonly fix: string

  constructor({ code, problem, fix }: Failure, options?: ErrorOptions) {
    super(`${problem} ${fix}`, options)
    this.code = code
    this.problem = problem
    this.fix = fix
  }
}

/** One item is bad, and the others may be fine. `skip` covers it by default, and a processor or writer may throw it. */
export class InvalidItemError extends Error {
  override readonly name: string = 'InvalidItemError'
}

/** Ends a run whatever the step's `skip` and `retry` say. */
export class FatalError extends Error {}

export const START_AFRESH = 'start from the beginning with --vernal.batch.job.fresh, or the launcher\'s option "fresh"'

/** For a reader whose input no longer fits its checkpoint. */
export function changedInput(problem: string): Error {
  return new FatalError(
    `${problem}, so going on could lose or double rows. Put it back as it was, or deal with the committed rows and ${START_AFRESH}.`,
  )
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message || String(Object(error).code ?? error.name) : String(error)
}
