import { METHODS } from 'node:http'
import { type CompletedRequest, RequestObserver } from '@vernal/starter-web'
import type { Histogram } from 'prom-client'
import type { MeterRegistry } from './meter-registry.js'

const KNOWN_METHODS: ReadonlySet<string> = new Set(METHODS)
const OUTCOMES = [undefined, 'INFORMATIONAL', 'SUCCESS', 'REDIRECTION', 'CLIENT_ERROR', 'SERVER_ERROR']

/** Times each request. No label takes its text from the client, so the number of series is bounded. */
export class RequestMetrics extends RequestObserver {
  readonly #durations: Histogram

  constructor(meters: MeterRegistry) {
    super()
    this.#durations = meters.histogram<string>({
      name: 'http_server_requests_seconds',
      help: 'How long HTTP requests took.',
      labelNames: ['exception', 'method', 'outcome', 'status', 'uri'],
    })
  }

  requestCompleted({ request, reply, pattern, error, aborted, durationMillis }: CompletedRequest): void {
    const status = aborted ? 0 : reply.statusCode
    const outcome = OUTCOMES[Math.floor(status / 100)] ?? 'UNKNOWN'
    const labels = {
      exception: error === undefined ? 'none' : error instanceof Error ? error.constructor.name : 'Unknown',
      method: KNOWN_METHODS.has(request.method) ? request.method : 'UNKNOWN',
      outcome,
      status: aborted ? 'UNKNOWN' : String(status),
      uri: pattern ?? (status === 404 ? 'NOT_FOUND' : outcome === 'REDIRECTION' ? outcome : 'UNKNOWN'),
    }
    this.#durations.observe(labels, durationMillis / 1000)
  }
}
