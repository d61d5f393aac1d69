import assert from 'node:assert/strict'
import { once } from 'node:events'
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import {
  Field,
  ModelAttribute,
  MultipartFile,
  NotBlank,
  PostMapping,
  PutMapping,
  RequestParam,
  RequestPart,
  RestController,
  Size,
  Valid,
} from '@vernal/starter-web'
import { z } from 'zod'
import { assertHas, logs } from '../../../test/support/boot.js'
import { serve, until } from './serve.js'

class Meta {
  @NotBlank() title: string = ''
}
class Upload {
  title = ''
  @Field() @Size({ max: 5 }) file?: MultipartFile
}

@RestController()
class Uploads {
  @PostMapping('/one')
  async one(@RequestPart('file') file: MultipartFile, @RequestParam('note', { required: false }) note?: string) {
    return [file.name, file.originalFilename, file.contentType, file.size, String(await file.bytes()), note]
  }
  @PostMapping('/many') many(@RequestParam('file', { type: [MultipartFile] }) files: MultipartFile[]) {
    return files.map(({ size }) => size)
  }
  @PostMapping('/meta') meta(@Valid() @RequestPart('meta') meta: Meta) {
    return meta
  }
  @PutMapping('/form') form(@Valid() upload: Upload) {
    return [upload.title, upload.file?.size]
  }
  @PostMapping('/keep') async keep(@RequestPart('file') file: MultipartFile, @RequestParam('to') to: string) {
    await file.transferTo(to)
    return file.stream()
  }
  @PostMapping('/ignored') ignored() {
    return 'ignored'
  }
  @PostMapping('/fails') fails(@RequestPart('file') _file: MultipartFile) {
    throw new Error('after upload')
  }
}

const file = (content, name = 'a.txt', type = 'text/plain') => new File([content], name, { type })

async function start(settings = '') {
  const http = await serve([Uploads], { yml: `spring.servlet.multipart: { location: uploads, ${settings} }` })
  const left = () => (existsSync(join(http.root, 'uploads')) ? readdirSync(join(http.root, 'uploads')) : [])
  async function upload(path, entries, headers = {}) {
    const form = new FormData()
    for (const [name, value] of entries) form.append(name, value)
    const encoded = new Response(form)
    const response = await http(path, {
      body: Buffer.from(await encoded.arrayBuffer()),
      headers: { 'content-type': encoded.headers.get('content-type'), connection: 'keep-alive', ...headers },
    })
    await until(() => left().length === 0)
    return response
  }
  return { http, left, upload }
}

test('files, fields and JSON parts are read, and no temporary file is left', async () => {
  const { http, upload } = await start()
  assert.deepEqual(
    (
      await upload('/one', [
        ['other', file('unread')],
        ['file', file('héllo', '../../résumé.txt')],
        ['note', '中'],
      ])
    ).json,
    ['file', 'résumé.txt', 'text/plain', 6, 'héllo', '中'],
  )
  assert.deepEqual(
    (
      await upload('/many', [
        ['file', file('a')],
        ['file', file('')],
        ['file', file('ccc')],
      ])
    ).json,
    [1, 0, 3],
  )
  assert.deepEqual((await upload('/meta', [['meta', file('{"title":"a"}', 'blob', 'application/json')]])).json, {
    title: 'a',
  })
  assert.equal((await upload('/meta', [['meta', '{"title":""}']])).json.errors[0].code, 'NotBlank')
  const to = join(http.root, 'new folder', 'kept')
  assert.equal(
    (
      await upload('/keep', [
        ['file', file('kept')],
        ['to', to],
      ])
    ).text,
    'kept',
  )
  assert.equal(readFileSync(to, 'utf8'), 'kept')
  assert.equal((await upload('/fails', [['file', file('a')]])).status, 500)
  assert.equal((await upload('/ignored', [['file', file('x'.repeat(500_000))]])).text, 'ignored')
})

test('a multipart form binds to an object, and may ask for PUT', async () => {
  const { upload } = await start()
  assert.deepEqual(
    (
      await upload('/form', [
        ['_method', 'put'],
        ['title', 'a'],
        ['file', file('abc')],
      ])
    ).json,
    ['a', 3],
  )
  assert.equal(
    (
      await upload('/form', [
        ['_method', 'put'],
        ['file', file('too long')],
      ])
    ).json.errors[0].code,
    'Size',
  )
})

