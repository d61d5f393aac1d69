import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { request } from 'node:https'
import { join } from 'node:path'
import { test } from 'node:test'
import { testApplication } from '@vernal/starter-test'
import fc from 'fast-check'
import { assertFailure, assertHas } from '../../../test/support/boot.js'
import { NEEDS_BROWSER, withPage } from '../../../test/support/browser.js'
import { recorded } from '../../../test/support/recorded.js'
import { checkout, write } from '../../../test/support/sandbox.js'
import { certificate, NEEDS_OPENSSL } from '../../web/test/certificates.js'
import { connect, start, WEBSOCKET } from './support.js'

const MANUAL = readFileSync(join(checkout, 'docs/starters/websocket.md'), 'utf8')
const blockOf = (language) => MANUAL.split(`\`\`\`${language}\n`)[1].split('```')[0]
const OTHERS = `
import { GetMapping, NotBlank, PostMapping, RequestBody, RestController, Valid } from '@vernal/starter-web'
import { OnMessage, WebSocketController, type WebSocketSession } from '@vernal/starter-websocket'
import { type Integer, Profile } from 'vernal'

interface Order { lines: { qty: Integer; due?: Date }[]; note?: string | null }
class Named { @NotBlank() name = '' }
/** @maxLength 3 */
type Code = string

@RestController()
export class Pages {
  @GetMapping('/', { produces: 'text/html' }) home(): string { return '<title>Chat</title>' }
  @PostMapping('/orders') take(@RequestBody() order: Order): unknown { return order }
}
@WebSocketController('/orders')
export class Orders {
  @OnMessage() take(session: WebSocketSession<Order>, order: Order): void { session.send(order) }
}
@WebSocketController('/named')
export class Names {
  @OnMessage() take(session: WebSocketSession, @Valid() named: Named): void { session.send(named) }
}
@WebSocketController('/codes')
export class Codes {
  @OnMessage() take(session: WebSocketSession, code: Code): void { session.send(code) }
  @OnMessage() bytes(session: WebSocketSession, bytes: Uint8Array): void { session.send(bytes.length) }
}
@Profile('unbindable')
@WebSocketController('/unbindable')
export class Unbindable {
  @OnMessage() take(_session: WebSocketSession, _message: { later: Promise<string> }): void {}
}`
const { options, root } = await recorded({ 'src/chat.ts': blockOf('ts'), 'src/others.ts': OTHERS }, [
  '@vernal/starter-web',
  '@vernal/starter-security',
  WEBSOCKET,
])
const USER = { 'vernal.security.user.name': 'ada', 'vernal.security.user.password': 'lovelace' }
const OPEN = {
  ...USER,
  'vernal.security.rules[0].paths': '/**',
  'vernal.security.rules[0].access': 'permit-all',
  'vernal.security.csrf.enabled': false,
}

test('a message is held to its type, and the answer to a bad one names the field', async () => {
  const { connect } = await start([], OPEN, options)
  const [chat, names, codes] = [await connect(), await connect('/named'), await connect('/codes')]
  assert.deepEqual(JSON.parse(await chat.ask('{"type":"say"}')), JSON.parse(blockOf('json')))
  for (const [message, expected] of [
    [JSON.stringify({ type: 'say', text: 'x'.repeat(501) }), '"field":"text"'],
    ['{"type":"ping","at":"2026-02-30"}', '"field":"at"'],
    ['{"type":"shout"}', '"field":"type"'],
    ['{"type":', 'The message is not valid JSON'],
    ['', 'The message is not valid JSON'],
    ['null', 'must not be null'],
    ['['.repeat(1000), 'The message is nested more than 64 levels'],
  ])
    assertHas(await chat.ask(message), '"status":400', expected)
  assert.equal(
    await chat.ask('{"type":"ping","at":"2026-01-02T05:00:00+02:00"}'),
    '{"type":"pong","at":"2026-01-02T03:00:00.000Z"}',
  )
  assertHas(await names.ask('{"name":" "}'), 'name: must not be blank')
  assert.deepEqual([await codes.ask('abc'), await codes.ask(''), await codes.ask(Buffer.of(1, 2))], ['abc', '', '2'])
  assertHas(await codes.ask('abcd'), '"status":400')
})

