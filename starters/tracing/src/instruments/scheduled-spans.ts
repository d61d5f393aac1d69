import { ScheduledRunInterceptor } from '@vernal/starter-tasks'
import { type BeanMethod, Component, Order } from 'vernal'
import { Tracer } from '../api/tracer.js'

/** A trace for each run. It is a new one, since a lazy bean's schedule may have begun within a request. */
@Component('vernal.tracing.scheduledSpans')
@Order(-1000)
export class ScheduledSpans extends ScheduledRunInterceptor {
  constructor(private readonly tracer: Tracer) {
    super()
  }

  aroundRun({ label }: BeanMethod, proceed: () => Promise<unknown>): Promise<unknown> {
    return this.tracer.withSpan(`task ${label}`, proceed, { root: true, attributes: { 'code.function.name': label } })
  }
}
