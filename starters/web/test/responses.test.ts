import assert from 'node:assert/strict'
import { once } from 'node:events'
import { appendFileSync, createReadStream, openAsBlob, readdirSync, readFileSync } from 'node:fs'
import { open } from 'node:fs/promises'
import { join } from 'node:path'
import { Readable } from 'node:stream'
import { test } from 'node:test'
import { setTimeout } from 'node:timers/promises'
import {
  ErrorAttributes,
  ExceptionHandler,
  GetMapping,
  HttpSession,
  PathVariable,
  RequestMapping,
  RequestParam,
  Res,
  ResponseEntity,
  ResponseStatusException,
  RestController,
  RouterFunction,
} from '@vernal/starter-web'
import { parse } from 'content-disposition'
import fc from 'fast-check'
import { Bean, Component, Configuration } from 'vernal'
import { assertHas, logs } from '../../../test/support/boot.js'
import { recorded } from '../../../test/support/recorded.js'
import { checkout, sandbox } from '../../../test/support/sandbox.js'
import { BROWSER, serve, until } from './serve.js'

const folder = sandbox({ 'digits.txt': '0123456789', 'growing.txt': 'x'.repeat(200_000) })
const DIGITS = join(folder, 'digits.txt')
const MODIFIED = 'Fri, 10 May 2024 12:00:00 GMT'
const BODIES = {
  file: () => createReadStream(DIGITS),
  handle: async () => (await open(DIGITS)).createReadStream({ start: 0 }),
  blob: () => new Blob(['0123456789']),
  fileBlob: () => openAsBlob(DIGITS),
  text: () => '0123456789',
  large: () => '0123456789'.repeat(1000),
  json: () => ({ a: 1 }),
  web: () => new Blob(['0123456789']).stream(),
  items: async function* () {
    yield 'a'
  },
}
const objects = () => new ReadableStream({ pull: (output) => output.enqueue({ a: 1 }) })

/** Serves each function at its name. */
function routes(handlers, options) {
  @Configuration()
  class Routes {
    @Bean() routes(): RouterFunction {
      return Object.entries(handlers).reduce((all, [name, handle]) => all.GET(`/${name}`, handle), new RouterFunction())
    }
  }
  return serve([Routes], options)
}

class Missing extends Error {}

@RestController()
class Downloads {
  @GetMapping('/named/{body}') async named(@PathVariable('body') body: string, @RequestParam('name') name: string) {
    return ResponseEntity.ok(await BODIES[body]()).header('content-disposition', `attachment; filename="${name}"`)
  }
  @GetMapping('/reply') reply(@Res() reply, @RequestParam('name') name: string) {
    reply.header('Content-Disposition', `inline; filename=${name}`)
    return 'text'
  }
  @GetMapping('/bad/{body}') async bad(@PathVariable('body') body: string, _session: HttpSession) {
    return ResponseEntity.ok(await BODIES[body]())
      .header('x-kept', 'yes')
      .header('x-bad', '表\n')
  }
  @RequestMapping('/tagged/{body}') async tagged(@PathVariable('body') body: string) {
    return ResponseEntity.ok(await BODIES[body]())
      .eTag('v1')
      .lastModified(new Date(MODIFIED))
      .header('cache-control', 'max-age=5')
  }
  @GetMapping('/events') async *events(@RequestParam('wait') wait: number, session: HttpSession) {
    if (wait > 0) await setTimeout(wait)
    if (wait !== 1) throw new Missing()
    session.set('seen', true)
    yield 'one'
  }
  @GetMapping('/lines', { produces: 'application/x-ndjson' }) async *lines() {
    yield await setTimeout(15).then(() => Promise.reject(new Missing()))
  }
  @GetMapping('/csv', { produces: 'text/csv' }) async *csv() {
    yield await setTimeout(900).then(() => Promise.reject(new Missing()))
  }
  @GetMapping('/gone') gone() {
    return createReadStream(join(folder, 'gone'))
  }
  @ExceptionHandler(Error) missing(error: Error) {
    if (!(error instanceof Missing) && error.code !== 'ENOENT') throw error
    return ResponseEntity.status(410).body({ gone: true })
  }
}

