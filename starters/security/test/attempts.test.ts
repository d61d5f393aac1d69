import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Redis } from '@vernal/starter-redis'
import { Authentication, AuthenticationManager, RolesAllowed } from '@vernal/starter-security'
import { testApplication } from '@vernal/starter-test'
import { GetMapping, RequestMapping, RestController } from '@vernal/starter-web'
import { assertHas, closeAfterTest, warnings } from '../../../test/support/boot.js'
import { EDITION_2, sandbox } from '../../../test/support/sandbox.js'
import { NEEDS_REDIS, startRedis } from '../../../test/support/services.js'
import { BROWSER } from '../../web/test/serve.js'
import { ADA, BOB, basic, secured, Users, visitor } from './secured.js'

@RestController()
class Api {
  @RequestMapping('/me') me({ name, authorities, claims }: Authentication) {
    return { name, authorities, claims }
  }
  @GetMapping('/admin') @RolesAllowed('ADMIN') admin() {}
}

const LIMITS =
  'vernal.security.login-attempts: { per-account-and-address: 3, per-account: 7, per-address: 5, window: 10m }'
const BEHIND_PROXY = 'server.forward-headers-strategy: native'

async function limited({ yml = `${LIMITS}\n${BEHIND_PROXY}`, files = EDITION_2, ...options } = {}) {
  const http = await secured([Api, Users], { yml, files, ...options })
  const send = (address, headers) => http('/me', { headers: { 'x-forwarded-for': address, ...headers } })
  async function statuses(address, ...credentials) {
    const found = []
    for (const each of credentials) found.push((await send(address, each)).status)
    return found
  }
  return { http, send, statuses }
}
const wrong = (name, count) => Array.from({ length: count }, (_, at) => basic(name, `guess ${at}`))

test('an address that keeps failing for an account waits, even with the right password, and nobody else does', async (t) => {
  const { send, statuses } = await limited()
  assert.deepEqual(await statuses('203.0.113.1', ...wrong('ada', 2), ADA, ...wrong('ada', 1)), [401, 401, 200, 401])
  const spellings = ['ada', 'ADA', ' ádá'].map((name) => basic(name, 'guess'))
  assert.deepEqual(await statuses('203.0.113.2', ...spellings, ADA, BOB), [401, 401, 401, 429, 200])
  assert.deepEqual(await statuses('203.0.113.3', ADA), [200])
  const { headers, json } = await send('::ffff:203.0.113.2', ADA)
  assert.ok(headers['retry-after'] > 500 && headers['retry-after'] <= 600)
  assert.equal(json.message, 'Too many logins have failed. Try again in 10 minutes.')
  const later = Date.now() + 600_000
  t.mock.method(Date, 'now', () => later)
  assert.deepEqual([await statuses('203.0.113.2', ADA), warnings()], [[200], []])
})

test('an address has a limit for all accounts, which an IPv6 network shares', async () => {
  const { statuses } = await limited()
  for (const at of [1, 2, 3, 4, 5])
    assert.deepEqual(await statuses(`2001:db8:0:1::${at}`, BOB, basic(`user${at}`, 'x')), [200, 401])
  assert.deepEqual(
    [await statuses('2001:DB8:0:1:a:b:c:d', BOB), await statuses('2001:db8:0:2::1', BOB)],
    [[429], [200]],
  )
})

test('an account that many guess at leaves each address two attempts, so its owner still gets in', async () => {
  const { statuses } = await limited()
  for (let at = 1; at <= 7; at++) await statuses(`203.0.113.${at}`, basic('ada', 'guess'))
  assert.deepEqual(await statuses('203.0.113.8', ...wrong('ada', 3)), [401, 401, 429])
  assert.deepEqual(await statuses('203.0.113.9', ...wrong('ada', 1), ADA), [401, 200])
})

test('guesses that come at once get no more attempts, and right requests that do all pass', async () => {
  const { http, send } = await limited()
  const users = http.app.get(Users)
  const load = users.loadUserByUsername.bind(users)
  users.loadUserByUsername = (name) => new Promise((resolve) => setTimeout(() => resolve(load(name)), 50))
  const count = async (status, credentials) =>
    (await Promise.all(credentials.map((each) => send('203.0.113.1', each)))).filter((each) => each.status === status)
      .length
  assert.deepEqual([await count(200, Array(20).fill(BOB)), await count(401, wrong('ada', 20))], [20, 3])
})

