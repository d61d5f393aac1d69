import assert from 'node:assert/strict'
import { test } from 'node:test'
import { ApiResponse, Hidden, OpenApiCustomizer, Operation, Tag } from '@vernal/starter-openapi'
import {
  Controller,
  EnableWebMvc,
  ErrorController,
  GetMapping,
  HttpRequestHandler,
  PostMapping,
  RequestMapping,
  ResponseBody,
  ResponseEntity,
  ResponseStatus,
  RestController,
  RouterFunction,
} from '@vernal/starter-web'
import { Bean, Component, Configuration, Order } from 'vernal'
import { assertFailure, assertHas, boot } from '../../../test/support/boot.js'
import { configurer, serve } from '../../web/test/serve.js'
import { documented, listOf, OPENAPI, ref, STRING } from './support.js'

class Note {
  text = ''
}

@RestController()
class Ping {
  @GetMapping('/ping') ping() {}
}

test("only the application's API is in the document", async () => {
  @Controller()
  class Pages {
    @GetMapping('/page') page() {}
    @GetMapping('/chosen') @Operation() chosen() {}
    @GetMapping('/body') @ResponseBody() body() {}
    @GetMapping('/entity') entity(): ResponseEntity {
      return ResponseEntity.ok()
    }
    @GetMapping('/hidden') @ResponseBody() @Hidden() hidden() {}
  }
  @Hidden()
  @RestController()
  class Internal {
    @GetMapping('/internal') internal() {}
  }
  @RestController()
  class Errors extends ErrorController {
    @RequestMapping('/error') error() {}
  }
  @Component('/status')
  class Status extends HttpRequestHandler {
    handleRequest() {}
  }
  @Configuration()
  class Routes {
    @Bean() routes(): RouterFunction {
      return new RouterFunction().nest(
        '/fn',
        new RouterFunction().GET('/{id}', () => 'pong'),
      )
    }
  }
  const views = configurer({
    addViewControllers: (registry) => registry.addViewController('/home'),
    configurePathMatch: (paths) => paths.setUseTrailingSlashMatch(true),
  })
  const { paths, send } = await documented([Pages, Internal, Errors, Status, Routes, views], {
    packages: ['@vernal/starter-actuator'],
  })
  assert.deepEqual(Object.keys(paths), ['/body', '/chosen', '/entity', '/fn/{id}', '/status'])
  assert.deepEqual(paths['/chosen'].get.responses[200].content, { 'text/html': {} })
  assert.equal((await send('/internal')).status, 200)
  assert.deepEqual((await documented([])).paths, {})
})

test('responses follow the return type, the status and @ApiResponse', async () => {
  @RestController()
  class Notes {
    @GetMapping('/class') one(): Note {}
    @GetMapping('/text') text(): string {}
    @GetMapping('/bytes') bytes(): Buffer {}
    @GetMapping('/list') list(): Note[] {}
    @GetMapping('/async') async unknown(): Promise<Note> {}
    @GetMapping('/events') async *events() {}
    @GetMapping('/gone') @ResponseStatus(204) gone(): void {}
    @GetMapping('/typed') @ApiResponse({ type: [Note] }) @ResponseStatus(202) async typed() {}
    @GetMapping('/created') @ApiResponse({ status: 201, description: 'Added' }) created(): Note {}
    @GetMapping('/empty') @ApiResponse({ status: 202 }) async empty() {}
    @GetMapping('/csv', { produces: 'text/csv' })
    @ApiResponse({ status: 404 })
    @ApiResponse({ status: 409, type: Note })
    csv(): string {}
  }
  const { paths } = await documented([Notes])
  const json = (schema) => ({ 'application/json': { schema } })
  const ok = (content) => ({ 200: { description: 'OK', content } })
  assert.deepEqual(Object.fromEntries(Object.entries(paths).map(([path, { get }]) => [path, get.responses])), {
    '/class': ok(json(ref('Note'))),
    '/text': ok({ 'text/plain': { schema: STRING } }),
    '/bytes': ok({ 'application/octet-stream': { schema: { ...STRING, format: 'binary' } } }),
    '/list': ok(json(listOf({}))),
    '/async': ok({ '*/*': {} }),
    '/events': ok({ 'text/event-stream': {} }),
    '/gone': { 204: { description: 'No Content' } },
    '/typed': { 202: { description: 'Accepted', content: json(listOf(ref('Note'))) } },
    '/created': { 201: { description: 'Added', content: json(ref('Note')) } },
    '/empty': { 202: { description: 'Accepted' } },
    '/csv': {
      ...ok({ 'text/csv': { schema: STRING } }),
      404: { description: 'Not Found' },
      409: { description: 'Conflict', content: json(ref('Note')) },
    },
  })
  assert.throws(() => ApiResponse({ status: 42 }), /status 42/)
})