test('a missing, empty or malformed upload is a 400', async () => {
  const { http, upload } = await start()
  assertHas((await upload('/one', [['note', 'a']])).json.message, '"file" is missing')
  assertHas((await upload('/one', [['file', 'text']])).json.message, 'must be a file')
  const raw = (body, type = 'multipart/form-data; boundary=b') =>
    http('/one', { body, headers: { 'content-type': type } })
  const part = (name) =>
    `--b\r\nContent-Disposition: form-data; name="file"; filename="${name}"\r\nContent-Type: application/octet-stream\r\n\r\n`
  assertHas((await raw(`${part('')}\r\n--b--\r\n`)).json.message, '"file" is missing')
  for (const response of [await raw(`${part('a')}cut short`), await raw('junk'), await raw('x', 'multipart/form-data')])
    assertHas(response.json.message, 'malformed')
})

test('an upload past a limit is a 413, and is never handed over cut short', async () => {
  const { upload } = await start('max-file-size: 1KB, max-request-size: 200KB')
  assert.equal((await upload('/one', [['file', file('x'.repeat(1024))]])).json[3], 1024)
  const cases = [
    [[['file', file('x'.repeat(1025))]], {}, 'The file "a.txt" is larger than the limit of 1KB'],
    [[['note', 'x'.repeat(300_000)]], {}, 'limit of 200KB'],
    [[['note', 'x'.repeat(300_000)]], { 'transfer-encoding': 'chunked' }, 'limit of 200KB'],
    [Array(101).fill(['file', file('a')]), {}, 'more than 100 files'],
  ]
  for (const [entries, headers, cause] of cases) {
    const response = await upload('/one', entries, headers)
    assert.equal(response.status, 413)
    assertHas(response.json.message, cause)
  }
  assert.equal(
    (await (await start('max-file-size: -1')).upload('/many', [['file', file('x'.repeat(3e6))]])).json[0],
    3e6,
  )
  assert.equal((await (await start('enabled: false')).upload('/one', [['file', file('a')]])).status, 415)
})

test('an aborted upload leaves no file and logs no error', async () => {
  const { http, left } = await start()
  const request = http
    .open('/one', { method: 'POST', headers: { 'content-type': 'multipart/form-data; boundary=b' } })
    .on('error', () => {})
  request.write(`--b\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\n${'x'.repeat(100_000)}`)
  await until(() => left().length === 1 && readdirSync(join(http.root, 'uploads', left()[0])).length === 1)
  request.destroy()
  await until(() => left().length === 0)
  assert.deepEqual(
    logs.filter(({ level }) => level === 'error'),
    [],
  )
})

test('an upload outlives a client that leaves while the handler is at work', async () => {
  let [started, content] = [false, undefined]
  @RestController()
  class Slow {
    @PostMapping('/slow') async slow(@RequestPart('file') file: MultipartFile, signal: AbortSignal) {
      started = true
      await until(() => signal.aborted)
      await new Promise((resolve) => setTimeout(resolve, 50))
      content = await file.bytes().then(String, (error) => error.code)
    }
  }
  const http = await serve([Slow])
  const outgoing = http.open('/slow', {
    method: 'POST',
    headers: { 'content-type': 'multipart/form-data; boundary=b' },
  })
  outgoing
    .on('error', () => {})
    .end('--b\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\nkept\r\n--b--\r\n')
  await until(() => started)
  outgoing.destroy()
  await until(() => content)
  assert.equal(content, 'kept')
})

test('the answer waits for what follows the last boundary', async () => {
  const http = await serve([Uploads])
  const body = '--b\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\nabc\r\n--b--'
  const headers = { 'content-type': 'multipart/form-data; boundary=b', 'content-length': body.length + 2 }
  const outgoing = http.open('/many', { method: 'POST', headers })
  const answered = once(outgoing, 'response').then(([{ statusCode }]) => [statusCode, outgoing.writableEnded])
  outgoing.write(body)
  // A whole upload that starts later gives the first one time to be answered too early.
  for (let turn = 0; turn < 3; turn++) await http('/many', { headers, body: `${body}\r\n` })
  outgoing.end('\r\n')
  assert.deepEqual(await answered, [200, true])
})

test('a part that is no text fails a schema only if that takes it', async () => {
  @RestController()
  class Schemas {
    @PostMapping('/other') other(@ModelAttribute({ schema: z.object({ b: z.string().optional() }) }) form: object) {
      return form
    }
    @PostMapping('/own') own(@ModelAttribute({ schema: z.object({ a: z.coerce.string().optional() }) }) form: object) {
      return form
    }
    @PostMapping('/all') all(@ModelAttribute({ schema: z.looseObject({}) }) form: object) {
      return form
    }
  }
  const http = await serve([Schemas])
  const request = {
    headers: { 'content-type': 'multipart/form-data; boundary=b' },
    body: Buffer.from('--b\r\nContent-Disposition: form-data; name="a"\r\n\r\n\xFF\r\n--b--\r\n', 'latin1'),
  }
  for (const [path, status] of Object.entries({ '/other': 200, '/own': 400, '/all': 400 }))
    assert.equal((await http(path, request)).status, status, path)
})
