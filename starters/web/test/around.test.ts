import assert from 'node:assert/strict'
import { test } from 'node:test'
import {
  CurrentRequest,
  DeleteMapping,
  Filter,
  GetMapping,
  HandlerInterceptor,
  HiddenHttpMethodFilter,
  PathVariable,
  PluginRegistration,
  PostMapping,
  PutMapping,
  Req,
  RequestAttribute,
  RequestMapping,
  RequestParam,
  ResponseStatusException,
  RestController,
  RouteRegistration,
} from '@vernal/starter-web'
import fc from 'fast-check'
import { Application, Bean, Component, Configuration, Order, PreDestroy, Scope } from 'vernal'
import { assertHas, warnings } from '../../../test/support/boot.js'
import { SEEDED } from '../../../test/support/settings.js'
import { configurer, serve, until } from './serve.js'

let arrived = 0

@RestController()
class Site {
  @GetMapping('/open') open() {
    return 'open'
  }
  @GetMapping('/fails') fails() {
    throw new Error('broken')
  }
  @GetMapping('/hangs') hangs() {
    arrived++
    return new Promise(() => {})
  }
  @GetMapping(['/admin', '/admin/users/{id}', '/admin/login']) admin() {
    return 'secret'
  }
  @GetMapping('/{area}/report') report(@PathVariable('area') area: string) {
    return area === 'admin' ? 'secret' : 'public'
  }
  @DeleteMapping('/thing') remove(@Req() request) {
    return request.method
  }
  @PutMapping('/thing') put(@RequestParam('name') name: string) {
    return `put ${name}`
  }
  @PostMapping('/thing') post() {
    return 'post'
  }
}

const intercepting = (add) => configurer({ addInterceptors: add })

function tracer(calls, name, verdict) {
  return {
    async preHandle() {
      calls.push(`pre ${name}`)
      return verdict
    },
    postHandle(_request, reply) {
      calls.push(`post ${name}`)
      reply.header(`x-${name}`, 'yes')
    },
    afterCompletion(_request, _reply, handler, error) {
      calls.push(`after ${name} ${handler.methodName} ${error?.name}`)
    },
  }
}

test('interceptors run in order before a handler, and in reverse after it, on errors and aborts too', async () => {
  const calls = []
  const http = await serve([
    Site,
    intercepting((registry) => {
      registry.addInterceptor(tracer(calls, 'b'))
      registry.addInterceptor(tracer(calls, 'a', true)).order(-1)
    }),
  ])
  const drained = async (count) => {
    await until(() => calls.length >= count)
    return calls.splice(0)
  }
  assert.equal((await http('/open')).headers['x-a'], 'yes')
  assert.deepEqual(await drained(6), [
    'pre a',
    'pre b',
    'post b',
    'post a',
    'after b open undefined',
    'after a open undefined',
  ])
  await http('/fails')
  assert.deepEqual(await drained(4), ['pre a', 'pre b', 'after b fails Error', 'after a fails Error'])
  const request = http
    .open('/hangs')
    .on('error', () => {})
    .end()
  await until(() => arrived === 1)
  request.destroy()
  assert.deepEqual(await drained(4), ['pre a', 'pre b', 'after b hangs AbortError', 'after a hangs AbortError'])
})

test('preHandle ends a request by returning false, sending or throwing', async () => {
  const calls = []
  const stops = {
    false: (_request, reply) => {
      reply.code(403)
      return false
    },
    send: (_request, reply) => void reply.redirect('/login'),
    reply: async (_request, reply) => reply.code(402).send(),
    throw: () => {
      throw new ResponseStatusException(401)
    },
  }
  const http = await serve([
    Site,
    intercepting((registry) => {
      registry.addInterceptor(tracer(calls, 'a'))
      registry.addInterceptor({ preHandle: (request, reply) => stops[request.query.by](request, reply) })
      registry.addInterceptor(tracer(calls, 'b'))
    }),
  ])
  for (const [by, status] of Object.entries({ false: 403, send: 302, reply: 402, throw: 401 })) {
    const response = await http(`/admin?by=${by}`)
    assert.deepEqual([response.status, response.text.includes('secret')], [status, false])
    await until(() => calls.length === 2)
    assert.match(calls.splice(0).join(), /^pre a,after a/)
  }
})

