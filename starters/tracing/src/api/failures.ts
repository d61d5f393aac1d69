import { type Span, SpanStatusCode } from '@opentelemetry/api'

const withheld = new WeakSet<object>()

/** Keeps an error's message out of every span that it passes through. */
export function withholdMessage(error: unknown): void {
  if (error instanceof Error) withheld.add(error)
}

export function markFailed(span: Span, type: string): void {
  span.setAttribute('error.type', type).setStatus({ code: SpanStatusCode.ERROR })
}

/** Marks a span as failed, with an event for what was thrown. */
export function recordFailure(span: Span, error: unknown): void {
  if (!span.isRecording()) return
  const isError = error instanceof Error
  const type = (isError && error.constructor.name) || '_OTHER'
  markFailed(span, type)
  if (!isError || withheld.has(error)) {
    span.addEvent('exception', { 'exception.type': type })
    return
  }
  const message = String(error.message)
  span.setStatus({ code: SpanStatusCode.ERROR, message })
  span.addEvent('exception', {
    'exception.type': type,
    'exception.message': message,
    'exception.stacktrace': error.stack,
  })
}
