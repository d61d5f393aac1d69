import assert from 'node:assert/strict'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { PassThrough } from 'node:stream'
import { test } from 'node:test'
import { brotliDecompressSync, createGunzip, gunzipSync } from 'node:zlib'
import {
  DeleteMapping,
  GetMapping,
  PathVariable,
  Req,
  RequestContext,
  RequestParam,
  Res,
  ResponseStatusException,
  RestController,
  RouteRegistration,
  WebServerFactory,
  WebServerFactoryCustomizer,
} from '@vernal/starter-web'
import fc from 'fast-check'
import { Bean, Component, Configuration, Order } from 'vernal'
import { assertFailure, assertHas, assertLacks, logs } from '../../../test/support/boot.js'
import { freePort, occupyPort } from '../../../test/support/processes.js'
import { EDITION_2 } from '../../../test/support/sandbox.js'
import { SEEDED } from '../../../test/support/settings.js'
import { configurer, serve, until } from './serve.js'

const LONG = 'spring '.repeat(500)

@RestController()
class Site {
  feed = new PassThrough()
  @GetMapping('/client')
  client(@Req() { ip, protocol, host }, context: RequestContext) {
    return `${ip} ${protocol}://${host}${context.url('/next')}`
  }
  @GetMapping('/text/{length}')
  text(@PathVariable('length') length: number) {
    return LONG.slice(0, length)
  }
  @GetMapping('/kept')
  kept(@Res() reply) {
    return reply.header('cache-control', 'no-transform').send(LONG)
  }
  @GetMapping('/feed')
  stream(@Res() reply, @RequestParam('type') type: string) {
    return reply.type(type).send(this.feed)
  }
  @DeleteMapping('/items/{id}')
  remove(context: RequestContext) {
    context.principal = { name: 'ada' }
    throw new ResponseStatusException(409)
  }
}

const VIA = {
  'x-forwarded-for': '192.0.2.66, 198.51.100.7, 10.0.0.2',
  'x-forwarded-proto': 'https',
  'x-forwarded-host': 'shop.example',
  host: 'inner',
}

test('forwarding headers count only when asked for, and only from trusted proxies', async () => {
  const seen = async (options, headers = VIA) => (await (await serve([Site], options))('/client', { headers })).text
  const [direct, proxied] = ['127.0.0.1 http://inner/next', '198.51.100.7 https://shop.example/next']
  const onKubernetes = { KUBERNETES_SERVICE_HOST: 'cluster' }
  const strategy = (name, more = '') => ({ yml: `server.forward-headers-strategy: ${name}\n${more}` })
  assert.equal(await seen({}), direct)
  assert.equal(await seen(strategy('native')), proxied)
  assert.equal(await seen({ env: onKubernetes }), proxied)
  assert.equal(await seen({ env: onKubernetes, ...strategy('none') }), direct)

  const standard = {
    host: 'inner',
    forwarded: 'for="x, For="[2001:db8::1]:47";proto=HTTPS;host="a.example:8"',
    'x-forwarded-prefix': '/out/',
  }
  assert.equal(await seen(strategy('native'), standard), direct)
  assert.equal(await seen(strategy('framework'), standard), '2001:db8::1 https://a.example:8/out/next')
  assert.equal(await seen(strategy('framework', 'server.trusted-proxies: 10.0.0.0/8'), { ...VIA, ...standard }), direct)
  await assertFailure(
    serve([], { yml: 'server.trusted-proxies: 10.0.0.0/33' }),
    'INVALID_CONFIGURATION',
    'expected an IP address',
  )
})

test('ports, lists and letter case in forwarding headers are read as gateways send them', async () => {
  const http = await serve([Site], { yml: 'server.forward-headers-strategy: framework' })
  const BOTH = '203.0.113.7, 10.0.0.2:9'
  for (const [sent, expected] of [
    [{ for: '203.0.113.7:51234' }, '203.0.113.7 http://inner:8080'],
    [{ for: '[2001:db8::1]:443, 10.0.0.2:80' }, '2001:db8::1 http://inner:8080'],
    [{ for: '2001:db8::1' }, '2001:db8::1 http://inner:8080'],
    [{ proto: 'HTTPS,http' }, '127.0.0.1 https://inner:8080'],
    [{ proto: 'https', host: 'shop', port: '8443' }, '127.0.0.1 https://shop:8443'],
    [{ proto: 'https', port: '443' }, '127.0.0.1 https://inner'],
    [{ proto: 'https', host: '[::1]', port: '444' }, '127.0.0.1 https://[::1]:444'],
    [{ proto: 'https', host: 'shop', port: '80' }, '127.0.0.1 https://shop'],
    [{ host: 'shop:81', port: '82' }, '127.0.0.1 http://shop:81'],
    [{ host: 'shop', port: '1@forged' }, '127.0.0.1 http://shop'],
    [
      { for: BOTH, proto: 'https, http', host: 'forged, shop, middle', port: '1, 8443, 80' },
      '203.0.113.7 https://shop:8443',
    ],
    [{ for: '203.0.113.7', host: 'forged, shop' }, '203.0.113.7 http://shop'],
  ]) {
    const headers = Object.fromEntries(Object.entries(sent).map(([name, value]) => [`x-forwarded-${name}`, value]))
    assert.equal((await http('/client', { headers: { host: 'inner:8080', ...headers } })).text, `${expected}/next`)
  }
  const forwarded =
    'for=1.1.1.1;host=forged, for=203.0.113.7;proto=https;host=shop, for=10.0.0.2;proto=http;host=middle'
  assert.equal((await http('/client', { headers: { forwarded } })).text, '203.0.113.7 https://shop/next')
})

