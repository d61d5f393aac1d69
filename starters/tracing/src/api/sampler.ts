import type { Attributes, Context, Link, SpanKind } from '@opentelemetry/api'
import type { SamplingResult } from '@opentelemetry/sdk-trace'

/** Decides, as each span starts, whether it is recorded. Any of OpenTelemetry's samplers can be this bean. */
export abstract class Sampler {
  abstract shouldSample(
    parent: Context,
    traceId: string,
    name: string,
    kind: SpanKind,
    attributes: Attributes,
    links: Link[],
  ): SamplingResult
}
