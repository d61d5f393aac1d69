import assert from 'node:assert/strict'
import { test } from 'node:test'
import { GetMapping, RequestMapping, Res, RestController } from '@vernal/starter-web'
import { assertHas } from '../../../test/support/boot.js'
import { ADA, secured, Users } from './secured.js'

@RestController()
class Site {
  @RequestMapping('/**')
  page() {
    return 'page'
  }
  @GetMapping('/cached')
  cached(@Res() reply) {
    return reply.header('cache-control', 'max-age=5').send('page')
  }
}

const PROXIED = 'server.forward-headers-strategy: native\n'
const HTTPS = { 'x-forwarded-proto': 'https' }
const NAMES = [
  'x-content-type-options',
  'x-frame-options',
  'strict-transport-security',
  'content-security-policy',
  'referrer-policy',
]

async function headersUnder(yml, headers) {
  const response = await (await secured([Site, Users], { yml: PROXIED + yml }))('/', { headers })
  return NAMES.map((name) => response.headers[name] ?? '')
}

test('security headers are on every response, and follow the settings', async () => {
  assert.deepEqual(await headersUnder('', {}), ['nosniff', 'DENY', '', '', ''])
  assert.deepEqual(await headersUnder('', { ...ADA, ...HTTPS }), [
    'nosniff',
    'DENY',
    'max-age=31536000; includeSubDomains',
    '',
    '',
  ])
  const yml = `vernal.security.headers:
  frame-options: SAMEORIGIN
  hsts-max-age: 1h
  referrer-policy: no-referrer
  content-security-policy: |
    default-src 'self';
    img-src *`
  assert.deepEqual(await headersUnder(yml, HTTPS), [
    'nosniff',
    'SAMEORIGIN',
    'max-age=3600; includeSubDomains',
    "default-src 'self'; img-src *",
    'no-referrer',
  ])
  assert.deepEqual(await headersUnder('vernal.security.headers.frame-options: off', {}), ['nosniff', '', '', '', ''])
  assert.deepEqual(await headersUnder('vernal.security.headers.enabled: false', HTTPS), ['', '', '', '', ''])
})

test('nothing is cached, unless its handler says so', async () => {
  const http = await secured([Site, Users])
  assertHas((await http('/', { headers: ADA })).headers['cache-control'], 'no-store')
  assertHas((await http('/')).headers['cache-control'], 'no-store')
  assert.equal((await http('/cached', { headers: ADA })).headers['cache-control'], 'max-age=5')
})

test('require-https redirects a GET, refuses the rest, and lets probes be', async () => {
  const required = 'vernal.security.require-https: true\n'
  const http = await secured([Site, Users], { yml: PROXIED + required, packages: ['@vernal/starter-actuator'] })
  const from = async (server, host, path = '/') => {
    const { status, headers } = await server(path, { headers: { host } })
    return headers.location ?? status
  }
  assert.equal(await from(http, 'shop.example:8080', '/a%20b?c=d'), 'https://shop.example/a%20b?c=d')
  assert.equal(await from(http, 'a@other.example/'), 403)
  assert.equal((await http('/', { method: 'POST', headers: ADA })).status, 403)
  assert.equal((await http('/', { headers: { ...ADA, ...HTTPS } })).text, 'page')
  const TWO_PROXIES = { ...ADA, 'x-forwarded-proto': 'https,http' }
  assert.equal((await http('/', { headers: TWO_PROXIES })).text, 'page')
  assert.equal((await http('/actuator/health')).status, 200)

  const direct = await secured([Site, Users], { yml: `${required}vernal.security.https-port: 8443` })
  assert.equal(await from(direct, '[::1]:8080'), 'https://[::1]:8443/')
  assertHas((await direct('/', { headers: { ...ADA, ...HTTPS } })).json.message, 'server.forward-headers-strategy')
  for (const headers of [TWO_PROXIES, { forwarded: 'for=192.0.2.1;proto=https' }])
    assert.equal((await direct('/', { headers })).status, 403)
})

test('a method that no route can take is refused before a password is tried', async () => {
  const http = await secured([Site, Users])
  assert.equal((await http('/', { method: 'PROPFIND', headers: { authorization: 'Basic wrong' } })).status, 405)
})
