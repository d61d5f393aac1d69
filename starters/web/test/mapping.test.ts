import assert from 'node:assert/strict'
import { test } from 'node:test'
import {
  DeleteMapping,
  GetMapping,
  HttpRequestHandler,
  PatchMapping,
  PathVariable,
  PostMapping,
  PutMapping,
  RequestMapping,
  ResponseEntity,
  ResponseStatus,
  RestController,
  RouteRegistration,
  RouterFunction,
} from '@vernal/starter-web'
import fc from 'fast-check'
import { Bean, Component, Configuration } from 'vernal'
import { assertFailure, assertHas } from '../../../test/support/boot.js'
import { SEEDED } from '../../../test/support/settings.js'
import { configurer, serve } from './serve.js'

/** A controller with a GET handler for each pattern, which answers with that pattern and its variables. */
function controllerFor(patterns) {
  @RestController()
  class Patterns {}
  for (const [index, pattern] of patterns.entries()) {
    Reflect.defineMetadata('design:paramtypes', [Object], Patterns.prototype, `handle${index}`)
    Patterns.prototype[`handle${index}`] = (variables) => ({ pattern, ...variables })
    PathVariable()(Patterns.prototype, `handle${index}`, 0)
    GetMapping(pattern)(Patterns.prototype, `handle${index}`)
  }
  return Patterns
}

test('the most specific pattern takes a path', async () => {
  const cases = {
    '/u/me': ['/u/me'],
    '/u/42': ['/u/{id:\\d+}', { id: '42' }],
    '/u/ann': ['/u/{name}', { name: 'ann' }],
    '/u/a%2Fb%20%25': ['/u/{name}', { name: 'a/b %' }],
    '/%75/me': ['/u/me'],
    '/f/7/x': ['/f/:id/x', { id: '7' }],
    '/files/a.b.png': ['/files/{name}.png', { name: 'a.b' }],
    '/files/a.gif': ['/files/*'],
    '/files/a/b': ['/files/{*rest}', { rest: '/a/b' }],
    '/files': ['/files/{*rest}', { rest: '' }],
    '/files/': ['/files/{*rest}', { rest: '/' }],
    '/lib/x-1.2.3.jar': ['/lib/{name:[a-z]+}-{version:\\d(\\.\\d){2}}.jar', { name: 'x', version: '1.2.3' }],
    '/lib/other': ['/lib/**'],
    '/lib/a/b/site.css': ['/lib/**/*.css'],
    '/jobs:run': ['/jobs:run'],
    '/%E4%B8%AD/a@b': ['/中/a@b'],
    '/%E4%B8%AD/a%40b': ['/中/a@b'],
    '/k/1': ['/k/{user-id}', { 'user-id': '1' }],
  }
  const http = await serve([controllerFor([...new Set(Object.values(cases).map(([pattern]) => pattern))].reverse())])
  for (const [path, [pattern, variables]] of Object.entries(cases))
    assert.deepEqual((await http(path)).json, { pattern, ...variables }, path)
  for (const path of ['/u/', '/u/me/', '/u', '/U/me', '/f//x']) assert.equal((await http(path)).status, 404, path)
})

test('property: any text in a path variable arrives as it was sent', async () => {
  const http = await serve([controllerFor(['/plain/{text}', '/checked/{text:.+}'])])
  const text = fc.string({ unit: fc.constantFrom(...'a%/?#;&=+ .:*{é中😀'), minLength: 1 })
  const property = fc.asyncProperty(text, fc.constantFrom('plain', 'checked'), async (value, route) => {
    assert.equal((await http(`/${route}/${encodeURIComponent(value)}`)).json.text, value)
  })
  await fc.assert(property, { ...SEEDED, numRuns: 150 })
})

