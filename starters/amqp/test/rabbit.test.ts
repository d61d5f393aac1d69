import assert from 'node:assert/strict'
import { join } from 'node:path'
import { before, describe, test } from 'node:test'
import {
  Binding,
  Exchange,
  Queue,
  RabbitConnection,
  RabbitTemplate,
  UnrecoverableMessageError,
} from '@vernal/starter-amqp'
import { connect } from 'amqplib'
import { Bean, Configuration } from 'vernal'
import { assertFailure, assertHas, assertLacks, boot, logs, warnings } from '../../../test/support/boot.js'
import { eventually } from '../../../test/support/eventually.js'
import { freePort } from '../../../test/support/ports.js'
import { NEEDS_RABBITMQ, startRabbitMq } from '../../../test/support/rabbitmq.js'
import { emptyFolder, write } from '../../../test/support/sandbox.js'
import { certificate } from '../../web/test/certificates.js'
import { asPeer, bootOn, countIn, declaring, inbox, listening, newName, PACKAGES, takeFrom } from './support.js'

const WITH_HEALTH = { packages: ['@vernal/starter-web', '@vernal/starter-actuator'] }
const errors = () => logs.filter(({ level }) => level === 'error').map(({ msg }) => msg)
const fail = (error) => () => {
  throw error
}

