import { createRequire } from 'node:module'
import { constants, monitorEventLoopDelay, PerformanceObserver } from 'node:perf_hooks'
import { setImmediate as nextTurn } from 'node:timers/promises'
import type { MeterRegistry } from './meter-registry.js'

/**
 * Those of prom-client's default collectors that leave nothing running. `collectDefaultMetrics()` would add a timer and
 * an observer that can never be stopped, so those two are made here, under the names that dashboards know.
 */
const COLLECTORS = [
  'processCpuTotal',
  'processStartTime',
  'osMemoryHeap',
  'processOpenFileDescriptors',
  'processMaxFileDescriptors',
  'processResources',
  'processHandles',
  'processRequests',
  'heapSizeAndUsed',
  'heapSpacesSizeAndUsed',
  'version',
]

const GC_KINDS: Readonly<Record<number, string>> = {
  [constants.NODE_PERFORMANCE_GC_MAJOR]: 'major',
  [constants.NODE_PERFORMANCE_GC_MINOR]: 'minor',
  [constants.NODE_PERFORMANCE_GC_INCREMENTAL]: 'incremental',
  [constants.NODE_PERFORMANCE_GC_WEAKCB]: 'weakcb',
}

/** CPU, memory, handles, garbage collection and the event loop's delay. */
export class ProcessMetrics {
  readonly #delays = monitorEventLoopDelay({ resolution: 10 })
  readonly #collections: PerformanceObserver | undefined

  constructor(meters: MeterRegistry) {
    // The application has brought a registry, and has called `collectDefaultMetrics()` on it.
    if (meters.prometheusRegistry.getSingleMetric('process_cpu_seconds_total')) return
    const require = createRequire(import.meta.url)
    for (const name of COLLECTORS) require(`prom-client/lib/metrics/${name}`)(meters.prometheusRegistry, {})
    this.#watchEventLoop(meters)
    const pauses = meters.histogram({
      name: 'nodejs_gc_duration_seconds',
      help: 'How long garbage collections took.',
      labelNames: ['kind'],
      buckets: [0.001, 0.01, 0.1, 1, 2, 5],
    })
    this.#collections = new PerformanceObserver((list) => {
      for (const entry of list.getEntries())
        pauses.observe({ kind: GC_KINDS[Object(entry).detail?.kind] ?? 'other' }, entry.duration / 1000)
    })
    this.#collections.observe({ entryTypes: ['gc'] })
  }

  dispose(): void {
    this.#delays.disable()
    this.#collections?.disconnect()
  }

  #watchEventLoop(meters: MeterRegistry): void {
    const delays = this.#delays
    const readings: Record<string, () => number> = {
      mean: () => delays.mean,
      max: () => delays.max,
      p50: () => delays.percentile(50),
      p90: () => delays.percentile(90),
      p99: () => delays.percentile(99),
    }
    for (const [name, read] of Object.entries(readings)) {
      meters.gauge({
        name: `nodejs_eventloop_lag_${name}_seconds`,
        help: `The ${name} of the time between turns of a 10 ms timer, since the last reading.`,
        collect(): void {
          if (delays.count > 0) this.set(read() / 1e9)
          // Once the other readings of this scrape have been taken.
          queueMicrotask(() => delays.reset())
        },
      })
    }
    meters.gauge({
      name: 'nodejs_eventloop_lag_seconds',
      help: 'How long the event loop takes to come round right now.',
      async collect(): Promise<void> {
        const stop = this.startTimer()
        await nextTurn()
        stop()
      },
    })
    delays.enable()
  }
}
