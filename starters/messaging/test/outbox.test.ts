import assert from 'node:assert/strict'
import { before, describe, test } from 'node:test'
import { Queue, RabbitTemplate, TestBroker } from '@vernal/starter-amqp'
import { assertFailure, assertHas, logs, warnings } from '../../../test/support/boot.js'
import { eventually } from '../../../test/support/eventually.js'
import { NEEDS_RABBITMQ, startRabbitMq } from '../../../test/support/rabbitmq.js'
import { asPeer, bootOn, countIn, declaring, inbox, newName, PACKAGES, takeFrom } from '../../amqp/test/support.js'
import { NOTES, onEach, open, POSTGRES, SERVERS, PACKAGES as SQL, SQLITE } from '../../sql/test/databases.js'

/** Version 1 of a message's row. Every later release must send it. */
const ROW = {
  destination: 'sample:rabbitmq',
  id: '019b41a0c000-000000000000-5d1f0c0e-6f0b-4c57-9a53-0d7f6a3f1c11',
  version: 1,
  body: '{"route":{"exchange":"","destination":"QUEUE"},"message":{"contentType":"application/json","id":"m-1","headers":{"tenant":"ü"},"correlationId":"c","replyTo":"r","priority":2,"timeToLiveMillis":60000,"persistent":true,"body":"eyJpZCI6N30="}}',
}
const ON = { 'messaging.outbox.enabled': true }
const rollBack = () => Promise.reject(new Error('rolled back'))

async function start(url, settings, components = []) {
  const opened = await open(url, { files: NOTES, settings, components, packages: [...SQL, ...PACKAGES] })
  const rows = () => opened.db.selectFrom('vernal_outbox').selectAll().orderBy('id').execute()
  return { ...opened, rows, rabbit: opened.app.get(RabbitTemplate) }
}

test('with the test broker, a message appears after the commit, and never after a rollback', async () => {
  const { app, rabbit, transact, db } = await start(await SQLITE.newUrl(), { ...ON, 'messaging.test-broker': true })
  const sent = () => app.get(TestBroker).sent.map(({ payload }) => payload)
  await transact(async () => {
    await rabbit.send('q', 'committed')
    await rabbit.send('q', 'immediate', { immediate: true })
    assert.deepEqual(sent(), ['immediate'])
  })
  await assert.rejects(
    transact(() => rabbit.send('q', 'lost').then(rollBack)),
    /rolled back/,
  )
  await assert.rejects(
    db.transaction().execute(() => rabbit.send('q', 'lost').then(rollBack)),
    /rolled back/,
  )
  await assert.rejects(
    transact(() => rabbit.send('q', 'lost'), { readOnly: true }),
    /read-only/,
  )
  assert.deepEqual(sent(), ['immediate', 'committed'])
})

test('without the outbox a message is sent at once, with one warning unless that was chosen', async () => {
  for (const [settings, count] of [
    [{ 'messaging.outbox.enabled': false }, 0],
    [{}, 1],
  ]) {
    const { app, rabbit, transact } = await start(await SQLITE.newUrl(), { ...settings, 'messaging.test-broker': true })
    for (const payload of [1, 2]) await assert.rejects(transact(() => rabbit.send('q', payload).then(rollBack)))
    assert.equal(app.get(TestBroker).sent.length, 2)
    assert.equal(warnings().filter((text) => text.includes('a rollback will not take it back')).length, count)
  }
})

