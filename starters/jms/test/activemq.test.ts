import assert from 'node:assert/strict'
import { execFile } from 'node:child_process'
import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import { join } from 'node:path'
import { before, describe, test } from 'node:test'
import { promisify } from 'node:util'
import { Client } from '@stomp/stompjs'
import { JmsTemplate, StompClient, UnrecoverableMessageError } from '@vernal/starter-jms'
import fc from 'fast-check'
import { Bean, Configuration } from 'vernal'
import { ACTIVEMQ_HOME, NEEDS_ACTIVEMQ, startActiveMq } from '../../../test/support/activemq.js'
import { assertFailure, assertHas, assertLacks, logs, warnings } from '../../../test/support/boot.js'
import { eventually } from '../../../test/support/eventually.js'
import { freePort } from '../../../test/support/ports.js'
import { checkout, emptyFolder, write } from '../../../test/support/sandbox.js'
import { needs } from '../../../test/support/services.js'
import { certificate } from '../../web/test/certificates.js'
import { bootOn, errors, inbox, newName, takeFrom } from './support.js'

const WITH_HEALTH = { packages: ['@vernal/starter-web', '@vernal/starter-actuator'] }
const untilAborted = (_payload, { signal }) => once(signal, 'abort').then(() => signal.throwIfAborted())
const fail = (error) => () => {
  throw error
}

