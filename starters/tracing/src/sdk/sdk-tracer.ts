import {
  type Context,
  type Tracer as LibraryTracer,
  ROOT_CONTEXT,
  type Span,
  type SpanOptions,
} from '@opentelemetry/api'
import { W3CTraceContextPropagator } from '@opentelemetry/core'
import { defaultResource, resourceFromAttributes } from '@opentelemetry/resources'
import {
  ParentBasedSampler,
  type SpanProcessor,
  TraceIdRatioBasedSampler,
  TracerProvider,
} from '@opentelemetry/sdk-trace'
import type { Logger } from 'vernal'
import type { Sampler } from '../api/sampler.js'
import { Tracer } from '../api/tracer.js'
import { isApiOutOfReach, joinGlobalApi, leaveGlobalApi } from './global-api.js'
import { scopes } from './scopes.js'

const LONGEST_ATTRIBUTE = 8192

interface Parts {
  readonly resource: Readonly<Record<string, string>>
  /** The application's own, or the probability for a trace that starts here. */
  readonly sampler: Sampler | number
  readonly processor: SpanProcessor | undefined
  /** The application's folder. */
  readonly root: string
  readonly logger: Logger
}

/** One application's share of OpenTelemetry's SDK. It never sees the spans of another in the same process. */
export class SdkTracer extends Tracer {
  readonly #provider: TracerProvider
  readonly #tracer: LibraryTracer

  constructor({ resource, sampler, processor, root, logger }: Parts) {
    super()
    this.#provider = new TracerProvider({
      resource: defaultResource().merge(resourceFromAttributes(resource)),
      sampler:
        typeof sampler === 'number' ? new ParentBasedSampler({ root: new TraceIdRatioBasedSampler(sampler) }) : sampler,
      spanLimits: { attributeValueLengthLimit: LONGEST_ATTRIBUTE },
      spanProcessors: processor ? [processor] : [],
    })
    this.#tracer = this.#provider.getTracer('@vernal/starter-tracing')
    if (!joinGlobalApi(this.#provider, new W3CTraceContextPropagator()))
      logger.warn(
        "Another SDK has registered with @opentelemetry/api, so libraries' spans go there. To use it for all spans, define a Tracer bean.",
      )
    else if (isApiOutOfReach(root))
      logger.warn(
        "The application's copy of @opentelemetry/api is newer than SDK 2 supports, so the spans that are made through it are lost. Run: npm install @opentelemetry/api@~1.9",
      )
  }

  startSpan(name: string, options?: SpanOptions, parent: Context = this.currentContext()): Span {
    return this.#tracer.startSpan(name, options, parent)
  }

  currentContext(): Context {
    const scope = scopes.getStore()
    return scope?.owner === this.#provider ? scope.context : ROOT_CONTEXT
  }

  withContext<T>(context: Context, work: () => T): T {
    return scopes.run({ owner: this.#provider, context }, work)
  }

  async close(): Promise<void> {
    leaveGlobalApi(this.#provider)
    await this.#provider.shutdown()
  }
}