const deny = {
  preHandle(_request, reply) {
    reply.code(401)
    return false
  },
}

@Component()
class Deny extends Filter {
  urlPatterns = ['/admin/*']
  doFilter(_request, reply) {
    reply.code(401)
  }
}

test('property: however a path is spelled, guards see what the router and the file look-up see', async () => {
  const files = { 'resources/static/admin/file.txt': 'secret' }
  const slashes = configurer({ configurePathMatch: (match) => match.setUseTrailingSlashMatch(true) })
  const guarded = intercepting((registry) =>
    registry.addInterceptor(deny).addPathPatterns('/admin/**').excludePathPatterns('/admin/open/**'),
  )
  const servers = [await serve([Site, guarded, slashes], { files }), await serve([Site, Deny], { files })]
  const start = fc.constantFrom(
    '/',
    '//',
    '/./',
    '/x/../',
    '/%2e/',
    '/%2f',
    'http://localhost/',
    '/admin/open/../../',
    '/admin/open/..%2f..%2f',
  )
  const admin = fc.constantFrom('admin', '%61dmin', 'ADMIN', 'admin;x', 'admin%00', 'admin.', 'admin%20')
  const separator = fc.constantFrom('/', '//', '%2f', '%2F', '/./', '\\', '%5c', '/open/../')
  const end = fc.constantFrom('', 'file.txt', 'file%2Etxt', 'report', 'report/', 'users/1', 'report?x', 'report#x')
  const property = fc.asyncProperty(
    fc.tuple(start, admin, separator, end),
    fc.constantFrom(...servers),
    async (parts, http) => {
      const { text, status } = await http(parts.join(''))
      assert.ok(text !== 'secret' && status < 500, parts.join(''))
    },
  )
  await fc.assert(property, { ...SEEDED, numRuns: 800 })
  for (const http of servers) {
    for (const path of ['/admin', '/admin/', '/admin/report', '/%61dmin/users/1', '/admin/file.txt'])
      assert.equal((await http(path)).status, 401, path)
    assert.equal((await http('/other/report')).text, 'public')
  }
})

test('exclude patterns, and a warning for an interceptor bean that nothing registers', async () => {
  @Component()
  class Forgotten extends HandlerInterceptor {}
  const http = await serve([
    Site,
    Forgotten,
    intercepting((registry) => registry.addInterceptor(deny).excludePathPatterns('/admin/login', '/a/*')),
  ])
  assert.deepEqual(
    await Promise.all(
      ['/admin/login', '/a/report', '/b/report', '/open'].map(async (path) => (await http(path)).status),
    ),
    [200, 200, 401, 401],
  )
  assertHas(warnings().join(), 'Forgotten is a bean, but intercepts nothing')
})

test('filters wrap every kind of request, in order', async () => {
  const calls = []
  @Component()
  @Order(2)
  class Inner extends Filter {
    urlPatterns = ['/open', '/boom']
    doFilter(request, _reply, chain) {
      if (request.url === '/boom') throw new ResponseStatusException(418)
      calls.push('inner')
      return chain()
    }
  }
  @Component()
  @Order(1)
  class Outer extends Filter {
    async doFilter(request, reply, chain) {
      reply.header('x-outer', 'yes')
      await chain()
      calls.push(`${request.url} ${reply.statusCode}`)
    }
  }
  @Configuration()
  class Raw {
    @Bean() raw(): RouteRegistration {
      return new RouteRegistration({ method: 'GET', url: '/raw', handler: async () => 'raw' })
    }
  }
  const http = await serve([Site, Inner, Outer, Raw], { files: { 'resources/static/a.txt': 'a' } })
  for (const path of ['/open', '/fails', '/none', '/a.txt', '/boom', '/raw'])
    assert.equal((await http(path)).headers['x-outer'], 'yes', path)
  await until(() => calls.length === 7)
  assert.deepEqual(calls, ['inner', '/open 200', '/fails 500', '/none 404', '/a.txt 200', '/boom 418', '/raw 200'])
})