test('the form is limited too, edition 1 is not, and what would go unlimited or lump clients together is logged', async () => {
  const { http, send } = await limited({ yml: LIMITS })
  const visit = visitor(http)
  const found = []
  for (const _ of [1, 2, 3, 4]) found.push((await visit.signIn('ada', 'guess')).status)
  assert.deepEqual(found, [302, 302, 302, 429])
  await send('203.0.113.1', BOB)
  await http.app.get(AuthenticationManager).authenticate('bob', 'x')
  assertHas(warnings().join(), 'server.forward-headers-strategy', 'Pass the RequestContext')
  assert.deepEqual((await (await limited({ files: {} })).statuses('203.0.113.1', ...wrong('ada', 4))).at(-1), 401)
})

test('instances share the counts through Redis, and count by themselves while it is away', NEEDS_REDIS, async () => {
  const server = await startRedis()
  const options = { packages: ['@vernal/starter-redis'], args: [`--vernal.data.redis.url=${server.url}`] }
  const [one, two] = [await limited(options), await limited(options)]
  await one.statuses('203.0.113.1', ...wrong('ada', 2))
  assert.deepEqual(await two.statuses('203.0.113.1', ...wrong('ada', 2)), [401, 429])

  // Version 1: a number, under the SHA-256 of ["203.0.113.7"].
  const key = 'sample:login-failures:1:address:P7Kqy4jW8ekUtEdMknX2YQLfiQjeCKBeEiBlNtN_jhg'
  await one.http.app.get(Redis).set(key, '5', 'PX', 90_000)
  assert.equal(
    (await two.send('203.0.113.7', BOB)).json.message,
    'Too many logins have failed. Try again in 2 minutes.',
  )

  await server.stop()
  assert.deepEqual(await two.statuses('203.0.113.2', BOB, ...wrong('ada', 4)), [200, 401, 401, 401, 429])
  assertHas(warnings().join(), 'each instance counts its own')
})

test("strangers' sessions do not crowd out a user's", async () => {
  const http = await secured([Api, Users], { yml: 'server.session.max-in-memory: 2' })
  const visit = visitor(http)
  await visit.signIn('bob', 'bobs-password')
  for (let at = 0; at < 5; at++) assert.ok((await http('/me', { headers: BROWSER })).headers['set-cookie'])
  assert.equal((await visit('/me', { headers: { accept: 'application/json' } })).json.name, 'bob')
})

test("a test makes a request as a user, with roles or a token's claims", async () => {
  const root = sandbox(EDITION_2, ['@vernal/starter-web', '@vernal/starter-security'])
  const start = async (options) => closeAfterTest(await testApplication({ root, components: [Api, Users], ...options }))
  const withTokens = { 'vernal.security.oauth2.resourceserver.jwt.secret-key': 'x'.repeat(32) }
  for (const options of [{ randomPort: true }, { properties: withTokens, components: [Api] }]) {
    const app = await start(options)
    assert.deepEqual(await (await app.fetch('/me', { user: 'kim', json: {} })).json(), { name: 'kim', authorities: [] })
    const statusAs = async (user) => (await app.fetch('/admin', { user })).status
    assert.deepEqual(
      [await statusAs({ roles: ['ADMIN'] }), await statusAs('kim'), await statusAs(undefined)],
      [200, 403, 401],
    )
    assert.equal((await app.fetch('/me', { headers: { 'x-vernal-test-user': 'undefined' } })).status, 401)
    await assert.rejects(app.fetch('/me', { user: { role: 'ADMIN' } }), /Did you mean roles/)
  }
  const app = await start({ properties: withTokens })
  const me = async (user) => (await app.fetch('/me', { user })).json()
  const claims = { sub: 'kim', scope: 'read' }
  assert.deepEqual(await me({ claims }), { name: 'kim', authorities: ['SCOPE_read'], claims })
  assert.deepEqual((await me({ name: 'kim', authorities: ['a'], claims: { scope: 'read' } })).authorities, [
    'a',
    'SCOPE_read',
  ])
  assert.equal((await me({ claims: { scope: 'read' } })).name, 'user')
  await assert.rejects(
    (await start({ starters: ['web'], components: [] })).fetch('/', { user: 'kim' }),
    /security starter/,
  )
})
