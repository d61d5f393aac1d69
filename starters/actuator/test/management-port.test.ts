import assert from 'node:assert/strict'
import { once } from 'node:events'
import { request } from 'node:http'
import { connect } from 'node:net'
import { test } from 'node:test'
import { ManagementServer, PathMappedEndpoints } from '@vernal/starter-actuator'
import {
  EnableWebMvc,
  Filter,
  GetMapping,
  RequestMapping,
  RestController,
  RouteRegistration,
  RouterFunction,
} from '@vernal/starter-web'
import { Application, Bean, Component, Configuration, Lifecycle, Order, PreDestroy } from 'vernal'
import { assertFailure, assertLacks, boot } from '../../../test/support/boot.js'
import { compiled, freePort, launchMain, occupyPort } from '../../../test/support/processes.js'
import { certificate, NEEDS_OPENSSL } from '../../web/test/certificates.js'
import { until } from '../../web/test/serve.js'
import { actuate, INCLUDE } from './actuate.js'

const PACKAGES = ['@vernal/starter-web', '@vernal/starter-actuator']
const OWN_PORT = { '@server.port': 0 }

async function ask(port, path, { body, ...options } = {}) {
  const [response] = await once(
    request({ host: '127.0.0.1', port, path, agent: false, ...options }).end(body),
    'response',
  )
  const text = Buffer.concat(await response.toArray()).toString()
  return { status: response.statusCode, headers: response.headers, text }
}

const managementOf = ({ app }) => ask.bind(undefined, app.get(ManagementServer).port)

@RestController()
class Shop {
  @GetMapping(['/hello', '/health', '/health/records', '/actuator/own'])
  own() {
    return 'application'
  }
}

test('the endpoints move to the management port, and nothing else does', async () => {
  const send = await actuate({ ...OWN_PORT, [INCLUDE]: '*' }, [Shop], { files: { 'resources/static/a.txt': 'file' } })
  const manage = managementOf(send)
  for (const path of ['/actuator', '/actuator/health', '/actuator/env?x=1', '/actuator/loggers/vernal']) {
    assert.equal((await manage(path)).status, 200, path)
    for (const method of ['GET', 'HEAD', 'POST', 'DELETE', 'OPTIONS'])
      assert.equal((await send(path, { method })).status, 404, `${method} ${path}`)
  }
  for (const path of ['/hello', '/a.txt', '/actuator/own', '/', '/actuator/health/../../hello', '/actuator/../a.txt'])
    assert.equal((await manage(path)).status, 404, path)
  assert.equal((await send('/actuator/own')).text, 'application')

  const refused = await manage('/actuator/health', { method: 'POST' })
  assert.deepEqual([refused.status, refused.headers.allow], [405, 'GET, HEAD, OPTIONS'])
  const posted = { method: 'POST', body: '{"configuredLevel":"off"}', headers: { 'content-type': 'application/json' } }
  assert.equal((await manage('/actuator/loggers/acme', posted)).status, 204)
  for (const path of ['mappings', 'httpexchanges'])
    assertLacks((await manage(`/actuator/${path}`)).text, 'management port', 'other methods')
})

test('no header that a client sends makes the main port the management port', async () => {
  const send = await actuate(OWN_PORT)
  const socket = connect(send.port, '127.0.0.1')
  socket.end('GET /actuator/health HTTP/1.1\r\nHost: a\r\nmanagement port: true\r\n\r\n')
  assert.match(String(Buffer.concat(await socket.toArray())), /^HTTP\/1.1 400/)
  const injected = { url: '/actuator/health', headers: { 'management port': 'true' } }
  assert.equal((await send.app.get('webServer').fastify.inject(injected)).statusCode, 404)
})

