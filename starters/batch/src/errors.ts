/** A job was not started, and nothing was done. */
export class JobLaunchError extends Error {
  override readonly name: string = 'JobLaunchError'

  constructor(
    /** A stable name for the reason. */
    readonly code:
      | 'BATCH_JOB_UNKNOWN'
      | 'BATCH_PARAMETERS_INVALID'
      | 'BATCH_JOB_RUNNING'
      | 'BATCH_JOB_COMPLETE'
      | 'BATCH_JOB_CHANGED'
      | 'BATCH_IN_TRANSACTION'
      | 'BATCH_TABLES_UNUSABLE',
    /** What is wrong. */
    readonly problem: string,
    /** What to do about it. */
    readonly fix: string,
    options?: ErrorOptions,
  ) {
    super(`${problem} ${fix}`, options)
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
