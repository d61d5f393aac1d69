import assert from 'node:assert/strict'
import { test } from 'node:test'
import {
  Authentication,
  AuthenticationManager,
  DelegatingPasswordEncoder,
  PasswordEncoder,
  signIn,
} from '@vernal/starter-security'
import {
  Controller,
  GetMapping,
  HttpSession,
  PostMapping,
  RequestContext,
  RequestParam,
  ResponseStatusException,
  RestController,
  SessionStore,
} from '@vernal/starter-web'
import { Component, Duration } from 'vernal'
import { assertFailure, assertHas, assertLacks, logs, warnings } from '../../../test/support/boot.js'
import { NEEDS_BROWSER, withPage } from '../../../test/support/browser.js'
import { BROWSER } from '../../web/test/serve.js'
import { ADA, basic, secured, tokenIn, Users, visitor } from './secured.js'

@RestController()
class Site {
  @GetMapping('/**')
  who(user: Authentication) {
    return user ? `${user.name} ${user.roles}`.trim() : 'stranger'
  }
  @GetMapping('/cart')
  cart(session: HttpSession, @RequestParam('add', { required: false }) item: string) {
    if (item) session.set('cart', item)
    return session.get('cart') ?? 'empty'
  }
}

const statusOf = async (http, headers) => (await http('/', { headers })).status

test('without a password one is generated, shown once, and kept out of the log', async (context) => {
  const shown = context.mock.method(process.stderr, 'write', () => true)
  const [http] = [await secured([Site]), await secured([Site])]
  const passwords = shown.mock.calls.map(({ arguments: [text] }) => /generated password (\S+)/.exec(text)[1])
  assert.equal(new Set(passwords).size, 2)
  assert.deepEqual(
    [await statusOf(http, basic('user', passwords[0])), await statusOf(http, basic('user', passwords[1]))],
    [200, 401],
  )
  assert.equal(shown.mock.callCount(), 2)
  assertLacks(JSON.stringify(logs), ...passwords)
})

test('the configured password may be plain or a hash', async () => {
  const hashes = [
    'password',
    '{noop}password',
    await new DelegatingPasswordEncoder().encode('password'),
    `{bcrypt}${(await import('bcryptjs')).hashSync('password', 4).replace('$2b$', '$2a$')}`,
    // RFC 7914's second test vector, in the form that Spring Security stores.
    '{scrypt@SpringSecurity_v5_8}$a0810$TmFDbA==$/bq+HJ00cgB4VucZDQHp/nxq18vII3gw53N2Y0s3MWIurzDZLiKjiG/xCSedmDDaxyevuUqD7m2DYMvfoswGQA==',
  ]
  for (const hash of hashes) {
    const http = await secured([Site], {
      yml: `spring.security.user: { name: ada, roles: "A,ROLE_B", password: '${hash}' }`,
    })
    assert.equal((await http('/', { headers: basic('ada', 'password') })).text, 'ada A,B')
    assert.deepEqual(
      [await statusOf(http, basic('ada', 'passwor')), await statusOf(http, basic('eve', 'password'))],
      [401, 401],
    )
  }
  const { message } = await assertFailure(
    secured([], { yml: 'vernal.security.user.password: "{bcrypt}cutshort"' }),
    'INVALID_SECURITY',
    'application.yml:1',
  )
  assertLacks(message, 'cutshort')
})

test('hashes are salted', async () => {
  const encoder = new DelegatingPasswordEncoder()
  const [first, second] = [await encoder.encode('ü'), await encoder.encode('ü')]
  assert.notEqual(first, second)
  assert.deepEqual([await encoder.matches('ü', first), await encoder.matches('u', second)], [true, false])
})

test('an unknown, disabled or changed user is refused, after the same work as any other', async () => {
  @Component()
  class Counting extends PasswordEncoder {
    checks = 0
    async encode(password) {
      this.checks++
      return `{noop}${password}`
    }
    async matches(password, encoded) {
      this.checks++
      return encoded === `{noop}${password}`
    }
  }
  const http = await secured([Site, Users, Counting])
  const [{ known }, encoder] = [http.app.get(Users), http.app.get(Counting)]
  Object.assign(known, { off: { password: '{noop}x', enabled: 0 }, none: { password: null } })
  for (const name of ['nobody', 'ada', 'off', 'none']) assert.equal(await statusOf(http, basic(name, 'x')), 401)
  assert.equal(encoder.checks, 4)
  assert.deepEqual([await statusOf(http, ADA), await statusOf(http, ADA), encoder.checks], [200, 200, 5])
  known.ada.password = '{noop}changed'
  assert.equal(await statusOf(http, ADA), 401)
  for (const authorization of ['Basic', 'Basic !!', basic('ada', 'x'.repeat(2000)).authorization])
    assert.equal(await statusOf(http, { authorization }), 401)
  assert.equal(encoder.checks, 6)
})

