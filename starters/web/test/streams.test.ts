import assert from 'node:assert/strict'
import { createReadStream } from 'node:fs'
import { Readable } from 'node:stream'
import { test } from 'node:test'
import { setTimeout } from 'node:timers/promises'
import { GetMapping, RequestParam, ResponseEntity, RestController } from '@vernal/starter-web'
import { assertHas, logs } from '../../../test/support/boot.js'
import { configurer, serve, until } from './serve.js'

const opened = []
const open = (path) => opened[opened.push(createReadStream(path)) - 1]
let release

@RestController()
class Streams {
  @GetMapping('/missing') missing() {
    return open('/no/such/file')
  }
  @GetMapping('/entity') entity() {
    return ResponseEntity.ok(open('/no/such/file'))
  }
  @GetMapping('/late') async late(@RequestParam('path') path: string) {
    await new Promise((resolve) => {
      release = resolve
    })
    return open(path)
  }
  @GetMapping('/objects') objects() {
    return Readable.from([{ a: 1 }])
  }
  @GetMapping('/lines', { produces: 'application/x-ndjson' }) lines() {
    return Readable.from([{ a: 1 }, { a: 2 }])
  }
  @GetMapping('/csv', { produces: 'text/csv' }) async *csv() {
    yield 'a,b\n'
    yield Buffer.from('1,2\n')
  }
  @GetMapping('/blob') blob() {
    return new Blob(['hello'], { type: 'text/markdown' })
  }
  @GetMapping('/buffer') buffer() {
    return new TextEncoder().encode('hello').buffer
  }
  @GetMapping('/values') values() {
    return new Map([['a', 1]]).values()
  }
}

test('a stream that fails while an interceptor holds it back is a 500', async () => {
  const slow = { postHandle: () => until(() => opened.at(-1).destroyed).then(() => setTimeout(5)) }
  const http = await serve([Streams, configurer({ addInterceptors: (registry) => registry.addInterceptor(slow) })])
  for (const path of ['/missing', '/entity']) assert.equal((await http(path)).status, 500)
})

test('a stream that comes after the timeout is closed', async () => {
  const http = await serve([Streams], { yml: 'vernal.mvc.async.request-timeout: 20ms' })
  for (const path of ['/no/such/file', process.execPath]) {
    opened.length = 0
    assert.equal((await http(`/late?path=${encodeURIComponent(path)}`)).status, 503)
    release()
    await until(() => opened[0]?.closed)
  }
})

test('items are sent as their media type has them, and objects need one that can hold them', async () => {
  const http = await serve([Streams])
  const read = async (path) => http(path).then(({ type, text }) => [type, text])
  assert.deepEqual(await read('/lines'), ['application/x-ndjson', '{"a":1}\n{"a":2}\n'])
  assert.deepEqual(await read('/csv'), ['text/csv', 'a,b\n1,2\n'])
  assert.deepEqual(await read('/blob'), ['text/markdown', 'hello'])
  assert.deepEqual(await read('/buffer'), ['application/octet-stream', 'hello'])
  assert.deepEqual(await read('/values'), ['application/json', '[1]'])
  assert.equal((await http('/objects')).status, 500)
  assertHas(JSON.stringify(logs), 'application/x-ndjson')
})
