import assert from 'node:assert/strict'
import { test } from 'node:test'
import { setImmediate } from 'node:timers/promises'
import {
  GetMapping,
  HttpSession,
  RequestParam,
  ResponseStatusException,
  RestController,
  SessionAttribute,
  SessionStore,
} from '@vernal/starter-web'
import { Component } from 'vernal'
import { assertLacks } from '../../../test/support/boot.js'
import { Attributes, assertKeepsConcurrentChanges, newCookie } from './concurrent-sessions.js'
import { serve, until } from './serve.js'

let release

@RestController()
class Account {
  @GetMapping('/peek') peek(session: HttpSession) {
    return session.toObject()
  }
  @GetMapping('/set') set(session: HttpSession, @RequestParam('user') user: string) {
    session.set('user', user)
  }
  @GetMapping('/me') me(@SessionAttribute('user') user: string) {
    return user
  }
  @GetMapping('/renew') renew(session: HttpSession) {
    session.changeId()
  }
  @GetMapping('/out') out(session: HttpSession) {
    session.invalidate()
  }
  @GetMapping('/slow') async slow(session: HttpSession) {
    await new Promise((resolve) => {
      release = resolve
    })
    session.set('late', 1)
  }
  @GetMapping('/fails') fails(session: HttpSession) {
    session.set('user', 'kept')
    throw new ResponseStatusException(400)
  }
}

const cookieOf = ({ headers }) => headers['set-cookie']?.[0]
const withCookie = (response) => ({ headers: { cookie: cookieOf(response).split(';')[0] } })

test('a session is created only when it is written', async () => {
  const http = await serve([Account])
  for (const path of ['/peek', '/me', '/renew', '/out']) assert.equal(cookieOf(await http(path)), undefined)
  const created = await http('/set?user=ann')
  assert.match(cookieOf(created), /^SESSION=[\w-]{43}; Path=\/; HttpOnly; SameSite=Lax$/)
  assert.equal(created.headers['cache-control'], 'private, no-cache')
  const me = await http('/me', withCookie(created))
  assert.deepEqual(
    [me.text, cookieOf(me), (await http('/me')).json.message],
    ['ann', undefined, 'The session attribute "user" is missing.'],
  )
  assert.equal((await http('/me', withCookie(await http('/fails')))).text, 'kept')
})

test('an id is renewed on demand, dropped at sign-out, and never taken from the client', async () => {
  const http = await serve([Account])
  const planted = `SESSION=${'a'.repeat(43)}`
  const first = await http('/set?user=ann', { headers: { cookie: planted } })
  assertLacks(cookieOf(first), planted)
  const second = await http('/renew', withCookie(first))
  assert.deepEqual(
    [(await http('/peek', withCookie(first))).json, (await http('/peek', withCookie(second))).json],
    [{}, { user: 'ann' }],
  )

  const slow = http('/slow', withCookie(second))
  await until(() => release)
  assert.match(cookieOf(await http('/out', withCookie(second))), /^SESSION=; Max-Age=0/)
  release()
  await slow
  assert.deepEqual((await http('/peek', withCookie(second))).json, {})
})

test('the cookie keys, and Secure on HTTPS', async () => {
  const attributes = async (yml, path = '/set?user=a', headers = {}) =>
    cookieOf(await (await serve([Account], { yml }))(path, { headers })).replace(/=[\w-]{43}/, '')
  const yml =
    'server.servlet.session.cookie: { name: sid, domain: example.com, path: /a, http-only: false, secure: true, same-site: strict, max-age: 1h }'
  assert.equal(await attributes(yml), 'sid; Max-Age=3600; Domain=example.com; Path=/a; Secure; SameSite=Strict')
  assert.equal(
    await attributes('server.context-path: /app', '/app/set?user=a', { 'x-forwarded-proto': 'https' }),
    'SESSION; Path=/app; HttpOnly; Secure; SameSite=Lax',
  )
})

test('the in-memory store expires idle sessions, and is bounded', async (t) => {
  const http = await serve([Account], { yml: 'server.session: { timeout: 60, max-in-memory: 2 }' })
  const isAlive = async (session) => (await http('/me', session)).status === 200
  const [a, b] = [withCookie(await http('/set?user=a')), withCookie(await http('/set?user=b'))]
  await isAlive(a)
  const c = withCookie(await http('/set?user=c'))
  assert.deepEqual([await isAlive(a), await isAlive(b), await isAlive(c)], [true, false, true])

  t.mock.timers.enable({ apis: ['Date'], now: Date.now() })
  t.mock.timers.tick(40_000)
  assert.equal(await isAlive(a), true)
  t.mock.timers.tick(40_000)
  assert.deepEqual([await isAlive(a), await isAlive(c)], [true, false])
})

test('a SessionStore bean replaces it, is written before the response, and fails the request if it fails', async () => {
  @Component()
  class Remote extends SessionStore {
    rows = new Map()
    isDown = false
    async load(id) {
      await this.wait()
      return this.rows.has(id) ? JSON.parse(this.rows.get(id)) : undefined
    }
    async save(id, data) {
      await this.wait()
      this.rows.set(id, JSON.stringify(data))
    }
    async delete(id) {
      this.rows.delete(id)
    }
    async wait() {
      await setImmediate()
      if (this.isDown) throw new Error('store is down')
    }
  }
  const http = await serve([Account, Remote])
  const session = withCookie(await http('/set?user=ann'))
  assert.deepEqual(
    [[...http.app.get(Remote).rows.values()], (await http('/me', session)).text],
    [['{"user":"ann"}'], 'ann'],
  )
  http.app.get(Remote).isDown = true
  const failed = await http('/set?user=bo')
  assert.deepEqual(
    [failed.json.status, cookieOf(failed), (await http('/me', session)).status, (await http('/fails')).status],
    [500, undefined, 500, 400],
  )
})

test('concurrent requests keep what each has changed', async () => {
  await assertKeepsConcurrentChanges(await serve([Attributes]))
  const stored = new Map()
  @Component()
  class Slow extends SessionStore {
    load = (id) => setImmediate(stored.get(id))
    save = (id, data) => setImmediate().then(() => void stored.set(id, data))
    delete = (id) => void stored.delete(id)
  }
  await assertKeepsConcurrentChanges(await serve([Attributes, Slow]))
})

test('of several session cookies the live one counts, and a sign-out ends them all', async () => {
  const http = await serve([Attributes])
  const [live, other, stale] = [await newCookie(http), await newCookie(http), `SESSION=${'x'.repeat(43)}`]
  const namesFor = async (cookie) => (await http('/all', { headers: { cookie } })).json
  for (const cookie of [`${stale}; ${live}`, `${live}; ${stale}`, `SESSION=; MYSESSION=a;SESSION=old; ${live}`])
    assert.deepEqual(await namesFor(cookie), ['dropped', 'kept'], cookie)
  assert.deepEqual(await namesFor(`MY${live}`), [])
  await http('/end', { headers: { cookie: `${live}; ${other}` } })
  assert.deepEqual(await namesFor(other), [])
})
