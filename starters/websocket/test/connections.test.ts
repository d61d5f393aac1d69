import assert from 'node:assert/strict'
import { once } from 'node:events'
import { test } from 'node:test'
import { ResponseStatusException } from '@vernal/starter-web'
import { OnMessage, OnOpen, WebSocketController, WebSocketSession } from '@vernal/starter-websocket'
import { Component } from 'vernal'
import { assertFailure, assertHas, logs, warnings } from '../../../test/support/boot.js'
import { eventually } from '../../../test/support/eventually.js'
import { Rooms, start } from './support.js'

function gate() {
  let open
  const opened = new Promise((resolve) => (open = resolve))
  return { open, opened }
}

test('a session has its path and query, and sends text, bytes and JSON', async () => {
  const { rooms, connect } = await start()
  const client = await connect('/rooms/caf%C3%A9?tag=a+b&tag=c?')
  assert.equal(await client.ask('héllo "x"'), 'héllo "x"')
  assert.deepEqual(await client.ask(Buffer.of(1, 2)), Buffer.of(2, 1))
  const [session] = rooms.sessions
  assert.deepEqual([session.pathVariables, session.query.getAll('tag')], [{ room: 'café' }, ['a b', 'c?']])
  session.send({ at: new Date(0), total: 1n, tags: new Set(['a']) })
  assert.equal(await client.next(), '{"at":"1970-01-01T00:00:00.000Z","total":"1","tags":["a"]}')
  for (const wrong of [undefined, Promise.resolve()]) assert.throws(() => session.send(wrong), TypeError)
  assert.throws(() => session.subscribe(7), /A topic is a string/)
  assert.throws(() => session.close(1006), /cannot be closed with the code 1006/)
  session.close(4000, 'é'.repeat(100))
  assert.deepEqual(await client.closed, [4000, 'é'.repeat(61)])
  session.send('too late')
  assert.equal(session.isOpen, false)
})

test('messages wait for the open handler and for each other, and the close handler comes last', async () => {
  const { rooms, connect } = await start()
  const [opening, seen] = [gate(), []]
  rooms.onOpen = () => opening.opened.then(() => seen.push('open'))
  rooms.onText = (_session, text) => new Promise((done) => setTimeout(done, 5 - text)).then(() => seen.push(text))
  rooms.onClose = () => seen.push('close')
  const client = await connect()
  for (const text of '123') client.socket.send(text)
  client.socket.close(4001, 'bye')
  await client.closed
  opening.open()
  await eventually(() => rooms.closings.length > 0)
  assert.deepEqual([seen, rooms.closings], [['open', '1', '2', '3', 'close'], [{ code: 4001, reason: 'bye' }]])
})

test('a fast sender is held back, is not taken for dead meanwhile, and loses nothing', async () => {
  const { rooms, connect } = await start([Rooms], { 'vernal.websocket.heartbeat-interval': '300ms' })
  const [handling, seen] = [gate(), []]
  rooms.onText = (_session, text) => handling.opened.then(() => seen.push(Number(text)))
  const { socket } = await connect()
  const numbers = Array.from({ length: 600 }, (_, index) => index)
  for (const number of numbers) socket.send(`${number}`.padEnd(60_000))
  for (let beats = 0; beats < 3; beats++) await once(socket, 'ping')
  assert.ok(socket.bufferedAmount > 10_000_000)
  handling.open()
  await eventually(() => seen.length === numbers.length)
  assert.deepEqual(seen, numbers)
})

test("a handler's error is logged and not sent, and a refusal is sent and not logged", async () => {
  const { rooms, connect } = await start()
  rooms.onText = (_session, text) => {
    throw text === 'refuse' ? new ResponseStatusException(409, 'The room is full.') : new Error('table secrets')
  }
  const client = await connect()
  assert.equal(await client.ask('fail'), '{"type":"error","status":500,"message":"The server has failed."}')
  assert.equal(await client.ask('refuse'), '{"type":"error","status":409,"message":"The room is full."}')
  const errors = logs.filter(({ level }) => level === 'error')
  assert.equal(errors.length, 1)
  assertHas(JSON.stringify(errors), 'Rooms.text() failed', 'table secrets')
})

test('an open handler that throws closes the socket, and no message is handled', async () => {
  const { rooms, connect } = await start()
  for (const [error, expected] of [
    [new ResponseStatusException(403, 'Members only.'), [1008, 'Members only.']],
    [new Error('table secrets'), [1011, 'The server has failed.']],
  ]) {
    const [opening, seen] = [gate(), []]
    rooms.closings = []
    rooms.onOpen = () => opening.opened.then(() => Promise.reject(error))
    rooms.onText = (_session, text) => seen.push(text)
    const { socket, closed } = await connect()
    socket.send('early')
    socket.ping()
    await once(socket, 'pong')
    opening.open()
    assert.deepEqual(await closed, expected)
    await eventually(() => rooms.closings.length > 0)
    assert.deepEqual(seen, [])
  }
})

