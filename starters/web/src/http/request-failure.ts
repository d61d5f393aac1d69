/** Why a request is being answered with an error page. */
export interface RequestFailure {
  readonly status: number
  /** What was thrown, which need not be an `Error`. A handler that forwards to the error path may have thrown nothing. */
  readonly error: unknown
  /** The cause in words that were meant for the client. Only a deliberate error has them. */
  readonly reason: string | undefined
}