test('paths that both have belong to each on its own port, catch-alls included', async () => {
  @RestController()
  class Everything {
    @RequestMapping('/**')
    all() {
      return 'application'
    }
  }
  @Configuration()
  class Raw {
    @Bean()
    raw(): RouteRegistration {
      return new RouteRegistration({ method: ['GET', 'POST'], url: '/*', handler: () => 'application' })
    }
  }
  for (const components of [[Shop], [Shop, Everything], [Shop, Raw]]) {
    const send = await actuate({ ...OWN_PORT, '@endpoints.web.base-path': '/' }, components)
    const manage = managementOf(send)
    for (const path of ['/health', '/health/records']) assert.equal((await send(path)).text, 'application')
    assert.equal(JSON.parse((await manage('/health')).text).status, 'UP')
    const tries = [
      ['/health/records'],
      ['/health', { method: 'POST' }],
      ['/health', { headers: { accept: 'text/plain' } }],
      ['/health/a/b', { headers: { accept: 'text/plain' } }],
    ]
    for (const [path, options] of tries) {
      const { status, text } = await manage(path, options)
      assert.ok(status >= 400 && text !== 'application', `${path} ${JSON.stringify(options)}: ${status}`)
    }
  }
})

test('it has its own base path in place of the context path, and filters still apply', async () => {
  const seen = []
  @Component()
  class Watch extends Filter {
    urlPatterns = ['/actuator/health']
    constructor(readonly paths: PathMappedEndpoints) {
      super()
    }

    doFilter(request, _reply, chain) {
      seen.push(this.paths.isOnEndpointPort(request))
      return chain()
    }
  }
  const settings = { ...OWN_PORT, 'server.context-path': '/shop', '@server.base-path': '/ops', [INCLUDE]: '*' }
  const send = await actuate(settings, [Watch])
  const manage = managementOf(send)
  const href = `http://127.0.0.1:${send.app.get(ManagementServer).port}/ops/actuator/health`
  assert.equal((await manage('/ops/actuator/health')).status, 200)
  assert.equal(JSON.parse((await manage('/ops/actuator/httpexchanges')).text).exchanges[0].request.uri, href)
  assert.equal(JSON.parse((await manage('/ops/actuator')).text)._links.health.href, href)
  for (const path of ['/actuator/health', '/shop/actuator/health']) assert.equal((await manage(path)).status, 404)
  assert.equal((await send('/shop/actuator/health')).status, 404)
  assert.deepEqual(seen, [true, false])
})

test('a servlet path is left out on the management port, whether or not it applies', async () => {
  @Configuration()
  @EnableWebMvc()
  class TakeOver {}
  const settings = { ...OWN_PORT, 'server.context-path': '/shop/', 'vernal.mvc.servlet.path': '/app' }
  for (const components of [[], [TakeOver]])
    assert.equal((await managementOf(await actuate(settings, components))('/actuator/health')).status, 200)
})

test('it speaks plain HTTP beside a main port with TLS and HTTP/2', NEEDS_OPENSSL, async () => {
  const { cert, key } = certificate()
  const yml = 'server: { http2.enabled: true, ssl: { certificate: cert.pem, certificate-private-key: key.pem } }'
  const send = await actuate(OWN_PORT, [], { yml, files: { 'cert.pem': cert, 'key.pem': key } })
  assert.match(JSON.parse((await managementOf(send)('/actuator')).text)._links.self.href, /^http:/)
})

test('readiness is down on the main port while server.shutdown-delay lasts', async () => {
  const send = await actuate({ 'server.shutdown-delay': '2s' })
  const closing = send.app.close()
  assert.equal((await send('/actuator/health/readiness')).status, 503)
  await closing
})

test("it listens on its own address, or else on the application's", async () => {
  const refused = { code: 'ECONNREFUSED' }
  await assert.rejects(managementOf(await actuate(OWN_PORT))('/actuator', { host: '127.0.0.2' }), refused)
  const manage = managementOf(await actuate({ ...OWN_PORT, '@server.address': '127.0.0.2' }))
  assert.equal((await manage('/actuator', { host: '127.0.0.2' })).status, 200)
  await assert.rejects(manage('/actuator'), refused)
})

test("the application's own port number is no second server, and createApplication() opens none", async () => {
  const port = await freePort()
  const send = await actuate({ 'server.port': port, '@server.port': port })
  assert.deepEqual([(await send('/actuator/health')).status, send.app.getAll(ManagementServer)], [200, []])
  const app = await boot([], { packages: PACKAGES, args: ['--management.server.port=0'] })
  assert.equal(app.get(ManagementServer).port, undefined)
})

