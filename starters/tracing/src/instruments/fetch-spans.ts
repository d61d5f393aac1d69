import { subscribe, unsubscribe } from 'node:diagnostics_channel'
import { type Span, SpanKind, trace } from '@opentelemetry/api'
import { Component, type Logger, LoggerFactory, PreDestroy } from 'vernal'
import { markFailed, recordFailure } from '../api/failures.js'
import { Tracer } from '../api/tracer.js'
import { methodAttributes, spanNameOf } from './http-method.js'
import { headersFrom } from './propagation.js'

/** What undici, the library behind `fetch`, publishes. Each channel has the request and one of the others. */
interface Message {
  readonly request: {
    readonly origin: string | URL
    readonly path: string
    readonly method: string
    readonly upgrade: string | null
    /** Names and values in turn, or in undici 5 the lines as they are sent. */
    readonly headers: readonly unknown[] | string
    addHeader(name: string, value: string): void
  }
  readonly response: { readonly statusCode: number }
  readonly error: unknown
}

/** A span for each `fetch` within a trace. It ends with the response's headers, since a body may never be read. */
@Component('vernal.tracing.fetchSpans')
export class FetchSpans {
  readonly #spans = new WeakMap<object, Span>()
  readonly #listeners = new Map<string, (message: unknown) => void>()
  readonly #logger: Logger

  constructor(
    private readonly tracer: Tracer,
    loggers: LoggerFactory,
  ) {
    this.#logger = loggers.getLogger('vernal.tracing')
    this.#listen('undici:request:create', (message) => this.#start(message))
    this.#listen('undici:request:headers', ({ request, response: { statusCode } }) => {
      const span = statusCode < 200 ? undefined : this.#take(request)
      if (span && statusCode >= 400) markFailed(span, String(statusCode))
      span?.setAttribute('http.response.status_code', statusCode).end()
    })
    this.#listen('undici:request:error', ({ request, error }) => {
      const span = this.#take(request)
      if (span) recordFailure(span, error)
      span?.end()
    })
  }

  @PreDestroy()
  stopListening(): void {
    for (const [channel, listener] of this.#listeners) unsubscribe(channel, listener)
  }

  /** What a channel's listener throws would end the process. */
  #listen(channel: string, handle: (message: Message) => void): void {
    const listener = (message: unknown): void => {
      try {
        handle(message as Message)
      } catch (err) {
        this.#logger.error({ err }, 'A fetch could not be traced.')
      }
    }
    this.#listeners.set(channel, listener)
    subscribe(channel, listener)
  }

  #start({ request }: Message): void {
    const parent = this.tracer.currentContext()
    // The channels are the whole process's, and only the current span tells whose call this is.
    if (!trace.getSpan(parent) || request.upgrade || request.method === 'CONNECT') return
    const { origin, hostname, port, protocol } = new URL(request.origin)
    const attributes = {
      ...methodAttributes(request.method),
      'url.full': origin + withoutQueryValues(request.path),
      'server.address': hostname.replace(/^\[|\]$/g, ''),
      'server.port': Number(port || (protocol === 'https:' ? 443 : 80)),
    }
    const span = this.tracer.startSpan(spanNameOf(request.method), { kind: SpanKind.CLIENT, attributes }, parent)
    this.#spans.set(request, span)
    // A second one would make both invalid.
    if (hasHeader(request, 'traceparent')) return
    for (const [name, value] of Object.entries(headersFrom(trace.setSpan(parent, span))))
      if (!hasHeader(request, name)) request.addHeader(name, value)
  }

  #take(request: object): Span | undefined {
    const span = this.#spans.get(request)
    this.#spans.delete(request)
    return span
  }
}

function hasHeader({ headers }: Message['request'], name: string): boolean {
  const pairs =
    typeof headers === 'string' ? headers.split('\r\n').flatMap((line) => [line.split(':')[0], '']) : headers
  return pairs.some((each, at) => at % 2 === 0 && String(each).toLowerCase() === name)
}

/** A part with no `=`, or with only base64's padding, may be a token by itself. */
function withoutQueryValues(target: string): string {
  const at = target.indexOf('?')
  if (at < 0) return target
  const parts = target.slice(at + 1).split('&')
  return target.slice(0, at + 1) + parts.map((part) => `${/^[^=]+=(?=[^=])/.exec(part)?.[0] ?? ''}REDACTED`).join('&')
}
