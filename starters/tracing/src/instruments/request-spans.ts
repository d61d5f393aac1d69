import type { EventEmitter } from 'node:events'
import { type Context, type Span, SpanKind, trace } from '@opentelemetry/api'
import { type CompletedRequest, type FastifyRequest, RequestObserver, WebServer } from '@vernal/starter-web'
import { Component, Optional } from 'vernal'
import { markFailed, recordFailure } from '../api/failures.js'
import { Tracer } from '../api/tracer.js'
import { methodAttributes, spanNameOf } from './http-method.js'
import { contextFrom } from './propagation.js'

const TRACED = Symbol('traced')

interface Traced {
  readonly span: Span
  readonly context: Context
  readonly method: string
  readonly owner: RequestSpans
}

type Raw = { [TRACED]?: Traced }

/** One span for each request, from before the first filter until the response has ended or the client has left. */
@Component('vernal.tracing.requestSpans')
export class RequestSpans extends RequestObserver {
  constructor(
    private readonly tracer: Tracer,
    @Optional() server?: WebServer,
  ) {
    super()
    // A hook, since a filter would come after the body is read, and cost each request several promises.
    server?.fastify.addHook('onRequest', (request, reply, done) => {
      // After a method override, the same request comes by again.
      let traced = this.#tracedOf(request)
      if (!traced) {
        traced = this.#start(request)
        ;(request.raw as Raw)[TRACED] = traced
        this.#bindEvents(reply.raw, traced.context)
      }
      tracer.withContext(traced.context, done)
    })
  }

  requestCompleted({ request, reply, ip, pattern, error, aborted, durationMillis }: CompletedRequest): void {
    // A request that is refused before it is routed has passed no hook.
    const { span, method } = this.#tracedOf(request) ?? this.#start(request, Date.now() - durationMillis)
    if (span.isRecording()) {
      const status = aborted && !reply.raw.headersSent ? undefined : reply.statusCode
      if (pattern !== undefined) span.updateName(`${spanNameOf(method)} ${pattern}`)
      span.setAttributes({
        'http.route': pattern,
        'http.response.status_code': status,
        'url.scheme': request.protocol,
        'server.address': request.hostname,
        'client.address': ip,
        'network.protocol.version': request.raw.httpVersion.replace('2.0', '2'),
        'user_agent.original': request.headers['user-agent'],
        'vernal.request.aborted': aborted || undefined,
      })
      const isServerError = status !== undefined && status >= 500
      if (error !== undefined && (isServerError || aborted)) recordFailure(span, error)
      else if (isServerError) markFailed(span, String(status))
    }
    span.end()
  }

  #tracedOf({ raw }: FastifyRequest): Traced | undefined {
    const traced = (raw as Raw)[TRACED]
    return traced?.owner === this ? traced : undefined
  }

  #start({ method, headers, originalUrl }: FastifyRequest, startTime?: number): Traced {
    const parent = contextFrom(headers)
    const attributes = methodAttributes(method)
    attributes['url.path'] = originalUrl.split(/[?#]/, 1)[0]
    const options = { kind: SpanKind.SERVER, attributes, ...(startTime !== undefined && { startTime }) }
    const span = this.tracer.startSpan(spanNameOf(method), options, parent)
    return { span, context: trace.setSpan(parent, span), method, owner: this }
  }

  /** The socket emits these, so the access log's line would otherwise be in no trace, or in that of another request. */
  #bindEvents(response: EventEmitter, context: Context): void {
    const { emit } = response
    response.emit = (...args): boolean => this.tracer.withContext(context, () => emit.apply(response, args))
  }
}
