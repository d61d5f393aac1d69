import assert from 'node:assert/strict'
import { createHmac } from 'node:crypto'
import { request } from 'node:http'
import { test } from 'node:test'
import { RolesAllowed } from '@vernal/starter-security'
import {
  CurrentRequest,
  Filter,
  GetMapping,
  PostMapping,
  RequestBody,
  RequestContext,
  RequestObserver,
  ResponseStatusException,
  RestController,
  SessionStore,
  WebMvcConfigurer,
  WebServer,
} from '@vernal/starter-web'
import { WebSocketController } from '@vernal/starter-websocket'
import { Component } from 'vernal'
import { eventually } from '../../../test/support/eventually.js'
import { Rooms, start } from './support.js'

const SECURITY = { packages: ['@vernal/starter-security'] }
const USER = {
  'vernal.security.user.name': 'ada',
  'vernal.security.user.password': 'lovelace',
  'vernal.security.user.roles': 'USER',
}
const BASIC = { headers: { authorization: `Basic ${btoa('ada:lovelace')}` } }

@RestController()
class Plain {
  @PostMapping('/echo') echo(@RequestBody() text: string) {
    return text
  }

  @GetMapping('/large') large() {
    return 'x'.repeat(8_000_000)
  }
}

test('only the own origin and the listed ones may connect, behind a proxy too', async () => {
  const { url, connect } = await start([Rooms], {
    'vernal.websocket.allowed-origins': 'https://App.test:443/',
    'server.forward-headers-strategy': 'native',
  })
  const proxied = { 'x-forwarded-host': 'shop.test', 'x-forwarded-proto': 'https' }
  for (const headers of [
    {},
    { origin: url },
    { origin: 'https://app.test' },
    { origin: 'https://shop.test', host: 'shop.test' },
    { origin: 'https://shop.test', ...proxied },
  ])
    assert.equal(await (await connect('/rooms/a', { headers })).ask('in'), 'in')
  for (const headers of [
    { origin: 'null' },
    { origin: 'http://127.0.0.1:1' },
    { origin: 'http://app.test' },
    { origin: 'https://app.test.other.test' },
    { origin: 'http://shop.test', ...proxied },
  ])
    await assert.rejects(connect('/rooms/a', { headers }), { status: 403, body: /allowed-origins/ })
  const untrusting = await start()
  await assert.rejects(untrusting.connect('/rooms/a', { origin: 'https://shop.test', headers: proxied }), {
    status: 403,
  })
  const open = await start([Rooms], { 'vernal.websocket.allowed-origins': '*' })
  assert.equal(await (await open.connect('/rooms/a', { origin: 'https://any.test' })).ask('in'), 'in')
})

test('the handshake passes the context path, filters and interceptors, and its request lasts with the socket', async () => {
  const completed = []
  @Component()
  class Tenants extends Filter {
    constructor(readonly current: CurrentRequest) {
      super()
    }
    async doFilter(request, reply, chain) {
      if (request.query.stop === 'filter') return void reply.code(429).send('Later')
      const context = RequestContext.of(request, reply)
      context.attributes.set('tenant', request.query.tenant)
      ;(await context.getSession()).set('seen', true)
      await chain()
    }
  }
  const stopAt = (place) => (request) => {
    if (request.query.stop === place) throw new ResponseStatusException(409, place)
    return true
  }
  @Component()
  class Interceptors extends WebMvcConfigurer {
    addInterceptors(registry) {
      registry.addInterceptor({ preHandle: stopAt('before'), postHandle: stopAt('after') }).addPathPatterns('/rooms/*')
    }
  }
  @Component()
  class Observer extends RequestObserver {
    requestCompleted({ reply, pattern, aborted }) {
      if (reply.statusCode === 101) completed.push([pattern, aborted])
    }
  }
  const { app, rooms, connect } = await start([Rooms, Tenants, Interceptors, Observer], {
    'server.context-path': '/app',
  })
  await assert.rejects(connect('/rooms/a'), { status: 404 })
  await assert.rejects(connect('/app/rooms/a?stop=filter'), { status: 429, body: 'Later' })
  for (const place of ['before', 'after']) await assert.rejects(connect(`/app/rooms/a?stop=${place}`), { status: 409 })
  assert.equal(rooms.sessions.length, 0)

  rooms.onText = (session) => session.send([session.attributes.get('tenant'), app.get(CurrentRequest).get().path])
  const [one, two] = [await connect('/app/rooms/a?tenant=1'), await connect('/app/rooms/b?tenant=2')]
  assert.deepEqual([await one.ask(''), await two.ask('')], ['["1","/rooms/a"]', '["2","/rooms/b"]'])
  assert.match(one.headers['set-cookie'][0], /Path=\/app/)
  assert.deepEqual(completed, [])
  one.socket.close()
  await eventually(() => completed.length > 0)
  assert.deepEqual(completed, [['/rooms/{room}', false]])
})

