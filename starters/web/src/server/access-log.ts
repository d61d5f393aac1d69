import type { Logger } from 'vernal'
import { type CompletedRequest, RequestObserver } from '../filters/observers.js'
import { rawPathOf } from '../http/request-path.js'

/** nginx's status for a client that left first. */
const CLIENT_LEFT = 499

/** Logs a line for each request. The query is left out, since it may hold a token. */
export class AccessLog extends RequestObserver {
  readonly #logger: Logger

  constructor(logger: Logger) {
    super()
    this.#logger = logger
  }

  requestCompleted({ request, reply, ip, pattern, principal, aborted, durationMillis }: CompletedRequest): void {
    const fields = {
      method: request.method,
      path: rawPathOf(request.originalUrl),
      pattern,
      status: aborted && !reply.raw.headersSent ? CLIENT_LEFT : reply.statusCode,
      millis: Math.round(durationMillis * 10) / 10,
      ip,
      user: principal?.name,
      agent: request.headers['user-agent'],
    }
    this.#logger.info(fields, '%s %s %d', fields.method, fields.path, fields.status)
  }
}
