import { METHODS } from 'node:http'
import { type CompletedRequest, RequestObserver } from '@vernal/starter-web'
import type { Histogram } from 'prom-client'
import { isUnwatched } from '../endpoint/dashboard-requests.js'
import { HistogramSeries } from './histogram-series.js'
import type { MeterRegistry } from './meter-registry.js'

export const REQUEST_DURATIONS = 'http_server_requests_seconds'

const KNOWN_METHODS: ReadonlySet<string> = new Set(METHODS)
const OUTCOMES = [undefined, 'INFORMATIONAL', 'SUCCESS', 'REDIRECTION', 'CLIENT_ERROR', 'SERVER_ERROR']

/** Times each request. No label takes its text from the client, so the number of series is bounded. */
export class RequestMetrics extends RequestObserver {
  readonly #durations: Histogram
  /** By pattern, method and status, for the requests in which nothing was thrown. */
  readonly #series = new Map<string | undefined, Map<string, Map<number, HistogramSeries>>>()

  constructor(meters: MeterRegistry) {
    super()
    this.#durations = meters.histogram<string>({
      name: REQUEST_DURATIONS,
      help: 'How long HTTP requests took.',
      labelNames: ['exception', 'method', 'outcome', 'status', 'uri'],
    })
  }

  requestCompleted({ request, reply, pattern, error, aborted, durationMillis }: CompletedRequest): void {
    if (isUnwatched(request)) return
    const status = aborted ? 0 : reply.statusCode
    const method = KNOWN_METHODS.has(request.method) ? request.method : 'UNKNOWN'
    if (error === undefined) this.#seriesOf(pattern, method, status).observe(durationMillis / 1000)
    else {
      const exception = error instanceof Error ? error.constructor.name : 'Unknown'
      this.#durations.observe(labelsOf(pattern, method, status, exception), durationMillis / 1000)
    }
  }

  #seriesOf(pattern: string | undefined, method: string, status: number): HistogramSeries {
    const known = this.#series.get(pattern)?.get(method)?.get(status)
    if (known) return known
    const series = new HistogramSeries(this.#durations, labelsOf(pattern, method, status, 'none'))
    const byMethod = this.#series.get(pattern) ?? new Map<string, Map<number, HistogramSeries>>()
    this.#series.set(pattern, byMethod.set(method, (byMethod.get(method) ?? new Map()).set(status, series)))
    return series
  }
}

/** The status is 0 if the client has left. */
function labelsOf(
  pattern: string | undefined,
  method: string,
  status: number,
  exception: string,
): Record<string, string> {
  const outcome = OUTCOMES[Math.floor(status / 100)] ?? 'UNKNOWN'
  const uri = pattern ?? (status === 404 ? 'NOT_FOUND' : outcome === 'REDIRECTION' ? outcome : 'UNKNOWN')
  return { exception, method, outcome, status: status === 0 ? 'UNKNOWN' : String(status), uri }
}
