import type { FastifyRequest, RequestContext } from '@vernal/starter-web'
import type { Environment } from 'vernal'
import { DASHBOARD_HEADER } from '../contract/page-data.js'
import { exposesOnLoopback } from './exposure.js'
import { isLocal } from './loopback.js'

const unwatched = new WeakSet<object>()

export function isFromDashboard({ headers }: FastifyRequest): boolean {
  return headers[DASHBOARD_HEADER] !== undefined
}

/** Keeps a request out of the metrics and exchanges. Only our handlers call it, so the header hides no other request. */
export function leaveUnwatched({ raw }: FastifyRequest): void {
  unwatched.add(raw)
}

export function isUnwatched({ raw }: FastifyRequest): boolean {
  return unwatched.has(raw)
}

/** Whether the dashboard on a developer's own machine asks, and the application has not set this `show-…` key. */
export function isShownToDeveloper(environment: Environment, key: string, { request }: RequestContext): boolean {
  return isFromDashboard(request) && exposesOnLoopback(environment) && !environment.has(key) && isLocal(request)
}