test('a password that is stored without a hash is an error, and stays out of the log', async () => {
  const http = await secured([Site, Users])
  http.app.get(Users).known.ada.password = 'hunter2'
  assert.equal(await statusOf(http, basic('ada', 'hunter2')), 500)
  assertHas(JSON.stringify(logs), 'Store what PasswordEncoder.encode() returns')
  assertLacks(JSON.stringify(logs), 'hunter2')
})

test('a browser is sent to the form, and any other client gets a 401', async () => {
  const http = await secured([Site, Users])
  const challenge = async (headers) => {
    const response = await http('/', { headers })
    return [response.status, response.headers.location ?? response.headers['www-authenticate']]
  }
  assert.deepEqual(await challenge(BROWSER), [302, '/login'])
  assert.deepEqual(await challenge({}), [401, 'Basic realm="Realm", charset="UTF-8"'])
  assert.deepEqual(await challenge({ ...BROWSER, 'x-requested-with': 'XMLHttpRequest' }), [401, undefined])
  assert.deepEqual(await challenge({ 'sec-fetch-dest': 'image' }), [401, undefined])
  assert.equal((await http('/', { headers: ADA })).headers['set-cookie'], undefined)

  const formless = await secured([Site, Users], { yml: 'vernal.security.form-login.enabled: false' })
  assert.deepEqual([await statusOf(formless, BROWSER), (await formless('/login')).status], [401, 401])
  assert.equal(
    await statusOf(await secured([Site, Users], { yml: 'vernal.security.http-basic.enabled: false' }), ADA),
    401,
  )
})

test('a login leads back to the page, under a new session id, and a logout ends it', async () => {
  const http = await secured([Site, Users], { yml: 'server.context-path: /shop' })
  const visit = visitor(http, '/shop/login')
  assert.equal((await visit('/shop/a%20b%3F?c=%2F')).headers.location, '/shop/login')
  await visit('/shop/favicon.ico', { headers: { accept: 'image/*' } })
  const planted = visit.cookie
  assert.equal((await visit.signIn('ada', 'wrong')).headers.location, '/shop/login?error')
  assert.equal((await visit.signIn(' ada ', 'ada:pässword')).headers.location, '/shop/a%20b%3F?c=%2F')
  assert.equal((await visit('/shop/')).text, 'ada ADMIN')
  assert.equal((await http('/shop/', { headers: { cookie: planted } })).status, 401)

  const { cookie } = visit
  const confirmation = await visit('/shop/logout')
  assert.equal((await visit('/shop/logout', { form: '' })).status, 403)
  assert.equal((await visit('/shop/')).text, 'ada ADMIN')
  assert.equal(
    (await visit('/shop/logout', { form: `_csrf=${tokenIn(confirmation)}` })).headers.location,
    '/shop/login?logout',
  )
  assert.equal((await http('/shop/', { headers: { cookie } })).status, 401)
  assert.equal(
    (await http('/shop/logout', { form: '_csrf=stale', headers: { cookie } })).headers.location,
    '/shop/login?logout',
  )
})

test("a login keeps a stranger's session values, and not another user's", async () => {
  const yml = 'vernal.security.rules: [{ paths: /cart, access: permit-all }]'
  const visit = visitor(await secured([Site, Users], { yml }))
  await visit('/cart?add=tea')
  assert.equal((await visit.signIn('ada', 'ada:pässword')).headers.location, '/')
  assert.equal((await visit('/cart')).text, 'tea')
  await visit.signIn('bob', 'bobs-password')
  assert.deepEqual([(await visit('/cart')).text, (await visit('/')).text], ['empty', 'bob'])
})

test('a login that version 1 has stored is read, and one of an unknown version is not', async () => {
  const http = await secured([Site, Users])
  const stored = async (version) => {
    const id = String(version).repeat(43)
    const login = { version, name: 'eve', authorities: ['ROLE_AUDIT'] }
    http.app.get(SessionStore).save(id, { 'vernal.security.login': login }, Duration.ofMinutes(1), true)
    return http('/', { headers: { cookie: `SESSION=${id}` } })
  }
  assert.deepEqual([(await stored(1)).text, (await stored(2)).status], ['eve AUDIT', 401])
})

