import { isSpanContextValid } from '@opentelemetry/api'
import { Component, LogContributor } from 'vernal'
import { Tracer } from '../api/tracer.js'

/** Puts the current span's ids into each log entry, whether or not the trace is sampled. */
@Component('vernal.tracing.logIds')
export class LogIds extends LogContributor {
  constructor(private readonly tracer: Tracer) {
    super()
  }

  logFields(): Record<string, string> | undefined {
    const ids = this.tracer.currentSpan()?.spanContext()
    return ids && isSpanContextValid(ids) ? { traceId: ids.traceId, spanId: ids.spanId } : undefined
  }
}
