import assert from 'node:assert/strict'
import { generateKeyPairSync } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { test } from 'node:test'
import { Authentication, JwtDecoder, RolesAllowed, UserDetailsService } from '@vernal/starter-security'
import { GetMapping, RequestMapping, RestController } from '@vernal/starter-web'
import { SignJWT, UnsecuredJWT } from 'jose'
import { Component } from 'vernal'
import { assertFailure, assertHas, assertLacks, logs } from '../../../test/support/boot.js'
import { EDITION_2 } from '../../../test/support/sandbox.js'
import { BROWSER } from '../../web/test/serve.js'
import { ADA, secured, Users } from './secured.js'

@RestController()
class Api {
  @RequestMapping('/me')
  me({ name, authorities, claims }: Authentication) {
    return { name, authorities, team: claims?.team }
  }
  @GetMapping('/admin')
  @RolesAllowed('admin')
  admin() {
    return 'admin'
  }
}

const [own, other] = [0, 1].map(() => generateKeyPairSync('rsa', { modulusLength: 2048 }))
const PEM = own.publicKey.export({ type: 'spki', format: 'pem' })
const jwkOf = ({ publicKey }) => publicKey.export({ format: 'jwk' })
const SECRET = 'a-shared-secret-of-32-characters'

const sign = (claims = {}, key = own.privateKey, header = { alg: 'RS256' }) =>
  new SignJWT({ sub: 'ada', ...claims }).setProtectedHeader(header).sign(key)
const bearer = async (token) => ({ headers: { authorization: `Bearer ${await token}` } })
const api = (settings, files = { key: PEM }, components = []) =>
  secured([Api, ...components], { yml: `spring.security.oauth2.resourceserver.jwt: { ${settings} }`, files })
const statusWith = async (http, token) => (await http('/me', await bearer(token))).status

test('a configured key switches tokens on, and the generated user off', async () => {
  const http = await api('public-key-location: key')
  const response = await http('/me', { method: 'POST', ...(await bearer(sign({ scope: 'read write', team: 7 }))) })
  assert.deepEqual(response.json, { name: 'ada', authorities: ['SCOPE_read', 'SCOPE_write'], team: 7 })
  assert.equal(response.headers['set-cookie'], undefined)
  const { status, headers } = await http('/me', { headers: BROWSER })
  assert.deepEqual([status, headers['www-authenticate']], [401, 'Bearer'])
  assert.deepEqual(http.app.getAll(UserDetailsService), [])

  const both = await api('public-key-location: key', undefined, [Users])
  assert.deepEqual([await statusWith(both, sign()), (await both('/me', { headers: ADA })).status], [200, 200])
  assert.equal(await statusWith(await secured([Api, Users]), sign()), 401)
})

test('a forged, stale or misdirected token is refused', async () => {
  const http = await api('public-key-location: key, issuer-uri: shop, audiences: [api, web], jws-algorithms: RS256')
  const good = { iss: 'shop', aud: 'web' }
  const now = Math.floor(Date.now() / 1000)
  assert.equal(await statusWith(http, sign({ ...good, exp: now - 5 })), 200)
  const refusals = [
    [sign(good, other.privateKey), 'not valid'],
    [sign(good, own.privateKey, { alg: 'PS256' }), 'not valid'],
    [new UnsecuredJWT({ sub: 'ada', ...good }).encode(), 'not valid'],
    ['', 'not valid'],
    [sign({ ...good, exp: now - 120 }), 'has expired'],
    [sign({ ...good, nbf: now + 600 }), '"nbf"'],
    [sign({ ...good, iss: 'other' }), '"iss"'],
    [sign({ ...good, aud: 'other' }), '"aud"'],
    [sign({ ...good, sub: undefined }), 'no "sub"'],
  ]
  for (const [token, reason] of refusals) {
    const { status, headers, json } = await http('/me', await bearer(token))
    assert.deepEqual([status, headers['www-authenticate']], [401, 'Bearer error="invalid_token"'])
    assertHas(json.message, reason)
  }
  const anyAlgorithm = await api('public-key-location: key')
  assert.equal(await statusWith(anyAlgorithm, sign({}, Buffer.from(PEM), { alg: 'HS256' })), 401)
})

test('a key may be a secret, or a file in any usual form', async () => {
  const shared = await api(`secret-key: ${SECRET}`)
  assert.deepEqual(
    [await statusWith(shared, sign({}, Buffer.from(SECRET), { alg: 'HS256' })), await statusWith(shared, sign())],
    [200, 401],
  )
  const forms = [
    jwkOf(own),
    { keys: [jwkOf(other), jwkOf(own)] },
    Buffer.from(`\ufeff${PEM.replaceAll('\n', '\r\n')}`, 'utf16le'),
  ]
  for (const key of forms) assert.equal(await statusWith(await api('public-key-location: key', { key }), sign()), 200)

  const short = generateKeyPairSync('rsa', { modulusLength: 1024 })
  for (const key of ['text', jwkOf(short)])
    await assertFailure(
      api('public-key-location: key', { key }),
      'INVALID_SECURITY',
      'no usable key',
      'application.yml:1',
    )
  await assertFailure(api('public-key-location: none'), 'INVALID_SECURITY', 'does not exist')
  await assertFailure(api(`public-key-location: key, secret-key: ${SECRET}`), 'INVALID_SECURITY', 'another source')
  await assertFailure(api(`secret-key: ${SECRET}, jws-algorithms: RS256`), 'INVALID_SECURITY', 'does not fit the key')
  await assertFailure(api('issuer-uri: shop'), 'INVALID_SECURITY', 'is no URL')
  assertLacks((await assertFailure(api('secret-key: hunter2'), 'INVALID_CONFIGURATION', '32')).message, 'hunter2')
})