test('operations have ids, tags and what their decorators say, inherited too', async () => {
  @ApiResponse({ status: 401, description: 'Signed out' })
  class Base {
    @GetMapping() @Operation({ summary: 'All', description: 'Of *them*', deprecated: true }) list() {}
  }
  @RestController('/a')
  class HTTPNoteController extends Base {
    @PostMapping() add() {}
  }
  @Tag('books', 'To read')
  @RestController('/b')
  class Books extends Base {
    @Tag('writing')
    @ApiResponse({ status: 401, description: 'No author' })
    @Operation({ operationId: 'add' })
    @PostMapping()
    create() {}
  }
  const { paths, document } = await documented([HTTPNoteController, Books])
  const operations = [paths['/a'].get, paths['/a'].post, paths['/b'].get, paths['/b'].post]
  assert.deepEqual(
    operations.map(({ operationId, tags, responses }) => [operationId, tags, responses[401].description]),
    [
      ['list', ['http-note-controller'], 'Signed out'],
      ['add_1', ['http-note-controller'], 'Signed out'],
      ['list_1', ['books'], 'Signed out'],
      ['add', ['writing', 'books'], 'No author'],
    ],
  )
  const { summary, description, deprecated } = paths['/b'].get
  assert.deepEqual([summary, description, deprecated], ['All', 'Of *them*', true])
  assert.deepEqual(document.tags, [{ name: 'books', description: 'To read' }])
})

test('the keys set the paths and the info, below the context path', async () => {
  const yml = `server.context-path: /shop
vernal.openapi:
  api-docs.path: /meta/openapi.json
  swagger-ui.path: /meta/docs
  info: { title: Shop, version: 1.10, description: Sells things }`
  const prefix = configurer({ configurePathMatch: (paths) => paths.addPathPrefix('/api', () => true) })
  const { document, send } = await documented([Ping, prefix], { yml, at: '/shop/meta/openapi.json' })
  assert.deepEqual(document.info, { title: 'Shop', version: '1.10', description: 'Sells things' })
  assert.deepEqual([document.servers, Object.keys(document.paths)], [[{ url: '/shop' }], ['/api/ping']])
  for (const path of ['/shop/meta/docs', '/shop/meta/swagger-ui/index.html'])
    assertHas((await send(path)).text, '"/shop/meta/openapi.json"', '"/shop/meta/swagger-ui/swagger-ui.css')
  assert.equal((await send('/shop/v3/api-docs')).status, 404)

  const named = await documented([], { yml: 'vernal.application.name: notes' })
  assert.deepEqual([named.document.info, named.document.servers], [{ title: 'notes', version: 'v0' }, [{ url: '/' }]])
  const starting = serve([], { packages: [OPENAPI], yml: 'vernal.openapi.swagger-ui.path: docs/{x}' })
  await assertFailure(starting, 'INVALID_CONFIGURATION', 'vernal.openapi.swagger-ui.path', 'a plain path')
})

test("a proxy's prefix counts for its own request only", async () => {
  const yml = 'server.forward-headers-strategy: framework\nserver.context-path: /shop'
  const send = await serve([Ping], { packages: [OPENAPI], yml })
  const proxied = { headers: { 'x-forwarded-prefix': '/out' } }
  assert.deepEqual((await send('/shop/v3/api-docs', proxied)).json.servers, [{ url: '/out/shop' }])
  assert.deepEqual((await send('/shop/v3/api-docs')).json.servers, [{ url: '/shop' }])
  assertHas((await send('/shop/swagger-ui.html', proxied)).text, '"/out/shop/v3/api-docs"', '"/out/shop/swagger-ui/')
})

test('each part can be switched off, and nothing is there without a web application', async () => {
  const statuses = async (yml) => {
    const send = await serve([], { packages: [OPENAPI], yml })
    const paths = ['/v3/api-docs', '/swagger-ui.html', '/swagger-ui/swagger-ui.css']
    return Promise.all(paths.map(async (path) => (await send(path)).status))
  }
  assert.deepEqual(await statuses(''), [200, 200, 200])
  assert.deepEqual(await statuses('vernal.openapi.swagger-ui.enabled: false'), [200, 404, 404])
  assert.deepEqual(await statuses('vernal.openapi.api-docs.enabled: false'), [404, 404, 404])
  const yml = 'vernal.main.web-application-type: none'
  const { beans } = await boot([], { packages: [OPENAPI, '@vernal/starter-web'], yml })
  assert.ok(!beans.some(({ source }) => source === OPENAPI))
})

test('it works under @EnableWebMvc', async () => {
  @Configuration()
  @EnableWebMvc()
  class TakeOver {}
  assert.deepEqual(Object.keys((await documented([Ping, TakeOver])).paths), ['/ping'])
})

test('nothing is described until it is asked for; customizers run once, in order, and again after a failure', async () => {
  let [instances, attempts] = [0, 0]
  class Counted {
    id = ++instances
  }
  @RestController()
  class Counting {
    @GetMapping('/counted') counted(): Counted {}
  }
  @Component()
  @Order(2)
  class Second extends OpenApiCustomizer {
    customize({ info }) {
      if (++attempts === 1) throw new Error('not yet')
      info.title += ' second'
    }
  }
  @Component()
  @Order(1)
  class First extends OpenApiCustomizer {
    async customize({ info }) {
      info.title += await Promise.resolve(' first')
    }
  }
  const send = await serve([Counting, Second, First], { packages: [OPENAPI] })
  assert.equal(instances, 0)
  assert.equal((await send('/v3/api-docs')).status, 500)
  for (const _ of [1, 2]) assert.equal((await send('/v3/api-docs')).json.info.title, 'API first second')
  assert.deepEqual([attempts, instances], [2, 1])
})
