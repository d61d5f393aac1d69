import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Tracer } from '@vernal/starter-tracing'
import { Filter, GetMapping, PostMapping, PutMapping, RestController, WebServer } from '@vernal/starter-web'
import fc from 'fast-check'
import { Component, Logger, Value } from 'vernal'
import { assertLacks, logs } from '../../../test/support/boot.js'
import { eventually } from '../../../test/support/eventually.js'
import { FAILED, idsOf, PARENT_ID, parentOf, peer, TRACE_ID, TRACEPARENT, textOf, traced } from './support.js'

@Component()
class Greeter extends Filter {
  constructor(readonly logger: Logger) {
    super()
  }
  doFilter(_request, _reply, chain) {
    this.logger.info('in the filter')
    return chain()
  }
}

@RestController()
class Shop {
  constructor(
    readonly logger: Logger,
    readonly tracer: Tracer,
    @Value('${shop.password}') readonly password: string,
  ) {}
  @PostMapping('/orders/{id}') async add() {
    await new Promise(setImmediate)
    this.logger.info('in the handler')
    return 'added'
  }
  @PutMapping('/id') replace() {
    return this.id()
  }
  @GetMapping('/id') id() {
    return this.tracer.currentSpan().spanContext().traceId
  }
  @GetMapping('/broken') broken() {
    throw new RangeError(`no luck with ${this.password}`)
  }
  @GetMapping('/hanging') hang() {
    this.logger.info('hanging')
    return new Promise(() => undefined)
  }
}

async function shop(settings = {}, packages = []) {
  const started = await traced([Greeter, Shop], {
    packages: ['@vernal/starter-web', ...packages],
    settings: { 'server.accesslog.enabled': true, 'shop.password': 'hunter2-secret', ...settings },
  })
  const { fastify } = started.app.get(WebServer)
  return { ...started, fastify, url: await fastify.listen({ port: 0, host: '127.0.0.1' }) }
}

const logged = (msg) => logs.filter((entry) => entry.msg === msg).map(({ traceId, spanId }) => ({ traceId, spanId }))

test("a request has one span in its caller's trace, and its log lines have the ids", async () => {
  const { app, url, spans, named } = await shop()
  const headers = { traceparent: TRACEPARENT, tracestate: 'acme=1', 'user-agent': 'test' }
  await fetch(`${url}/orders/7?code=private`, { method: 'POST', headers, body: 'x'.repeat(300_000) })
  const span = await named('POST /orders/{id}')
  await app.close()
  assert.deepEqual([spans.length, span.kind, span.status.code], [1, 1, 0])
  assert.deepEqual([idsOf(span).traceId, parentOf(span)], [TRACE_ID, PARENT_ID])
  assert.equal(span.spanContext().traceState.serialize(), 'acme=1')
  assert.deepEqual(span.attributes, {
    'http.request.method': 'POST',
    'http.route': '/orders/{id}',
    'http.response.status_code': 200,
    'url.path': '/orders/7',
    'url.scheme': 'http',
    'server.address': '127.0.0.1',
    'client.address': '127.0.0.1',
    'network.protocol.version': '1.1',
    'user_agent.original': 'test',
  })
  for (const line of ['in the filter', 'in the handler', 'POST /orders/7 200'])
    assert.deepEqual(logged(line), [idsOf(span)])
})

test('failed, refused and abandoned requests end their spans', async () => {
  const { url, named, spans } = await shop()
  await fetch(`${url}/broken`)
  const broken = await named('GET /broken')
  assert.deepEqual(broken.status, { code: FAILED, message: 'no luck with ******' })
  assert.equal(broken.attributes['error.type'], 'RangeError')
  assertLacks(textOf(spans), 'hunter2')

  for (const [method, path, name, status] of [
    ['DELETE', '/nothing', 'DELETE', 404],
    ['GET', '/%zz', 'GET', 400],
    ['PURGE', '/nothing', 'HTTP', 404],
  ]) {
    await fetch(url + path, { method })
    const span = await named(name)
    assert.deepEqual([span.attributes['http.response.status_code'], span.status.code], [status, 0])
  }

  const client = new AbortController()
  const hanging = fetch(`${url}/hanging`, client)
  await eventually(() => logged('hanging').length > 0)
  client.abort()
  await assert.rejects(hanging)
  const left = await named('GET /hanging')
  assert.deepEqual(
    [left.attributes['vernal.request.aborted'], left.attributes['http.response.status_code']],
    [true, undefined],
  )
  assert.deepEqual(logged('GET /hanging 499'), [idsOf(left)])
})

