import assert from 'node:assert/strict'
import { once } from 'node:events'
import { connect } from 'node:net'
import { test } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import { GetMapping, PostMapping, RequestBody, RestController, RouteRegistration } from '@vernal/starter-web'
import { Bean, Configuration } from 'vernal'
import { assertHas, logs } from '../../../test/support/boot.js'
import { serve, until } from './serve.js'

const LARGE = 32 * 1024 * 1024

@RestController()
class Site {
  finish
  ended = []
  @GetMapping('/')
  home() {
    return 'home'
  }
  @PostMapping('/')
  take(@RequestBody() text: string) {
    return text
  }
  @GetMapping('/slow')
  slow() {
    return new Promise((resolve) => {
      this.finish = resolve
    })
  }
  @GetMapping('/large')
  large(signal: AbortSignal) {
    signal.onabort = () => this.ended.push('large')
    return Buffer.alloc(LARGE)
  }
}

const GET = (path) => `GET ${path} HTTP/1.1\r\nHost: a\r\n\r\n`
const POST = 'POST / HTTP/1.1\r\nHost: a\r\nContent-Type: text/plain\r\nContent-Length: 100\r\n\r\n'

/** A bare connection, with what it has received so far. */
async function client({ port }, text = '') {
  const socket = connect(port, '127.0.0.1').on('error', () => {})
  await once(socket, 'connect')
  const state = { socket, text: '', ended: new Promise((resolve) => socket.on('close', () => resolve(state.text))) }
  socket.setEncoding('latin1').on('data', (chunk) => {
    state.text += chunk
  })
  socket.write(text)
  return state
}

test('a client that stalls is dropped at any stage, and a slow handler is not', async () => {
  const http = await serve([Site], { yml: 'server.connection-timeout: 400ms' })
  const site = http.app.get(Site)
  const waiting = http('/slow')
  const [silent, inHeaders, inBody, notReading] = await Promise.all(
    ['', 'GET / HTTP/1.1\r\nHo', `${POST}some`, GET('/large')].map((text) => client(http, text)),
  )
  notReading.socket.pause()
  assertHas(await inHeaders.ended, 'HTTP/1.1 408')
  await Promise.all([silent.ended, inBody.ended, until(() => site.ended.includes('large'))])
  notReading.socket.destroy()
  await sleep(400)
  site.finish('done')
  assert.equal((await waiting).text, 'done')
  assert.deepEqual(
    logs.filter(({ level }) => level === 'error'),
    [],
  )
})

test('a body that trickles in is ended by the request timeout, and an idle connection by its own', async () => {
  const http = await serve([Site], { yml: 'server: { request-timeout: 400ms, keep-alive-timeout: 1s }' })
  const [trickling, idle] = [await client(http, POST), await client(http, GET('/'))]
  const drip = setInterval(() => trickling.socket.write('x'), 100)
  assertHas(await trickling.ended.finally(() => clearInterval(drip)), 'HTTP/1.1 408')
  assertHas(await idle.ended, 'Keep-Alive: timeout=1', 'home')
})

test('headers and raw bodies have limits', async () => {
  @Configuration()
  class Raw {
    @Bean() raw(): RouteRegistration {
      return new RouteRegistration({ method: 'POST', url: '/raw', handler: async () => 'taken' })
    }
  }
  const http = await serve([Site, Raw], { yml: 'server: { max-http-header-size: 32KB, max-request-body-size: 10B }' })
  const withHeader = async (size) => (await http('/', { headers: { big: 'x'.repeat(size) } })).status
  assert.deepEqual([await withHeader(30_000), await withHeader(33_000)], [200, 431])
  assert.deepEqual(
    [(await http('/raw', { json: 1 })).status, (await http('/raw', { json: 'x'.repeat(10) })).status],
    [200, 413],
  )
})

test('shutdown finishes what is under way, and does not wait for idle connections', async () => {
  const http = await serve([Site])
  const site = http.app.get(Site)
  const [unused, idle, slow, uploading, downloading] = await Promise.all(
    ['', GET('/'), GET('/slow'), `${POST}${'a'.repeat(50)}`, GET('/large')].map((text) => client(http, text)),
  )
  downloading.socket.pause()
  await until(() => site.finish && idle.text.includes('home'))
  const closing = http.app.close()
  await unused.ended
  await assert.rejects(http('/'), { code: 'ECONNREFUSED' })
  site.finish('done')
  uploading.socket.write('b'.repeat(50))
  downloading.socket.resume()
  assertHas(await slow.ended, /connection: close/i, 'done')
  assertHas(await uploading.ended, 'a'.repeat(50) + 'b'.repeat(50))
  assert.equal((await downloading.ended).split('\r\n\r\n')[1].length, LARGE)
  await Promise.all([idle.ended, closing])
})

test('a request that outlasts the shutdown timeout is cut off, and `immediate` waits for none', async () => {
  for (const yml of ['vernal.lifecycle.timeout-per-shutdown-phase: 400ms', 'server.shutdown: immediate']) {
    const http = await serve([Site], { yml })
    const slow = await client(http, GET('/slow'))
    await until(() => http.app.get(Site).finish)
    const outcome = await http.app.close().then(
      () => 'clean',
      ({ errors }) => errors[0].message,
    )
    assert.match(outcome, yml.includes('immediate') ? /^clean$/ : /did not finish within 400ms/)
    assert.equal(await slow.ended, '')
  }
})

test('during the shutdown delay, new connections are still served', async () => {
  const http = await serve([Site], { yml: 'server.shutdown-delay: 2s' })
  const closing = http.app.close()
  await sleep(50)
  assert.equal((await http('/')).text, 'home')
  await closing
})
