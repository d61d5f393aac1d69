import assert from 'node:assert/strict'
import { once } from 'node:events'
import { createReadStream, openAsBlob } from 'node:fs'
import { connect, constants } from 'node:http2'
import { Readable } from 'node:stream'
import { describe, test } from 'node:test'
import { setTimeout } from 'node:timers/promises'
import { GetMapping, RequestMapping, RequestParam, ResponseEntity, RestController } from '@vernal/starter-web'
import { logs } from '../../../test/support/boot.js'
import { recorded } from '../../../test/support/recorded.js'
import { certificate, NEEDS_OPENSSL } from './certificates.js'
import { serve, until } from './serve.js'

const opened = []
const open = () => opened[opened.push(createReadStream(process.execPath)) - 1]
const allClosed = () => until(() => opened.every(({ closed }) => closed))
const complaints = () => logs.filter(({ level }) => level === 'error' || level === 'warn')
const waits = { begun: 0, ended: 0 }

async function untilLeft(signal) {
  waits.begun++
  try {
    await setTimeout(60_000, 0, { signal })
  } finally {
    waits.ended++
  }
}

@RestController()
class Bodies {
  @GetMapping('/file') file() {
    return open()
  }
  @RequestMapping('/own-head', { method: 'HEAD' }) ownHead() {
    return open()
  }
  @GetMapping('/blob') blob() {
    return openAsBlob(process.execPath)
  }
  @GetMapping('/web') web() {
    return ResponseEntity.ok(Readable.toWeb(open())).eTag('v')
  }
  @GetMapping('/response') response() {
    const headers = [
      ['x-own', 'a'],
      ['set-cookie', 'a=1'],
      ['set-cookie', 'b=2'],
      ['keep-alive', 'timeout=1'],
    ]
    return new Response(Readable.toWeb(open()), { status: 202, headers })
  }
  @GetMapping('/header') header(@RequestParam('name') name: string, @RequestParam('value') value: string) {
    return ResponseEntity.ok('text').header(name, value)
  }
  @GetMapping('/file-header') fileHeader(@RequestParam('name') name: string, @RequestParam('value') value: string) {
    return ResponseEntity.ok(open()).header(name, value)
  }
  @GetMapping('/late-item', { produces: 'text/csv' }) async *lateItem(signal: AbortSignal) {
    yield await untilLeft(signal)
  }
  @GetMapping('/late-file') async lateFile(signal: AbortSignal) {
    await untilLeft(signal).catch(() => {})
    return open()
  }
}

async function overHttp1() {
  const http = await serve([Bodies])
  const leaving = (path, headers) => {
    const outgoing = http
      .open(path, { headers })
      .on('error', () => {})
      .end()
    return () => outgoing.destroy()
  }
  return { send: http, leaving }
}

async function overHttp2(context) {
  const { cert, key } = certificate()
  const yml = 'server: { http2.enabled: true, ssl: { certificate: cert.pem, certificate-private-key: key.pem } }'
  const { port } = await serve([Bodies], { yml, files: { 'cert.pem': cert, 'key.pem': key } })
  const session = connect(`https://127.0.0.1:${port}`, { ca: cert }).on('error', () => {})
  context.after(() => session.destroy())
  async function send(path, { method = 'GET', headers } = {}) {
    const stream = session.request({ ':path': path, ':method': method, ...headers })
    const [received] = await once(stream, 'response')
    return { status: received[':status'], headers: received, text: Buffer.concat(await stream.toArray()).toString() }
  }
  const leaving = (path, headers) => {
    const stream = session.request({ ':path': path, ...headers }).on('error', () => {})
    return () => stream.close(constants.NGHTTP2_CANCEL)
  }
  return { send, leaving }
}

