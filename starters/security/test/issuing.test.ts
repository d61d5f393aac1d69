import assert from 'node:assert/strict'
import { generateKeyPairSync } from 'node:crypto'
import { once } from 'node:events'
import { test } from 'node:test'
import { Authentication, BearerTokenResolver, CsrfToken, JwtEncoder, signIn } from '@vernal/starter-security'
import { Filter, GetMapping, PostMapping, RequestContext, RequestMapping, RestController } from '@vernal/starter-web'
import { decodeJwt, decodeProtectedHeader } from 'jose'
import { Component, Order } from 'vernal'
import { assertFailure, assertLacks } from '../../../test/support/boot.js'
import { EDITION_2 } from '../../../test/support/sandbox.js'
import { secured, tokenIn, Users, visitor } from './secured.js'

@RestController()
class Api {
  @RequestMapping('/me') me(user: Authentication) {
    return user.name
  }
  @PostMapping('/open') open(user: Authentication) {
    return user?.name ?? 'stranger'
  }
  @GetMapping('/open/csrf') csrf(token: CsrfToken) {
    return token.token
  }
  @PostMapping('/open/session') async session(context: RequestContext) {
    await signIn(context, new Authentication('kim'))
  }
}

const SECRET = 'secret-key: a-shared-secret-of-32-characters'
const PRIVATE = 'private-key-location: private'
const pemOf = ({ privateKey }) => privateKey.export({ type: 'pkcs8', format: 'pem' })
const [rsa, ec] = [
  generateKeyPairSync('rsa', { modulusLength: 2048 }),
  generateKeyPairSync('ec', { namedCurve: 'P-384' }),
]

async function api(settings, files = {}, components = [], more = '') {
  const yml = `vernal.security: { oauth2.resourceserver.jwt: { ${settings} }, rules: [{ paths: /open/**, access: permit-all }], ${more} }`
  const http = await secured([Api, ...components], { yml, files })
  const encode = (claims = { sub: 'kim' }, options?) => http.app.get(JwtEncoder).encode(claims, options)
  const me = async (authorization) => http('/me', { headers: { authorization } })
  return { http, encode, me }
}

test('a token has its times, issuer and audience, and the application accepts it', async () => {
  const { encode, me } = await api(`${SECRET}, issuer-uri: shop, audiences: web, lifetime: 15m`)
  const before = Math.floor(Date.now() / 1000)
  const token = await encode({ sub: 'kim', team: 7 })
  const { iat, ...claims } = decodeJwt(token)
  assert.ok(iat >= before && iat <= Date.now() / 1000)
  assert.deepEqual(claims, { sub: 'kim', team: 7, iss: 'shop', aud: 'web', exp: iat + 900 })
  assert.equal((await me(`Bearer ${token}`)).text, 'kim')

  const own = decodeJwt(await encode({ aud: 'mail', iat: 1000, nbf: new Date(2_000_500) }, { expiresIn: '2d' }))
  assert.deepEqual(own, { iss: 'shop', aud: 'mail', iat: 1000, nbf: 2000, exp: 1000 + 172_800 })
  assert.equal((await me(`Bearer ${await encode({ sub: 'kim', exp: new Date(0) })}`)).status, 401)
  await assert.rejects(encode({ exp: Date.now() }), /milliseconds/)
  await assert.rejects(encode({ exp: 5 }, { expiresIn: '1h' }), /not both/)
  await assert.rejects(encode({}, { expiresIn: 3600 }), /expiresIn must be a duration/)
  await assert.rejects(encode({ roles: new Set(['a']) }), /roles has a value that JSON cannot hold/)
})

test('a private key signs, and serves to check as well, however its file was saved', async () => {
  const jwk = { ...rsa.privateKey.export({ format: 'jwk' }), kid: 'first', alg: 'PS384' }
  const set = {
    keys: [ec.publicKey.export({ format: 'jwk' }), { ...rsa.publicKey.export({ format: 'jwk' }), kid: 'first' }],
  }
  for (const [key, settings, header] of [
    [pemOf(rsa), '', { alg: 'RS256' }],
    [rsa.privateKey.export({ type: 'pkcs1', format: 'pem' }), 'jws-algorithms: [ES256, PS512]', { alg: 'PS512' }],
    [Buffer.from(`\ufeff${pemOf(ec).replaceAll('\n', '\r\n')}`, 'utf16le'), '', { alg: 'ES384' }],
    [pemOf(generateKeyPairSync('ed25519')), 'issuer-uri: shop', { alg: 'EdDSA' }],
    [jwk, 'public-key-location: set', { alg: 'PS384', kid: 'first' }],
  ]) {
    const { encode, me } = await api(`${PRIVATE}, ${settings}`, { private: key, set })
    assert.deepEqual(decodeProtectedHeader(await encode()), { typ: 'JWT', ...header })
    assert.equal((await me(`Bearer ${await encode()}`)).text, 'kim')
  }
})

