/** Throw it from a handler, to send the job to the failed set without further attempts. */
export class UnrecoverableJobError extends Error {
  override readonly name: string = 'UnrecoverableJobError'
}

/** The server that keeps the jobs is away, is too slow, or has refused a command. */
export class JobQueueUnavailableError extends Error {
  override readonly name: string = 'JobQueueUnavailableError'
  /** By the convention of http-errors, a request that it ends gets a 503, without this message. */
  readonly statusCode: number = 503
  readonly expose: boolean = false
}