for (const [title, start, options] of [
  ['HTTP/1.1', overHttp1, {}],
  ['HTTP/2', overHttp2, NEEDS_OPENSSL],
]) {
  describe(title, options, () => {
    test('a web stream that a condition makes needless is closed', async (context) => {
      const { send } = await start(context)
      assert.equal((await send('/web', { headers: { 'if-none-match': '"v"' } })).status, 304)
      assert.equal((await send('/web', { headers: { 'if-match': '"other"' } })).status, 412)
      await allClosed()
      assert.deepEqual(complaints(), [])
    })

    test('HEAD gives the headers, closes the file unread and logs nothing', async (context) => {
      const { send } = await start(context)
      const head = (path) => send(path, { method: 'HEAD' })
      const { size } = await openAsBlob(process.execPath)
      for (const path of ['/file', '/own-head', '/blob']) {
        const { status, headers, text } = await head(path)
        assert.deepEqual([status, headers['content-length'], text], [200, String(size), ''], path)
      }
      assert.equal((await head('/web')).headers.etag, '"v"')
      const { status, headers } = await head('/response')
      assert.deepEqual(
        [status, headers['x-own'], headers['set-cookie'], headers['content-length']],
        [202, 'a', ['a=1', 'b=2'], undefined],
      )
      await allClosed()
      assert.ok(opened.every(({ bytesRead }) => bytesRead < size))
      assert.deepEqual(complaints(), [])
    })

    test('a header that cannot be sent is a 500', async (context) => {
      const { send } = await start(context)
      for (const path of ['/header', '/file-header'])
        for (const [name, value] of [
          ['x-name', '表'],
          ['x-name', 'a\nb'],
          ['x name', 'a'],
        ]) {
          const { status, headers, text } = await send(`${path}?${new URLSearchParams({ name, value })}`)
          assert.deepEqual([status, headers[name], JSON.parse(text).status], [500, undefined, 500], `${path} ${value}`)
        }
      await allClosed()
      const typeless = new URLSearchParams({ name: 'content-disposition', value: 'filename="表.csv"' })
      assert.equal(
        (await send(`/header?${typeless}`)).headers['content-disposition'],
        "inline; filename=_.csv; filename*=UTF-8''%E8%A1%A8.csv",
      )
    })

    test('a client that leaves early causes no log', async (context) => {
      const { send, leaving } = await start(context)
      const range = { range: 'bytes=5-' }
      for (const path of ['/late-item', '/late-file']) {
        const leave = leaving(path, range)
        await until(() => waits.begun > waits.ended)
        leave()
        await until(() => waits.begun === waits.ended)
      }
      // These leave at whatever step the server has reached.
      for (let turn = 0; turn < 60; turn++) {
        const leave = leaving(['/file', '/web', '/response'][turn % 3], range)
        await setTimeout(turn % 4)
        leave()
      }
      assert.equal((await send('/file', { headers: { range: 'bytes=0-1' } })).status, 206)
      await allClosed()
      assert.deepEqual(complaints(), [])
    })
  })
}

test("a handler may be typed to return fetch's Response, and a type of that name may still be data", async () => {
  const { options } = await recorded(
    {
      'src/a.ts': `import { GetMapping, RestController } from '@vernal/starter-web'
@RestController()
export class Fetched {
  @GetMapping('/declared') declared(): Response { return new Response('hi') }
  @GetMapping('/inferred') async inferred() { return new Response('hi').clone() }
  @GetMapping('/either') async either(): Promise<Response | { a: number }> { return new Response('hi') }
}`,
      'src/b.ts': `import { GetMapping, RestController } from '@vernal/starter-web'
export interface Response { status: number }
const row = { status: 1, hidden: 2 }
@RestController()
export class Own { @GetMapping('/own') own(): Response { return row } }`,
    },
    ['@vernal/starter-web'],
  )
  const http = await serve([], options)
  for (const path of ['/declared', '/inferred', '/either']) {
    const [get, head] = [await http(path), await http(path, { method: 'HEAD' })]
    assert.deepEqual([get.text, head.status, head.type], ['hi', 200, 'text/plain'], path)
  }
  assert.deepEqual((await http('/own')).json, { status: 1 })
})