test('a key that cannot sign, or whose tokens would be refused, stops start-up', async () => {
  const publicKey = ec.publicKey.export({ type: 'spki', format: 'pem' })
  const locked = rsa.privateKey.export({ type: 'pkcs8', format: 'pem', cipher: 'aes-128-cbc', passphrase: 'x' })
  for (const [key, settings, reason] of [
    [publicKey, '', 'no usable private key'],
    [locked, '', 'without a password'],
    ['{"d": "very-private', '', 'no usable private key'],
    [pemOf(generateKeyPairSync('rsa', { modulusLength: 1024 })), '', '2048 bits'],
    [pemOf(ec), 'jws-algorithms: RS256', 'Add ES384'],
    [pemOf(ec), SECRET, 'as well as secret-key'],
    [pemOf(rsa), 'public-key-location: public', 'refuse its own tokens'],
  ]) {
    const starting = api(`${PRIVATE}, ${settings}`, { private: key, public: publicKey })
    assertLacks((await assertFailure(starting, 'INVALID_SECURITY', reason)).message, 'very-private')
  }
  await assertFailure(api(PRIVATE), 'INVALID_SECURITY', 'does not exist')
  const { http } = await api('public-key-location: public', { public: publicKey })
  assert.deepEqual(http.app.getAll(JwtEncoder), [])
})

test('the scheme says which word comes before a token', async () => {
  const { encode, me } = await api(`${SECRET}, scheme: Token`)
  const token = await encode()
  assert.equal((await me(`token ${token}`)).text, 'kim')
  const challenges = []
  for (const header of [`Bearer ${token}`, `Tokens ${token}`, 'Token wrong'])
    challenges.push((await me(header)).headers['www-authenticate'])
  assert.deepEqual(challenges, ['Token', 'Token', 'Token error="invalid_token"'])
  await assertFailure(api(`${SECRET}, scheme: Basic`), 'INVALID_CONFIGURATION', 'other than Basic')
})

function resolverOf(source) {
  @Component()
  class Resolver extends BearerTokenResolver {
    source = source
  }
  return Resolver
}

test('a resolver reads a header, or a cookie, which needs a CSRF token and may have expired', async () => {
  const byHeader = await api(SECRET, EDITION_2, [resolverOf({ in: 'header', name: 'X-Api-Token' })])
  const token = await byHeader.encode()
  assert.equal((await byHeader.http('/me', { method: 'POST', headers: { 'x-api-token': token } })).text, 'kim')
  assert.equal((await byHeader.me(`Bearer ${token}`)).status, 401)

  const { http } = await api(SECRET, EDITION_2, [resolverOf({ in: 'cookie', name: 'jwt' })])
  const cookie = `jwt=${token}`
  assert.equal((await http('/me', { headers: { cookie } })).text, 'kim')
  assert.equal((await http('/me', { method: 'POST', headers: { cookie } })).status, 403)
  const csrf = await http('/open/csrf', { headers: { cookie: 'jwt=expired' } })
  const headers = { cookie: `${cookie}; ${csrf.headers['set-cookie'][0].split(';')[0]}`, 'x-csrf-token': csrf.text }
  assert.equal((await http('/me', { method: 'POST', headers })).text, 'kim')
  assert.equal((await http('/me', { headers: { cookie: 'jwt=expired' } })).status, 401)
})

test('in edition 2, an application with only tokens asks for no CSRF token and keeps no login', async () => {
  const postTo = async (...args) => (await (await api(SECRET, ...args)).http('/open', { method: 'POST' })).status
  const OFF = 'form-login.enabled: false, http-basic.enabled: false'
  assert.deepEqual(
    [await postTo({}), await postTo(EDITION_2, [Users]), await postTo(EDITION_2, [Users], OFF)],
    [403, 403, 200],
  )
  const { http } = await api(SECRET, EDITION_2)
  const { text, headers } = await http('/open', { method: 'POST', headers: { cookie: 'SESSION=planted' } })
  assert.deepEqual([text, headers['set-cookie']], ['stranger', undefined])
  assert.equal((await http('/me', { method: 'POST' })).status, 401)
  assert.equal((await http('/open/session', { method: 'POST' })).status, 500)
})

test("a user whom the application's own filter has found still needs a CSRF token", async () => {
  @Component()
  @Order(-200)
  class ByCookie extends Filter {
    doFilter(request, reply, chain) {
      RequestContext.of(request, reply).principal = new Authentication('kim')
      return chain()
    }
  }
  const { http } = await api(SECRET, EDITION_2, [ByCookie])
  assert.deepEqual([(await http('/me')).text, (await http('/me', { method: 'POST' })).status], ['kim', 403])
})

test('a login by the form takes the place of a token cookie, and a logout drops that', async () => {
  const { http, encode } = await api(SECRET, EDITION_2, [Users, resolverOf({ in: 'cookie', name: 'jwt' })])
  const visit = visitor(http)
  await visit.signIn('bob', 'bobs-password')
  const headers = { cookie: `${visit.cookie}; jwt=${await encode()}` }
  assert.equal((await http('/me', { headers })).text, 'bob')
  const out = await http('/logout', { headers, form: `_csrf=${tokenIn(await http('/logout', { headers }))}` })
  assert.ok(out.headers['set-cookie'].includes('jwt=; Max-Age=0; Path=/'))
})

test('each challenge has a line of its own', async () => {
  const { http } = await api(SECRET, {}, [Users], 'form-login.enabled: false')
  const [response] = await once(http.open('/me').end(), 'response')
  assert.deepEqual(response.resume().headersDistinct['www-authenticate'], [
    'Basic realm="Realm", charset="UTF-8"',
    'Bearer',
  ])
})