@RestController()
@RequestMapping(['/items', '/${alias:things}'])
class Items {
  @GetMapping() list() {
    return ['a']
  }
  @PostMapping({ consumes: 'application/json' }) @ResponseStatus(201) json() {
    return 'json'
  }
  @PostMapping({ consumes: ['text/*', '!text/html'] }) text() {
    return 'text'
  }
  @PutMapping('/{id}') put() {
    return 'put'
  }
  @PatchMapping('/{id}') patch() {
    return 'patch'
  }
  @DeleteMapping('/{id}') @ResponseStatus(204) delete() {}
  @GetMapping('/report', { produces: 'text/csv' }) csv() {
    return 'a,b'
  }
  @GetMapping('/report', { produces: 'application/json' }) data() {
    return { a: 'b' }
  }
  @GetMapping('/find', { params: 'q' }) byQuery() {
    return 'q'
  }
  @GetMapping('/find', { params: ['q', 'mode=exact', '!old'] }) exactly() {
    return 'exact'
  }
  @GetMapping('/versioned', { headers: 'X-Version=2' }) second() {
    return 'two'
  }
  @RequestMapping('/any') any() {
    return 'any'
  }
  @GetMapping('/any') anyGet() {
    return 'get'
  }
}

test('each verb, class paths, placeholders and statuses', async () => {
  const http = await serve([Items])
  assert.deepEqual([(await http('/items')).json, (await http('/things')).json], [['a'], ['a']])
  assert.deepEqual(
    [(await http('/items/1', { method: 'PUT' })).text, (await http('/items/1', { method: 'PATCH' })).text],
    ['put', 'patch'],
  )
  assert.deepEqual(
    [(await http('/items/1', { method: 'DELETE' })).status, (await http('/items', { json: {} })).status],
    [204, 201],
  )
  assert.deepEqual(
    [(await http('/items/any')).text, (await http('/items/any', { method: 'PUT' })).text],
    ['get', 'any'],
  )
})

test('HEAD and OPTIONS are automatic, and another method is a 405 with Allow', async () => {
  const http = await serve([Items])
  const head = await http('/items', { method: 'HEAD' })
  assert.deepEqual(
    [head.status, head.text, head.headers['content-length'], head.type],
    [200, '', '5', 'application/json'],
  )
  const options = await http('/items/1', { method: 'OPTIONS' })
  assert.deepEqual([options.status, options.headers.allow], [200, 'PUT, PATCH, DELETE, OPTIONS'])
  for (const method of ['DELETE', 'PROPFIND']) {
    const refused = await http('/items', { method })
    assert.deepEqual([refused.status, refused.headers.allow], [405, 'GET, HEAD, POST, OPTIONS'])
  }
})

test('an explicit HEAD or OPTIONS handler wins', async () => {
  @RestController()
  class Own {
    @GetMapping('/x') get() {
      return 'body'
    }
    @RequestMapping('/x', { method: ['HEAD', 'OPTIONS'] }) other() {
      return ResponseEntity.ok().header('x-own', 'yes')
    }
  }
  const http = await serve([Own])
  for (const method of ['HEAD', 'OPTIONS']) assert.equal((await http('/x', { method })).headers['x-own'], 'yes')
})

test('consumes, produces, params and headers choose a handler, or give 415, 406, 400 and 404', async () => {
  const http = await serve([Items])
  const post = (type) => http('/items', { body: 'x', headers: { 'content-type': type } })
  assert.equal((await post('TEXT/plain; charset=utf-8')).text, 'text')
  const unsupported = await post('text/html')
  assert.deepEqual([unsupported.status, unsupported.headers.accept], [415, 'application/json'])

  const report = (accept) => http('/items/report', { headers: { accept } })
  const csv = await report('application/json;q=0.5, text/*')
  assert.deepEqual(
    [csv.text, csv.headers['content-type'], csv.headers.vary],
    ['a,b', 'text/csv; charset=utf-8', 'Accept'],
  )
  assert.deepEqual((await report('text/csv;q=0, */*')).json, { a: 'b' })
  const unacceptable = await report('image/png')
  assert.equal(unacceptable.status, 406)
  assertHas(unacceptable.json.message, 'text/csv, application/json')

  assert.deepEqual(
    [
      (await http('/items/find?q')).text,
      (await http('/items/find?q&mode=exact')).text,
      (await http('/items/find?q&mode=exact&old')).text,
    ],
    ['q', 'exact', 'q'],
  )
  assertHas((await http('/items/find')).json.message, 'must meet', 'q and mode=exact')
  assert.deepEqual(
    [(await http('/items/versioned', { headers: { 'x-version': '2' } })).text, (await http('/items/versioned')).status],
    ['two', 404],
  )
})