test('a file name that is written into the header by hand is encoded', async () => {
  const http = await serve([Downloads])
  for (const body of Object.keys(BODIES)) {
    const { status, headers } = await http(`/named/${body}?name=${encodeURIComponent('表.csv')}`)
    assert.deepEqual(
      [status, headers['content-disposition']],
      [200, `attachment; filename=_.csv; filename*=UTF-8''%E8%A1%A8.csv`],
      body,
    )
  }
  const nameAt = async (path, name) =>
    parse((await http(`${path}?name=${encodeURIComponent(name)}`)).headers['content-disposition']).parameters.filename
  for (const name of ['résumé.pdf', 'a; 表.txt', 'a\r\nset-cookie: b=c', 'plain.txt'])
    assert.equal(await nameAt('/named/text', name), name)
  assert.equal(await nameAt('/named/text', Buffer.from('表.csv').toString('latin1')), '表.csv')
  assert.equal(await nameAt('/reply', '表 1.csv'), '表 1.csv')
})

test('attachment() and inline() take any text', () => {
  const headerOf = (entity) => entity.headers['content-disposition']
  assert.equal(headerOf(ResponseEntity.ok().attachment()), 'attachment')
  assert.equal(headerOf(ResponseEntity.ok().attachment('a').inline('my cv.pdf')), 'inline; filename="my cv.pdf"')
  const names = fc.oneof(
    fc.string({ unit: 'binary', minLength: 1 }),
    fc.string({ minLength: 1 }),
    fc.constant('\ud800"%41\\'),
  )
  fc.assert(
    fc.property(names, (name) => {
      const header = headerOf(ResponseEntity.ok().attachment(name))
      assert.match(header, /^attachment; [ -~]+$/)
      assert.equal(parse(header).parameters.filename, name.toWellFormed())
    }),
    { seed: 15, numRuns: 500 },
  )
})

for (const compresses of [false, true]) {
  test(`a header that cannot be sent gives a well-formed 500${compresses ? ', under compression too' : ''}`, async () => {
    const { url } = await serve([Downloads], { yml: `server.compression.enabled: ${compresses}` })
    for (const body of Object.keys(BODIES)) {
      const response = await fetch(`${url}/bad/${body}`)
      const { statusText, headers } = response
      assert.deepEqual(
        [statusText, (await response.json()).status, headers.get('x-kept')],
        ['Internal Server Error', 500, 'yes'],
        body,
      )
    }
    assertHas(JSON.stringify(logs), 'x-bad')
  })
}

test('whatever else fails while it is sent gives a 500 or a closed connection', async () => {
  const sized = (length) => () =>
    ResponseEntity.ok(Readable.from([Buffer.from('12345')], { objectMode: false })).header('content-length', length)
  const http = await routes({
    objects,
    response: () => new Response(objects()),
    locked: () => {
      const stream = objects()
      stream.getReader()
      return stream
    },
    used: async () => {
      const response = new Response('text')
      await response.text()
      return response
    },
    interim: () => ResponseEntity.status(102),
    payload: (_request, reply) => reply.type('text/plain').send(5),
    reason: () => Promise.reject(new ResponseStatusException(500, 'no', { headers: { 'x-bad': '\n' } })),
    long: sized(3),
    short: sized(9),
  })
  for (const name of ['objects', 'response', 'locked', 'used', 'interim', 'payload', 'reason', 'long'])
    assert.equal((await http(`/${name}`)).json.status, 500, name)
  await assert.rejects(
    fetch(`${http.url}/short`).then((response) => response.text()),
    /terminated|failed/,
  )
  assertHas(JSON.stringify(logs), 'shorter than its Content-Length of 9')
})

