import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { Redis } from '@vernal/starter-redis'
import { TransactionTemplate } from '@vernal/starter-sql'
import { WebSocketBroadcaster } from '@vernal/starter-websocket'
import fc from 'fast-check'
import { assertHas, assertLacks, warnings } from '../../../test/support/boot.js'
import { eventually } from '../../../test/support/eventually.js'
import { NEEDS_REDIS, startRedis } from '../../../test/support/services.js'
import { Rooms, start } from './support.js'

/** Version 1. Every later release reads these. */
const TEXT = '{"version":1,"sender":"other","topic":"a","text":"{\\"n\\":1}"}'
const BYTES = '{"version":1,"sender":"other","topic":"a","bytes":"AAH/"}'

test("a broadcast reaches its topic's subscribers, once each", async () => {
  const { app, rooms, connect } = await start()
  const clients = [await connect('/rooms/a'), await connect('/rooms/a'), await connect('/rooms/b')]
  rooms.sessions[0].subscribe('a')
  rooms.sessions[1].unsubscribe('a')
  app.get(WebSocketBroadcaster).broadcast('a', { n: 1 })
  for (const session of rooms.sessions) session.close()
  await Promise.all(clients.map(({ closed }) => closed))
  assert.deepEqual(
    clients.map(({ inbox }) => inbox),
    [['{"n":1}'], [], []],
  )
})

test('a broadcast in a transaction waits for the commit, with the value that it had', async () => {
  const { app, connect } = await start([Rooms], {}, { packages: ['@vernal/starter-sql'] })
  const [broadcaster, transactions, client] = [
    app.get(WebSocketBroadcaster),
    app.get(TransactionTemplate),
    await connect(),
  ]
  const failing = transactions.execute(async () => {
    broadcaster.broadcast('a', 'rolled back')
    throw new Error('no')
  })
  await assert.rejects(failing, /no/)
  await transactions.execute(async () => {
    const bytes = Buffer.of(1)
    broadcaster.broadcast('a', bytes)
    bytes[0] = 2
    assert.equal(await client.ask('before'), 'before')
  })
  assert.deepEqual(await client.next(), Buffer.of(1))
})

describe('through Redis', NEEDS_REDIS, () => {
  let shared
  async function instance(settings = {}, components = [Rooms]) {
    shared ??= startRedis()
    const all = { 'vernal.data.redis.url': (await shared).url, 'vernal.application.name': 'shop', ...settings }
    const { app, connect } = await start(components, all, { packages: ['@vernal/starter-redis'] })
    const broadcaster = app.get(WebSocketBroadcaster)
    const client = components.length > 0 ? await connect() : undefined
    return { redis: app.get(Redis), client, broadcast: (message) => broadcaster.broadcast('a', message) }
  }

  test('every instance of the application gets a broadcast once, and no other does', async () => {
    const [one, two, worker] = [await instance(), await instance(), await instance({}, [])]
    const strangers = [
      await instance({ 'vernal.application.name': 'blog' }),
      await instance({ 'vernal.data.redis.url': `${(await shared).url}/1` }),
      await instance({ 'vernal.websocket.redis.channel': 'own' }),
      await instance({ 'vernal.websocket.redis.enabled': false }),
    ]
    const bytes = fc.uint8Array().map((each) => Buffer.from(each))
    const messages = fc.sample(fc.oneof(fc.string({ unit: 'binary' }), bytes), { seed: 18, numRuns: 100 })
    for (const message of messages) one.broadcast(message)
    await one.redis.ping()
    worker.broadcast('last')
    for (const { client } of [one, two]) {
      await eventually(() => client.inbox.includes('last'))
      assert.deepEqual(client.inbox, [...messages, 'last'])
    }
    for (const { client } of strangers) assert.equal(await client.ask('nothing'), 'nothing')
    assert.deepEqual(await one.redis.pubsub('NUMSUB', 'shop:websocket:0', 'own'), ['shop:websocket:0', 2, 'own', 1])
  })

  test('the envelope has its form, and a newer or damaged one is dropped with a warning', async () => {
    const { redis, client, broadcast } = await instance()
    const newer = TEXT.replace('"version":1', '"version":2')
    for (const json of [newer, newer, 'null', TEXT.slice(0, -3), TEXT, BYTES])
      await redis.publish('shop:websocket:0', json)
    assert.deepEqual([await client.next(), await client.next()], ['{"n":1}', Buffer.of(0, 1, 255)])
    assert.equal(warnings().length, 3)
    assertHas(warnings()[0], 'a newer version than 1')

    const [listener, heard] = [redis.duplicate(), []]
    await listener.on('message', (_channel, json) => heard.push(json)).subscribe('shop:websocket:0')
    broadcast({ n: 1 })
    broadcast(Buffer.of(0, 1, 255))
    await eventually(() => heard.length === 2).finally(() => listener.disconnect())
    assert.deepEqual(
      heard.map((json) => json.replace(/[\da-f-]{36}/, 'other')),
      [TEXT, BYTES],
    )
  })

  test('in an outage local subscribers are still served, and afterwards all are', async () => {
    const server = await startRedis()
    const settings = { 'vernal.data.redis.url': server.url }
    const [one, two] = [await instance(settings), await instance(settings)]
    await server.stop()
    one.broadcast('private words')
    assert.equal(await one.client.next(), 'private words')
    await eventually(() => warnings().some((text) => text.includes('do not reach other instances')))
    assertLacks(warnings().join(), 'private words')
    await server.start()
    await eventually(async () => (await one.redis.pubsub('NUMSUB', 'shop:websocket:0').catch(() => []))[1] === 2)
    one.broadcast('again')
    assert.equal(await two.client.next(), 'again')
  })
})
