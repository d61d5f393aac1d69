import { setTimeout as sleep } from 'node:timers/promises'
import { promisify } from 'node:util'
import { gzip } from 'node:zlib'
import { type ExportResult, ExportResultCode } from '@opentelemetry/core'
import { ProtobufTraceSerializer } from '@opentelemetry/otlp-transformer'
import type { ReadableSpan } from '@opentelemetry/sdk-trace'
import { SpanExporter } from '../api/span-exporter.js'

const PROTOBUF = 'application/x-protobuf'
/** The statuses after which OTLP lets a client try again. */
const RETRYABLE: readonly number[] = [429, 502, 503, 504]
const RETRY_MILLIS = 250

interface Target {
  readonly endpoint: string
  readonly headers: Readonly<Record<string, string>>
  readonly compression: 'none' | 'gzip'
  readonly timeoutMillis: number
}

/** OTLP over HTTP. The SDK's own exporter takes settings from the process's variables, and cannot be cut off. */
export class OtlpExporter extends SpanExporter {
  readonly #target: Target
  readonly #headers: Headers
  readonly #underWay = new Set<AbortController>()

  constructor(target: Target) {
    super()
    this.#target = target
    this.#headers = new Headers(target.headers)
    this.#headers.set('content-type', PROTOBUF)
    if (target.compression === 'gzip') this.#headers.set('content-encoding', 'gzip')
  }

  export(spans: ReadableSpan[], done: (result: ExportResult) => void): void {
    const { timeoutMillis } = this.#target
    const controller = new AbortController()
    const timer = setTimeout(() => controller.abort(new Error(`no answer within ${timeoutMillis} ms`)), timeoutMillis)
    this.#underWay.add(controller)
    this.#send(spans, controller.signal)
      .finally(() => {
        clearTimeout(timer)
        this.#underWay.delete(controller)
      })
      .then(
        () => done({ code: ExportResultCode.SUCCESS }),
        (error) => done({ code: ExportResultCode.FAILED, error: error?.cause instanceof Error ? error.cause : error }),
      )
  }

  async shutdown(): Promise<void> {
    for (const controller of this.#underWay) controller.abort()
  }

  async #send(spans: ReadableSpan[], signal: AbortSignal): Promise<void> {
    const { endpoint, compression } = this.#target
    const bytes = ProtobufTraceSerializer.serializeRequest(spans) ?? new Uint8Array()
    const body = (compression === 'gzip' ? await promisify(gzip)(bytes) : bytes) as Uint8Array<ArrayBuffer>
    // A redirect would take the headers to a host that nobody has configured.
    const post = (): Promise<Response> =>
      fetch(endpoint, { method: 'POST', headers: this.#headers, body, signal, redirect: 'manual' })
    let response = await post().catch(() => undefined)
    if (!response || RETRYABLE.includes(response.status)) {
      await response?.body?.cancel()
      await sleep(RETRY_MILLIS, undefined, { signal })
      response = await post()
    }
    if (!response.ok || !response.headers.get('content-type')?.startsWith(PROTOBUF)) {
      await response.body?.cancel()
      if (response.ok) return
      const hint = response.status === 404 ? '. The endpoint usually ends in /v1/traces' : ''
      throw new Error(`the collector answered with status ${response.status}${hint}`)
    }
    const { partialSuccess } = ProtobufTraceSerializer.deserializeResponse(new Uint8Array(await response.arrayBuffer()))
    if (partialSuccess?.rejectedSpans)
      throw new Error(
        `the collector rejected ${partialSuccess.rejectedSpans} of a batch: ${partialSuccess.errorMessage}`,
      )
  }
}
