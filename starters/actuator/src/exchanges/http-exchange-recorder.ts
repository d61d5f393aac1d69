import { type CompletedRequest, RequestObserver } from '@vernal/starter-web'
import { isUnwatched } from '../endpoint/dashboard-requests.js'
import { MANAGEMENT_MARK, urlAsSent } from '../port/management-port.js'
import { maskHeader, maskParameters } from './credentials.js'
import type { HttpExchangesProperties } from './http-exchanges-properties.js'

const CAPACITY = 100

type Headers = Readonly<Record<string, unknown>>

/** Only what is at hand. Formatting and masking wait until someone asks, which few requests live to see. */
interface Recorded {
  readonly began: number
  readonly millis: number
  readonly method: string
  readonly uri: string
  readonly status: number
  readonly requestHeaders: Headers | undefined
  readonly responseHeaders: Headers | undefined
  readonly principal: string | undefined
  readonly remoteAddress: string | undefined
}

/** Keeps the latest requests in memory. */
export class HttpExchangeRecorder extends RequestObserver {
  readonly #include: ReadonlySet<HttpExchangesProperties['include'][number]>
  readonly #recorded: Recorded[] = []

  constructor({ include }: HttpExchangesProperties) {
    super()
    this.#include = new Set(include)
  }

  requestCompleted({ request, reply, ip, principal, durationMillis }: CompletedRequest): void {
    if (isUnwatched(request)) return
    const include = this.#include
    const url = urlAsSent(request)
    if (this.#recorded.length === CAPACITY) this.#recorded.shift()
    this.#recorded.push({
      began: Date.now() - durationMillis,
      millis: durationMillis,
      method: request.method,
      uri: url.startsWith('/') ? `${request.protocol}://${request.host}${url}` : url,
      status: reply.statusCode,
      requestHeaders: include.has('request-headers') ? request.headers : undefined,
      responseHeaders: include.has('response-headers') ? reply.getHeaders() : undefined,
      principal: include.has('principal') ? principal?.name : undefined,
      remoteAddress: include.has('remote-address') ? ip : undefined,
    })
  }

  /** The newest first. */
  get exchanges(): object[] {
    return this.#recorded.toReversed().map(({ method, uri, status, remoteAddress, principal, ...each }) => ({
      timestamp: new Date(each.began).toISOString(),
      request: { uri: maskParameters(uri), method, headers: describeHeaders(each.requestHeaders), remoteAddress },
      response: { status, headers: describeHeaders(each.responseHeaders) },
      principal: principal === undefined ? undefined : { name: principal },
      timeTaken: this.#include.has('time-taken') ? `PT${(each.millis / 1000).toFixed(6)}S` : undefined,
    }))
  }
}

function describeHeaders(headers: Headers = {}): Record<string, string[]> {
  const entries = Object.entries(headers)
    .filter(([name, value]) => name !== MANAGEMENT_MARK && value !== undefined)
    .map(([name, value]) => [name, [value].flat().map((each) => maskHeader(name, String(each)))])
  return Object.fromEntries(entries)
}