test('a posted form may ask for PUT, PATCH or DELETE, and filters see that method', async () => {
  @Component()
  class Watch extends Filter {
    doFilter(request, reply, chain) {
      reply.header('x-seen', request.method)
      return chain()
    }
  }
  const http = await serve([Site, Watch])
  const removed = await http('/thing', { form: '_method=delete' })
  assert.deepEqual(
    [removed.text, removed.headers['x-seen'], (await http('/thing', { form: '_method=PUT&name=a' })).text],
    ['DELETE', 'DELETE', 'put a'],
  )
  assert.equal((await http('/thing', { form: '_method=PATCH' })).status, 405)
  assert.deepEqual(
    [
      (await http('/thing', { form: '_method=GET' })).text,
      (await http('/thing?_method=DELETE', { json: { _method: 'DELETE' } })).text,
      (await http('/thing?_method=DELETE')).status,
    ],
    ['post', 'post', 405],
  )
  assert.equal(
    (
      await (
        await serve([Site], { yml: 'vernal.mvc.hiddenmethod.filter.enabled: false' })
      )('/thing', { form: '_method=DELETE' })
    ).text,
    'post',
  )
  @Configuration()
  class Own {
    @Bean() own(): HiddenHttpMethodFilter {
      return new HiddenHttpMethodFilter('verb')
    }
  }
  assert.equal((await (await serve([Site, Own]))('/thing', { form: '_method=PUT&verb=DELETE' })).text, 'DELETE')
})

test('request-scoped beans and the current request are kept apart between requests', async () => {
  const closed = []
  const waiting = []
  @Component()
  @Scope('request')
  class Basket {
    #owner
    constructor(current: CurrentRequest) {
      this.#owner = current.get().request.query.name ?? current.get().request.body.name
    }
    owner() {
      return this.#owner
    }
    @PreDestroy() close() {
      closed.push(this.#owner)
    }
  }
  @RestController()
  class Shop {
    constructor(
      readonly basket: Basket,
      readonly current: CurrentRequest,
    ) {}
    @RequestMapping('/')
    async buy() {
      const before = this.basket.owner()
      await new Promise((resume) => waiting.push(resume) === 2 && waiting.map((each) => each()))
      return [before, this.basket.owner(), this.current.get().request.method]
    }
  }
  const http = await serve([Shop, Basket])
  const answers = await Promise.all([http('/?name=a'), http('/', { json: { name: 'b' } })])
  assert.deepEqual(
    answers.map(({ json }) => json),
    [
      ['a', 'a', 'GET'],
      ['b', 'b', 'POST'],
    ],
  )
  await until(() => closed.length === 2)
  assert.throws(() => http.app.get(Shop).basket.owner(), /outside of a request/)
})

test('requests are not tracked unless a bean asks for it', async () => {
  @RestController()
  class Peek {
    constructor(readonly application: Application) {}
    @GetMapping('/') peek() {
      return String(this.application.get(CurrentRequest).find())
    }
  }
  assert.equal((await (await serve([Peek]))('/')).text, 'undefined')
})

test("Fastify plugins and raw routes are beans, and keep Fastify's ways", async () => {
  const plugin = Object.assign(
    async (fastify, { user }) => {
      fastify.decorateRequest('user', user).addHook('preHandler', async (request, reply) => {
        if (request.query.limit) throw Object.assign(new Error('Slow down.'), { statusCode: 429 })
        reply.header('x-body', JSON.stringify(request.body) ?? '')
      })
    },
    { [Symbol.for('skip-override')]: true },
  )
  @Configuration()
  class Beans {
    @Bean() plugin(): PluginRegistration {
      return new PluginRegistration(plugin, { user: 'ann' })
    }
    @Bean() route(): RouteRegistration {
      return new RouteRegistration({
        method: 'POST',
        url: '/raw',
        schema: { body: { type: 'object', required: ['a'] } },
        handler: async (request) => request.body,
      })
    }
  }
  @RestController()
  class Me {
    @PostMapping('/me') me(@RequestAttribute('user') user: string) {
      return user
    }
  }
  const http = await serve([Beans, Me])
  const me = await http('/me', { json: [1] })
  assert.deepEqual(
    [me.text, me.headers['x-body'], (await http('/raw', { json: { a: 1 } })).json],
    ['ann', '[1]', { a: 1 }],
  )
  assertHas((await http('/raw', { json: {} })).json.message, "required property 'a'")
  const { status, message, path } = (await http('/me?limit=1', { json: 1 })).json
  assert.deepEqual([status, message, path], [429, 'Slow down.', '/me'])
})