test("a thenable's false stops a request, and in edition 2 a database's no does too", async () => {
  let verdict
  const guard = configurer({
    addInterceptors: (registry) => registry.addInterceptor({ preHandle: (_request, reply) => verdict(reply) }),
  })
  const [first, second] = [await serve([Site, guard]), await serve([Site, guard], { files: EDITION_2 })]
  const passes = async (http) => (await http('/client')).text.includes('/next')
  for (const [give, ...expected] of [
    // biome-ignore lint/suspicious/noThenProperty: as another library's promise has
    [() => ({ then: (resolve) => resolve(false) }), false, false],
    ...[0, null, '', Buffer.from([0])]
      .flatMap((value) => [() => value, async () => value])
      .map((each) => [each, true, false]),
    ...[() => true, () => 1, async () => undefined, (reply) => reply.header('a', 'b')].map((each) => [
      each,
      true,
      true,
    ]),
  ]) {
    verdict = give
    assert.deepEqual([await passes(first), await passes(second)], expected, String(give))
  }
})

test('whatever a client puts in front, the nearest proxy decides, and links stay on this host', async () => {
  const http = await serve([Site], { yml: 'server.forward-headers-strategy: framework' })
  const junk = fc
    .array(fc.constantFrom('for=', 'host=', 'a', '"', ';', ',', '[', ']', ':', '/', '\\', '.', '10.0.0.1'))
    .map((parts) => parts.join(''))
  await fc.assert(
    fc.asyncProperty(junk, junk, async (sent, prefix) => {
      const headers = { forwarded: `${sent}, for=198.51.100.7:1;host=shop`, 'x-forwarded-prefix': prefix }
      assert.match((await http('/client', { headers })).text, /^198\.51\.100\.7 http:\/\/shop(\/\w[\w.]*)*\/next$/)
    }),
    SEEDED,
  )
})

test('compression goes by type, size and what the client accepts', async () => {
  const files = { 'resources/static/a.css': LONG, 'resources/static/a.png': LONG, 'resources/static/small.css': 'a{}' }
  const http = await serve([Site], { yml: 'server.compression.enabled: true', files })
  const accepting = (encoding, path, more) => http(path, { headers: { 'accept-encoding': encoding, ...more } })
  for (const path of ['/text/3500', '/a.css']) {
    const [gzip, brotli] = [await accepting('gzip', path), await accepting('gzip, br', path)]
    assert.deepEqual([String(gunzipSync(gzip.bytes)), String(brotliDecompressSync(brotli.bytes))], [LONG, LONG])
    assert.deepEqual([gzip.headers['content-encoding'], brotli.headers['content-encoding']], ['gzip', 'br'])
    for (const refusal of ['', 'identity', 'gzip;q=0']) {
      const plain = await accepting(refusal, path)
      assert.equal(plain.text, LONG)
      assertHas(plain.headers.vary, 'Accept-Encoding')
    }
  }
  for (const path of ['/text/2047', '/a.png', '/small.css', '/kept'])
    assert.equal((await accepting('gzip', path)).headers['content-encoding'], undefined, path)
  assert.equal((await accepting('gzip', '/a.css', { range: 'bytes=0-2999' })).text, LONG.slice(0, 3000))
  assert.equal((await accepting('br;q=0.1, gzip', '/a.css')).headers['content-encoding'], 'gzip')
  const { etag } = (await accepting('gzip', '/a.css')).headers
  assert.equal((await accepting('gzip', '/a.css', { 'if-none-match': etag })).status, 304)

  const encodingUnder = async (yml, path) =>
    (await (await serve([Site], { yml, files }))(path, { headers: { 'accept-encoding': 'gzip' } })).headers[
      'content-encoding'
    ]
  const chosen = 'server.compression: { enabled: true, mime-types: text/css, min-response-size: 1B }'
  assert.equal(await encodingUnder(chosen, '/small.css'), 'gzip')
  assert.equal(await encodingUnder(chosen, '/text/3500'), undefined)
  assert.equal(await encodingUnder('', '/a.css'), undefined)
})

