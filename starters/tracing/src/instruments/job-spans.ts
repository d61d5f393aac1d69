import { SpanKind } from '@opentelemetry/api'
import { type JobAttempt, type JobHeaders, JobInterceptor } from '@vernal/starter-jobs'
import { Component, Order } from 'vernal'
import { Tracer } from '../api/tracer.js'
import { contextFrom, headersFrom } from './propagation.js'

/** A span for each attempt at a job, in the trace of the code that enqueued it. */
@Component('vernal.tracing.jobSpans')
@Order(-1000)
export class JobSpans extends JobInterceptor {
  constructor(private readonly tracer: Tracer) {
    super()
  }

  headersFor(): JobHeaders {
    return headersFrom(this.tracer.currentContext())
  }

  aroundAttempt({ type, id, attempt, headers }: JobAttempt, proceed: () => Promise<void>): Promise<void> {
    const attributes = {
      'messaging.system': 'vernal',
      'messaging.operation.name': 'process',
      'messaging.operation.type': 'process',
      'messaging.destination.name': type,
      'messaging.message.id': id,
      'vernal.job.attempt': attempt,
    }
    return this.tracer.withSpan(
      `process ${type}`,
      proceed,
      { kind: SpanKind.CONSUMER, attributes },
      contextFrom(headers),
    )
  }
}
