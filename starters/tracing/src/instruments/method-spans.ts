import { Around, Aspect, Lazy, type MethodCall, Order } from 'vernal'
import { Tracer } from '../api/tracer.js'
import { WithSpan } from '../api/with-span.js'

/** Puts `@WithSpan()` into effect: inside `@Async`, and around caches, retries and transactions. */
@Aspect('vernal.tracing.methodSpans')
@Lazy()
export class MethodSpans {
  constructor(private readonly tracer: Tracer) {}

  @Around(WithSpan)
  @Order(150)
  runInSpan(call: MethodCall<string | undefined>): unknown {
    const { label } = call.method
    return this.tracer.withSpan(call.options ?? label, () => call.proceed(), {
      attributes: { 'code.function.name': label },
    })
  }
}
