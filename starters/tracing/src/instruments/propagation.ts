import { type Context, defaultTextMapGetter, defaultTextMapSetter, ROOT_CONTEXT } from '@opentelemetry/api'
import { W3CTraceContextPropagator } from '@opentelemetry/core'

const propagator = new W3CTraceContextPropagator()

/** What `traceparent` and `tracestate` say. It has no span if they are missing or malformed. */
export function contextFrom(headers: object): Context {
  return propagator.extract(ROOT_CONTEXT, headers, defaultTextMapGetter)
}

export function headersFrom(context: Context): Record<string, string> {
  const headers: Record<string, string> = {}
  propagator.inject(context, headers, defaultTextMapSetter)
  if (!headers.tracestate) delete headers.tracestate
  return headers
}
