import { Around, Aspect, type BeanMethod, Lazy, type MethodCall, Order } from 'vernal'
import { HistogramSeries } from './histogram-series.js'
import { MeterRegistry } from './meter-registry.js'
import { Counted, type Meter, Timed } from './method-meters.js'

const NONE = 'none'

/** Told how a call has ended: `none`, or the class of what it threw. */
type Recorder = (exception: string, startedAt: number) => void

/** Lazy, so that an application without these decorators never loads prom-client. */
@Aspect('vernal.actuator.methodMetrics')
@Order(200)
@Lazy()
export class MethodMetricsAspect {
  constructor(private readonly meters: MeterRegistry) {}

  @Around(Timed, { prepare: 'timerOf' })
  time(call: MethodCall, record: Recorder): unknown {
    return watch(call, record, performance.now())
  }

  @Around(Counted, { prepare: 'counterOf' })
  count(call: MethodCall, record: Recorder): unknown {
    return watch(call, record, 0)
  }

  timerOf(method: BeanMethod<Meter>): Recorder {
    const labels = labelsOf(method)
    const histogram = this.meters.histogram(this.#optionsFor(method, labels, 'How long calls took.'))
    const usual = new HistogramSeries(histogram, labels)
    return (exception, startedAt) => {
      const seconds = (performance.now() - startedAt) / 1000
      if (exception === NONE) usual.observe(seconds)
      else histogram.observe({ ...labels, exception }, seconds)
    }
  }

  counterOf(method: BeanMethod<Meter>): Recorder {
    const labels = { ...labelsOf(method), result: 'success' }
    const counter = this.meters.counter<string>(this.#optionsFor(method, labels, 'How often a method was called.'))
    counter.inc(labels, 0)
    return (exception) => counter.inc(exception === NONE ? labels : { ...labels, exception, result: 'failure' })
  }

  #optionsFor(
    { options: { name, description } }: BeanMethod<Meter>,
    labels: object,
    help: string,
  ): { name: string; help: string; labelNames: string[] } {
    const labelNames = Object.keys(labels).sort()
    const known: readonly string[] | undefined = Object(this.meters.prometheusRegistry.getSingleMetric(name)).labelNames
    if (known && String(known.toSorted()) !== String(labelNames))
      throw new Error(`the metric ${name} has the labels ${known.join(', ')} already. Give this one another name.`)
    return { name, help: description ?? help, labelNames }
  }
}

function labelsOf({ class: type, name, options }: BeanMethod<Meter>): Record<string, string> {
  return { ...options.tags, class: type.name, method: name, exception: NONE }
}

function watch(call: MethodCall, record: Recorder, startedAt: number): unknown {
  const fail = (error: unknown): never => {
    record(error instanceof Error ? error.constructor.name : 'Unknown', startedAt)
    throw error
  }
  const succeed = (value: unknown): unknown => {
    record(NONE, startedAt)
    return value
  }
  let result: unknown
  try {
    result = call.proceed()
  } catch (error) {
    fail(error)
  }
  return result instanceof Promise ? result.then(succeed, fail) : succeed(result)
}
