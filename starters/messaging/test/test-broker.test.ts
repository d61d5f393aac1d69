import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Queue, RabbitListener, RabbitTemplate, TestBroker } from '@vernal/starter-amqp'
import { testApplication } from '@vernal/starter-test'
import { Service } from 'vernal'
import { assertFailure, assertHas, closeAfterTest, warnings } from '../../../test/support/boot.js'
import { freePort } from '../../../test/support/ports.js'
import { sandbox } from '../../../test/support/sandbox.js'
import { declaring, listening, PACKAGES } from '../../amqp/test/support.js'

async function start(components, properties = {}, packages = PACKAGES) {
  const nowhere = packages.length > 0 && { 'vernal.rabbitmq.port': await freePort() }
  const root = sandbox({}, packages)
  return closeAfterTest(await testApplication({ root, components, env: {}, properties: { ...nowhere, ...properties } }))
}

test('a test application has no broker: it records sends, and delivers what the test gives', async () => {
  const got = []
  const app = await start([
    declaring(new Queue('orders')),
    listening('orders', (payload, { id, headers }) => got.push([payload, id, headers])),
  ])
  const [broker, rabbit] = [app.get(TestBroker), app.get(RabbitTemplate)]
  await rabbit.send('orders', { at: new Date(0) }, { id: '1' })
  await rabbit.publish('shop', 'order.paid', 'text', { id: '2', headers: { a: 1 } })
  assert.deepEqual(JSON.parse(JSON.stringify(broker.sent)), [
    { destination: 'orders', payload: { at: '1970-01-01T00:00:00.000Z' }, headers: {}, id: '1' },
    { exchange: 'shop', destination: 'order.paid', payload: 'text', headers: { a: 1 }, id: '2' },
  ])
  await broker.deliver('orders', { id: 7 }, { id: 'm', headers: { b: 2 } })
  assert.deepEqual(got, [[{ id: 7 }, 'm', { b: 2 }]])
  await assert.rejects(broker.deliver('order', {}), /Nothing listens to order. Did you mean orders/)
  assertHas(String(warnings()), 'Orders.onMessage() gets its payload unchecked')
  for (let id = 0; id < 1001; id++) await rabbit.send('orders', id)
  assert.deepEqual([broker.sent.length, broker.sent[0].payload], [1000, 1])
  broker.clear()
  assert.deepEqual(broker.sent, [])
})

test('a test can ask for the real broker, and one without the starter hears nothing of it', async () => {
  await assertFailure(start([], { 'vernal.messaging.test-broker': false }), 'RABBITMQ_UNREACHABLE')
  await start([], {}, [])
  assert.deepEqual(warnings(), [])
})

test('the settings and the decorator say how often, and after which pauses, a message is tried', async () => {
  for (const [retry, options, pauses] of [
    [{}, {}, [1000, 2000]],
    [{ enabled: false }, {}, []],
    [{ enabled: false }, { maxAttempts: 2 }, [1000]],
    [
      { 'max-attempts': 5, 'initial-interval': '1m', multiplier: 3, 'max-interval': '5m' },
      {},
      [60_000, 180_000, 300_000, 300_000],
    ],
    [{ 'max-attempts': 5, 'max-retries': 1 }, {}, [1000]],
  ]) {
    const [error, before] = [new Error('no'), warnings().length]
    const app = await start([listening('orders', () => Promise.reject(error), options)], {
      'vernal.rabbitmq.listener.simple.retry': retry,
    })
    await assert.rejects(app.get(TestBroker).deliver('orders', {}), error)
    assert.deepEqual(
      Array.from(String(warnings().slice(before)).matchAll(/again in (\d+) ms/g), ([, millis]) => Number(millis)),
      pauses,
    )
  }
})

test('of several listeners, the test names one', async () => {
  const got = []
  @Service()
  class Two {
    @RabbitListener('orders') a() {
      got.push('a')
    }
    @RabbitListener('orders') b() {
      got.push('b')
    }
  }
  const broker = (await start([Two])).get(TestBroker)
  await assert.rejects(broker.deliver('orders', {}), /: Two.[ab], Two.[ab]/)
  await broker.deliver('orders', {}, { listener: 'Two.b' })
  assert.deepEqual(got, ['b'])
})

test("a mistake in a listener's arguments is refused", async () => {
  assert.throws(() => listening({ queues: 'orders' }), /first argument is the name/)
  assert.throws(() => listening('orders', () => {}, { concurency: 2 }), /Did you mean concurrency/)
  assert.throws(() => listening('orders', () => {}, { prefetch: 0 }), /prefetch must be a whole number from 1/)
  await assertFailure(
    start([listening('orders', () => {}, { deadLetterQueue: 'orders' })]),
    'INVALID_DECLARATION',
    'would loop',
  )
})
