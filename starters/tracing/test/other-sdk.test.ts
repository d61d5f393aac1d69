// In a file of its own, since the first to register with OpenTelemetry's API keeps it for the whole process.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { trace } from '@opentelemetry/api'
import { InMemorySpanExporter, SimpleSpanProcessor, TracerProvider } from '@opentelemetry/sdk-trace'
import { assertHas, warnings } from '../../../test/support/boot.js'
import { idsOf, parentOf, traced } from './support.js'

test("another SDK keeps the API, and the application's own spans still nest", async () => {
  const exporter = new InMemorySpanExporter()
  trace.setGlobalTracerProvider(new TracerProvider({ spanProcessors: [new SimpleSpanProcessor({ exporter })] }))
  const { tracer, named, spans } = await traced()
  tracer.withSpan('outer', () => tracer.withSpan('inner', () => trace.getTracer('library').startSpan('theirs').end()))
  assert.equal(parentOf(await named('inner')), idsOf(await named('outer')).spanId)
  assert.deepEqual([spans.length, exporter.getFinishedSpans().map(({ name }) => name)], [2, ['theirs']])
  assertHas(warnings().join(), 'Another SDK has registered')
})
