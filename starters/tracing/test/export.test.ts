import assert from 'node:assert/strict'
import { test } from 'node:test'
import { gunzipSync } from 'node:zlib'
import { SpanExporter } from '@vernal/starter-tracing'
import { Component } from 'vernal'
import { assertFailure, assertHas, assertLacks, logs, warnings } from '../../../test/support/boot.js'
import { eventually } from '../../../test/support/eventually.js'
import { EXPORT, peer, start } from './support.js'

const OTLP = `${EXPORT}.otlp`
const sendingTo = ({ url }, settings = {}) => start([], { settings: { [`${OTLP}.endpoint`]: url, ...settings } })
const emit = (tracer, count = 1) => {
  for (let at = 0; at < count; at++) tracer.startSpan('checkout').end()
}
const spansIn = ({ received }) => received.map(({ body }) => body.toString('latin1').split('checkout').length - 1)

for (const [prefix, packages] of [
  [OTLP, []],
  ['management.otlp.tracing', ['@vernal/starter-web', '@vernal/starter-actuator']],
]) {
  test(`exports at shutdown under ${prefix}`, async (t) => {
    const collector = await peer(t)
    const yml = `
spring.application.name: bookshop
management.opentelemetry.resource-attributes: { deployment.environment.name: staging }
${prefix}:
  endpoint: ${collector.url}/v1/traces
  headers: { X-Team: team-4711 }
  compression: gzip
  transport: http`
    const { app, tracer } = await start([], { yml, packages, settings: { [`${EXPORT}.schedule-delay`]: '1h' } })
    const span = tracer.startSpan('checkout').setAttribute('note', ['for team-4711'])
    span.end()
    await app.close()
    const [{ url, headers, body }] = collector.received
    assert.deepEqual(
      [url, headers['content-type'], headers['x-team']],
      ['/v1/traces', 'application/x-protobuf', 'team-4711'],
    )
    assert.ok(gunzipSync(body).includes(Buffer.from(span.spanContext().traceId, 'hex')))
    assertHas(
      gunzipSync(body).toString(),
      'checkout',
      'bookshop',
      'deployment.environment.name',
      'staging',
      'for ******',
    )
    assert.deepEqual(warnings(), [])
  })
}

test('nothing is sent without an endpoint, or with export switched off', async (t) => {
  assert.deepEqual((await start()).app.getAll(SpanExporter), [])
  const collector = await peer(t)
  for (const key of ['tracing', 'tracing.export', 'tracing.export.otlp', 'otlp.tracing.export']) {
    const { app, tracer } = await sendingTo(collector, { [`management.${key}.enabled`]: false })
    emit(tracer)
    await app.close()
  }
  assert.deepEqual([collector.received, warnings()], [[], []])
})

test('an outage is logged once, and so is its end', async (t) => {
  const collector = await peer(t)
  const { tracer } = await sendingTo(collector, { [`${EXPORT}.max-batch-size`]: 1 })
  await collector.stop()
  emit(tracer)
  await eventually(() => warnings().length > 0)
  collector.answer = (response) => response.writeHead(collector.received.length <= 3 ? 503 : 200).end()
  await collector.resume()
  tracer.withSpan('checkout', () => emit(tracer))
  await eventually(() => logs.some(({ msg }) => msg === 'Spans are exported again. Up to 2 were dropped.'))
  assert.equal(warnings().length, 1)
  assertHas(warnings()[0], 'Spans cannot be exported', 'ECONNREFUSED')
  assert.deepEqual(
    collector.received.map(({ headers }) => headers.traceparent),
    Array(4).fill(undefined),
  )
})

test('a collector that hangs holds a bounded number of spans, and cannot hold up shutdown', async (t) => {
  const collector = await peer(t, () => undefined)
  const limits = { [`${EXPORT}.max-queue-size`]: 6, [`${EXPORT}.max-batch-size`]: 3 }
  const { app, tracer } = await sendingTo(collector, {
    ...limits,
    [`${OTLP}.timeout`]: '1h',
    [`${EXPORT}.timeout`]: '1h',
  })
  emit(tracer, 1000)
  await app.close()
  await eventually(() => collector.received.length === 3)
  assert.deepEqual(spansIn(collector), [3, 3, 3])
  assert.equal(warnings().length, 2)
  assertHas(warnings().join(), 'faster than they are exported', 'in time for the shutdown')
})

test('says why an export has failed', async (t) => {
  // Field 1 holds a partial success of 1 rejected span, with the message "old".
  const partial = Buffer.from('0a07080112036f6c64', 'hex')
  for (const [answer, settings, reason] of [
    [() => undefined, { [`${OTLP}.timeout`]: '50ms' }, 'no answer within 50 ms'],
    [() => undefined, { [`${EXPORT}.timeout`]: '50ms' }, 'no result within 50 ms'],
    [(response) => response.writeHead(404).end(), {}, 'ends in /v1/traces'],
    [(response) => response.writeHead(307, { location: '/moved' }).end(), {}, 'status 307'],
    [
      (response) => response.setHeader('content-type', 'application/x-protobuf').end(partial),
      {},
      'rejected 1 of a batch: old',
    ],
  ]) {
    const { app, tracer } = await sendingTo(await peer(t, answer), settings)
    emit(tracer)
    await app.close()
    assertHas(warnings().at(-1), reason)
  }
})

test("an application's exporter that throws fails neither a span nor shutdown", async () => {
  @Component()
  class Broken extends SpanExporter {
    export() {
      throw new Error('broken')
    }
    async shutdown() {}
  }
  const { app, tracer } = await start([Broken], { settings: { [`${EXPORT}.max-batch-size`]: 1 } })
  emit(tracer, 3)
  await app.close()
  assert.deepEqual(warnings(), ['Spans cannot be exported, and are dropped until they can: broken'])
})

test('refuses settings that cannot work, without quoting a secret', async () => {
  for (const [key, value, reason] of [
    [`${OTLP}.endpoint`, 'collector.invalid:4318', 'must be a URL'],
    [`${OTLP}.endpoint`, 'http://kim:private@collector.invalid', 'Authorization header'],
    [`${OTLP}.headers.x-team`, 'private\nline', 'x-team'],
    [`${OTLP}.transport`, 'grpc', 'http'],
    ['management.tracing.sampling.probability', 10, 'probability'],
  ]) {
    const error = await assertFailure(start([], { settings: { [key]: value } }), 'INVALID_CONFIGURATION', reason)
    assertLacks(error.message, 'private')
  }
})