test('validators give 304 and 412', async () => {
  const http = await serve([Downloads], { packages: ['fast-xml-parser'] })
  const [earlier, later] = ['Thu, 09 May 2024 12:00:00 GMT', 'Sat, 11 May 2024 12:00:00 GMT']
  const cases = [
    [{ 'if-none-match': '"v1"' }, 304],
    [{ 'if-none-match': '"a,b", W/"v1"' }, 304],
    [{ 'if-none-match': '*', 'cache-control': 'no-cache' }, 304],
    [{ 'if-none-match': '"v2"', 'if-modified-since': MODIFIED }, 200],
    [{ 'if-modified-since': MODIFIED }, 304],
    [{ 'if-modified-since': later }, 304],
    [{ 'if-modified-since': earlier }, 200],
    [{ 'if-modified-since': '2999' }, 200],
    [{ 'if-match': '"v1"', 'if-unmodified-since': earlier }, 200],
    [{ 'if-match': '"v2"' }, 412],
    [{ 'if-match': 'W/"v1"' }, 412],
    [{ 'if-unmodified-since': earlier }, 412],
    [{ 'if-unmodified-since': MODIFIED }, 200],
  ]
  for (const body of ['json', 'file', 'blob', 'items'])
    for (const [headers, status] of cases)
      assert.equal((await http(`/tagged/${body}`, { headers })).status, status, JSON.stringify(headers))
  for (const method of ['GET', 'HEAD']) {
    const { status, headers, text } = await http('/tagged/json', { method, headers: { 'if-none-match': '"v1"' } })
    assert.deepEqual(
      [status, text, headers.etag, headers['cache-control'], headers.vary],
      [304, '', '"v1"', 'max-age=5', 'Accept'],
    )
  }
  assert.equal((await http('/tagged/json', { method: 'PUT', headers: { 'if-match': '"v0"' } })).status, 200)
})

test('a file or Blob is sent in the range that was asked for', async () => {
  const http = await serve([Downloads])
  const whole = [200, '0123456789', undefined]
  const cases = [
    [{}, whole],
    [{ range: 'bytes=2-4' }, [206, '234', 'bytes 2-4/10']],
    [{ range: 'bytes=7-' }, [206, '789', 'bytes 7-9/10']],
    [{ range: 'bytes=8-99' }, [206, '89', 'bytes 8-9/10']],
    [{ range: 'bytes=-2' }, [206, '89', 'bytes 8-9/10']],
    [{ range: 'bytes=-99' }, [206, '0123456789', 'bytes 0-9/10']],
    [{ range: 'bytes=0-0', 'if-range': '"v1"' }, [206, '0', 'bytes 0-0/10']],
    [{ range: 'bytes=0-0', 'if-range': MODIFIED }, [206, '0', 'bytes 0-0/10']],
    ...['"v0"', 'W/"v1"', 'Sat, 11 May 2024 12:00:00 GMT'].map((version) => [
      { range: 'bytes=0-0', 'if-range': version },
      whole,
    ]),
    ...['bytes=4-2', 'bytes=0-1,4-5', 'lines=1-2', 'bytes=-'].map((range) => [{ range }, whole]),
  ]
  const descriptors = () => readdirSync('/dev/fd').length
  await http('/tagged/file')
  const before = descriptors()
  for (const body of ['file', 'handle', 'blob', 'fileBlob']) {
    for (const [asked, expected] of cases) {
      const { status, text, headers } = await http(`/tagged/${body}`, { headers: asked })
      assert.deepEqual([status, text, headers['content-range']], expected, `${body} ${JSON.stringify(asked)}`)
      assert.deepEqual([headers['accept-ranges'], headers['content-length']], ['bytes', String(text.length)])
    }
    const past = await http(`/tagged/${body}`, { headers: { range: 'bytes=10-' } })
    assert.deepEqual([past.status, past.headers['content-range']], [416, 'bytes */10'])
    const head = await http(`/tagged/${body}`, { method: 'HEAD' })
    assert.deepEqual([head.status, head.headers['content-length']], [200, '10'])
  }
  await until(() => descriptors() <= before + 2)
})