test('a port in use, an address that cannot be bound and one without a port are reported', async () => {
  const { port, release } = await occupyPort()
  const report = [`The management port ${port} is already in use.`, 'management.server.port, set by command-line flag']
  await assertFailure(actuate({ '@server.port': port }), 'PORT_IN_USE', ...report).finally(release)
  const unassigned = { ...OWN_PORT, '@server.address': '192.0.2.1' }
  await assertFailure(
    actuate(unassigned),
    'CANNOT_LISTEN',
    'not an address of this machine',
    'management.server.address',
  )
  await assertFailure(
    actuate({ '@server.address': '127.0.0.1' }),
    'INVALID_CONFIGURATION',
    'management.server.address cannot take effect',
  )
})

test('it answers 503 until the application has started', async () => {
  let status
  @Component()
  @Order(0)
  class Early extends Lifecycle {
    constructor(readonly app: Application) {
      super()
    }

    async start() {
      status = (await managementOf(this)('/actuator/health/liveness')).status
    }

    stop() {}
  }
  await actuate(OWN_PORT, [Early])
  assert.equal(status, 503)
})

test('at shutdown readiness goes down, requests in flight finish, and then beans close', async () => {
  const events = []
  let finish
  @Configuration()
  class Slow {
    @Bean()
    routes(): RouterFunction {
      return new RouterFunction().GET('/slow', () => new Promise((resolve) => (finish = resolve)))
    }

    @PreDestroy()
    close() {
      events.push('bean closed')
    }
  }
  const send = await actuate(OWN_PORT, [Slow])
  const manage = managementOf(send)
  const slow = send('/slow')
  await until(() => finish)
  const closing = send.app.close()
  await until(() => !send.app.get('webServer').fastify.server.listening)
  const readiness = await manage('/actuator/health/readiness')
  assert.deepEqual([readiness.status, readiness.text], [503, '{"status":"OUT_OF_SERVICE"}'])
  assert.deepEqual([(await manage('/actuator/health/liveness')).status, events], [200, []])
  finish('done')
  await closing
  assert.deepEqual([(await slow).text, events], ['done', ['bean closed']])
  await assert.rejects(manage('/actuator/health'), { code: 'ECONNREFUSED' })
})

test('a client that sends half a request does not hold up shutdown', async () => {
  const send = await actuate(OWN_PORT)
  const socket = connect(send.app.get(ManagementServer).port, '127.0.0.1').on('error', () => {})
  await new Promise((resolve) => socket.write('GET /actuator/health HTTP/1.1\r\n', resolve))
  await managementOf(send)('/actuator')
  await Promise.all([send.app.close(), new Promise((resolve) => socket.resume().on('close', resolve))])
  assert.equal(socket.destroyed, true)
})

test('the shutdown endpoint answers, closes the beans and ends the process', async () => {
  const stubborn = `import { Component, PreDestroy } from 'vernal'
@Component()
export class Stubborn { timer = setInterval(() => {}, 1000); @PreDestroy() close() { console.log('bean closed') } }`
  const root = await compiled({ 'src/stubborn.ts': stubborn }, PACKAGES)
  const flags = ['--server.port=0', '--server.address=127.0.0.1', '--management.endpoints.web.exposure.include=*']
  const variants = [
    [['--management.endpoint.shutdown.access=unrestricted'], /127\.0\.0\.1:(\d+)/],
    [['--management.endpoint.shutdown.enabled=true', '--management.server.port=0'], /management port (\d+).*Started/s],
  ]
  for (const [more, announcement] of variants) {
    const app = launchMain(root, [...flags, ...more])
    const [, port] = await app.waitFor(announcement)
    assert.equal((await ask(port, '/actuator/shutdown')).status, 405)
    assert.equal(
      (await ask(port, '/actuator/shutdown', { method: 'POST' })).text,
      '{"message":"Shutting down, bye..."}',
    )
    const { code, stdout } = await app.ended
    assert.deepEqual([code, stdout.includes('bean closed')], [0, true])
  }
})
