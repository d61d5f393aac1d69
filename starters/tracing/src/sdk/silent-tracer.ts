import { type Context, INVALID_SPAN_CONTEXT, ROOT_CONTEXT, type Span, trace } from '@opentelemetry/api'
import { Tracer } from '../api/tracer.js'

const NO_SPAN = trace.wrapSpanContext(INVALID_SPAN_CONTEXT)

/** Keeps an application's own use of spans working while tracing is switched off. */
export class SilentTracer extends Tracer {
  startSpan(): Span {
    return NO_SPAN
  }

  currentContext(): Context {
    return ROOT_CONTEXT
  }

  withContext<T>(_context: Context, work: () => T): T {
    return work()
  }
}