test('a message past the limit closes with 1009', async () => {
  const { rooms, connect } = await start([Rooms], { 'vernal.websocket.max-message-size': '1KB' })
  const client = await connect()
  assert.equal((await client.ask('x'.repeat(1024))).length, 1024)
  client.socket.send('x'.repeat(1025))
  assert.equal((await client.closed)[0], 1009)
  await eventually(() => rooms.closings.length > 0)
  assert.equal(rooms.closings[0].code, 1009)
})

test('a client that does not read is closed once its backlog is full', async () => {
  const settings = { 'vernal.websocket.max-backlog': '20MB', 'vernal.websocket.close-timeout': '50ms' }
  const { rooms, connect } = await start([Rooms], settings)
  ;(await connect()).socket.pause()
  let megabytes = 0
  for (; rooms.sessions[0].isOpen && megabytes < 60; megabytes++) rooms.sessions[0].send(Buffer.alloc(2 ** 20))
  assert.ok(megabytes >= 20 && megabytes < 60, `${megabytes}`)
  await eventually(() => rooms.closings.length > 0)
  assert.equal(rooms.closings[0].code, 1013)
})

test('a client that answers no ping is dropped, and one that does is kept', async () => {
  const { rooms, connect } = await start([Rooms], { 'vernal.websocket.heartbeat-interval': '700ms' })
  const [alive, dead] = [await connect(), await connect('/rooms/a', { autoPong: false })]
  assert.equal((await dead.closed)[0], 1006)
  await once(alive.socket, 'ping')
  assert.equal(await alive.ask('here'), 'here')
  assert.deepEqual(rooms.closings, [{ code: 1006, reason: '' }])
})

for (const shutdown of ['graceful', 'immediate']) {
  test(`${shutdown} shutdown closes with 1001, waits for handlers, and not for a dead peer`, async () => {
    const settings = { 'server.shutdown': shutdown, 'vernal.lifecycle.timeout-per-shutdown-phase': '15s' }
    const { app, rooms, connect } = await start([Rooms], { ...settings, 'vernal.websocket.close-timeout': '200ms' })
    rooms.onClose = () => new Promise((done) => setTimeout(done, 100))
    const [alive, dead] = [await connect(), await connect()]
    dead.socket.pause()
    await app.close()
    assert.deepEqual(await alive.closed, [1001, 'The server is shutting down.'])
    assert.deepEqual(
      rooms.closings.map(({ code }) => code),
      [1001, 1001],
    )
  })
}

test('a client that has closed its own half, and does not read, does not hold shutdown up', async () => {
  const { app, rooms, connect } = await start([Rooms], {
    'vernal.lifecycle.timeout-per-shutdown-phase': '15s',
    'vernal.websocket.close-timeout': '50ms',
  })
  const { socket } = await connect()
  socket.pause()
  rooms.sessions[0].send(Buffer.alloc(30_000_000))
  socket._socket.end()
  await eventually(() => !rooms.sessions[0].isOpen)
  await app.close()
  assert.equal(rooms.closings.length, 1)
})

test('mistakes in a controller or a setting stop start-up', async () => {
  @Component()
  class Stray {
    @OnOpen() open() {}
  }
  @WebSocketController('/a')
  class Swapped {
    @OnMessage() take(_text: string, _session: WebSocketSession) {}
  }
  @WebSocketController('/a')
  class Twice {
    @OnMessage() one(_session: WebSocketSession, _text: string) {}
    @OnMessage() two(_session: WebSocketSession, _count: number) {}
  }
  await assertFailure(start([Stray]), 'INVALID_DECLARATION', 'Put @WebSocketController(path) on Stray')
  await assertFailure(start([Swapped]), 'INVALID_DECLARATION', 'take(session: WebSocketSession, message: YourType)')
  await assertFailure(start([Twice]), 'INVALID_DECLARATION', 'Twice.one()', 'Twice.two()', 'both handle text')
  for (const origin of ['a.test', 'https://a.test/chat', 'https://*.a.test', 'wss://a.test', 'null'])
    await assert.rejects(start([Rooms], { 'vernal.websocket.allowed-origins': origin }), /expected origins such as/)
})

test('without recorded types, a class is checked, and an interface gets a warning', async () => {
  class Move {
    steps = 0
  }
  @WebSocketController('/class')
  class ByClass {
    @OnMessage() take(session: WebSocketSession, move: Move) {
      session.send([move instanceof Move, move])
    }
  }
  @WebSocketController('/open')
  class Unchecked {
    @OnMessage() take(_session: WebSocketSession, _move: { steps: number }) {}
  }
  const client = await (await start([ByClass, Unchecked])).connect('/class')
  assert.equal(await client.ask('{"steps":2,"admin":true}'), '[true,{"steps":2}]')
  assertHas(await client.ask('{"steps":"x"}'), '"field":"steps"')
  assertHas(await client.ask(Buffer.of(1)), '415', 'takes no binary messages')
  assert.equal(warnings().length, 1)
  assertHas(warnings()[0], 'Unchecked.take() are not checked')
})