describe('RabbitMQ', NEEDS_RABBITMQ, () => {
  let broker
  let tls
  before(async () => {
    const [server, authority, port] = [certificate(), certificate('authority'), await freePort()]
    const folder = write(emptyFolder(), { cert: server.cert, key: server.key, ca: authority.cert })
    const files = { certfile: 'cert', keyfile: 'key', cacertfile: 'ca' }
    tls = { server, client: authority.issue('client'), port }
    broker = await startRabbitMq(
      [
        `listeners.ssl.1 = 127.0.0.1:${port}`,
        ...Object.entries(files).map(([key, name]) => `ssl_options.${key} = ${join(folder, name)}`),
        'ssl_options.verify = verify_peer',
        'ssl_options.fail_if_no_peer_cert = true',
        'max_message_size = 1000000',
      ].join('\n'),
    )
  })

  describe('sending', () => {
    test('a message is persistent JSON with a content type, and has what was given', async () => {
      const queue = newName()
      const rabbit = (await bootOn(broker, [declaring(new Queue(queue))])).get(RabbitTemplate)
      const options = {
        headers: { tenant: 'ü\r\n', n: 1.5, yes: true },
        correlationId: 'c',
        replyTo: 'r',
        priority: 3,
        timeToLive: '1m',
      }
      const id = await rabbit.send(queue, { at: new Date(0), big: 2n ** 60n, tags: new Set(['é']) }, options)
      const { content, properties } = await takeFrom(broker, queue)
      assert.equal(String(content), '{"at":"1970-01-01T00:00:00.000Z","big":"1152921504606846976","tags":["é"]}')
      assert.deepEqual(JSON.parse(JSON.stringify(properties)), {
        contentType: 'application/json',
        contentEncoding: 'UTF-8',
        headers: options.headers,
        deliveryMode: 2,
        priority: 3,
        correlationId: 'c',
        replyTo: 'r',
        expiration: '60000',
        messageId: id,
      })
      await rabbit.send(queue, 'hello', { id: 'mine', persistent: false })
      const text = await takeFrom(broker, queue)
      const { contentType, messageId, deliveryMode } = text.properties
      assert.deepEqual([String(text.content), contentType, messageId, deliveryMode], ['hello', 'text/plain', 'mine', 1])
    })

    test('a binding declares both its ends, and routes', async () => {
      const [outer, shop, eu, big] = [
        new Exchange(newName(), 'fanout'),
        new Exchange(newName(), 'topic'),
        inbox(),
        inbox(),
      ]
      const sizes = new Exchange(newName(), 'headers')
      const bindings = [
        new Binding(shop, outer),
        new Binding(eu.name, shop, 'order.eu.*'),
        new Binding(big.name, sizes, '', { size: 'big' }),
      ]
      const rabbit = (await bootOn(broker, [declaring(...bindings), ...eu.components, ...big.components])).get(
        RabbitTemplate,
      )
      await rabbit.publish(
        outer.name,
        'order.eu.placed',
        { id: 1 },
        { headers: { a: 'b' }, correlationId: 'c', replyTo: 'r' },
      )
      await rabbit.publish(sizes.name, '', { id: 2 }, { headers: { size: 'big' } })
      await eventually(() => eu.got.length === 1 && big.got.length === 1)
      const { signal, id: _id, ...seen } = eu.got[0]
      assert.deepEqual(seen, {
        payload: { id: 1 },
        headers: { a: 'b' },
        correlationId: 'c',
        replyTo: 'r',
        routingKey: 'order.eu.placed',
        isRedelivered: false,
        attempt: 1,
      })
      assert.equal(signal.aborted, false)
    })

    test('what cannot be routed is refused, and fails no other send', async () => {
      const [queue, exchange] = [newName(), newName()]
      const declarations = declaring(new Queue(queue), new Exchange(exchange, 'direct'))
      const rabbit = (await bootOn(broker, [declarations])).get(RabbitTemplate)
      const refused = (sending, message) => assert.rejects(sending, { name: 'MessageRefusedError', message })
      await Promise.all(
        Array.from({ length: 20 }).flatMap(() => [
          rabbit.send(queue, {}, { id: 'same' }),
          refused(rabbit.send('nowhere', {}, { id: 'same' }), /no queue "nowhere"/),
          refused(rabbit.publish(exchange, 'key', {}), /No queue is bound .* "key"/),
          refused(rabbit.publish('missing', 'key', {}), /no exchange 'missing'/),
          rabbit.publish(exchange, 'key', {}, { mandatory: false }),
        ]),
      )
      assert.equal(await countIn(broker, queue), 20)
      const lax = await bootOn(broker, [], { 'rabbitmq.template.mandatory': false })
      assert.match(await lax.get(RabbitTemplate).publish(exchange, 'key', {}), /^[\da-f-]{36}$/)
      await refused(lax.get(RabbitTemplate).send('nowhere', {}), /no queue/)
    })

    test('a full queue, and a message that is too large, reject', async () => {
      const queue = new Queue(newName(), { arguments: { 'x-max-length': 1, 'x-overflow': 'reject-publish' } })
      const rabbit = (await bootOn(broker, [declaring(queue)])).get(RabbitTemplate)
      await assert.rejects(rabbit.send(queue.name, Buffer.alloc(1_000_001)), /larger than configured max size/)
      await rabbit.send(queue.name, 1)
      await assert.rejects(rabbit.send(queue.name, 2), { name: 'BrokerUnavailableError', message: /queue is full/ })
    })

    test('what AMQP cannot carry is refused before it is sent', async () => {
      const rabbit = (await bootOn(broker)).get(RabbitTemplate)
      const long = 'é'.repeat(128)
      await assert.rejects(rabbit.send(long, {}), /routing key must be a string of at most 255 bytes/)
      await assert.rejects(rabbit.send(undefined, {}), /routing key must be a string/)
      await assert.rejects(rabbit.publish(undefined, 'q', {}), /exchange must be a name/)
      for (const [options, message] of [
        [{ id: long }, /id must be/],
        [{ headers: { [long]: 1 } }, /header's name/],
        [{ headers: { CC: 'x' } }, /routes by the headers CC/],
        [{ headers: { a: 'x'.repeat(70_000) } }, /more than 60000 bytes/],
        [{ priority: 256 }, /at most 255/],
        [{ mandatory: false }, /mandatory is not an option/],
      ])
        await assert.rejects(rabbit.send('q', {}, options), message)
      assert.deepEqual(warnings(), [])
    })

    test('more exchanges than there are channels to keep all get their messages', async () => {
      const queue = new Queue(newName(), { durable: false })
      const bindings = Array.from(
        { length: 120 },
        () => new Binding(queue, new Exchange(newName(), 'fanout', { durable: false })),
      )
      const rabbit = (await bootOn(broker, [declaring(...bindings)])).get(RabbitTemplate)
      await Promise.all(bindings.map(({ exchange }) => rabbit.publish(exchange.name, '', {})))
      assert.equal(await countIn(broker, queue.name), 120)
    })

    test('shutdown waits for a send that nobody awaits', async () => {
      const queue = newName()
      const app = await bootOn(broker, [declaring(new Queue(queue))])
      const sending = app.get(RabbitTemplate).send(queue, {})
      await app.close()
      await sending
      assert.equal(await countIn(broker, queue), 1)
    })
  })

  describe('listening', () => {
    async function sendTo({ name, components }, payloads, settings) {
      const app = await bootOn(broker, components, settings)
      for (const payload of payloads)
        await app.get(RabbitTemplate).send(name, payload, { headers: { a: 1 }, timeToLive: '1h' })
      return app
    }

    test('a failure is tried again in order, and the last goes to the dead-letter queue', async () => {
      const orders = inbox(({ failures }, { attempt }) => attempt <= failures && fail(new Error(`no ${broker.url}`))())
      const app = await sendTo(orders, [{ failures: 2 }, { failures: 9 }, { failures: 0 }])
      const { content, properties } = await takeFrom(broker, `${orders.name}.dlq`)
      assert.deepEqual(
        [String(content), properties.expiration, properties.deliveryMode],
        ['{"failures":9}', undefined, 2],
      )
      const { 'x-exception-message': reason, ...headers } = properties.headers
      assert.deepEqual(headers, {
        a: 1,
        'x-original-exchange': '',
        'x-original-routingKey': orders.name,
        'x-original-queue': orders.name,
      })
      await eventually(() => orders.got.length === 7)
      assert.deepEqual(
        orders.got.map(({ payload, attempt }) => `${payload.failures}:${attempt}`),
        ['2:1', '2:2', '2:3', '9:1', '9:2', '9:3', '0:1'],
      )
      assertHas(
        String(warnings()),
        'attempt 1 of 3, and is tried again in 10 ms',
        'attempt 2 of 3, and is tried again in 20 ms',
      )
      assertHas(
        errors()[0],
        `Orders.onMessage() has given up a message from ${orders.name}, which is now in ${orders.name}.dlq`,
      )
      assertHas(reason, /^no /)
      assertLacks(reason + JSON.stringify(logs), broker.password)
      await app.close()
      assert.equal(await countIn(broker, orders.name), 0)
    })

    test('a malformed message, and one that is called unrecoverable, are not tried again', async () => {
      const orders = inbox(fail(new UnrecoverableMessageError('No such customer.')), {
        deadLetterQueue: `\${vernal.application.name}-${newName()}`,
      })
      await sendTo(orders, [{}], { 'application.name': 'shop' })
      await eventually(() => errors().length === 1)
      const queue = /now in (shop-\S+):/.exec(errors()[0])[1]
      assert.equal((await takeFrom(broker, queue)).properties.headers['x-exception-message'], 'No such customer.')
      const properties = { contentType: 'application/json', userId: 'guest', BCC: [newName()], CC: ['elsewhere'] }
      await asPeer(broker, async (channel) => channel.sendToQueue(orders.name, Buffer.from('{"id":'), properties))
      const dead = await takeFrom(broker, queue)
      assert.deepEqual(
        [String(dead.content), dead.properties.headers.CC, dead.properties.userId],
        ['{"id":', undefined, undefined],
      )
      assertHas(dead.properties.headers['x-exception-message'], 'not valid JSON')
      assert.equal(orders.got.length, 1)
    })

    test("a queue's own dead-letter exchange is used, unless it would drop the message", async () => {
      const [exchange, parked] = [new Exchange(newName(), 'direct'), new Queue(newName())]
      const to = (key) => ({ arguments: { 'x-dead-letter-exchange': exchange.name, 'x-dead-letter-routing-key': key } })
      const [bound, unbound] = ['bound', 'unbound'].map((key) =>
        inbox(fail(new Error('no')), { maxAttempts: 1 }, to(key)),
      )
      const app = await bootOn(broker, [
        declaring(new Binding(parked, exchange, 'bound')),
        ...bound.components,
        ...unbound.components,
      ])
      for (const { name } of [bound, unbound]) await app.get(RabbitTemplate).send(name, name)
      assert.equal(String((await takeFrom(broker, parked.name)).content), bound.name)
      assert.equal(String((await takeFrom(broker, `${unbound.name}.dlq`)).content), unbound.name)
    })

    test('a message stays, and holds up no other, while its dead-letter queue refuses it', async () => {
      const orders = inbox((payload) => payload === 'bad' && fail(new Error('no'))(), { maxAttempts: 1 })
      const full = new Queue(`${orders.name}.dlq`, { arguments: { 'x-max-length': 0, 'x-overflow': 'reject-publish' } })
      const app = await sendTo({ ...orders, components: [...orders.components, declaring(full)] }, ['bad', 'good'])
      await eventually(() => orders.got.length === 2)
      assertHas(errors()[0], `stays in ${orders.name} until its dead-letter queue takes it`)
      await asPeer(broker, (channel) => channel.deleteQueue(full.name))
      assert.equal(String((await takeFrom(broker, full.name)).content), 'bad')
      await app.close()
      assert.deepEqual([orders.got.length, await countIn(broker, orders.name)], [2, 0])
    })

    for (const [where, options, settings] of [
      ['the decorator', { concurrency: 3, prefetch: 2 }, {}],
      ['the settings', {}, { 'rabbitmq.listener.simple': { concurrency: 3, prefetch: 2 } }],
    ]) {
      test(`concurrency and prefetch from ${where} bound what is taken`, async () => {
        const releases = []
        const orders = inbox(() => releases.length < 3 && new Promise((resolve) => releases.push(resolve)), options)
        await sendTo(
          orders,
          Array.from({ length: 10 }, (_, index) => index),
          settings,
        )
        await eventually(async () => (await countIn(broker, orders.name)) === 4 && releases.length === 3)
        assert.equal(orders.got.length, 3)
        for (const release of releases) release()
        await eventually(() => orders.got.length === 10)
      })
    }

    test('shutdown lets a listener finish, and gives back the rest', async () => {
      let release
      const orders = inbox(() => new Promise((resolve) => (release = resolve)))
      const app = await sendTo(orders, [1, 2, 3])
      await eventually(() => release)
      const closing = app.close()
      setTimeout(release, 50)
      await closing
      assert.deepEqual([orders.got.length, await countIn(broker, orders.name)], [1, 2])
    })

    test('a listener that outlasts the grace is aborted, and a pause is cut short; both messages stay', async () => {
      const orders = inbox(
        (payload, { signal }) =>
          new Promise((_, reject) =>
            payload === 'slow' ? signal.addEventListener('abort', reject) : reject(new Error('no')),
          ),
        { concurrency: 2 },
      )
      const settings = { 'messaging.shutdown-grace': '50ms', 'rabbitmq.listener.simple.retry.initial-interval': '1h' }
      const app = await sendTo(orders, ['slow', 'failing'], settings)
      await eventually(() => orders.got.length === 2)
      await app.close()
      assert.deepEqual(
        [await countIn(broker, orders.name), await countIn(broker, `${orders.name}.dlq`)],
        [2, undefined],
      )
    })

    test('a deleted queue is declared again', async () => {
      const orders = inbox()
      const app = await sendTo(orders, [])
      await asPeer(broker, (channel) => channel.deleteQueue(orders.name))
      await eventually(() => logs.some(({ msg }) => msg.includes(`listens to ${orders.name} again`)))
      await app.get(RabbitTemplate).send(orders.name, {})
      await eventually(() => orders.got.length === 1)
    })

    test('with auto-startup off, an instance only sends', async () => {
      const orders = inbox()
      await sendTo(orders, [1], { 'rabbitmq.listener.simple.auto-startup': false })
      const { messageCount, consumerCount } = await asPeer(broker, (channel) => channel.checkQueue(orders.name))
      assert.deepEqual([messageCount, consumerCount], [1, 0])
    })
  })

  describe('connecting', () => {
    const bootWith = (rabbitmq, components = [], options = {}) =>
      boot(components, {
        ...options,
        packages: [...PACKAGES, ...(options.packages ?? [])],
        yml: JSON.stringify({ spring: { rabbitmq } }),
      })
    const here = () => ({ host: '127.0.0.1', port: broker.port, password: broker.password })

    test('each refusal has a report that names its key, and no password', async () => {
      const login = await assertFailure(
        bootWith({ ...here(), password: 'hunter2' }),
        'RABBITMQ_LOGIN_REFUSED',
        /rabbitmq.password, set by config/,
      )
      assertLacks(login.message, 'hunter2')
      await assertFailure(
        bootWith({ ...here(), username: 'ann' }),
        'RABBITMQ_LOGIN_REFUSED',
        'rabbitmq.username, set by',
      )
      await assertFailure(
        bootWith({ ...here(), 'virtual-host': 'shop' }),
        'RABBITMQ_VIRTUAL_HOST_REFUSED',
        'virtual-host, set by',
      )
      const port = await freePort()
      await assertFailure(bootWith({ ...here(), port }), 'RABBITMQ_UNREACHABLE', `127.0.0.1:${port}`, 'ECONNREFUSED')
      for (const addresses of [
        'http://hunter2@x',
        'amqp://a:hunter2/x@y',
        'amqp://a:hunter2%@y',
        'amqp://a:hunter2@y?heartbeat=1',
        'amqp://a:hunter2,x@y',
      ])
        assertLacks(
          (await assertFailure(bootWith({ addresses }), 'INVALID_CONFIGURATION', 'rabbitmq.addresses')).message,
          'hunter2',
        )
    })

    test('a missing queue, and one that exists with other options, stop start-up', async () => {
      const queue = newName()
      await assertFailure(
        bootWith(here(), [listening(queue, () => {})]),
        'RABBITMQ_QUEUE_UNUSABLE',
        `new Queue("${queue}")`,
        /support\.ts:\d+/,
      )
      await bootWith(here(), [declaring(new Queue(queue))])
      const differing = declaring(new Queue(queue, { durable: false }), new Binding(queue, 'missing'))
      await assertFailure(
        bootWith(here(), [differing]),
        'RABBITMQ_DECLARATION_REFUSED',
        "inequivalent arg 'durable'",
        "no exchange 'missing'",
      )
      await bootWith({ ...here(), dynamic: false }, [differing])
    })

    test('the addresses are tried in turn, and a virtual host may have any name', async () => {
      await broker.control('add_vhost', 'a/b%20')
      await broker.control('set_permissions', '-p', 'a/b%20', 'guest', '.*', '.*', '.*')
      const [dead, queue] = [`127.0.0.1:${await freePort()}`, newName()]
      await bootWith({ addresses: `amqp://guest:${broker.password}@${dead}/a%2Fb%2520, 127.0.0.1:${broker.port}` }, [
        declaring(new Queue(queue)),
      ])
      assert.equal(await countIn(broker, queue), undefined)
      const app = await bootWith({ ...here(), 'virtual-host': 'a/b%20' })
      assert.equal(await app.get(RabbitTemplate).send(queue, {}, { id: 'there' }), 'there')
    })

    test('TLS checks the certificate, and shows our own', async () => {
      const mine = { certificate: tls.client.cert, 'certificate-private-key': tls.client.key }
      const secure = (ssl) => bootWith({ ...here(), port: tls.port, ssl })
      await assertFailure(secure(mine), 'RABBITMQ_UNREACHABLE', 'self-signed', 'ssl.trust-certificate')
      await assertFailure(
        secure({ 'trust-certificate': tls.server.cert }),
        'RABBITMQ_UNREACHABLE',
        /\d: tlsv13 alert certificate required\.$/m,
      )
      const app = await secure({ ...mine, 'trust-certificate': tls.server.cert })
      await assert.rejects(app.get(RabbitTemplate).send('nowhere', {}), /no queue/)
    })

    test("the application's own connection replaces ours, and is the one that is checked", async () => {
      @Configuration()
      class Own {
        @Bean(RabbitConnection, { destroyMethod: 'close' })
        own() {
          return connect(broker.url, { recovery: true })
        }
      }
      const orders = inbox()
      const app = await bootWith({ port: await freePort() }, [Own, ...orders.components], WITH_HEALTH)
      await app.get(RabbitTemplate).send(orders.name, {})
      await eventually(() => orders.got.length === 1)
      const { status, details } = await app.get('rabbitHealthIndicator').health()
      assert.equal(status, 'UP')
      assert.match(details.version, /^\d+\.\d+/)
      const off = await bootWith(here(), [], { ...WITH_HEALTH, env: { MANAGEMENT_HEALTH_RABBIT_ENABLED: 'false' } })
      assert.ok(!off.beans.some(({ name }) => name === 'rabbitHealthIndicator'))
    })

    test('while the broker is short of memory, sends fail at once and health says why', async () => {
      const queue = newName()
      const app = await bootOn(broker, [declaring(new Queue(queue))], {}, WITH_HEALTH)
      const rabbit = app.get(RabbitTemplate)
      await rabbit.send(queue, 0)
      await broker.control('set_vm_memory_high_watermark', '0')
      const waiting = rabbit.send(queue, 1).catch(() => {})
      try {
        await eventually(() => /takes no messages, because it is low on memory/.test(warnings()))
        await assert.rejects(rabbit.send(queue, 2), { name: 'BrokerUnavailableError', message: /low on memory/ })
        await assert.rejects(app.get('rabbitHealthIndicator').health(), /low on memory/)
      } finally {
        await broker.control('set_vm_memory_high_watermark', '0.4')
      }
      await waiting
      await eventually(() => logs.some(({ msg }) => msg === 'RabbitMQ takes messages again'))
      await rabbit.send(queue, 3)
    })

    test('a frozen broker holds up no send, start or shutdown, and is noticed by its silence', async () => {
      const orders = inbox()
      const settings = { 'messaging.send-timeout': '300ms', 'rabbitmq.connection-timeout': '1h' }
      const [app, watchful] = [
        await bootOn(broker, orders.components, settings),
        await bootOn(broker, [], { 'rabbitmq.requested-heartbeat': 1 }),
      ]
      await eventually(() =>
        app
          .get(RabbitTemplate)
          .send(orders.name, 1)
          .catch(() => false),
      )
      broker.freeze()
      try {
        await assert.rejects(app.get(RabbitTemplate).send(orders.name, 2), {
          statusCode: 503,
          message: /may still arrive/,
        })
        await assertFailure(bootWith({ ...here(), 'connection-timeout': '50ms' }), 'RABBITMQ_UNREACHABLE', 'ETIMEDOUT')
        await app.close()
        await eventually(() => /unavailable: Heartbeat timeout/.test(warnings()))
        await watchful.close()
      } finally {
        broker.thaw()
      }
    })

    test('after a restart, what was not durable is declared again and messages flow', async () => {
      const orders = inbox(undefined, {}, { exclusive: true })
      const app = await bootOn(broker, orders.components, { 'messaging.send-timeout': '1m' }, WITH_HEALTH)
      const hasty = await bootOn(broker, [], { 'messaging.send-timeout': '50ms' })
      await broker.stop()
      await assert.rejects(app.get('rabbitHealthIndicator').health(), /no connection/)
      await assert.rejects(hasty.get(RabbitTemplate).send(orders.name, 'late'), /was not sent/)
      const sending = app.get(RabbitTemplate).send(orders.name, 'patient')
      await broker.start()
      await sending
      await eventually(
        () => logs.filter(({ msg }) => /is available again/.test(msg)).length === 2 && orders.got.length > 0,
      )
      await hasty
        .get(RabbitTemplate)
        .send(orders.name, 'last')
        .catch(() => {})
      assert.equal(orders.got[0].payload, 'patient')
      assert.ok(!orders.got.some(({ payload }) => payload === 'late'))
      assert.equal(warnings().filter((text) => text.includes('ECONNREFUSED')).length, 2)
    })
  })
})