test('compression holds no chunk of a stream back', async () => {
  for (const type of ['text/plain', 'text/event-stream']) {
    const http = await serve([Site], { yml: 'server.compression.enabled: true' })
    const { feed } = http.app.get(Site)
    feed.write('first')
    const [response] = await once(
      http.open(`/feed?type=${type}`, { headers: { 'accept-encoding': 'gzip' } }).end(),
      'response',
    )
    const [chunk] = await once(type === 'text/plain' ? response.pipe(createGunzip()) : response, 'data')
    assert.equal(String(chunk), 'first')
    feed.end()
  }
})

test('the access log has one entry for each request, without its query', async () => {
  const yml = 'server: { accesslog.enabled: true, server-header: shop }'
  const http = await serve([Site], { yml, files: { 'resources/static/a.txt': 'a' } })
  for (const path of ['/text/1?token=hunter2', '/a.txt', '/none', '/%zz'])
    assert.equal((await http(path, { headers: { 'user-agent': 'curl' } })).headers.server, 'shop')
  await http('/items/7', { form: '_method=delete' })
  const entries = () => logs.filter(({ logger }) => logger === 'vernal.web.access')
  await until(() => entries().length >= 5)
  assert.deepEqual(
    entries().map(({ msg, pattern, user }) => [msg, pattern, user]),
    [
      ['GET /text/1 200', '/text/{length}', undefined],
      ['GET /a.txt 200', '/**', undefined],
      ['GET /none 404', undefined, undefined],
      ['GET /%zz 400', undefined, undefined],
      ['DELETE /items/7 409', '/items/{id}', 'ada'],
    ],
  )
  assert.deepEqual([entries()[0].ip, entries()[0].agent, typeof entries()[0].millis], ['127.0.0.1', 'curl', 'number'])
  assertLacks(JSON.stringify(logs), 'hunter2')
})

test('the servlet path moves controllers, files and links, and leaves raw routes alone', async () => {
  @Configuration()
  class Raw {
    @Bean() raw(): RouteRegistration {
      return new RouteRegistration({ method: 'GET', url: '/shop/raw', handler: async () => 'raw' })
    }
  }
  const yml = 'server.context-path: /shop\nspring.mvc.servlet.path: /app/'
  const http = await serve([Site, Raw], { yml, files: { 'resources/static/a.txt': 'a' } })
  assertHas((await http('/shop/app/client')).text, '/shop/app/next')
  assert.deepEqual([(await http('/shop/app/a.txt')).text, (await http('/shop/raw')).text], ['a', 'raw'])
  assert.deepEqual([(await http('/shop/client')).status, (await http('/shop/a.txt')).status], [404, 404])
})

test('customizers apply in order after the settings, and a factory can bring its own server', async () => {
  const customizer = (order, customize) => {
    @Component(`customizer${order}`)
    @Order(order)
    class Customizer extends WebServerFactoryCustomizer {
      customize = customize
    }
    return Customizer
  }
  let own
  @Component()
  class Factory extends WebServerFactory {
    create(options) {
      return super.create({ ...options, serverFactory: (handler) => (own = createServer(handler)) })
    }
  }
  const port = await freePort()
  const last = customizer(2, (settings) => Object.assign(settings, { port }))
  const first = customizer(1, (settings) => {
    settings.port = 1
    settings.options.rewriteUrl = () => '/text/6'
  })
  const http = await serve([Site, last, first, Factory])
  assert.deepEqual([own.address().port, (await http('/any')).text], [port, 'spring'])
  await http.app.close()
  assert.equal(own.listening, false)

  for (const loose of [{ caseSensitive: false }, { useSemicolonDelimiter: true }, { ignoreDuplicateSlashes: true }]) {
    const loosening = customizer(4, ({ options }) => Object.assign(options.routerOptions, loose))
    await assertFailure(serve([loosening]), 'INVALID_MAPPING', Object.keys(loose)[0])
  }

  const taken = await occupyPort()
  const clashing = customizer(3, (settings) => Object.assign(settings, { port: taken.port }))
  await assertFailure(serve([clashing]), 'PORT_IN_USE', `${taken.port}`, 'a WebServerFactoryCustomizer').finally(
    taken.release,
  )
})