test('a range is one of the part that the handler chose, and a file that grows is sent as it was', async () => {
  const growing = join(folder, 'growing.txt')
  const http = await routes({
    part: () => createReadStream(DIGITS, { start: 2, end: 6 }),
    growing: () => createReadStream(growing).once('resume', () => appendFileSync(growing, 'more')),
  })
  assert.equal((await http('/part')).text, '23456')
  const { text, headers } = await http('/part', { headers: { range: 'bytes=-2' } })
  assert.deepEqual([text, headers['content-range']], ['56', 'bytes 3-4/5'])
  assert.equal((await http('/growing')).bytes.length, 200_000)
})

test('what a generator or a file throws before its first item goes to the exception handlers', async () => {
  const http = await serve([Downloads])
  for (const path of ['/events?wait=0', '/events?wait=15', '/lines', '/csv', '/gone']) {
    const { status, json } = await http(path)
    assert.deepEqual([status, json], [410, { gone: true }], path)
  }
  assert.equal((await http('/events?wait=15', { method: 'HEAD' })).status, 410)
  const { text, headers } = await http('/events?wait=1')
  assert.deepEqual([text, headers['set-cookie'].length], ['data: one\n\n', 1])
})

test('a quiet feed gets its headers, and is ended when the client leaves', async () => {
  let ended = 0
  const quiet = { [Symbol.asyncIterator]: () => ({ next: () => new Promise(() => {}), return: () => void ended++ }) }
  const http = await routes(
    { events: () => quiet, lines: () => ResponseEntity.ok(quiet).contentType('application/x-ndjson') },
    { yml: 'server.compression: { enabled: true, mime-types: application/x-ndjson }' },
  )
  for (const [path, type] of [
    ['/events', /event-stream/],
    ['/lines', /ndjson/],
  ]) {
    const outgoing = http.open(path, { headers: { 'accept-encoding': 'gzip' } }).end()
    const [response] = await once(outgoing, 'response')
    assert.match(response.headers['content-type'], type)
    outgoing.destroy()
  }
  await until(() => ended === 2)
})

test('the built-in page and problem details have the status, whatever the attributes are', async () => {
  @Component()
  class Own extends ErrorAttributes {
    getErrorAttributes() {
      return { error: { code: 'E1' }, message: ['a'], errors: ['<one>'] }
    }
  }
  const { text } = await (await serve([Own]))('/nothing', { headers: BROWSER })
  assertHas(text, '<title>404 Not Found</title>', '<li>&#60;one&#62;</li>')
  assert.doesNotMatch(text, /undefined|object Object/)
  const { json } = await (await serve([Own], { yml: 'vernal.mvc.problemdetails.enabled: true' }))('/nothing')
  assert.equal(json.status, 404)
})

test("the ErrorAttributes bean of docs/starters/errors.md gives every error the application's format", async () => {
  const [example] = /^import \{ BindException, ErrorAttributes.*?^\}$/ms.exec(
    readFileSync(join(checkout, 'docs/starters/errors.md'), 'utf8'),
  )
  const controller = `import { GetMapping, RequestParam, RestController } from '@vernal/starter-web'
@RestController() export class A { @GetMapping('/a') a(@RequestParam() n: number): void { throw new Error(String(n)) } }`
  const { options } = await recorded({ 'src/errors.ts': example, 'src/a.ts': controller }, [
    '@vernal/starter-web',
    '@vernal/starter-security',
  ])
  const http = await serve([], { ...options, args: ['--vernal.security.user.password=secret'] })
  const headers = { authorization: `Basic ${btoa('user:secret')}` }
  assert.deepEqual((await http('/a?n=x', { headers })).json.fields, { n: 'must be a number' })
  assert.deepEqual((await http('/a?n=1', { headers })).json, {
    code: 500,
    message: 'Something went wrong.',
    fields: {},
  })
  assert.deepEqual([(await http('/a')).json.code, (await http('/b', { headers })).json.code], [401, 404])
})