describe('the outbox', NEEDS_RABBITMQ, () => {
  let broker
  const settings = (more) => ({
    ...ON,
    'rabbitmq.addresses': broker.url,
    'messaging.outbox.sweep-interval': '100ms',
    ...more,
  })
  before(async () => {
    broker = await startRabbitMq()
  })

  onEach((database) => {
    test('sends what was committed, in order, and nothing else', async () => {
      const orders = inbox()
      const { rabbit, transact, db, rows } = await start(await database.newUrl(), settings(), orders.components)
      const send = (payload, options) => rabbit.send(orders.name, payload, options)
      await assert.rejects(
        transact(() => send('lost').then(rollBack)),
        /rolled back/,
      )
      await assert.rejects(
        db.transaction().execute(() => send('lost').then(rollBack)),
        /rolled back/,
      )
      await transact(async () => {
        for (let index = 0; index < 150; index++) await send(index)
        await transact(() => send('lost').then(rollBack), { propagation: 'NESTED' }).catch(() => {})
      })
      await db.transaction().execute(() => send('😀\0'))
      for (const end of ['rollback', 'commit']) {
        const transaction = await db.startTransaction().execute()
        await send(end, { transaction })
        await transaction[end]().execute()
      }
      await eventually(async () => orders.got.length >= 152 && (await rows()).length === 0)
      assert.deepEqual(
        orders.got.map(({ payload }) => payload),
        [...Array(150).keys(), '😀\0', 'commit'],
      )
    })

    test('reads version 1, and keeps what it cannot read or route without holding up the rest', async () => {
      const [queue, later] = [newName(), newName()]
      const { rabbit, transact, db, rows } = await start(await database.newUrl(), settings(), [
        declaring(new Queue(queue)),
      ])
      const fixture = { ...ROW, body: ROW.body.replace('QUEUE', queue) }
      const odd = [
        { ...fixture, id: '0-newer', version: 2 },
        { ...ROW, id: '0-torn', body: '{"route":' },
      ]
      await db
        .insertInto('vernal_outbox')
        .values([...odd, fixture])
        .execute()
      const { content, properties } = await takeFrom(broker, queue)
      const { messageId, headers, correlationId, replyTo, priority, expiration, deliveryMode } = properties
      assert.deepEqual(
        [String(content), messageId, headers, correlationId, replyTo, priority, expiration, deliveryMode],
        ['{"id":7}', 'm-1', { tenant: 'ü' }, 'c', 'r', 2, '60000', 2],
      )

      const options = { id: 'm-1', headers, correlationId, replyTo, priority, timeToLive: '1m' }
      await transact(() => rabbit.publish('', later, { id: 7 }, options))
      const errors = () => logs.filter(({ level }) => level === 'error').map(({ msg }) => msg)
      await eventually(() => errors().length === 3)
      assertHas(
        String(errors()),
        'it is in version 2',
        '0-torn stays in vernal_outbox: it is damaged',
        `no queue "${later}"`,
      )
      const written = (await rows()).at(-1)
      assert.deepEqual({ ...written, id: ROW.id }, { ...ROW, body: ROW.body.replace('QUEUE', later) })
      await asPeer(broker, (channel) => channel.assertQueue(later))
      await takeFrom(broker, later)
      await eventually(async () => (await rows()).length === 2)
    })
  })

  onEach((database) => {
    test('two instances send each message once', async () => {
      const [url, queue] = [await database.newUrl(), newName()]
      const instances = [await start(url, settings(), [declaring(new Queue(queue))]), await start(url, settings())]
      const work = async ({ rabbit, transact }) => {
        for (let index = 0; index < 50; index++) await transact(() => rabbit.send(queue, index))
      }
      await Promise.all([...instances, ...instances].map(work))
      await eventually(async () => (await instances[0].rows()).length === 0)
      for (const { app } of instances) await app.close()
      assert.equal(await countIn(broker, queue), 200)
    })

    test('a broker that hangs holds up no transaction, and the next instance sends what is left', async () => {
      const [url, queue] = [await database.newUrl(), newName()]
      const more = { 'messaging.send-timeout': '1s', 'messaging.outbox.namespace': 'billing' }
      const first = await start(url, settings(more), [declaring(new Queue(queue))])
      broker.freeze()
      try {
        for (let index = 0; index < 5; index++) await first.transact(() => first.rabbit.send(queue, index))
        assert.deepEqual(
          (await first.rows()).map(({ destination }) => destination),
          Array(5).fill('billing:rabbitmq'),
        )
        await first.app.close()
      } finally {
        broker.thaw()
      }
      await start(url, settings(more))
      await eventually(async () => (await countIn(broker, queue)) === 5)
    })
  }, SERVERS)

  test('a user who may not lock its rows is told at start-up', POSTGRES.needs, async () => {
    const url = await POSTGRES.newUrl()
    const { query } = await start(url, settings())
    await query("create user clerk password 'clerk-password'; grant select, insert, delete on vernal_outbox to clerk")
    const asClerk = () =>
      start(url.replace(/\/\/.*@/, '//clerk:clerk-password@'), settings({ 'sql.migration.enabled': false }))
    await assertFailure(asClerk(), 'MESSAGE_OUTBOX_UNUSABLE', 'permission denied', 'UPDATE')
    await query('grant update on vernal_outbox to clerk')
    await asClerk()
  })

  test('ten refusals of one reason are logged', async () => {
    const { rabbit, transact } = await start(await SQLITE.newUrl(), settings())
    await transact(() => Promise.all(Array.from({ length: 30 }, () => rabbit.send('nowhere', {}))))
    await eventually(() => logs.some(({ msg }) => msg.includes('Further rows with this reason are not logged')))
    assert.equal(logs.filter(({ level }) => level === 'error').length, 10)
  })

  test('it needs a database, and its table', async () => {
    await assertFailure(bootOn(broker, [], ON), 'MESSAGE_OUTBOX_UNUSABLE', 'vernal add sql')
    const starting = start(await SQLITE.newUrl(), settings({ 'messaging.outbox.initialize-schema': 'never' }))
    await assertFailure(starting, 'MESSAGE_OUTBOX_UNUSABLE', 'no such table')
  })

  test('shutdown does not wait for the end of an outage', async () => {
    const { app, rabbit, transact } = await start(await SQLITE.newUrl(), settings({ 'messaging.send-timeout': '1h' }))
    await broker.kill()
    await eventually(() => /ECONNREFUSED/.test(warnings()))
    await transact(() => Promise.all(Array.from({ length: 150 }, () => rabbit.send('orders', {}))))
    const refused = assert.rejects(rabbit.send('orders', {}), /when the application closed. The message was not sent/)
    await app.close()
    await refused
  })
})