test('access rules and @RolesAllowed hold for a handshake', async () => {
  @WebSocketController('/admin')
  @RolesAllowed('ADMIN')
  class Admins {}
  @RolesAllowed('USER')
  @WebSocketController('/users')
  class Users {}
  const yml = `vernal.security.rules:
  - { paths: /rooms/staff, roles: ADMIN }
  - { paths: [/rooms/lobby, /users], access: permit-all }`
  const { rooms, connect } = await start([Rooms, Admins, Users], USER, { ...SECURITY, yml })
  for (const path of ['/rooms/a', '/rooms/staff', '/admin', '/users'])
    await assert.rejects(connect(path), { status: 401 })
  for (const path of ['/rooms/staff', '/rooms/%73taff', '/admin'])
    await assert.rejects(connect(path, BASIC), { status: 403 })
  await connect('/users', BASIC)
  await connect('/rooms/lobby')
  await connect('/rooms/a', BASIC)
  assert.deepEqual(
    rooms.sessions.map(({ principal }) => principal?.name),
    [undefined, 'ada'],
  )
})

for (const [timeout, millis] of [
  [undefined, 1_800_000],
  ['90', 90_000],
]) {
  test(`a socket is closed after its logout, with a session timeout of ${timeout ?? 'the default'}`, async () => {
    const settings = { ...USER, 'vernal.security.csrf.enabled': false, 'vernal.websocket.login-check-interval': '20ms' }
    const { app, url, connect } = await start(
      [Rooms],
      { ...settings, ...(timeout && { 'server.session.timeout': timeout }) },
      SECURITY,
    )
    const post = (path, more) => fetch(url + path, { method: 'POST', redirect: 'manual', ...more })
    const login = await post('/login', { body: new URLSearchParams({ username: 'ada', password: 'lovelace' }) })
    const headers = { cookie: login.headers.get('set-cookie').split(';')[0] }
    const [store, timeouts] = [app.get(SessionStore), []]
    const load = store.load.bind(store)
    store.load = (id, given) => timeouts.push(given.millis) && load(id, given)
    const client = await connect('/rooms/a', { headers })
    await eventually(() => timeouts.length > 3)
    assert.deepEqual([await client.ask('still'), new Set(timeouts)], ['still', new Set([millis])])
    await post('/logout', { headers })
    assert.deepEqual(await client.closed, [1008, 'The login has ended.'])
    await assert.rejects(connect('/rooms/a', { headers }), { status: 401 })
  })
}

test('a socket is closed when its bearer token expires', async () => {
  const secret = 'a key of the test that is long enough for HS256'
  function bearer(seconds) {
    const parts = [{ alg: 'HS256' }, { sub: 'kim', exp: Date.now() / 1000 + seconds }]
    const signed = parts.map((part) => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.')
    return {
      headers: { authorization: `Bearer ${signed}.${createHmac('sha256', secret).update(signed).digest('base64url')}` },
    }
  }
  const { connect } = await start([Rooms], { 'vernal.security.oauth2.resourceserver.jwt.secret-key': secret }, SECURITY)
  await assert.rejects(connect('/rooms/a', bearer(-600)), { status: 401 })
  const [lasting, brief] = [await connect('/rooms/a', bearer(1e8)), await connect('/rooms/a', bearer(0.3))]
  assert.deepEqual(await brief.closed, [1008, 'The token has expired.'])
  assert.equal(await lasting.ask('still'), 'still')
})

test('other requests are answered as ever, whatever upgrade they offer', async () => {
  const { url, connect } = await start([Rooms, Plain])
  const plain = await fetch(`${url}/rooms/a`)
  assert.deepEqual([plain.status, plain.headers.get('upgrade')], [426, 'websocket'])
  await assert.rejects(connect('/large'), ({ status, body }) => status === 200 && body.length === 8_000_000)
  const send = (path, method, upgrade, body) =>
    new Promise((resolve, reject) => {
      const headers = { connection: 'Upgrade', upgrade, 'content-type': 'text/plain' }
      request(url + path, { method, headers }, async (response) =>
        resolve([response.statusCode, Buffer.concat(await response.toArray()).toString()]),
      )
        .on('error', reject)
        .end(body)
    })
  const body = 'é'.repeat(200_000)
  for (const upgrade of ['h2c', 'websocket']) assert.deepEqual(await send('/echo', 'POST', upgrade, body), [200, body])
  assert.deepEqual(await send('/rooms/a', 'GET', 'websocket'), [400, 'Missing or invalid Sec-WebSocket-Key header'])
})

test('a client that leaves during its handshake ends the request', async () => {
  const signals = []
  @Component()
  class Slow extends Filter {
    doFilter(request, reply) {
      signals.push(RequestContext.of(request, reply).signal)
      return new Promise((resolve) => signals[0].addEventListener('abort', resolve))
    }
  }
  const { url } = await start([Rooms, Slow])
  const leaving = request(`${url}/rooms/a`, { headers: { connection: 'Upgrade', upgrade: 'websocket' } })
  leaving.on('error', () => undefined).end()
  await eventually(() => signals.length > 0)
  assert.equal(signals[0].aborted, false)
  leaving.destroy()
  await eventually(() => signals[0].aborted)
})

test('ordinary routes get no hook, and without a controller nothing listens for upgrades', async () => {
  const [used, unused] = [await start([Rooms, Plain]), await start([Plain])].map(
    ({ app }) => app.get(WebServer).fastify,
  )
  const hooksOf = (fastify) => fastify.printRoutes({ includeHooks: true }).match(/• .*/g) ?? []
  assert.deepEqual(new Set(hooksOf(used)), new Set(hooksOf(unused)))
  assert.deepEqual([used.server.listenerCount('upgrade'), unused.server.listenerCount('upgrade')], [1, 0])
})
