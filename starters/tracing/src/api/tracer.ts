import { type Context, type Span, type SpanOptions, trace } from '@opentelemetry/api'
import { ExtensionPoint } from 'vernal'
import { recordFailure } from './failures.js'

/** Makes an application's spans, and knows which one the running code is in. */
export abstract class Tracer extends ExtensionPoint {
  /** A span that the caller must end. It does not become the current one. `parent` is by default the current context. */
  abstract startSpan(name: string, options?: SpanOptions, parent?: Context): Span
  /** OpenTelemetry's context of the running code. */
  abstract currentContext(): Context
  /** Runs `work`, and all that it starts, in that context. */
  abstract withContext<T>(context: Context, work: () => T): T

  /** The span that the running code is in, if there is one. */
  currentSpan(): Span | undefined {
    return trace.getSpan(this.currentContext())
  }

  /** Runs `work` in a new span, which ends when `work` or its promise does, and records what it throws. */
  withSpan<T>(
    name: string,
    work: (span: Span) => T,
    options?: SpanOptions,
    parent: Context = this.currentContext(),
  ): T {
    const span = this.startSpan(name, options, parent)
    const succeed = <Value>(value: Value): Value => {
      span.end()
      return value
    }
    const fail = (error: unknown): never => {
      recordFailure(span, error)
      span.end()
      throw error
    }
    try {
      const result = this.withContext(trace.setSpan(parent, span), () => work(span))
      return result instanceof Promise ? (result.then(succeed, fail) as T) : succeed(result)
    } catch (error) {
      return fail(error)
    }
  }
}
