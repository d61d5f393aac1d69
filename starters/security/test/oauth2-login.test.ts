import assert from 'node:assert/strict'
import { generateKeyPairSync } from 'node:crypto'
import { test } from 'node:test'
import { Authentication, OAuth2UserMapper, UserDetailsService } from '@vernal/starter-security'
import { SessionStore } from '@vernal/starter-web'
import { Component, Duration } from 'vernal'
import { assertHas, assertLacks, logs, warnings } from '../../../test/support/boot.js'
import { NEEDS_BROWSER, withPage } from '../../../test/support/browser.js'
import { NEEDS_REDIS, startRedis } from '../../../test/support/services.js'
import { shop } from './oauth2-support.js'
import { approve, SECRET } from './provider.js'
import { ADA, Users, visitor } from './secured.js'

const REFUSED = '/login?error=provider'

test('in a browser, a user declines, signs in, and signs out at the provider too', NEEDS_BROWSER, async (t) => {
  const { http } = await shop(t, {
    registration: `client-secret: ${SECRET}, client-name: 'Acme <ID>', provider-logout: true`,
    yml: 'server.context-path: /shop',
    components: [Users],
    // Another site than the provider's, as in real life.
    base: ({ port }) => `http://localhost:${port}/shop`,
  })
  const base = `http://localhost:${http.port}/shop`
  await withPage(async (page) => {
    const click = (role, name) => page.getByRole(role, { name, exact: true }).click()
    await page.goto(`${base}/me?from=mail`)
    assert.equal(await page.getByLabel('Password').count(), 1)
    await click('link', 'Sign in with Acme <ID>')
    await click('button', 'Allow')
    assertHas(await page.getByRole('alert').innerText(), 'was refused')
    await click('link', 'Sign in with Acme <ID>')
    await page.locator('[name=who]').fill('kim')
    await click('button', 'Allow')
    await page.waitForURL(`${base}/me?from=mail`)
    assertHas(
      await page.locator('body').innerText(),
      'kim OIDC_USER,SCOPE_openid,SCOPE_profile,SCOPE_email acme kim@example.com',
    )
    await page.goto(`${base}/logout`)
    await click('button', 'Sign out')
    await click('button', 'Leave Acme')
    assertHas(await page.getByRole('status').innerText(), 'signed out')
    await click('link', 'Sign in with Acme <ID>')
    await page.locator('[name=who]').waitFor()
  })
  assertHas(warnings().join(), 'access_denied', 'Define an OAuth2UserMapper')
})

test('with one provider and no passwords, a stranger goes straight there, and a login renews the session', async (t) => {
  const { http, visit, callbackFor } = await shop(t)
  assert.equal((await visit('/me')).headers.location, '/oauth2/authorization/acme')
  assert.deepEqual([(await http('/me')).status, http.app.getAll(UserDetailsService)], [401, []])
  assertLacks((await visit('/login')).text, '<form')
  const first = await callbackFor('kim')
  await visit('/me?tab=2')
  const second = await callbackFor('kim')
  const { cookie } = visit
  assert.equal((await visit(first)).headers.location, '/me')
  assert.notEqual(visit.cookie, cookie)
  assert.equal((await visit(second)).headers.location, '/me?tab=2')
  assert.deepEqual(warnings(), [])
})

