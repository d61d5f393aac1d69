import assert from 'node:assert/strict'
import { EventEmitter, on, once } from 'node:events'
import { Readable } from 'node:stream'
import { test } from 'node:test'
import {
  Controller,
  GetMapping,
  ResponseBody,
  ResponseEntity,
  ResponseStatusException,
  RestController,
  ServerSentEvent,
} from '@vernal/starter-web'
import { Duration } from 'vernal'
import { assertHas, logs } from '../../../test/support/boot.js'
import { BROWSER, configurer, serve, until } from './serve.js'

class Csv {
  constructor(readonly rows: string[]) {}
}
const news = new EventEmitter()

@RestController()
class Returns {
  @GetMapping('/text') text() {
    return '<b>hi</b>'
  }
  @GetMapping('/html', { produces: 'text/html' }) html() {
    return '<b>é</b>'
  }
  @GetMapping('/latin', { produces: 'text/plain; charset=ISO-8859-1' }) latin() {
    return 'é'
  }
  @GetMapping('/bytes') bytes() {
    return Buffer.from([0, 255])
  }
  @GetMapping('/stream', { produces: 'text/csv' }) stream() {
    return Readable.from(['a', 'b'])
  }
  @GetMapping('/web-stream') webStream() {
    return new Blob(['web']).stream()
  }
  @GetMapping('/promise') async promise() {
    return { big: 1n, map: new Map([['a', new Set([1])]]), constructor: 'data' }
  }
  @GetMapping('/thenable') thenable() {
    // biome-ignore lint/suspicious/noThenProperty: a query builder is awaitable without being a promise
    return { then: (resolve) => resolve(0) }
  }
  @GetMapping('/nothing') nothing() {
    return null
  }
  @GetMapping('/entity') entity() {
    return ResponseEntity.created('/a b/é').header('x-a', '1').header('X-A', '2').body({ id: 1 })
  }
  @GetMapping('/typed') typed() {
    return ResponseEntity.status(202).contentType('application/hal+json').body([1])
  }
  @GetMapping('/absent') absent() {
    return ResponseEntity.of(undefined)
  }
  @GetMapping('/csv') csv() {
    return new Csv(['a', 'b'])
  }
  @GetMapping('/never') never() {
    return new Promise(() => {})
  }
  @GetMapping('/broken') broken() {
    return new Readable({
      read() {
        this.destroy(new Error('disk gone'))
      },
    })
  }
  @GetMapping('/events')
  async *events() {
    yield { a: 1 }
    yield new ServerSentEvent({ id: 2, event: 'x\ndata: forged', retry: 5, data: 'one\r\ntwo', comment: 'hi' })
  }
  // biome-ignore lint/correctness/useYield: it fails before its first event
  @GetMapping('/no-events') async *noEvents() {
    throw new ResponseStatusException(404, 'No such topic.')
  }
  @GetMapping('/news') news() {
    return on(news, 'item')
  }
}

test('strings, bytes, streams, promises and nothing', async () => {
  const http = await serve([Returns])
  const text = await http('/text', { headers: BROWSER })
  assert.deepEqual([text.text, text.headers['content-type']], ['<b>hi</b>', 'text/plain; charset=utf-8'])
  assert.equal((await http('/html')).headers['content-type'], 'text/html; charset=utf-8')
  assert.deepEqual([...(await http('/latin')).bytes], [0xe9])
  const bytes = await http('/bytes')
  assert.deepEqual([[...bytes.bytes], bytes.type], [[0, 255], 'application/octet-stream'])
  const stream = await http('/stream')
  assert.deepEqual([stream.text, stream.type, (await http('/web-stream')).text], ['ab', 'text/csv', 'web'])
  assert.deepEqual((await http('/promise')).json, { big: '1', map: { a: [1] }, constructor: 'data' })
  assert.equal((await http('/thenable')).json, 0)
  const nothing = await http('/nothing')
  assert.deepEqual([nothing.status, nothing.text], [200, ''])
  assert.equal((await http('/broken')).json.status, 500)
})

test('ResponseEntity', async () => {
  const http = await serve([Returns])
  const { status, headers, json } = await http('/entity')
  assert.deepEqual([status, headers.location, headers['x-a'], json], [201, '/a%20b/%C3%A9', '1, 2', { id: 1 }])
  const typed = await http('/typed', { headers: { accept: 'text/plain' } })
  assert.deepEqual(
    [typed.status, typed.type, typed.json, (await http('/absent')).status],
    [202, 'application/hal+json', [1], 404],
  )
})

test('an async iterable is a stream of server-sent events', async () => {
  const http = await serve([Returns])
  const { type, text } = await http('/events')
  assert.equal(type, 'text/event-stream')
  assert.equal(text, 'data: {"a":1}\n\n: hi\nid: 2\nevent: x data: forged\nretry: 5\ndata: one\ndata: two\n\n')
  assert.equal((await http('/no-events')).json.message, 'No such topic.')
  assert.equal((await http('/news', { method: 'HEAD' })).status, 200)
  assert.equal(news.listenerCount('item'), 0)
})

test('events end when the client leaves, and when the application closes', async () => {
  const http = await serve([Returns])
  const [leaving] = await once(http.open('/news').end(), 'response')
  news.emit('item', 'first')
  assert.equal(String((await once(leaving, 'data'))[0]), 'data: ["first"]\n\n')
  leaving.destroy()
  await until(() => news.listenerCount('item') === 0)

  const [staying] = await once(http.open('/news').end(), 'response')
  await Promise.all([http.app.close(), staying.toArray()])
  assert.deepEqual([news.listenerCount('item'), logs.filter(({ level }) => level === 'error')], [0, []])
})

test('a return-value handler takes the values that it supports', async () => {
  const handler = {
    supportsHandler: ({ methodName }) => methodName === 'csv',
    supportsReturnValue: (value) => value instanceof Csv,
    handleReturnValue: ({ rows }) => ResponseEntity.ok(rows.join()).contentType('text/csv'),
  }
  const http = await serve([Returns, configurer({ addReturnValueHandlers: (handlers) => handlers.push(handler) })])
  const { text, type } = await http('/csv')
  assert.deepEqual([text, type, (await http('/text')).text], ['a,b', 'text/csv', '<b>hi</b>'])
})

test('a handler that takes too long is a 503', async () => {
  const short = configurer({ configureAsyncSupport: (support) => support.setDefaultTimeout(Duration.ofMillis(20)) })
  for (const http of [
    await serve([Returns], { yml: 'vernal.mvc.async.request-timeout: 20ms' }),
    await serve([Returns, short], { yml: 'vernal.mvc.async.request-timeout: 1d' }),
  ]) {
    assert.deepEqual([(await http('/never')).status, (await http('/promise')).status], [503, 200])
  }
})

test('@ResponseBody gives a @Controller method a body, and without it data is a mistake', async () => {
  @Controller()
  class Pages {
    @GetMapping('/data') @ResponseBody() data() {
      return [1]
    }
    @GetMapping('/forgot') forgot() {
      return [1]
    }
  }
  const http = await serve([Pages])
  assert.deepEqual([(await http('/data')).json, (await http('/forgot')).status], [[1], 500])
  assertHas(logs.at(-1).msg, 'Pages.forgot() returned an instance of Array', '@ResponseBody()')
})