test('a request that security refuses has a span, and an overridden method has only one', async () => {
  const secured = await shop({ 'vernal.security.user.password': 'long enough' }, ['@vernal/starter-security'])
  await fetch(`${secured.url}/id`)
  assert.equal((await secured.named('GET /id')).attributes['http.response.status_code'], 401)

  const { app, url, spans } = await shop({ 'vernal.mvc.hiddenmethod.filter.enabled': true })
  const response = await fetch(`${url}/id`, { method: 'POST', body: new URLSearchParams({ _method: 'PUT' }) })
  const traceId = await response.text()
  await app.close()
  assert.deepEqual(
    spans.map((span) => [span.name, idsOf(span).traceId]),
    [['POST /id', traceId]],
  )
})

test('a malformed traceparent starts a new trace', async () => {
  const { fastify } = await shop({ 'logging.level.root': 'warn' })
  const damaged = fc
    .tuple(fc.nat(TRACEPARENT.length - 1), fc.constantFrom('', 'g', 'A', '--', '00'))
    .map(([at, text]) => TRACEPARENT.slice(0, at) + text + TRACEPARENT.slice(at + 1))
  const invalid = fc.constantFrom(
    `00-${'0'.repeat(32)}-${PARENT_ID}-01`,
    `00-${TRACE_ID}-${'0'.repeat(16)}-01`,
    `ff${TRACEPARENT.slice(2)}`,
  )
  await fc.assert(
    fc.asyncProperty(fc.oneof(damaged, invalid, fc.string()), async (traceparent) => {
      const { body } = await fastify.inject({ url: '/id', headers: { traceparent } })
      assert.match(body, /^(?!0{32})[0-9a-f]{32}$/)
      assert.notEqual(body, TRACE_ID)
    }),
    { seed: 18 },
  )
})

test("sampling follows the caller, and an unsampled request's log lines have ids too", async () => {
  const { app, url, spans } = await shop({ 'management.tracing.sampling.probability': 0 })
  const unsampled = await (await fetch(`${url}/id`)).text()
  await fetch(`${url}/id`, { headers: { traceparent: TRACEPARENT } })
  await app.close()
  assert.deepEqual(
    spans.map((span) => idsOf(span).traceId),
    [TRACE_ID],
  )
  assert.deepEqual(
    logged('in the filter').map(({ traceId }) => traceId),
    [unsampled, TRACE_ID],
  )
})

test('a fetch joins two applications in one trace, and each exports only its own spans', async () => {
  const [caller, callee] = [await traced(), await shop()]
  await caller.tracer.withSpan('work', async () => {
    assert.equal(callee.tracer.currentSpan(), undefined)
    await fetch(`${callee.url}/id?code=private&private&cHJpdmF0ZQ==#private`)
  })
  const [client, server] = [await caller.named('GET'), await callee.named('GET /id')]
  await Promise.all([caller.app.close(), callee.app.close()])
  assert.deepEqual([caller.spans.length, callee.spans.length], [2, 1])
  assert.deepEqual(
    [parentOf(server), parentOf(client)],
    [idsOf(client).spanId, idsOf(await caller.named('work')).spanId],
  )
  assert.deepEqual(client.attributes, {
    'http.request.method': 'GET',
    'url.full': `${callee.url}/id?code=REDACTED&REDACTED&REDACTED`,
    'server.address': '127.0.0.1',
    'server.port': Number(new URL(callee.url).port),
    'http.response.status_code': 200,
  })
})

test("a fetch's failures are recorded, its own traceparent stays, and outside a trace it is left alone", async (t) => {
  const { tracer, named } = await traced()
  const other = await peer(t, (response) => response.writeHead(404).end())
  await fetch(other.url)
  await tracer.withSpan('work', async () => {
    await fetch(other.url, { method: 'PUT', headers: { Traceparent: TRACEPARENT } })
    await other.stop()
    await assert.rejects(fetch(other.url, { method: 'POST' }))
  })
  assert.deepEqual(
    other.received.map(({ headers }) => headers.traceparent),
    [undefined, TRACEPARENT],
  )
  assert.equal((await named('PUT')).attributes['error.type'], '404')
  assert.equal((await named('POST')).status.code, FAILED)
})