test('router functions and beans named by their URL share the pipeline', async () => {
  @Configuration()
  class Routes {
    @Bean()
    routes(): RouterFunction {
      const nested = new RouterFunction().POST('/echo', { consumes: 'application/json' }, (request) => request.body)
      return new RouterFunction().GET('/ping/{id}', async (request) => ({ id: request.params.id })).nest('/api', nested)
    }
  }
  @Component('/status')
  class Status extends HttpRequestHandler {
    handleRequest() {
      return 'up'
    }
  }
  const stamp = { preHandle: (_request, reply, handler) => void reply.header('x-handler', handler.description) }
  const http = await serve([
    Routes,
    Status,
    configurer({ addInterceptors: (registry) => registry.addInterceptor(stamp) }),
  ])
  assert.deepEqual([(await http('/ping/1')).json, (await http('/api/echo', { json: [1] })).json], [{ id: '1' }, [1]])
  assert.deepEqual(
    [(await http('/api/echo', { form: 'a=1' })).status, (await http('/ping/1', { method: 'PUT' })).status],
    [415, 405],
  )
  assertHas(
    (await http('/api/echo', { body: '{', headers: { 'content-type': 'application/json' } })).json.message,
    'not valid JSON',
  )
  const status = await http('/status')
  assert.deepEqual([status.text, status.headers['x-handler']], ['up', 'Status'])
  @Component('/odd')
  class Odd {}
  await assertFailure(serve([Odd]), 'INVALID_MAPPING', 'no handleRequest')
})

test('two handlers for one mapping stop start-up, and both are named', async () => {
  @RestController()
  class First {
    @GetMapping('/a/{id}') one() {}
  }
  @RestController('/a')
  class Second {
    @GetMapping('/:key') two() {}
  }
  await assertFailure(
    serve([First, Second]),
    'INVALID_MAPPING',
    /First\.one\(\) at .*mapping\.test\.ts:\d+/,
    'Second.two()',
  )
  @Configuration()
  class Raw {
    @Bean() route(): RouteRegistration {
      return new RouteRegistration({ method: 'GET', url: '/a/:x', handler: () => 1 })
    }
  }
  await assertFailure(serve([First, Raw]), 'INVALID_MAPPING', 'First.one() and a raw Fastify route')
  for (const pattern of ['/a/{id', '/{a}/{a}', '/a**', '/{a:[}', '/**/a/**'])
    await assertFailure(serve([controllerFor([pattern])]), 'INVALID_MAPPING', 'not a valid pattern')
})

test('path matching can take trailing slashes and prefixes, and everything can live below a context path', async () => {
  const paths = configurer({
    configurePathMatch: (match) => match.setUseTrailingSlashMatch(true).addPathPrefix('/api', (type) => type === Items),
  })
  const http = await serve([Items, paths], {
    yml: 'server.servlet.context-path: /shop',
    files: { 'resources/static/index.html': 'home' },
  })
  for (const path of [
    '/shop/api/items',
    '/shop/api/items/',
    '/shop/api/items/find?q',
    '/shop',
    '/shop/',
    '/shop/index.html',
  ])
    assert.equal((await http(path)).status, 200, path)
  for (const path of ['/api/items', '/shop/items', '/index.html', '/'])
    assert.equal((await http(path)).status, 404, path)
  await assertFailure(serve([], { yml: 'server.context-path: shop' }), 'INVALID_CONFIGURATION', 'such as /shop')
})
