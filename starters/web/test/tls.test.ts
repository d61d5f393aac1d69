import assert from 'node:assert/strict'
import { once } from 'node:events'
import { connect } from 'node:http2'
import { request } from 'node:https'
import { test } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import {
  GetMapping,
  HttpSession,
  PutMapping,
  Req,
  RequestParam,
  RestController,
  ServerSentEvent,
} from '@vernal/starter-web'
import { assertFailure, assertHas, assertLacks, logs, warnings } from '../../../test/support/boot.js'
import { certificate, NEEDS_OPENSSL } from './certificates.js'
import { serve, until } from './serve.js'

const PEM = 'server.ssl: { certificate: tls/cert.pem, certificate-private-key: tls/key.pem }\n'
const filesOf = ({ cert, key }) => ({ 'tls/cert.pem': cert, 'tls/key.pem': key })

@RestController()
class Site {
  finish
  @GetMapping('/who')
  who(@Req() { protocol, raw }) {
    return `${protocol} ${raw.httpVersion} ${raw.socket.getPeerCertificate().subject?.CN}`
  }
  @PutMapping('/name')
  rename(@RequestParam('name') name: string, session: HttpSession) {
    session.set('name', name)
    return name
  }
  @GetMapping('/events')
  async *events() {
    yield new ServerSentEvent({ data: 'one' })
  }
  @GetMapping('/slow')
  slow() {
    return new Promise((resolve) => {
      this.finish = resolve
    })
  }
}

async function get({ port }, options) {
  const [response] = await once(
    request({ host: '127.0.0.1', port, path: '/who', agent: false, ...options }).end(),
    'response',
  )
  return Buffer.concat(await response.toArray()).toString()
}

async function overHttp2(session, headers, body) {
  const stream = session.request(headers).end(body)
  const [received] = await once(stream, 'response')
  return { ...received, text: Buffer.concat(await stream.toArray()).toString() }
}

