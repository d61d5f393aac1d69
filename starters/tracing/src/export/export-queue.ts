import { AsyncResource } from 'node:async_hooks'
import { type Attributes, TraceFlags } from '@opentelemetry/api'
import { type ExportResult, ExportResultCode } from '@opentelemetry/core'
import { BatchSpanProcessor, type ReadableSpan, type SpanProcessor } from '@opentelemetry/sdk-trace'
import type { Logger } from 'vernal'
import type { SpanExporter } from '../api/span-exporter.js'

const SHUTDOWN_MILLIS = 3000
const LONGEST_TIMER = 2 ** 31 - 1

export interface QueueLimits {
  readonly maxQueueSize: number
  readonly maxBatchSize: number
  readonly delayMillis: number
  readonly timeoutMillis: number
}

/** The SDK's batching, with what it lacks: secrets are masked, losses are logged once, and shutdown has a limit. */
export class ExportQueue implements SpanProcessor {
  readonly #exporter: SpanExporter
  readonly #limits: QueueLimits
  readonly #mask: (text: string) => string
  readonly #logger: Logger
  readonly #batches: BatchSpanProcessor
  /** That of start-up, so that an export is no part of the trace whose span has filled the batch. */
  readonly #context = new AsyncResource('vernal.tracing')
  /** For each export, the function that ends it, and a promise of that. */
  readonly #underWay = new Map<(problem?: string) => void, Promise<void>>()
  #waiting = 0
  #lost = 0
  #isFailing = false
  #hasOverflowed = false
  #isClosed = false

  constructor(exporter: SpanExporter, limits: QueueLimits, mask: (text: string) => string, logger: Logger) {
    this.#exporter = exporter
    this.#limits = limits
    this.#mask = mask
    this.#logger = logger
    this.#batches = new BatchSpanProcessor({
      maxQueueSize: limits.maxQueueSize,
      maxExportBatchSize: Math.min(limits.maxBatchSize, limits.maxQueueSize),
      scheduledDelayMillis: limits.delayMillis,
      exportTimeoutMillis: LONGEST_TIMER,
      exporter: {
        export: (spans, done): void => this.#context.runInAsyncScope(() => this.#export(spans, done)),
        shutdown: async (): Promise<void> => undefined,
      },
    })
  }

  onStart(): void {}

  onEnd(span: ReadableSpan): void {
    if (this.#isClosed || !(span.spanContext().traceFlags & TraceFlags.SAMPLED)) return
    if (this.#waiting < this.#limits.maxQueueSize) {
      this.#waiting++
      this.#batches.onEnd(span)
    } else if (this.#isFailing) this.#lost++
    else if (!this.#hasOverflowed) {
      this.#hasOverflowed = true
      this.#context.runInAsyncScope(() =>
        this.#logger.warn(
          'Spans are dropped, because they end faster than they are exported. Lower management.tracing.sampling.probability, or raise management.opentelemetry.tracing.export.max-queue-size. This is logged only once.',
        ),
      )
    }
  }

  forceFlush(): Promise<void> {
    return this.#batches.forceFlush()
  }

  async shutdown(): Promise<void> {
    this.#isClosed = true
    let timer: NodeJS.Timeout | undefined
    const deadline = new Promise((resolve) => {
      timer = setTimeout(resolve, SHUTDOWN_MILLIS)
    })
    // The SDK waits only for the batches that it starts now.
    await Promise.race([Promise.all([this.#batches.shutdown(), ...this.#underWay.values()]), deadline])
    for (const end of this.#underWay.keys()) end('there was no answer in time for the shutdown')
    const closed = (async (): Promise<void> => this.#exporter.shutdown())().catch((err) =>
      this.#logger.warn({ err }, 'The span exporter did not close cleanly.'),
    )
    await Promise.race([closed, deadline])
    clearTimeout(timer)
  }

  /** The SDK always hears of a success, since it would only log a failure again, and stop its timer. */
  #export(spans: ReadableSpan[], done: (result: ExportResult) => void): void {
    const { timeoutMillis } = this.#limits
    let resolve: () => void
    const end = (problem?: string): void => {
      if (!this.#underWay.delete(end)) return
      clearTimeout(timer)
      this.#report(problem, spans.length)
      done({ code: ExportResultCode.SUCCESS })
      resolve()
    }
    const timer = setTimeout(end, timeoutMillis, `the exporter gave no result within ${timeoutMillis} ms`)
    this.#waiting -= spans.length
    this.#underWay.set(
      end,
      new Promise((ended) => {
        resolve = ended
      }),
    )
    // An exporter of the application's may throw, or be an async function that rejects.
    const start = async (): Promise<void> => {
      for (const span of spans) maskSpan(span, this.#mask)
      return this.#exporter.export(spans, ({ code, error }) =>
        end(code === ExportResultCode.SUCCESS ? undefined : reasonOf(error)),
      )
    }
    start().catch((error) => end(reasonOf(error)))
  }

  #report(problem: string | undefined, count: number): void {
    if (problem !== undefined && !this.#isFailing)
      this.#logger.warn(`Spans cannot be exported, and are dropped until they can: ${problem}`)
    if (problem === undefined && this.#isFailing)
      this.#logger.info(`Spans are exported again. Up to ${this.#lost} were dropped.`)
    this.#isFailing = problem !== undefined
    this.#lost = this.#isFailing ? this.#lost + count : 0
  }
}

/** A refused connection to a name with several addresses has a code, and no message. */
function reasonOf(error: unknown): string {
  const { message, code } = Object(error)
  return String(message || code || 'the exporter gave no reason')
}

function maskSpan({ attributes, events, status }: ReadableSpan, mask: (text: string) => string): void {
  const maskAll = (values: Attributes = {}): void => {
    for (const key in values) {
      const value = values[key]
      if (typeof value === 'string') values[key] = mask(value)
      else if (Array.isArray(value))
        values[key] = value.map((each) => (typeof each === 'string' ? mask(each) : each)) as typeof value
    }
  }
  maskAll(attributes)
  for (const event of events) maskAll(event.attributes)
  if (status.message) status.message = mask(status.message)
}
