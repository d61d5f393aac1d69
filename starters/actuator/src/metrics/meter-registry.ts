import { createRequire } from 'node:module'
import type * as Prometheus from 'prom-client'
import { dottedName, unitOf } from './meter-names.js'
import type { MetricsProperties } from './metrics-properties.js'

type Own<Configuration> = Omit<Configuration, 'registers'>

/**
 * Creates an application's metrics with prom-client, in a registry that is this application's alone.
 * Asking for a name again gives the metric that has it already.
 */
export class MeterRegistry {
  /** prom-client's own registry, for libraries that take one. */
  readonly prometheusRegistry: Prometheus.Registry
  // Required here, so that an application without metrics never loads it.
  readonly #library: typeof Prometheus = createRequire(import.meta.url)('prom-client')
  #slo: ReadonlyMap<string, readonly { seconds: number }[]> = new Map()

  /** To serve a registry of your own, such as prom-client's global one, return one of these from a `@Bean` method. */
  constructor(prometheusRegistry?: Prometheus.Registry) {
    this.prometheusRegistry = prometheusRegistry ?? new this.#library.Registry()
  }

  /** @internal */
  configuredBy({ tags, distribution }: MetricsProperties): this {
    const labels = Object.entries(tags).map(([name, value]) => [name.replace(/[.-]/g, '_'), value])
    this.prometheusRegistry.setDefaultLabels(Object.fromEntries(labels))
    this.#slo = new Map(Object.entries(distribution.slo))
    return this
  }

  counter<Label extends string>(options: Own<Prometheus.CounterConfiguration<Label>>): Prometheus.Counter<Label> {
    return this.#obtain(this.#library.Counter<Label>, options)
  }

  gauge<Label extends string>(options: Own<Prometheus.GaugeConfiguration<Label>>): Prometheus.Gauge<Label> {
    return this.#obtain(this.#library.Gauge<Label>, options)
  }

  /** For a name that ends in `_seconds`, `management.metrics.distribution.slo` overrides the buckets. */
  histogram<Label extends string>(options: Own<Prometheus.HistogramConfiguration<Label>>): Prometheus.Histogram<Label> {
    const slo = unitOf(options.name) === 'seconds' ? this.#slo.get(dottedName(options.name)) : undefined
    const buckets = slo && [...new Set(slo.map(({ seconds }) => seconds))].sort((a, b) => a - b)
    return this.#obtain(this.#library.Histogram<Label>, { ...options, ...(buckets && { buckets }) })
  }

  summary<Label extends string>(options: Own<Prometheus.SummaryConfiguration<Label>>): Prometheus.Summary<Label> {
    return this.#obtain(this.#library.Summary<Label>, options)
  }

  #obtain<Options extends { name: string }, Metric>(type: new (options: Options) => Metric, options: Options): Metric {
    const known: unknown = this.prometheusRegistry.getSingleMetric(options.name)
    return known instanceof type ? known : new type({ ...options, registers: [this.prometheusRegistry] })
  }
}
