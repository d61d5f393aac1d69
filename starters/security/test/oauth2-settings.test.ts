import assert from 'node:assert/strict'
import { test } from 'node:test'
import { assertFailure, assertHas, warnings } from '../../../test/support/boot.js'
import { Account, clientYml, shop } from './oauth2-support.js'
import { SECRET } from './provider.js'
import { secured, tokenIn, visitor } from './secured.js'

test('explicit endpoints need no discovery, and the name, the callback and the logout can be chosen', async (t) => {
  const { provider, visit, signIn } = await shop(t, {
    registration: `client-secret: ${SECRET}, client-authentication-method: client_secret_post, authorization-grant-type: authorization_code,
      scope: openid email, redirect-uri: 'https://shop.example/back/{registrationId}', provider-logout: true`,
    endpoints: (
      at,
    ) => `issuer-uri: '${at}', authorization-uri: '${at}/auth', token-uri: '${at}/token', user-info-uri: '${at}/me',
      jwk-set-uri: '${at}/jwks', end-session-uri: '${at}/bye', user-name-attribute: email`,
    client: { token_endpoint_auth_method: 'client_secret_post', redirect_uris: ['https://shop.example/back/acme'] },
  })
  provider.answers['/.well-known/openid-configuration'] = {}
  assert.equal(await signIn('kim'), '/')
  assert.match((await visit('/me')).text, /^kim@example.com OIDC_USER,SCOPE_openid,SCOPE_email /)
  const { location } = (await visit('/logout', { form: `_csrf=${tokenIn(await visit('/logout'))}` })).headers
  assertHas(location, `${provider.issuer}/bye?`, 'id_token_hint=eyJ')
  assert.equal((await visit('/me')).status, 302)
})

test("GitHub's preset is plain OAuth 2, whose user is a number in the user info", async (t) => {
  const { provider, visit } = await shop(t)
  const at = provider.issuer
  const yml = clientYml('client-secret: abcdef', `token-uri: '${at}/exchange', user-info-uri: '${at}/user'`, 'github')
  const github = visitor(await secured([Account], { yml }))
  provider.answers['/exchange'] = { access_token: 'gho_1', token_type: 'bearer', scope: 'read:user,repo' }
  async function signInAs(user) {
    provider.answers['/user'] = user
    const url = new URL((await github('/oauth2/authorization/github')).headers.location)
    assert.deepEqual(
      [url.origin + url.pathname, url.searchParams.get('scope'), url.searchParams.has('nonce')],
      ['https://github.com/login/oauth/authorize', 'read:user', false],
    )
    return (await github(`/login/oauth2/code/github?code=c&iss=github&state=${url.searchParams.get('state')}`)).headers
      .location
  }
  for (const user of [{ login: 'kim' }, { id: 2 ** 60 }]) assert.equal(await signInAs(user), '/login?error=provider')
  assert.equal(await signInAs({ id: 7, email: 'kim@example.com' }), '/')
  assert.equal((await github('/me')).text, '7 OAUTH2_USER,SCOPE_read:user,SCOPE_repo github kim@example.com')
  assert.deepEqual([(await github('/token')).text, (await visit('/me')).status], ['gho_1', 302])
})

test('each preset has its button, and only LinkedIn goes without PKCE and a nonce', async () => {
  const names = ['google', 'facebook', 'linkedin']
  // With both endpoints set, nothing is asked of the real providers.
  const endpoints = "{ authorization-uri: 'https://id.example/auth', token-uri: 'https://id.example/token' }"
  const yml = names.map(
    (name) => `spring.security.oauth2.client.registration.${name}: { client-id: shop, client-secret: abcdef }
spring.security.oauth2.client.provider.${name}: ${endpoints}`,
  )
  const visit = visitor(await secured([Account], { yml: yml.join('\n') }))
  assert.equal((await visit('/me')).headers.location, '/login')
  assertHas(
    (await visit('/login')).text,
    'with Google<',
    'with Facebook<',
    'href="/oauth2/authorization/linkedin">Sign in with LinkedIn<',
  )
  const found = []
  for (const name of names) {
    const query = new URL((await visit(`/oauth2/authorization/${name}`)).headers.location).searchParams
    found.push([query.get('scope'), ...['state', 'code_challenge', 'nonce'].filter((each) => query.has(each))].join())
  }
  assert.deepEqual(found, [
    'openid profile email,state,code_challenge,nonce',
    'public_profile email,state,code_challenge',
    'openid profile email,state',
  ])
})

test('a registration that could not work stops start-up, and plain HTTP is a warning', async () => {
  const ISSUER = "issuer-uri: 'https://id.example'"
  const PLAIN = "authorization-uri: 'https://id.example/a', token-uri: 'https://id.example/t'"
  for (const [registration, provider, reason, more = ''] of [
    ['provider: gogle', ISSUER, 'Did you mean google?'],
    ['provider: google', ISSUER, 'has no client-secret'],
    ['scope: openid', PLAIN, 'no issuer-uri'],
    ['', PLAIN, 'no way to learn who'],
    ['', 'user-name-attribute: id', 'without endpoints'],
    ['provider-logout: true', `${ISSUER}, ${PLAIN}`, 'no end-session-uri'],
    ['redirect-uri: /back', ISSUER, 'no plain URL'],
    ['parameters.state: fixed', ISSUER, 'sets itself'],
    ['', ISSUER, 'same-site', 'server.session.cookie.same-site: strict'],
  ])
    await assertFailure(secured([], { yml: clientYml(registration, provider) + more }), 'INVALID_SECURITY', reason)
  await assertFailure(
    secured([], { yml: clientYml('authorization-grant-type: client_credentials', ISSUER) }),
    'INVALID_CONFIGURATION',
  )
  await secured([], { yml: clientYml('', "issuer-uri: 'http://id.example'") })
  assertHas(warnings().join(), 'plain HTTP')
})

test("a policy that would keep a browser from the provider's logout is a warning", async () => {
  const client = clientYml('provider-logout: true', "issuer-uri: 'https://id.example'")
  for (const [sources, count] of [
    ['https://id.example', 0],
    ['', 1],
  ]) {
    await secured([], {
      yml: `${client}vernal.security.headers.content-security-policy: "form-action 'self' ${sources}"`,
    })
    assert.equal(warnings().filter((each) => each.includes('form-action')).length, count)
  }
})