test('a key set is fetched, or found through the issuer, and its server may be down at first', async (context) => {
  let isUp = false
  const server = createServer(({ url }, response) => {
    const body = url === '/keys' ? { keys: [{ ...jwkOf(own), kid: 'a' }] } : { issuer, jwks_uri: `${issuer}/keys` }
    response.writeHead(isUp ? 200 : 500, { connection: 'close' }).end(JSON.stringify(body))
  }).listen(0, '127.0.0.1')
  context.after(() => server.close())
  await once(server, 'listening')
  const issuer = `http://127.0.0.1:${server.address().port}`
  const signed = (kid, key) => sign({ iss: issuer }, key, { alg: 'RS256', kid })
  for (const setting of [`jwk-set-uri: "${issuer}/keys"`, `issuer-uri: "${issuer}"`]) {
    isUp = false
    const http = await api(setting)
    assert.equal(await statusWith(http, signed('a')), 503)
    isUp = true
    assert.deepEqual(
      [
        await statusWith(http, signed('a')),
        await statusWith(http, signed('b')),
        await statusWith(http, signed('a', other.privateKey)),
      ],
      [200, 401, 401],
    )
  }
  assert.equal(await statusWith(await api(`issuer-uri: "${issuer}/other"`), signed('a')), 503)
  assertHas(logs.at(-1).msg, 'names the issuer')
})

test('an issuer is found wherever OpenID or RFC 8414 puts its metadata', async (context) => {
  let place
  const server = createServer(({ url }, response) => {
    const body = { '/keys': { keys: [jwkOf(own)] }, [place]: { issuer, jwks_uri: `${origin}/keys` } }[url]
    // A page for one unknown path, as a single-page application gives.
    const status = body || url.startsWith('/.well-known/openid') ? 200 : 404
    response.writeHead(status, { connection: 'close' }).end(body ? JSON.stringify(body) : '<html>')
  }).listen(0, '127.0.0.1')
  context.after(() => server.close())
  await once(server, 'listening')
  const origin = `http://127.0.0.1:${server.address().port}`
  let issuer
  for (const [path, metadata] of [
    ['', '/.well-known/oauth-authorization-server'],
    ['/tenant', '/.well-known/oauth-authorization-server/tenant'],
    ['/tenant/', '/tenant/.well-known/oauth-authorization-server'],
    ['/tenant', '/.well-known/openid-configuration/tenant'],
  ]) {
    issuer = origin + path
    place = metadata
    assert.equal(await statusWith(await api(`issuer-uri: "${issuer}"`), sign({ iss: issuer })), 200, metadata)
  }
})

test('edition 2 refuses a token that never expires', async () => {
  const http = await api('public-key-location: key', { key: PEM, ...EDITION_2 })
  const { status, json } = await http('/me', await bearer(sign()))
  assert.deepEqual([status, json.message], [401, 'The bearer token has no "exp" claim.'])
  assert.equal(await statusWith(http, sign({ exp: Date.now() / 1000 + 600 })), 200)
  assert.equal(
    await statusWith(await api('public-key-location: key, require-expiry: false', { key: PEM, ...EDITION_2 }), sign()),
    200,
  )
})

test('claims can be made the name and the roles, and a decoder bean replaces the key', async () => {
  const http = await api(
    'public-key-location: key, principal-claim-name: email, authorities-claim-name: realm.roles, authority-prefix: ROLE_',
  )
  const token = await bearer(sign({ email: 'a@b', realm: { roles: ['admin'] } }))
  assert.deepEqual([(await http('/me', token)).json.name, (await http('/admin', token)).text], ['a@b', 'admin'])
  const { status, headers } = await http('/admin', await bearer(sign({ email: 'a@b', scope: 'admin' })))
  assert.deepEqual([status, headers['www-authenticate']], [403, 'Bearer error="insufficient_scope"'])
  assert.equal(await statusWith(http, sign({ email: '' })), 401)

  @Component()
  class Decoder extends JwtDecoder {
    async decode(text) {
      if (text !== 'good') throw new Error('no')
      return { sub: 'robot', scp: ['read'] }
    }
  }
  const custom = await secured([Api, Decoder])
  assert.deepEqual((await custom('/me', await bearer('good'))).json, { name: 'robot', authorities: ['SCOPE_read'] })
  assert.equal(await statusWith(custom, 'bad'), 401)
})
