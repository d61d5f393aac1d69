import { ResponseStatusException } from '../http/response-status-exception.js'
import { responseStatuses } from '../routing/decorators.js'

/** Why a request is being answered with an error page. */
export interface RequestFailure {
  readonly status: number
  /** What was thrown, which need not be an `Error`. A handler that forwards to the error path may have thrown nothing. */
  readonly error: unknown
  /** The cause in words that were meant for the client. Only a deliberate error has them. */
  readonly reason: string | undefined
}

function isErrorStatus(status: unknown): status is number {
  return Number.isInteger(status) && (status as number) >= 400 && (status as number) < 600
}

/**
 * An HTTP client's error has the status of another server's response, so a `statusCode` counts only where it is
 * Fastify's convention: on its own errors, on those of http-errors, and on what a hook or raw route throws.
 */
export function failureOf(error: unknown, isFromFastify: boolean): RequestFailure {
  if (error instanceof ResponseStatusException)
    return { status: isErrorStatus(error.status) ? error.status : 500, error, reason: error.reason }
  const declared = error instanceof Error ? responseStatuses.find(error.constructor) : undefined
  if (declared)
    return { status: declared.status, error, reason: declared.reason ?? ((error as Error).message || undefined) }
  const { statusCode, code, expose, message } = Object(error)
  const isMeant =
    isErrorStatus(statusCode) && (isFromFastify || typeof expose === 'boolean' || String(code).startsWith('FST_'))
  return isMeant
    ? {
        status: statusCode,
        error,
        reason: typeof message === 'string' && !(expose === false && statusCode >= 500) ? message : undefined,
      }
    : { status: 500, error, reason: undefined }
}
