import assert from 'node:assert/strict'
import { test } from 'node:test'
import { JmsTemplate, TestBroker } from '@vernal/starter-jms'
import { assertFailure, assertLacks } from '../../../test/support/boot.js'
import { freePort } from '../../../test/support/ports.js'
import { bootOn, inbox } from './support.js'

const nowhere = `127.0.0.1:${await freePort()}`
const bootAlone = (...components) =>
  bootOn({ url: `stomp://${nowhere}` }, components, { 'messaging.test-broker': true })

test('the TestBroker drives a listener, and records what is sent and answered', async () => {
  const orders = inbox({}, (payload, context) => jms.reply(context, { seen: payload }))
  const app = await bootAlone(orders.listener)
  const [jms, broker] = [app.get(JmsTemplate), app.get(TestBroker)]
  await broker.deliver(orders.name, 1, { replyTo: 'answers', id: 'a' })
  await broker.deliver(orders.name, 2, { replyTo: '/topic/all', correlationId: 'b' })
  await jms.send('news', 3, { topic: true })
  assert.deepEqual(
    broker.sent.map(({ destination, topic, payload, correlationId }) => [destination, topic, payload, correlationId]),
    [
      ['answers', false, { seen: 1 }, 'a'],
      ['all', true, { seen: 2 }, 'b'],
      ['news', true, 3, undefined],
    ],
  )
  await assert.rejects(broker.deliver(orders.name, 4), /no replyTo/)
})

test('text that the broker would act on, or change, is refused before it is sent', async () => {
  const app = await bootAlone()
  const jms = app.get(JmsTemplate)
  for (const name of ['', 'a,b', 'a?consumer.exclusive=true', 'a.*', 'a.>', '/topic/a', 'topic://a', ' a', 'a\nb', 7]) {
    await assert.rejects(jms.send(name, 1), /The destination must be one name/)
    await assert.rejects(jms.send('a', 1, { replyTo: `/topic/${name},` }), /replyTo must be one name/)
  }
  const reserved = 'destination receipt transaction persistent expires selector type AMQ_SCHEDULED_DELAY JMSXUserID'
  for (const name of reserved.split(' '))
    await assert.rejects(jms.send('a', 1, { headers: { [name]: 'x' } }), /means something to STOMP or ActiveMQ/)
  for (const name of ['a:b', 'a\nb', 'a b', 'a'.repeat(201)])
    await assert.rejects(jms.send('a', 1, { headers: { [name]: 'x' } }), /needs a name/)
  for (const value of ['a\0', '😀', ':'.repeat(5001)]) {
    for (const options of [{ headers: { value } }, { id: value }, { correlationId: value }])
      await assert.rejects(jms.send('a', 1, options), /cannot carry in a header/)
  }
  const headers = Object.fromEntries(Array.from({ length: 901 }, (_, index) => [`h${index}`, 1]))
  await assert.rejects(jms.send('a', 1, { headers }), /at most 900 headers/)
  await assert.rejects(jms.send('a', 1, { priority: 10 }), /at most 9/)
  await assert.rejects(jms.send('a', 1, { topic: 'news' }), /true or false/)
  assert.deepEqual(app.get(TestBroker).sent, [])
})

test('a listener that would loop, or select wrongly, stops start-up', async () => {
  const refuses = (pattern, options, name) =>
    assert.rejects(bootAlone(inbox(options, undefined, name).listener), pattern)
  for (const name of ['ActiveMQ.DLQ', '>', '*.DLQ']) await refuses(/would loop/, {}, name)
  await refuses(/would loop/, { deadLetterQueue: 'orders.dead' }, 'orders.*')
  await refuses(/must be one name/, {}, 'a,b')
  await refuses(/selector is empty/, { selector: ' ' })
  for (const selector of ['n % 2 = 0', 'n + 1 > 2', "x-tenant = 'a'", 'paid < total', '-n > 1'])
    await refuses(/cannot calculate/, { selector })
  await bootAlone(inbox({}, undefined, 'orders.>').listener)
})

test("a URL for Java's client is explained, and a login in a URL is not shown", async () => {
  for (const url of [`tcp://${nowhere}`, `SSL://${nowhere}`, 'vm://embedded', `failover:(tcp://${nowhere})?timeout=1`])
    await assertFailure(
      bootOn({ url }),
      'ACTIVEMQ_OPENWIRE_URL',
      'application.yml',
      'stomp://host:61613',
      'activemq.xml',
    )
  for (const [url, reason] of [
    [`stomp://me:hunter22@${nowhere}`, /no login in the URL/],
    [`stomp://${nowhere}?jms.password=hunter22`, /no options/],
    [`amqp://${nowhere}`, /expected stomp:\/\/host:port/],
    [nowhere, /expected stomp:\/\/host:port/],
  ]) {
    const { message } = await bootOn({ url }).then(assert.fail, (error) => error)
    assert.match(message, reason)
    assertLacks(message, 'hunter22')
  }
})