test('a socket takes exactly the JSON that a request body does, and makes the same of it', async () => {
  const { url, connect } = await start([], OPEN, options)
  const client = await connect('/orders')
  const or = (usual) => fc.oneof({ weight: 5, arbitrary: usual }, fc.jsonValue({ maxDepth: 2 }))
  const line = fc.record({ qty: or(fc.integer()), due: or(fc.constant('2026-01-02')), extra: fc.boolean() })
  const orders = or(fc.record({ lines: or(fc.array(or(line), { maxLength: 2 })), note: or(fc.string()) }))
  const statuses = new Set()
  for (const body of fc.sample(orders, { seed: 18, numRuns: 120 }).map((order) => JSON.stringify(order))) {
    const response = await fetch(`${url}/orders`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body,
    })
    const [expected, answer] = [await response.json(), JSON.parse(await client.ask(body))]
    statuses.add(response.status)
    assert.deepEqual(response.ok ? answer : answer.status, response.ok ? expected : response.status, body)
  }
  assert.deepEqual(statuses, new Set([200, 400]))
})

test('a type that cannot be bound stops start-up', async () => {
  await assertFailure(
    start([], { ...OPEN, 'vernal.profiles.active': 'unbindable' }, options),
    'UNSUPPORTED_TYPE',
    'later',
  )
})

test('a test application takes sockets on its random port', async () => {
  const app = await testApplication({ ...options, env: {}, starters: ['web', 'websocket'], randomPort: true })
  const client = await connect(`${app.url}/codes`)
  assert.equal(await client.ask('abc').finally(() => app.close()), 'abc')
  assert.equal((await client.closed)[0], 1001)
})

const skip = NEEDS_BROWSER.skip || NEEDS_OPENSSL.skip
test("in a browser over HTTP/2, the manual's chat follows the login and refuses another site", { skip }, async () => {
  const { cert, key } = certificate()
  write(root, { 'cert.pem': cert, 'key.pem': key })
  const tls = {
    'server.ssl.certificate': 'cert.pem',
    'server.ssl.certificate-private-key': 'key.pem',
    'server.http2.enabled': true,
  }
  const { url } = await start([], { ...USER, ...tls, 'vernal.websocket.login-check-interval': '50ms' }, options)
  const other = await start([], { ...OPEN, ...tls }, options)
  await withPage(
    async (page, errors) => {
      await page.goto(url)
      await page.fill('[name=username]', 'ada')
      await page.fill('[name=password]', 'lovelace')
      await Promise.all([page.waitForURL(`${url}/`), page.click('button')])
      assert.equal(await page.evaluate('performance.getEntriesByType("navigation")[0].nextHopProtocol'), 'h2')
      const said = await page.evaluate(`new Promise((resolve) => {
        const console = { log: resolve }
        ${blockOf('js')}
        window.ended = new Promise((end) => { socket.onclose = ({ code }) => end(code) })
      })`)
      assert.deepEqual(said, { type: 'said', text: 'Hello', who: 'ada' })

      const tab = await page.context().newPage()
      tab.on('console', (message) => errors.push(message.text()))
      await tab.goto(other.url)
      const outcome = await tab.evaluate(`new Promise((resolve) => {
        const socket = new WebSocket('${url.replace('http', 'ws')}/rooms/lobby')
        socket.onopen = socket.onerror = ({ type }) => resolve(type)
      })`)
      assert.equal(outcome, 'error')
      await tab.goto(`${url}/logout`)
      assertHas(errors.join(), 'response code: 403')
      await tab.click('button')
      assert.equal(await page.evaluate('ended'), 1008)
    },
    { ignoreHTTPSErrors: true },
  )
  const headers = { connection: 'Upgrade', upgrade: 'other' }
  const response = await new Promise((resolve, reject) =>
    request(other.url, { ca: cert, headers }, resolve).on('error', reject).end(),
  )
  assert.equal(Buffer.concat(await response.toArray()).toString(), '<title>Chat</title>')
})