test('a callback is refused for another session, a second time, late, or with the wrong nonce, verifier or signature', async (t) => {
  const { http, provider, visit, callbackFor, signIn } = await shop(t)
  const callback = await callbackFor('kim')
  assert.equal((await visitor(http)(callback)).headers.location, REFUSED)
  assert.equal((await visit(callback.replace(/state=./, 'state=~'))).headers.location, REFUSED)
  assert.equal((await visit(callback.replace(/iss=[^&]*/, 'iss=other'))).headers.location, REFUSED)
  assert.equal((await visit(callback)).headers.location, REFUSED)
  provider.answers['/jwks'] = {
    keys: [{ ...generateKeyPairSync('rsa', { modulusLength: 2048 }).publicKey.export({ format: 'jwk' }), kid: 'a' }],
  }
  assert.equal(await signIn('kim', (query) => query.set('nonce', 'other')), REFUSED)
  assert.equal(await signIn('kim', (query) => query.set('code_challenge', 'a'.repeat(43))), REFUSED)
  assert.equal(await signIn('kim'), REFUSED)
  const late = await callbackFor('kim')
  const later = Date.now() + 16 * 60_000
  t.mock.method(Date, 'now', () => later)
  assert.equal((await visit(late)).headers.location, REFUSED)
  assert.equal((await visit('/me')).status, 302)
  const reasons = [/state/, /state/, /"iss/, /state/, /nonce/, /invalid_grant/, /signature/, /state/]
  assert.equal(warnings().length, reasons.length)
  for (const [at, reason] of reasons.entries()) assert.match(warnings()[at].replaceAll('\\', ''), reason)
  assertLacks(JSON.stringify(logs), 'eyJ', SECRET, /code=([^&]+)/.exec(callback)[1])
})

test('a wrong secret, and a provider that is away, are told apart from a refusal', async (t) => {
  const { provider, visit, signIn } = await shop(t, { registration: 'client-secret: a-wrong-one' })
  provider.isAway = true
  assert.equal((await visit('/oauth2/authorization/acme')).status, 503)
  provider.isAway = false
  assert.equal(await signIn('kim'), REFUSED)
  assertHas(warnings().join(), 'metadata of acme', '502 from', 'invalid_client')
  assert.equal(await (await shop(t, { registration: '' })).signIn('kim'), REFUSED)
  assertHas(warnings().at(-1), 'No client-secret is set')
})

test('a mapper decides who the user is, or refuses, and only that login has the tokens', async (t) => {
  @Component()
  class Staff extends OAuth2UserMapper {
    async mapUser({ registrationId, name, attributes }) {
      return attributes.email === 'kim@example.com'
        ? new Authentication(`${registrationId}:${name}`, ['ROLE_STAFF'])
        : undefined
    }
  }
  const { visit, signIn } = await shop(t, { components: [Staff, Users] })
  assert.deepEqual([await signIn('eve'), await signIn('kim')], [REFUSED, '/'])
  assert.equal((await visit('/me')).text, 'acme:kim ROLE_STAFF acme kim@example.com')
  assert.equal((await visit('/me', { headers: ADA })).text, 'ada ROLE_ADMIN undefined undefined')
  await visit.signIn('bob', 'bobs-password')
  assert.equal((await visit('/me')).text, 'bob reports undefined undefined')
})

test('an access token is renewed once for many requests, and its end is the end of the login', async (t) => {
  const { provider, visit, signIn } = await shop(t)
  await signIn('kim')
  const token = () => visit('/token', { headers: { accept: '*/*' } })
  const first = (await token()).text
  assert.equal((await token()).text, first)
  let now = Date.now()
  t.mock.method(Date, 'now', () => now)
  now += 580_000
  provider.isAway = true
  assert.equal((await token()).status, 503)
  provider.isAway = false
  const renewed = new Set((await Promise.all([1, 2, 3, 4].map(token))).map(({ text }) => text))
  assert.deepEqual(
    [renewed.size, renewed.has(first), provider.grants],
    [1, false, ['authorization_code', 'refresh_token']],
  )
  const info = await fetch(`${provider.issuer}/me`, { headers: { authorization: `Bearer ${[...renewed][0]}` } })
  assert.equal((await info.json()).sub, 'kim')
  now += 580_000
  assert.equal((await token()).status, 200)
  // The refresh token runs out, while the session is kept alive.
  for (let step = 0; step < 9; step++) {
    now += 1_200_000
    await visit('/me')
  }
  assert.deepEqual([(await token()).status, (await visit('/me')).status], [401, 302])
})

test('it works behind a proxy, begun on one instance and ended on another', NEEDS_REDIS, async (t) => {
  const { visit, start } = await shop(t, {
    registration: 'parameters.login_hint: kim',
    client: { client_secret: undefined, token_endpoint_auth_method: 'none' },
    yml: `server.forward-headers-strategy: framework\nvernal.data.redis.url: ${(await startRedis()).url}`,
    packages: ['@vernal/starter-redis'],
    base: () => 'https://shop.example/store',
  })
  const headers = { 'x-forwarded-proto': 'https', 'x-forwarded-host': 'shop.example', 'x-forwarded-prefix': '/store' }
  const { location } = (await visit('/oauth2/authorization/acme', { headers })).headers
  assertHas(location, 'login_hint=kim')
  const back = await approve(location, 'kim')
  const other = Object.assign(visitor(await start()), { cookie: visit.cookie })
  assert.equal(
    (await other(back.pathname.replace('/store', '') + back.search, { headers })).headers.location,
    '/store/',
  )
  visit.cookie = other.cookie
  assert.match((await visit('/me')).text, /^kim /)
})

test('a session with version 1 of the tokens opens, and one of another version keeps its login', async (t) => {
  const { http } = await shop(t)
  const grant = {
    version: 1,
    registrationId: 'acme',
    attributes: { email: 'a@b' },
    accessToken: 'abc',
    renewAt: 4102444800000,
    refreshToken: 'def',
    idToken: 'ghi',
  }
  const pending = {
    version: 1,
    logins: [
      {
        state: 's',
        verifier: 'v'.repeat(43),
        nonce: 'n',
        redirectUri: `${http.url}/login/oauth2/code/acme`,
        registrationId: 'acme',
        expiresAt: 4102444800000,
      },
    ],
  }
  const visit = visitor(http)
  await visit('/me')
  const store = (stored) => {
    const data = {
      'vernal.security.login': { version: 1, name: 'kim', authorities: [] },
      'vernal.security.oauth2.login': stored,
      'vernal.security.oauth2.pending': pending,
    }
    return http.app.get(SessionStore).save(visit.cookie.split('=')[1], data, Duration.ofHours(1), true)
  }
  await store(grant)
  assert.deepEqual([(await visit('/me')).text, (await visit('/token')).text], ['kim  acme a@b', 'abc'])
  await visit('/login/oauth2/code/acme?state=s&code=old&iss=x')
  assertLacks(warnings().join(), 'has begun none')
  await store({ ...grant, version: 2 })
  assert.equal((await visit('/me')).text, 'kim  undefined undefined')
})
