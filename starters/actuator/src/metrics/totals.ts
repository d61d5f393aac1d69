import type { Totals } from '../contract/page-data.js'
import type { MeterRegistry } from './meter-registry.js'
import { REQUEST_DURATIONS } from './request-metrics.js'

/** What the dashboard's charts are drawn from. It runs no collector, since those ask servers and reset their readings. */
export async function totalsOf({ prometheusRegistry }: MeterRegistry): Promise<Totals> {
  const samples: readonly { value: number; labels: Record<string, unknown>; metricName?: string }[] =
    (await prometheusRegistry.getSingleMetric(REQUEST_DURATIONS)?.get())?.values ?? []
  const sum = (ending: string, outcome?: string): number =>
    samples
      .filter(
        ({ metricName, labels }) =>
          metricName === REQUEST_DURATIONS + ending && (!outcome || labels.outcome === outcome),
      )
      .reduce((total, { value }) => total + value, 0)
  const { rss, heapUsed } = process.memoryUsage()
  return {
    startedAt: performance.timeOrigin,
    uptimeMillis: performance.now(),
    requests: sum('_count'),
    serverErrors: sum('_count', 'SERVER_ERROR'),
    requestMillis: sum('_sum') * 1000,
    residentBytes: rss,
    heapBytes: heapUsed,
  }
}