test("the application's own form and addresses take the place of the built-in ones", async () => {
  @Controller()
  class Pages {
    @GetMapping(['/sign-in', '/login'])
    form() {
      return 'sign-in'
    }
    @PostMapping('/sign-in')
    hidden() {}
  }
  const files = { 'resources/templates/sign-in.html': '<form method="post" th:action="@{/sign-in}">ours</form>' }
  const options = { files, packages: ['@vernal/starter-thymeleaf'] }
  assertHas((await (await secured([Pages, Users], options))('/login', { headers: BROWSER })).text, 'ours')
  assert.deepEqual(warnings(), [])

  const yml = `vernal.security:
  rules: [{ paths: /**, roles: ADMIN }]
  form-login: { login-page: /sign-in, default-success-url: /home }
  logout: { url: /leave, success-url: /bye }`
  const visit = visitor(await secured([Pages, Site, Users], { ...options, yml }), '/sign-in')
  assertHas(warnings().join(), 'Pages.hidden() is never called')
  assert.equal((await visit.signIn('bob', 'bobs-password')).headers.location, '/home')
  assert.equal((await visit('/home')).status, 403)
  assert.equal((await visit('/leave', { form: `_csrf=${tokenIn(await visit('/sign-in'))}` })).headers.location, '/bye')
  assert.equal((await visit('/home')).headers.location, '/sign-in')
})

test('an application can check a password and sign a user in itself', async () => {
  @RestController()
  class Welcome {
    constructor(private readonly manager: AuthenticationManager) {}
    @GetMapping('/welcome')
    async welcome(context: RequestContext, @RequestParam('password') password: string) {
      const user = await this.manager.authenticate('bob', password)
      if (user) await signIn(context, user)
    }
  }
  const visit = visitor(
    await secured([Welcome, Site, Users], { yml: 'vernal.security.rules: [{ paths: /**, access: permit-all }]' }),
  )
  await visit('/cart?add=tea')
  const { cookie } = visit
  await visit('/welcome?password=wrong')
  assert.equal((await visit('/')).text, 'stranger')
  await visit('/welcome?password=bobs-password')
  assert.deepEqual(
    [(await visit('/')).text, (await visit('/cart')).text, visit.cookie === cookie],
    ['bob', 'tea', false],
  )
})

test('hashes take turns, and past the queue are refused', async () => {
  const encoder = new DelegatingPasswordEncoder()
  const cheap = '{scrypt}$40101$TmFDbA==$/bq+HJ00cgB4VucZDQHp/nxq18vII3gw53N2Y0s3MWI='
  const burst = () =>
    Promise.all(Array.from({ length: 70 }, () => encoder.matches('a', cheap).catch(({ status }) => status)))
  for (const outcomes of [await burst(), await burst()])
    assert.deepEqual(outcomes, [...Array(66).fill(false), 503, 503, 503, 503])
})

test('while the session store is away, only what is open to anyone is served', async () => {
  @Component()
  class Away extends SessionStore {
    async load() {
      throw new ResponseStatusException(503)
    }
  }
  const http = await secured([Site, Users, Away], {
    yml: 'vernal.security.rules: [{ paths: /open, access: permit-all }]',
  })
  const cookie = `SESSION=${'a'.repeat(43)}`
  const statuses = [
    ['GET', '/open'],
    ['POST', '/open'],
    ['GET', '/closed'],
    ['GET', '/login'],
    ['GET', '/closed', ADA],
  ].map(async ([method, path, headers]) => (await http(path, { method, headers: { cookie, ...headers } })).status)
  assert.deepEqual(await Promise.all(statuses), [200, 503, 503, 503, 200])
})

test('signing in and out works in a browser', NEEDS_BROWSER, async () => {
  const http = await secured([Site, Users])
  await withPage(async (page, errors) => {
    const signIn = async (password) => {
      await page.getByLabel('Username').fill('ada')
      await page.getByLabel('Password').fill(password)
      await page.getByRole('button').click()
    }
    await page.goto(`${http.url}/report?year=2026`)
    await signIn('wrong')
    assertHas(await page.getByRole('alert').textContent(), 'is wrong')
    assert.equal(
      await page.getByRole('button').evaluate((button) => getComputedStyle(button).color),
      'rgb(255, 255, 255)',
    )
    await signIn('ada:pässword')
    await page.waitForURL(`${http.url}/report?year=2026`)
    assert.equal(await page.textContent('body'), 'ada ADMIN')
    await page.goto(`${http.url}/logout`)
    await page.getByRole('button').click()
    assertHas(await page.getByRole('status').textContent(), 'signed out')
    assert.deepEqual(errors, [])
  })
})
