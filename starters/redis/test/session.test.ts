import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { Redis } from '@vernal/starter-redis'
import {
  Controller,
  GetMapping,
  HttpSession,
  Model,
  PostMapping,
  RedirectAttributes,
  RequestContext,
  RequestParam,
  ResponseBody,
  RestController,
  SessionStore,
} from '@vernal/starter-web'
import fc from 'fast-check'
import { Component, Duration } from 'vernal'
import { assertHas, assertLacks, logs, warnings } from '../../../test/support/boot.js'
import { NEEDS_REDIS, startRedis } from '../../../test/support/services.js'
import { SEEDED } from '../../../test/support/settings.js'
import { Attributes, assertKeepsConcurrentChanges } from '../../web/test/concurrent-sessions.js'
import { BROWSER, serve } from '../../web/test/serve.js'
import { eventually, REDIS } from './support.js'

class Cart {}

@Controller()
class Pages {
  @PostMapping('/login')
  @ResponseBody()
  login(@RequestParam('name') name: string, session: HttpSession) {
    session.changeId()
    session.set('user', name)
  }

  @PostMapping('/logout')
  @ResponseBody()
  logout(session: HttpSession) {
    session.invalidate()
  }

  @GetMapping('/me')
  @ResponseBody()
  me(session: HttpSession) {
    if (session.get('user')) session.set('visits', (session.get('visits') ?? 0) + 1)
    return session.toObject()
  }

  @GetMapping('/plain')
  @ResponseBody()
  plain() {
    return 'no session'
  }

  @PostMapping('/flash')
  flash(@RequestParam('cart', { default: false }) cart: boolean, redirect: RedirectAttributes) {
    redirect.addFlashAttribute('saved', cart ? new Cart() : new Date(0))
    return 'redirect:/flashed'
  }

  @GetMapping('/flashed')
  flashed(model: Model) {
    return model.getAttribute('saved') instanceof Date ? 'redirect:/date' : 'redirect:/none'
  }
}

const MINUTE = Duration.ofMinutes(1)
const ID = 'i'.repeat(43)
const KEY = `vernal:session:sessions:${ID}`
const start = (server, { yml = '', components = [], packages = [] } = {}) =>
  serve([Pages, ...components], { packages: [REDIS, ...packages], yml: `vernal.data.redis.url: ${server.url}\n${yml}` })
const cookieOf = (response) => ({ headers: { cookie: response.headers['set-cookie'][0].split(';')[0] } })
const signIn = async (send) => cookieOf(await send('/login', { form: 'name=ann' }))

