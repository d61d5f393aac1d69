import { ConditionalOnAvailableEndpoint, type Gauge, type Histogram, MeterRegistry } from '@vernal/starter-actuator'
import { anyOf, Component, Conditional, ConditionalOnBean } from 'vernal'
import { declaredTypeNames } from '../api/job-type.js'
import { within } from '../backends/server-calls.js'
import { AttemptObserver } from '../runtime/job-runner.js'
import { JobStorage } from '../runtime/job-storage.js'

/** A scrape must not wait for a server that is away. */
const PATIENCE_MILLIS = 2000

@Component('vernal.jobs.metrics')
@Conditional(anyOf(ConditionalOnAvailableEndpoint('metrics'), ConditionalOnAvailableEndpoint('prometheus')))
@ConditionalOnBean(MeterRegistry)
export class JobMetrics extends AttemptObserver {
  readonly #attempts: Histogram<'type' | 'outcome'> | undefined

  constructor(meters: MeterRegistry, storage: JobStorage) {
    super()
    if (declaredTypeNames().length === 0) return
    this.#attempts = meters.histogram({
      name: 'jobs_attempts_seconds',
      help: 'How long the attempts at jobs took in this instance.',
      labelNames: ['type', 'outcome'],
      buckets: [0.01, 0.1, 0.5, 1, 5, 30, 60, 300, 1800],
    })
    const queued: Gauge<'type' | 'state'> = meters.gauge({
      name: 'jobs_queued',
      help: 'The jobs in each state, across all instances.',
      labelNames: ['type', 'state'],
      collect: () => measure(queued, storage),
    })
  }

  observe(type: string, outcome: string, seconds: number): void {
    this.#attempts?.observe({ type, outcome }, seconds)
  }
}

/** In an outage the gauge has no values, which is truer than old ones. */
async function measure(gauge: Gauge<'type' | 'state'>, storage: JobStorage): Promise<void> {
  const backend = storage.opened?.backend
  const counting = Promise.all(declaredTypeNames().map(async (type) => ({ type, counts: await backend?.counts(type) })))
  const all = await within(PATIENCE_MILLIS, counting).catch(() => [])
  gauge.reset()
  for (const { type, counts = {} } of all)
    for (const [state, count] of Object.entries<number>(counts)) gauge.set({ type, state }, count)
}
