import { SpanKind } from '@opentelemetry/api'
import { type ObservedQuery, type QueryEnded, QueryObserver } from '@vernal/starter-sql'
import { Component } from 'vernal'
import { recordFailure, withholdMessage } from '../api/failures.js'
import { Tracer } from '../api/tracer.js'
import { withoutLiterals } from './statement-text.js'

const OPERATION = /^[\s(]{0,200}([a-z]{1,20})\b/i

/** A span for each query within a trace. Outside one, the starters' own polling would each be a trace. */
@Component('vernal.tracing.querySpans')
export class QuerySpans extends QueryObserver {
  constructor(private readonly tracer: Tracer) {
    super()
  }

  queryStarted({ sql, vendor }: ObservedQuery): QueryEnded {
    // A database's message may quote a parameter.
    if (!this.tracer.currentSpan()) return withholdMessage
    const operation = OPERATION.exec(sql)?.[1]?.toUpperCase()
    const attributes = { 'db.system.name': vendor, 'db.operation.name': operation }
    const span = this.tracer.startSpan(operation ?? vendor, { kind: SpanKind.CLIENT, attributes })
    if (span.isRecording()) span.setAttribute('db.query.text', withoutLiterals(sql, vendor))
    return (error) => {
      if (error !== undefined) {
        const { errno, code, sqlState } = Object(error)
        const status = sqlState === undefined ? code : errno
        withholdMessage(error)
        recordFailure(span, error)
        if (status !== undefined) span.setAttribute('db.response.status_code', String(status))
      }
      span.end()
    }
  }
}
