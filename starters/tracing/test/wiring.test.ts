import assert from 'node:assert/strict'
import { cpSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { context, propagation, ROOT_CONTEXT, trace } from '@opentelemetry/api'
import { Sampler, Tracer, WithSpan } from '@vernal/starter-tracing'
import { Component, LoggerFactory } from 'vernal'
import { assertHas, boot, logs, warnings } from '../../../test/support/boot.js'
import { checkout, sandbox } from '../../../test/support/sandbox.js'
import { EXPORT, FAILED, idsOf, PARENT_ID, parentOf, start, TRACE_ID, TRACEPARENT, TRACING, traced } from './support.js'

@Component()
class Orders {
  @WithSpan() total() {
    return 7
  }
  @WithSpan('place order') async place() {
    await null
    throw new TypeError(`${this.total()} is too little`)
  }
}

test('@WithSpan nests, keeps a plain method plain, and records a failure', async () => {
  const { app, named } = await traced([Orders])
  await assert.rejects(app.get(Orders).place(), TypeError)
  const [outer, inner] = [await named('place order'), await named('Orders.total')]
  assert.deepEqual(outer.status, { code: FAILED, message: '7 is too little' })
  assertHas(outer.events[0].attributes['exception.stacktrace'], 'Orders.place')
  assert.equal(parentOf(inner), idsOf(outer).spanId)

  assert.throws(() => {
    class Wrong {
      @WithSpan({ name: 'x' }) run() {}
    }
    return Wrong
  }, /the span's name as text/)
})

test('switched off, the Tracer and @WithSpan do nothing', async () => {
  const { app, tracer, spans } = await traced([Orders], { settings: { 'management.tracing.enabled': false } })
  assert.equal(app.get(Orders).total(), 7)
  assert.equal(
    tracer.withSpan('work', (span) => span.isRecording()),
    false,
  )
  await app.close()
  assert.deepEqual(spans, [])
})

test('a tenth of all traces is sampled by default, and a Sampler bean decides instead', async () => {
  const { tracer } = await start([], { settings: { 'management.tracing.sampling.probability': undefined } })
  const sampled = Array.from({ length: 10_000 }, () => tracer.startSpan('work')).filter((span) => span.isRecording())
  // More than six standard deviations to each side.
  assert.ok(sampled.length > 800 && sampled.length < 1200, String(sampled.length))

  @Component()
  class ByName extends Sampler {
    shouldSample(_parent, _traceId, name) {
      return { decision: name === 'wanted' ? 2 : 0 }
    }
  }
  const own = await start([ByName])
  assert.deepEqual(
    ['wanted', 'other'].map((name) => own.tracer.startSpan(name).isRecording()),
    [true, false],
  )
})

test("an application's Tracer takes the SDK's place", async () => {
  const span = trace.wrapSpanContext({ traceId: TRACE_ID, spanId: PARENT_ID, traceFlags: 1 })
  const names = []
  @Component()
  class Own extends Tracer {
    startSpan(name) {
      names.push(name)
      return span
    }
    currentContext() {
      return trace.setSpan(ROOT_CONTEXT, span)
    }
    withContext(_context, work) {
      return work()
    }
  }
  const { app } = await start([Own, Orders])
  app.get(Orders).total()
  app.get(LoggerFactory).getLogger('shop').info('hello')
  assert.deepEqual([names, logs.at(-1).traceId], [['Orders.total'], TRACE_ID])
})

test("a library's spans go to the application that calls it", async () => {
  const library = trace.getTracer('library')
  const one = await traced()
  library.startSpan('alone').end()
  const two = await traced()
  library.startSpan('ambiguous').end()
  const call = (name) =>
    library.startActiveSpan(name, async (span) => {
      await null
      const later = context.bind(propagation.extract(ROOT_CONTEXT, { traceparent: TRACEPARENT }), () =>
        library.startSpan('bound').end(),
      )
      span.end()
      return later
    })
  for (const later of await Promise.all([
    one.tracer.withSpan('a', () => call('in a')),
    two.tracer.withSpan('b', () => call('in b')),
  ]))
    later()
  await Promise.all([one.app.close(), two.app.close()])
  assert.deepEqual(
    [one, two].map(({ spans }) => spans.map(({ name }) => name)),
    [
      ['alone', 'in a', 'a', 'bound'],
      ['in b', 'b', 'bound'],
    ],
  )
  assert.deepEqual(two.spans.map(parentOf), [idsOf(two.spans[1]).spanId, undefined, PARENT_ID])
})

test('warns of a copy of the API that is too new to find the SDK', async () => {
  const root = sandbox({}, [TRACING])
  const copy = join(root, 'node_modules/@opentelemetry/api')
  for (const part of ['package.json', 'build/src'])
    cpSync(join(checkout, 'node_modules/@opentelemetry/api', part), join(copy, part), { recursive: true })
  const version = join(copy, 'build/src/version.js')
  writeFileSync(version, readFileSync(version, 'utf8').replace(/'1\.9\.\d+'/, "'1.10.0'"))
  await boot([], { root })
  assertHas(warnings().join(), 'npm install @opentelemetry/api@~1.9')
})

test("a key names the starter that is missing, or the key that was meant, and not the actuator's", async () => {
  await boot([], { yml: `${EXPORT}.max-queue-size: 5` })
  await start([], { yml: 'management.tracing.sampling.probabilty: 1' })
  assertHas(warnings()[0], 'npx vernal add tracing')
  assertHas(warnings()[1], 'Did you mean management.tracing.sampling.probability?')
})