test('a certificate is read from files as they are saved, from text, or from a key store', NEEDS_OPENSSL, async () => {
  const own = certificate()
  const windows = (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le')
  const ways = [
    { yml: PEM, files: filesOf(own) },
    { yml: PEM, files: filesOf({ cert: `\ufeff${own.cert}`, key: windows(own.key) }) },
    { env: { SERVER_SSL_CERTIFICATE: own.cert, SERVER_SSL_CERTIFICATE_PRIVATE_KEY: own.key.replaceAll('\n', '\\n') } },
    { yml: `${PEM}server.ssl.key-password: sesame`, files: filesOf({ ...own, key: own.encryptedKey('sesame') }) },
    {
      yml: 'server.ssl: { key-store: "classpath:a.p12", key-store-password: sesame }',
      files: { 'resources/a.p12': own.store('sesame') },
    },
  ]
  for (const way of ways) {
    const http = await serve([Site], way)
    assert.equal(http.url, `https://127.0.0.1:${http.port}`)
    assert.equal(await get(http, { ca: own.cert }), 'https 1.1 undefined')
  }
  assert.match((await serve([], { yml: `${PEM}server.ssl.enabled: false` })).url, /^http:/)
})

test('each mistake in server.ssl is reported by its key', NEEDS_OPENSSL, async () => {
  const own = certificate()
  const store = 'server.ssl: { key-store: a, key-store-password: wrong-sesame }'
  const cases = [
    ['server.ssl.enabled: true', {}, 'server.ssl.certificate is not set'],
    [PEM, { 'tls/cert.pem': own.cert }, 'certificate-private-key names a file that does not exist'],
    [PEM, filesOf({ ...own, key: certificate().key }), 'is not the key of the certificate'],
    [PEM, filesOf({ cert: own.key, key: own.cert }), 'certificate has no certificate in PEM form'],
    [PEM, filesOf({ ...own, cert: own.der() }), 'certificate has no certificate in PEM form'],
    [PEM, filesOf({ ...own, cert: own.cert.slice(0, 200) }), 'certificate is damaged'],
    [PEM, filesOf({ ...own, key: own.encryptedKey('sesame') }), 'key-password does not open'],
    [`${PEM}server.ssl.client-auth: need`, filesOf(own), 'trust-certificate is not set'],
    [store, { a: own.store('sesame') }, 'key-store-password does not open'],
    [store, { a: Buffer.from('feedfeed00000002', 'hex') }, 'is a JKS file'],
  ]
  for (const [yml, files, expected] of cases) {
    const { message } = await assertFailure(serve([], { yml, files }), 'INVALID_SSL', expected)
    assertLacks(message, 'sesame', own.key.split('\n')[1])
  }
})

test('client certificates and protocol versions are enforced', NEEDS_OPENSSL, async () => {
  const [own, known, stranger] = [certificate(), certificate('ada'), certificate('eve')]
  const files = { ...filesOf(own), 'ca.pem': known.cert }
  const serving = (mode) =>
    serve([Site], {
      files,
      yml: `${PEM}server.ssl.trust-certificate: ca.pem\nserver.ssl.client-auth: ${mode}\nserver.ssl.enabled-protocols: TLSv1.3`,
    })
  const as = ({ cert, key }) => ({ ca: own.cert, cert, key })
  const [needing, wanting] = [await serving('need'), await serving('want')]
  assert.equal(await get(needing, as(known)), 'https 1.1 ada')
  await assert.rejects(get(needing, as({})))
  await assert.rejects(get(needing, as(stranger)))
  await assert.rejects(get(needing, { ...as(known), maxVersion: 'TLSv1.2' }), /protocol version/)
  assert.equal(await get(wanting, as({})), 'https 1.1 undefined')
  assert.equal(await get(wanting, as(known)), 'https 1.1 ada')
})

test('HTTP/2 serves what HTTP/1.1 does, which stays on offer', NEEDS_OPENSSL, async () => {
  const own = certificate()
  const files = { ...filesOf(own), 'resources/static/a.txt': 'a file' }
  const http = await serve([Site], {
    yml: `${PEM}server.http2.enabled: true\nserver.server-header: shop\nserver.accesslog.enabled: true`,
    files,
  })
  assert.equal(await get(http, { ca: own.cert }), 'https 1.1 undefined')
  const session = connect(http.url, { ca: own.cert })
  const who = await overHttp2(session, { ':path': '/who' })
  assert.deepEqual([who.text, who.server], ['https 2.0 undefined', 'shop'])
  assert.equal((await overHttp2(session, { ':path': '/a.txt' })).text, 'a file')
  assert.equal((await overHttp2(session, { ':path': '/events' })).text, 'data: one\n\n')
  assert.equal((await overHttp2(session, { ':path': '/none' }))[':status'], 404)
  assert.equal((await overHttp2(session, { ':path': '/who', big: 'x'.repeat(17_000) }))[':status'], 431)
  const form = { ':path': '/name', ':method': 'POST', 'content-type': 'application/x-www-form-urlencoded' }
  const renamed = await overHttp2(session, form, '_method=put&name=Ada')
  assert.equal(renamed.text, 'Ada')
  assert.match(renamed['set-cookie'][0], /; Secure/)

  const slow = overHttp2(session, { ':path': '/slow' })
  await until(() => http.app.get(Site).finish)
  const closing = http.app.close()
  await once(session, 'goaway')
  http.app.get(Site).finish('done')
  assert.equal((await slow).text, 'done')
  await closing
  assert.deepEqual(new Set(logs.filter(({ status }) => status).map(({ ip }) => ip)), new Set(['127.0.0.1']))
})

test('an HTTP/2 stream that stalls is dropped, and one that waits for its handler is not', NEEDS_OPENSSL, async () => {
  const own = certificate()
  const yml = `${PEM}server.http2.enabled: true\nserver.connection-timeout: 500ms`
  const http = await serve([Site], { yml, files: filesOf(own) })
  const session = connect(http.url, { ca: own.cert })
  const slow = overHttp2(session, { ':path': '/slow' })
  const stalled = session.request({ ':path': '/name', ':method': 'PUT', 'content-type': 'application/json' })
  stalled.resume().write('{')
  await Promise.all([once(stalled, 'close'), once(connect(http.url, { ca: own.cert }), 'close')])
  await sleep(100)
  http.app.get(Site).finish('done')
  assert.equal((await slow).text, 'done')
})

test('HTTP/2 without TLS gets a warning', async () => {
  await serve([], { yml: 'server.http2.enabled: true' })
  assertHas(warnings().join(), 'no effect without server.ssl')
})
