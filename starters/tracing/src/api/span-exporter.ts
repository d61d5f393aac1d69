import type { ExportResult } from '@opentelemetry/core'
import type { ReadableSpan } from '@opentelemetry/sdk-trace'

/** Takes the spans that have ended, in batches. Any of OpenTelemetry's exporters can be this bean. */
export abstract class SpanExporter {
  /** Calls `done` once: with the code 0 for success, or with 1 and an error. */
  abstract export(spans: ReadableSpan[], done: (result: ExportResult) => void): void
  /** Called after the last batch. */
  abstract shutdown(): Promise<void>
}