describe('ActiveMQ', NEEDS_ACTIVEMQ, () => {
  let broker
  let tls
  let smallFramesUrl
  before(async () => {
    const [server, port] = [certificate(), await freePort()]
    const store = join(write(emptyFolder(), { store: server.store('secret') }), 'store')
    tls = { server, url: `stomp+ssl://127.0.0.1:${port}` }
    smallFramesUrl = `stomp://127.0.0.1:${await freePort()}`
    broker = await startActiveMq({
      connectors: [tls.url, `${smallFramesUrl}?wireFormat.maxFrameSize=2000`],
      javaOptions: [`-Djavax.net.ssl.keyStore=${store}`, '-Djavax.net.ssl.keyStorePassword=secret'],
    })
  })

  async function start(inboxes = [], settings = {}, options = {}) {
    const app = await bootOn(
      broker,
      inboxes.map(({ listener }) => listener),
      settings,
      options,
    )
    return { app, jms: app.get(JmsTemplate) }
  }

  /** Sends a last message, and gives all that the queue had up to it. */
  async function restOf(queue) {
    const rest = inbox({}, undefined, queue)
    await (await start([rest])).jms.send(queue, 'end')
    await eventually(() => rest.payloads().includes('end'))
    return rest.got.slice(0, -1)
  }

  describe('sending', () => {
    test('a message is persistent JSON in a text frame, and has what was given', async () => {
      const [{ app, jms }, queue] = [await start(), newName()]
      const options = { headers: { n: 1.5 }, correlationId: 'c', replyTo: 'r', priority: 3, timeToLive: '1h' }
      const id = await jms.send(queue, { at: new Date(0), note: 'é😀' }, options)
      await jms.send(queue, Buffer.from([0, 255]), { persistent: false })
      const frames = await takeFrom(app, queue, 2)
      const [json, bytes] = frames[0].headers.n ? frames : frames.reverse()
      const { 'message-id': _id, subscription: _subscription, timestamp, expires, ...headers } = json.headers
      assert.equal(json.body, '{"at":"1970-01-01T00:00:00.000Z","note":"é\\ud83d\\ude00"}')
      assert.equal(Math.round((expires - timestamp) / 600_000), 6)
      assert.deepEqual(headers, {
        destination: `/queue/${queue}`,
        'content-type': 'application/json',
        'correlation-id': 'c',
        'reply-to': '/queue/r',
        priority: '3',
        persistent: 'true',
        vernalMessageId: id,
        n: '1.5',
      })
      assert.deepEqual([[...bytes.binaryBody], bytes.headers.persistent], [[0, 255], undefined])
    })

    test('any text arrives as it was sent, in a body or a header, also in chunks of a few bytes', async (t) => {
      const proxy = createServer((near) => {
        const far = connect(broker.port, '127.0.0.1')
        near.setNoDelay().pipe(far)
        for (const socket of [near, far]) socket.on('error', () => {})
        far.on('end', () => near.end())
        let writing = Promise.resolve()
        far.on('data', (chunk) => {
          for (let at = 0; at < chunk.length; at += 7)
            writing = writing
              .then(() => new Promise(setImmediate))
              .then(() => void near.write(chunk.subarray(at, at + 7)))
        })
      }).listen(0, '127.0.0.1')
      await once(proxy, 'listening')
      t.after(() => void proxy.close())
      const pieces = ['\\', 'n', 'c', 'r', ':', '\n', ' ', '\t', 'é', '\uFEFF', '\n\n', 'persistent:false', 'MESSAGE\n']
      const textOf = (...more) => fc.array(fc.constantFrom(...pieces, ...more)).map((parts) => parts.join(''))
      const samples = fc.sample(fc.tuple(textOf('\0', '😀', '\r'), textOf('\r')), { seed: 19, numRuns: 150 })
      for (const url of [broker.url, `stomp://127.0.0.1:${proxy.address().port}`]) {
        const texts = inbox()
        const { app, jms } = await start([texts], { 'activemq.broker-url': url })
        await Promise.all(samples.map(([body, größe]) => jms.send(texts.name, body, { headers: { größe } })))
        await texts.until(samples.length)
        assert.deepEqual(
          texts.got.map(({ payload, headers }) => [payload, headers]),
          samples.map(([body, größe]) => [body, { größe }]),
        )
        await app.close()
      }
    })

    test('a refused send fails alone', async () => {
      const orders = inbox()
      const { jms } = await start([orders])
      const sends = [jms.send(orders.name, 1), jms.send('closed.a', 2), jms.send(orders.name, 3)]
      await assert.rejects(sends[1], { name: 'MessageRefusedError', message: /not authorized/ })
      await Promise.all([sends[0], sends[2], orders.until(2)])
      assert.deepEqual(orders.payloads(), [1, 3])
      assertLacks(String(warnings()), 'unavailable')
    })

    test("a message past the connector's limit is refused, and the connection comes back", async () => {
      const orders = inbox()
      const { jms } = await start([orders], { 'activemq.broker-url': smallFramesUrl })
      await assert.rejects(jms.send(orders.name, 'x'.repeat(3000)), {
        name: 'MessageRefusedError',
        message: /frame size/,
      })
      await eventually(() => logs.some(({ msg }) => /is available again/.test(msg)))
      await jms.send(orders.name, 1)
      await orders.until(1)
    })

    test('a message that is sent in a transaction leaves after the commit', async () => {
      const orders = inbox()
      const settings = { 'messaging.outbox.enabled': true, 'datasource.url': 'sqlite:app.db' }
      const { app, jms } = await start([orders], settings, { packages: ['@vernal/starter-sql'] })
      const { Kysely } = await import('kysely')
      for (const end of ['rollback', 'commit']) {
        const transaction = await app.get(Kysely).startTransaction().execute()
        await jms.send(orders.name, end, { transaction })
        await transaction[end]().execute()
      }
      await orders.until(1)
      assert.deepEqual(orders.payloads(), ['commit'])
    })
  })

  describe('listening', () => {
    test('each listener of a topic gets a message, and the option topic overrides pub-sub-domain', async () => {
      const name = newName()
      const all = [{}, {}, { topic: false }].map((options) => inbox(options, undefined, name))
      const { jms } = await start(all, { 'jms.pub-sub-domain': true })
      await jms.send(name, 'news')
      await jms.send(name, 'work', { topic: false })
      await Promise.all(all.map((each) => each.until(1)))
      assert.deepEqual(
        all.map((each) => each.payloads()),
        [['news'], ['news'], ['work']],
      )
    })

    test('a selector reads numbers and booleans from headers that are text', async () => {
      const sent = {
        a: { total: 99 },
        b: { total: 250.5, rush: true },
        c: { total: 3e9, rush: false },
        d: { total: -1 },
      }
      const expected = {
        'total > 100': 'bc',
        'total BETWEEN -5 AND 99': 'ad',
        'total = 99 OR rush': 'ab',
        'NOT rush': 'c',
        "rush IS NULL AND total NOT IN ('99', '1 + 1')": 'd',
        "total LIKE '2%' AND JMSPriority = 4": 'b',
      }
      const name = newName()
      const all = Object.keys(expected).map((selector) =>
        inbox({ topic: true, selector: `(${selector}) OR last = TRUE` }, undefined, name),
      )
      const { jms } = await start(all)
      for (const [payload, headers] of Object.entries({ ...sent, '.': { last: true } }))
        await jms.send(name, payload, { headers, topic: true })
      await eventually(() => all.every((each) => each.payloads().includes('.')))
      assert.deepEqual(
        all.map((each) => each.payloads().slice(0, -1).join('')),
        Object.values(expected),
      )
    })

    test('a bad selector, a forbidden queue and a subscription without a client id stop start-up', async () => {
      const code = 'ACTIVEMQ_DESTINATION_UNUSABLE'
      await assertFailure(start([inbox({ selector: "region == 'eu'" })]), code, 'Check its selector')
      await assertFailure(start([inbox({}, undefined, 'closed.a')]), code, 'not authorized', 'authorizationPlugin')
      await assertFailure(start([inbox({ subscription: 'audit' })]), code, 'vernal.jms.client-id')
    })

    test('only a durable subscription keeps what is published while the application is away', async () => {
      const name = newName()
      for (const [options, more, expected] of [
        [{ subscription: 'audit' }, {}, ['missed', 'now']],
        [{ topic: true }, { 'jms.subscription-durable': true }, ['missed', 'now']],
        [{ topic: true }, {}, ['now']],
      ]) {
        const [news, settings] = [inbox(options, undefined, name), { 'jms.client-id': newName(), ...more }]
        await (await start([news], settings)).app.close()
        await (await start()).jms.send(name, 'missed', { topic: true })
        const { app, jms } = await start([news], settings)
        await jms.send(name, 'now', { topic: true })
        await eventually(() => news.payloads().includes('now'))
        assert.deepEqual(news.payloads(), expected)
        await app.close()
      }
    })

    test('a message that keeps failing is copied to the dead-letter queue for good, and the next is handled', async () => {
      const deadLetterQueue = newName()
      const orders = inbox({ deadLetterQueue }, (payload) => assert.ok(payload.ok, 'no\r\nstock 😀'))
      const { app, jms } = await start([orders])
      const options = { id: 'same', headers: { tenant: 'a' }, timeToLive: '1h', persistent: false, correlationId: 'c' }
      for (const payload of [{ ok: false }, { ok: false }, { ok: true }]) await jms.send(orders.name, payload, options)
      await orders.until(7)
      const [, { body, headers }] = await takeFrom(app, deadLetterQueue, 2)
      assert.equal(body, '{"ok":false}')
      const expected = {
        'x-exception-message': 'no stock ?',
        'x-original-destination': `/queue/${orders.name}`,
        'content-type': 'application/json',
        'correlation-id': 'c',
        vernalMessageId: 'same',
        tenant: 'a',
        expires: '0',
        persistent: 'true',
      }
      assert.deepEqual(headers, { ...headers, ...expected })
      await app.close()
      assert.deepEqual(await restOf(orders.name), [])
    })

    test('a malformed message goes to ActiveMQ.DLQ at once, from a topic too', async () => {
      const [orders, news] = [inbox(), inbox({ topic: true })]
      const { app } = await start([orders, news])
      for (const destination of [`/queue/${orders.name}`, `/topic/${news.name}`])
        app.get(StompClient).publish({ destination, body: '{"a":', headers: { 'content-type': 'application/json' } })
      const dead = await takeFrom(app, 'ActiveMQ.DLQ', 2)
      assert.deepEqual([dead.map(({ body }) => body), orders.got, news.got], [['{"a":', '{"a":'], [], []])
      assertHas(dead[0].headers['x-exception-message'], 'JSON')
    })

    test('a message stays where it is if the dead-letter queue refuses it', async () => {
      const orders = inbox({ deadLetterQueue: 'closed.dlq' }, fail(new UnrecoverableMessageError('bad')))
      const { app, jms } = await start([orders])
      await jms.send(orders.name, 'kept')
      await eventually(() => /stays in .* not authorized/.test(errors()))
      await app.close()
      assert.equal((await restOf(orders.name))[0].payload, 'kept')
    })

    test("Spring's keys set the concurrency, and prefetch leaves the rest to other instances", async () => {
      for (const [keys, count] of [
        [{ 'min-concurrency': 2 }, 2],
        [{ 'min-concurrency': 2, 'max-concurrency': 3 }, 3],
      ]) {
        const slow = inbox({}, untilAborted)
        const settings = { 'jms.listener': { ...keys, prefetch: 1 }, 'messaging.shutdown-grace': '1ms' }
        const { jms } = await start([slow], { ...settings, 'jms.listener.retry.initial-interval': undefined })
        for (let index = 0; index < 5; index++) await jms.send(slow.name, index)
        await slow.until(count)
        const other = inbox({}, undefined, slow.name)
        await start([other])
        await other.until(5 - count)
        assert.equal(slow.got.length, count)
      }
    })

    test('shutdown delivers every acknowledgement, and gives back the rest', async () => {
      const orders = inbox({}, (payload, context) => (payload === 300 ? untilAborted(payload, context) : undefined))
      const { jms } = await start([orders], { 'jms.listener.auto-startup': false })
      await Promise.all(Array.from({ length: 303 }, (_, index) => jms.send(orders.name, index)))
      assert.deepEqual(orders.got, [])
      const { app } = await start([orders], { 'messaging.shutdown-grace': '1ms' })
      await orders.until(301)
      await app.close()
      const rest = await restOf(orders.name)
      assert.deepEqual([rest.map(({ payload }) => payload), rest[0].isRedelivered], [[300, 301, 302], true])
    })

    test('a message comes back however often its connection is cut', async () => {
      const orders = inbox({}, untilAborted)
      const { app, jms } = await start([orders], { 'messaging.shutdown-grace': '1ms' })
      await jms.send(orders.name, 'again')
      await orders.until(1)
      await app.close()
      // Java's client gives up after six redeliveries.
      for (let round = 2; round <= 9; round++) {
        const next = (await start([orders], { 'messaging.shutdown-grace': '1ms' })).app
        await orders.until(round)
        next.get(StompClient).forceDisconnect()
        await next.close()
      }
      assert.equal((await restOf(orders.name))[0].payload, 'again')
    })
  })

  test('a Spring service reads and writes the same messages', needs('javac'), async () => {
    const orders = inbox({ selector: 'total > 100' }, undefined, 'from-java')
    const maps = inbox({}, undefined, 'maps')
    const questions = inbox({}, (payload, context) => jms.reply(context, `${payload} pong`), 'questions')
    const { jms } = await start([orders, maps, questions])
    const note = 'é 😀 \0.'
    await jms.send('to-java', { note }, { headers: { _type: 'order' } })
    const headers = { path: ' C:\\new\né', total: 5 }
    await jms.send('to-java', 'é', { headers, correlationId: 'c', replyTo: 'r', id: 'mine' })
    await jms.send('to-java', note)
    const jars = [join(ACTIVEMQ_HOME, 'lib/*'), join(ACTIVEMQ_HOME, 'lib/optional/*')].join(':')
    const source = join(checkout, 'starters/jms/test/SpringPeer.java')
    const java = ['-XX:TieredStopAtLevel=1', '-cp', jars, source, broker.openWireUrl, broker.user, broker.password]
    const { stdout } = await promisify(execFile)('java', java, { timeout: 120_000 })
    assert.deepEqual(stdout.match(/(?<=^read\|).*/gm), [
      '<e9> <d83d><de00> <0>.',
      '<e9>| C:\\new<a><e9>|String|c|queue://r|4|mine',
      '<e9> <d83d><de00> <0>.',
      '{kept=map}|42',
      'ping pong|true',
    ])
    assert.deepEqual(orders.payloads(), [{ note }, note])
    assert.deepEqual(orders.got[0].headers, { _type: 'order', path: ' C:\\new\r\né ', total: '250' })
    assertHas(String(warnings()), 'The header mood of a message from from-java has lost a character')
    assert.deepEqual(maps.got, [])
    assertHas(errors()[0], "the broker's own dead-letter queue", 'MapMessage')
  })

  describe('connecting', () => {
    const at = (url, more = {}) => start([], { 'activemq.broker-url': url, ...more })

    test('a report names what to change, and no password', async () => {
      const wrong = await assertFailure(
        at(broker.url, { 'activemq.password': 'not-the-password' }),
        'ACTIVEMQ_LOGIN_REFUSED',
        'vernal.activemq.password',
      )
      assertLacks(wrong.message, 'not-the-password')
      await assertFailure(at(`stomp://127.0.0.1:${await freePort()}`), 'ACTIVEMQ_UNREACHABLE', 'ECONNREFUSED')
      const openWire = broker.openWireUrl.replace('tcp', 'stomp')
      await assertFailure(at(openWire), 'ACTIVEMQ_OPENWIRE_URL', '<transportConnector name="stomp"')
      const id = { 'jms.client-id': newName() }
      await at(broker.url, id)
      await assertFailure(at(broker.url, id), 'ACTIVEMQ_CLIENT_ID_IN_USE', 'vernal.jms.client-id')
    })

    test('a failover list is tried in turn', async () => {
      const { jms } = await at(`failover:(stomp://127.0.0.1:${await freePort()}, ${broker.url})?randomize=false`)
      assert.equal(await jms.send(newName(), 1, { id: 'sent' }), 'sent')
    })

    test('TLS checks the certificate', async () => {
      await assertFailure(at(tls.url), 'ACTIVEMQ_UNREACHABLE', 'self-signed', 'ssl.trust-certificate')
      await assertFailure(at(tls.url.replace('+ssl', '')), 'ACTIVEMQ_UNREACHABLE', 'stomp+ssl://')
      const { jms } = await at(tls.url, { 'activemq.ssl.trust-certificate': tls.server.cert })
      assert.equal(await jms.send(newName(), 1, { id: 'sent' }), 'sent')
    })

    test("the application's own client replaces ours, and is the one that is checked", async () => {
      @Configuration()
      class Own {
        @Bean(StompClient, { destroyMethod: 'deactivate' })
        async own() {
          const socket = connect(broker.port, '127.0.0.1')
          const wire = { readyState: 1, send: (data) => socket.write(Buffer.from(data)), close: () => socket.destroy() }
          socket.on('data', (data) => wire.onmessage({ data })).on('close', () => wire.onclose({}))
          const connectHeaders = { login: broker.user, passcode: broker.password.replace('\\', '\\\\') }
          const client = new Client({ webSocketFactory: () => wire, connectHeaders })
          client.activate()
          await eventually(() => client.connected)
          return client
        }
      }
      const orders = inbox()
      const nowhere = { 'activemq.broker-url': `stomp://127.0.0.1:${await freePort()}` }
      const { app, jms } = await start([orders, { listener: Own }], nowhere, WITH_HEALTH)
      await jms.send(orders.name, {})
      await orders.until(1)
      assert.deepEqual(await app.get('jmsHealthIndicator').health(), {
        status: 'UP',
        details: { provider: 'ActiveMQ' },
      })
      const off = await start([], {}, { ...WITH_HEALTH, env: { MANAGEMENT_HEALTH_JMS_ENABLED: 'false' } })
      assert.ok(!off.app.beans.some(({ name }) => name === 'jmsHealthIndicator'))
    })

    test('a frozen broker holds up no send, start or shutdown, and is noticed by its silence', async () => {
      const orders = inbox()
      const closing = await start([inbox()], { 'activemq.close-timeout': '50ms', 'activemq.heartbeat': '1h' })
      const { app, jms } = await start([orders], { 'activemq.heartbeat': '500ms' }, WITH_HEALTH)
      broker.freeze()
      try {
        await Promise.all([
          assert.rejects(jms.send(newName(), 1), { name: 'BrokerUnavailableError', message: /may still arrive/ }),
          assertFailure(at(broker.url, { 'activemq.connection-timeout': '50ms' }), 'ACTIVEMQ_UNREACHABLE', '50 ms'),
          closing.app.close(),
        ])
        assertHas(String(warnings()), 'its heartbeats have stopped')
        await assert.rejects(app.get('jmsHealthIndicator').health(), /no connection/)
      } finally {
        broker.thaw()
      }
      await jms.send(orders.name, 2)
      await orders.until(1)
    })

    test("what was confirmed survives a kill of the broker, and the application's callbacks do not displace ours", async () => {
      const orders = inbox({}, (payload, context) => orders.got.length === 1 && untilAborted(payload, context))
      const { app, jms } = await start([orders], { 'messaging.send-timeout': '2m' })
      const events = []
      app.get(StompClient).onConnect = () => events.push('connect')
      app.get(StompClient).onWebSocketClose = () => events.push('close')
      await Promise.all([jms.send(orders.name, 1), jms.send(orders.name, 2), orders.until(1)])
      await broker.kill()
      await eventually(() => /is unavailable/.test(warnings()))
      await Promise.all([jms.send(orders.name, 3), broker.start()])
      await orders.until(4)
      assert.deepEqual([orders.payloads(), events[0], events.at(-1)], [[1, 1, 2, 3], 'close', 'connect'])
    })
  })
})
