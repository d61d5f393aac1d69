import type { OpenApiSecurity } from '../openapi-security.js'
import type { DocumentedRoute } from './documented-routes.js'
import type { GeneratedOperation } from './merge-operations.js'

/** Adds an operation's requirement, and its 401 and 403 unless it describes those itself. */
export function secured(
  operation: GeneratedOperation,
  route: DocumentedRoute,
  method: string,
  security: OpenApiSecurity,
): GeneratedOperation {
  const { login, refusals } = security.accessTo(route, method)
  const schemes = Object.keys(security.schemes()).map((name) => ({ [name]: [] }))
  const responses = {
    ...(login !== 'none' && { 401: { description: 'Unauthorized' } }),
    ...(refusals.length > 0 && { 403: { description: ['Forbidden.', ...new Set(refusals)].join(' ') } }),
    ...operation.responses,
  }
  // An empty list would say that it is open, where a filter of the application's signs users in.
  if (login !== 'none' && schemes.length === 0) return { ...operation, responses }
  return {
    ...operation,
    responses,
    security: login === 'none' ? [] : login === 'optional' ? [...schemes, {}] : schemes,
  }
}