describe('sessions in Redis', NEEDS_REDIS, async () => {
  if (NEEDS_REDIS.skip) return
  const server = await startRedis()
  async function emptyStore(options) {
    const send = await start(server, options)
    await send.app.get(Redis).flushall()
    return { send, store: send.app.get(SessionStore), redis: send.app.get(Redis) }
  }

  test('concurrent requests to two instances keep what each has changed', async () => {
    const options = { components: [Attributes] }
    await assertKeepsConcurrentChanges(await start(server, options), await start(server, options))
  })

  test('two instances serve one user in turn, and the session outlives either', async () => {
    const [first, second] = [await start(server), await start(server)]
    const ann = await signIn(first)
    for (const [index, send] of [second, first, second].entries())
      assert.deepEqual((await send('/me', ann)).json, { user: 'ann', visits: index + 1 })
    await first.app.close()
    assert.equal((await second('/me', ann)).json.visits, 4)
    await second.app.close()
    const [third, fourth] = [await start(server), await start(server)]
    assert.equal((await third('/me', ann)).json.visits, 5)
    await fourth('/logout', { ...ann, method: 'POST' })
    assert.deepEqual((await third('/me', ann)).json, {})
    assert.deepEqual(warnings(), [])
  })

  test('a sign-in through the security starter holds on another instance', async () => {
    @RestController()
    class Greeting {
      @GetMapping('/hello')
      hello(context: RequestContext) {
        return context.principal.name
      }
    }
    const yml = `vernal.data.redis.url: ${server.url}\nvernal.security.user: { name: ann, password: ann-secret }`
    const secured = () => serve([Greeting], { packages: [REDIS, '@vernal/starter-security'], yml })
    const [first, second] = [await secured(), await secured()]
    const page = await first('/login', { headers: BROWSER })
    const [, token] = /name="_csrf"[^>]*value="([^"]+)"/.exec(page.text)
    const form = `username=ann&password=ann-secret&_csrf=${encodeURIComponent(token)}`
    const ann = cookieOf(await second('/login', { ...cookieOf(page), form }))
    await second.app.close()
    assert.equal((await first('/hello', ann)).text, 'ann')
    assert.equal((await first('/hello')).status, 401)
  })

  test('a namespace keeps applications apart, and the timeout starts again at each use', async () => {
    const { send, redis, store } = await emptyStore({
      yml: 'vernal.session.redis.namespace: shop\nserver.session.timeout: 10m',
    })
    const ann = await signIn(send)
    const id = ann.headers.cookie.split('=')[1]
    const key = `shop:sessions:${id}`
    assert.deepEqual(await redis.keys('*'), [key])
    assert.equal(Math.ceil((await redis.ttl(key)) / 60), 10)
    await store.load(id, Duration.ofMinutes(20))
    assert.equal(Math.ceil((await redis.ttl(key)) / 60), 20)
    assert.deepEqual((await (await start(server))('/me', ann)).json, {})
  })

  test('a late save does not bring back a deleted session', async () => {
    const { store, redis } = await emptyStore()
    await store.save(ID, { user: 'ann' }, MINUTE, true)
    await store.delete(ID)
    await store.save(ID, { user: 'ann' }, MINUTE, false)
    assert.deepEqual(await redis.keys('*'), [])
  })

  test("the switch, or the application's own store, keeps sessions out of Redis", async () => {
    const { send, redis } = await emptyStore({ yml: 'vernal.session.redis.enabled: false' })
    assert.equal((await send('/me', await signIn(send))).json.user, 'ann')
    assert.deepEqual(await redis.keys('*'), [])

    @Component()
    class Own extends SessionStore {}
    const { app } = await start(server, { components: [Own] })
    assert.deepEqual(app.getAll(SessionStore), [app.get(Own)])
  })

  test('version 1 is read and written exactly so', async () => {
    // Sessions in this form exist. Never change this text; add a fixture for a new version.
    const attributes =
      '{"user":{"name":"ann","roles":["admin"],"age":41,"active":true,"boss":null},' +
      '"since":{"$type":"Date","value":"2026-01-02T03:04:05.006Z"},' +
      '"odd":[{"$type":"undefined","value":null},{"$type":"number","value":"NaN"},{"$type":"number","value":"-0"},' +
      '{"$type":"number","value":"-Infinity"},{"$type":"bigint","value":"9007199254740993"}],' +
      '"home":{"$type":"URL","value":"https://example.com/a"},' +
      '"bytes":[{"$type":"Buffer","value":"aGk="},{"$type":"Uint8Array","value":"AP8="}],' +
      '"seen":{"$type":"Set","value":[1,"two"]},"cart":{"$type":"Map","value":[[7,{"qty":2}]]},' +
      '"query":{"$type":"NullObject","value":[["q","x"]]},"lookalike":{"$type":"Object","value":[["$type","Date"]]}}'
    const values = {
      user: { name: 'ann', roles: ['admin'], age: 41, active: true, boss: null },
      since: new Date('2026-01-02T03:04:05.006Z'),
      odd: [undefined, Number.NaN, -0, Number.NEGATIVE_INFINITY, 9007199254740993n],
      home: new URL('https://example.com/a'),
      bytes: [Buffer.from('hi'), Uint8Array.of(0, 255)],
      seen: new Set([1, 'two']),
      cart: new Map([[7, { qty: 2 }]]),
      query: { __proto__: null, q: 'x' },
      lookalike: { $type: 'Date' },
    }
    const { store, redis } = await emptyStore()
    await redis.hset(KEY, { version: '1', attributes })
    assert.deepEqual(await store.load(ID, MINUTE), values)
    await redis.del(KEY)
    await store.save(ID, values, MINUTE, true)
    assert.deepEqual(await redis.hgetall(KEY), { version: '1', attributes })
    await redis.hset(KEY, 'attributes', '{"invalid":{"$type":"Date","value":null}}')
    assert.equal((await store.load(ID, MINUTE)).invalid.getTime(), Number.NaN)
  })

  test('whatever is accepted comes back equal', async () => {
    const { store } = await emptyStore()
    const key = fc.oneof(fc.constantFrom('$type', 'value', '__proto__', 'constructor', 'toJSON'), fc.string())
    const leaves = [
      fc.double(),
      fc.bigInt(),
      fc.string({ unit: 'binary' }),
      fc.constantFrom(undefined, null, true, 'Date', '\ud800'),
      fc.date({ noInvalidDate: true }),
      fc.uint8Array(),
    ]
    const value = fc.anything({ key, values: leaves, withMap: true, withSet: true, withNullPrototype: true })
    const check = async (entries) => {
      await store.save(ID, Object.fromEntries(entries), MINUTE, true)
      assert.deepEqual(await store.load(ID, MINUTE), Object.fromEntries(entries))
    }
    await fc.assert(fc.asyncProperty(fc.array(fc.tuple(key, value)), check), { ...SEEDED, numRuns: 200 })
  })

  test('what cannot be kept is refused by name, and the session stays as it was', async () => {
    const { store } = await emptyStore()
    await store.save(ID, { user: 'ann' }, MINUTE, true)
    const circle = {}
    circle.self = circle
    const nested = (depth, wrap) => (depth === 0 ? new Date(0) : wrap(nested(depth - 1, wrap)))
    for (const [value, reason] of [
      [new Cart(), 'it is an instance of Cart'],
      [{ items: [/x/] }, '"bad.items[0]" is an instance of RegExp'],
      [new Map([['f', () => 1]]), 'is a function'],
      [Symbol('s'), 'it is a symbol'],
      [{ [Symbol('s')]: 1 }, 'a symbol as a key'],
      [new Array(2), 'holes'],
      [circle, '"bad.self" contains itself'],
      [nested(65, (inner) => [inner]), 'nested more than 64'],
    ]) {
      const { message } = await store.save(ID, { bad: value }, MINUTE, false).then(assert.fail, (error) => error)
      assertHas(message, 'attribute "bad"', reason)
    }
    assert.deepEqual(await store.load(ID, MINUTE), { user: 'ann' })
    const deepest = { maps: nested(64, (inner) => new Map([[1, inner]])) }
    await store.save(ID, deepest, MINUTE, false)
    assert.deepEqual(await store.load(ID, MINUTE), deepest)
  })

  test('a flash attribute keeps its Date across instances, and an instance of a class is an error', async () => {
    const [first, second] = [await start(server), await start(server)]
    const visitor = cookieOf(await first('/flash', { form: '' }))
    assert.equal((await second('/flashed', visitor)).headers.location, '/date')
    assert.equal((await first('/flashed', visitor)).headers.location, '/none')
    assert.equal((await first('/flash', { form: 'cart=true' })).status, 500)
    assertHas(logs.at(-1).msg, 'attributes.saved" is an instance of Cart')
  })

  test('a session of a newer version is neither replaced, overwritten nor prolonged', async () => {
    const { send, store, redis } = await emptyStore()
    const newer = { version: '2', body: 'unknown' }
    await redis.multi().hset(KEY, newer).expire(KEY, 50).exec()
    const response = await send('/login', { form: 'name=ann', headers: { cookie: `SESSION=${ID}` } })
    assert.deepEqual([response.status, response.headers['set-cookie']], [503, undefined])
    await assert.rejects(store.save(ID, { user: 'ann' }, MINUTE, false), /stored as version "2"/)
    assert.deepEqual(await redis.hgetall(KEY), newer)
    assert.ok((await redis.ttl(KEY)) <= 50)
  })

  test('a damaged session counts as absent, and its text is not logged', async () => {
    const { store, redis } = await emptyStore()
    for (const attributes of ['{"pin":hunter2', 'null', '[]', '{"a":{"$type":"constructor"}}']) {
      await redis.hset(KEY, { version: '1', attributes })
      assert.equal(await store.load(ID, MINUTE), undefined)
    }
    assert.equal(warnings().length, 4)
    assertLacks(JSON.stringify(logs), 'hunter2')
  })

  test('the documented commands suffice, and a refusal logs no session id', async () => {
    const commands = ['eval', 'hmget', 'hget', 'hset', 'pexpire', 'del', 'info'].map((name) => `+${name}`)
    const limited = await startRedis('--user', 'default', 'on', 'nopass', '~vernal:session:*', ...commands)
    const send = await start(limited)
    const ann = await signIn(send)
    assert.equal((await send('/me', ann)).json.user, 'ann')
    assert.equal((await send('/logout', { ...ann, method: 'POST' })).status, 200)
    const outside = await start(limited, { yml: 'vernal.session.redis.namespace: other' })
    assert.equal((await outside('/me', ann)).status, 503)
    assertHas(logs.at(-1).msg, 'NOPERM')
    assertLacks(JSON.stringify(logs), ann.headers.cookie.split('=')[1])
  })

  for (const [name, begin, end] of [
    ['stopped', 'stop', 'start'],
    ['frozen', 'freeze', 'thaw'],
  ]) {
    test(`while Redis is ${name}, health and sessions give 503, and both recover`, async () => {
      const own = await startRedis()
      const yml = 'vernal.data.redis.timeout: 500ms\nmanagement.endpoint.health.show-components: always'
      const send = await start(own, { yml, packages: ['@vernal/starter-actuator'] })
      const health = async () => {
        const { status, json } = await send('/actuator/health')
        return `${status} ${json.components.redis.status}`
      }
      const ann = await signIn(send)
      assert.equal(await health(), '200 UP')

      await own[begin]()
      for (let round = 0; round < 3; round++) {
        assert.equal(await health(), '503 DOWN')
        const answers = await Promise.all([send('/me', ann), send('/login', { form: 'name=bo' }), send('/plain', ann)])
        assert.deepEqual(
          answers.map(({ status, headers }) => [status, headers['set-cookie']]),
          [503, 503, 200].map((status) => [status, undefined]),
        )
      }

      await own[end]()
      await eventually(async () => (await health()) === '200 UP')
      assert.deepEqual((await send('/me', ann)).json, { user: 'ann', visits: 1 })
      assertHas(warnings()[0], `Redis at 127.0.0.1:${own.port} is unavailable`)
      assert.deepEqual(warnings(), [...new Set(warnings())])
      assert.equal(logs.filter(({ msg }) => msg.endsWith('is available again')).length, 1)
    })
  }
})
