import type { RequestFailure } from '../http/request-failure.js'
import { ResponseStatusException } from '../http/response-status-exception.js'
import { responseStatuses } from '../metadata/controllers.js'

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
