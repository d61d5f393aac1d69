import assert from 'node:assert/strict'
import { test } from 'node:test'
import {
  BindException,
  ControllerAdvice,
  DefaultErrorAttributes,
  ErrorController,
  ErrorViewResolver,
  ExceptionHandler,
  Filter,
  GetMapping,
  HandlerExceptionResolver,
  ModelAndView,
  NotBlank,
  PathVariable,
  Req,
  RequestContext,
  RequestMapping,
  Res,
  ResponseEntity,
  ResponseStatus,
  ResponseStatusException,
  RestController,
  RestControllerAdvice,
  Valid,
  ViewResolver,
} from '@vernal/starter-web'
import { Component, Order, Value } from 'vernal'
import { assertFailure, assertHas, assertLacks, logs } from '../../../test/support/boot.js'
import { BROWSER, configurer, serve } from './serve.js'

class ShopError extends Error {}
class SoldOut extends ShopError {}
class Recalled extends SoldOut {}
@ResponseStatus(409)
class Conflict extends Error {}
class Form {
  @NotBlank() name: string = ''
}

const THROWN = {
  plain: () => new Error('hunter2 <db>'),
  upstream: () => Object.assign(new Error('hunter2'), { statusCode: 401, status: 401 }),
  text: () => 'hunter2',
  nothing: () => undefined,
  gone: () => new ResponseStatusException(410, 'It is <gone>.', { headers: { 'retry-after': '5' } }),
  busy: () => new ResponseStatusException(503, 'hunter2'),
  conflict: () => new Conflict('Taken.'),
  shop: () => new ShopError('shop'),
  recalled: () => new Recalled('recalled'),
  wrapped: () => new Error('outer', { cause: new SoldOut('inner') }),
}

@RestController()
class Api {
  @RequestMapping('/throw/{what}')
  async fail(@PathVariable('what') what: string, @Res() reply) {
    reply.header('content-disposition', 'attachment').type('text/csv')
    throw THROWN[what]()
  }
  @GetMapping('/form') form(@Valid() _form: Form) {}
  @GetMapping('/reason') @ResponseStatus(402, 'Pay first.') reason() {}
  @GetMapping('/circle') circle() {
    const value = {}
    value.self = value
    return value
  }
}

const errorsLogged = () => logs.filter(({ level }) => level === 'error')

test('a deliberate 4xx names its cause, in JSON or as a page', async () => {
  const http = await serve([Api])
  const {
    json: { timestamp, ...rest },
    headers,
  } = await http('/throw/gone?secret=1')
  assert.deepEqual(rest, { status: 410, error: 'Gone', message: 'It is <gone>.', path: '/throw/gone' })
  assert.ok(Date.parse(timestamp) > 0)
  assert.deepEqual([headers['retry-after'], headers['content-disposition'], headers.vary], ['5', undefined, 'Accept'])
  const page = await http('/throw/gone', { headers: BROWSER })
  assert.deepEqual([page.status, page.type], [410, 'text/html'])
  assertHas(page.text, 'It is &#60;gone&#62;.')
  assertLacks((await http('/<script>', { headers: BROWSER })).text, '<script>')
  assert.deepEqual(
    [(await http('/throw/conflict')).json.message, (await http('/reason')).json.message, (await http('/error')).status],
    ['Taken.', 'Pay first.', 404],
  )
  assert.deepEqual(errorsLogged(), [])
})

test('a 5xx reveals nothing, is logged once, and keeps its status whatever Accept says', async () => {
  const http = await serve([Api])
  for (const path of ['/throw/plain', '/throw/upstream', '/throw/text', '/throw/nothing', '/throw/busy', '/circle']) {
    for (const accept of ['*/*', 'text/html', path === '/circle' ? 'application/json' : 'image/png']) {
      if (path === '/circle' && accept === 'text/html') continue
      logs.length = 0
      const response = await http(path, { headers: { accept } })
      assert.deepEqual(
        [response.status, errorsLogged().length],
        [path.endsWith('busy') ? 503 : 500, 1],
        `${path} ${accept}`,
      )
      assertLacks(response.text, 'hunter2', 'message')
    }
  }
  assert.equal((await http('/none', { headers: { accept: 'image/png;;q=x,,' } })).json.status, 404)
})

test('server.error.include-* decide what else is shown', async () => {
  const keysOf = async (settings, path) =>
    Object.keys((await (await serve([Api], { yml: `server.error: { ${settings} }` }))(path)).json).slice(3, -1)
  assert.deepEqual(await keysOf('', '/form'), ['message', 'errors'])
  assert.deepEqual(await keysOf('include-message: never, include-binding-errors: never', '/form'), [])
  assert.deepEqual(
    await keysOf('include-message: always, include-exception: true, include-stacktrace: always', '/throw/plain'),
    ['message', 'exception', 'trace'],
  )
  const onParam = 'include-message: on_param, include-binding-errors: on_param, include-stacktrace: on_param'
  assert.deepEqual(
    [await keysOf(onParam, '/form'), await keysOf(onParam, '/form?message&errors=true&trace=false')],
    [[], ['message', 'errors']],
  )
  @Component()
  class Reader {
    @Value('${db.password}') password!: string
  }
  const open = await serve([Api, Reader], {
    yml: 'db.password: hunter2\nserver.error: { include-message: always, include-stacktrace: always }',
  })
  assertLacks((await open('/throw/plain')).text, 'hunter2')
  assertHas((await open('/throw/plain', { headers: BROWSER })).text, '****** &#60;db&#62;', '<pre>Error: ')
})

test('problem details', async () => {
  const http = await serve([Api], { yml: 'spring.mvc.problemdetails.enabled: true' })
  const {
    type,
    json: { timestamp: _timestamp, ...problem },
  } = await http('/throw/gone')
  assert.deepEqual(
    [type, problem],
    [
      'application/problem+json',
      { type: 'about:blank', title: 'Gone', status: 410, detail: 'It is <gone>.', instance: '/throw/gone' },
    ],
  )
  for (const path of ['/none', '/%zz', '/form', '/throw/plain'])
    assert.equal((await http(path)).type, 'application/problem+json', path)
})

test("@ExceptionHandler: the controller's own first, then advice in order, nearest class first", async () => {
  @RestController('/own')
  class Own extends Api {
    @ExceptionHandler() @ResponseStatus(400) own(error: ShopError, @Req() request) {
      return `own ${error.message} ${request.method}`
    }
  }
  @RestControllerAdvice()
  @Order(1)
  class Near {
    @ExceptionHandler() shop(_error: ShopError) {
      return 'shop'
    }
    @ExceptionHandler(SoldOut) async soldOut(error) {
      return ResponseEntity.status(409).body({ soldOut: error.message })
    }
    @ExceptionHandler() passOn(error: Conflict) {
      throw error
    }
    @ExceptionHandler() invalid(error: BindException) {
      return error.bindingResult.fieldErrors[0].field
    }
  }
  @RestControllerAdvice({ assignableTypes: [Own] })
  class CatchAll {
    @ExceptionHandler() any(_error: Error) {
      return 'any'
    }
  }
  const http = await serve([Api, Own, CatchAll, Near])
  const own = await http('/own/throw/recalled')
  assert.deepEqual([own.status, own.text, own.type], [400, 'own recalled GET', 'text/plain'])
  assert.deepEqual(
    [
      (await http('/throw/recalled', { headers: { accept: 'image/png' } })).json,
      (await http('/throw/wrapped')).json,
      (await http('/throw/shop')).text,
    ],
    [{ soldOut: 'recalled' }, { soldOut: 'inner' }, 'shop'],
  )
  assert.deepEqual(
    [
      (await http('/form')).text,
      (await http('/throw/conflict')).status,
      (await http('/own/none')).status,
      errorsLogged(),
    ],
    ['name', 409, 404, []],
  )
  assert.deepEqual([(await http('/own/throw/plain')).text, (await http('/throw/plain')).status], ['any', 500])

  @ControllerAdvice()
  class Twice {
    @ExceptionHandler(SoldOut) a() {}
    @ExceptionHandler(SoldOut) b() {}
  }
  await assertFailure(serve([Api, Twice]), 'INVALID_MAPPING', 'Twice.a() and Twice.b()')
  @ControllerAdvice()
  class Vague {
    @ExceptionHandler() a() {}
  }
  await assertFailure(serve([Api, Vague]), 'UNRESOLVABLE_PARAMETER', 'which errors Vague.a() handles')
})

test('resolver beans go before or after the handlers by their order, and a failing one is a 500', async () => {
  @RestControllerAdvice()
  class Advice {
    @ExceptionHandler() shop(_error: SoldOut) {
      return 'advice'
    }
  }
  const resolver = (order, resolveException) => {
    @Component()
    @Order(order)
    class Resolver extends HandlerExceptionResolver {}
    Resolver.prototype.resolveException = resolveException
    return Resolver
  }
  const answers = async (type) => {
    const http = await serve([Api, Advice, type])
    return [(await http('/throw/recalled')).text, (await http('/throw/shop')).text]
  }
  assert.deepEqual(await answers(resolver(1, (_error, _request, reply) => reply.send('late'))), ['advice', 'late'])
  assert.deepEqual(await answers(resolver(-1, () => ResponseEntity.ok('early'))), ['early', 'early'])
  assertHas(
    (
      await answers(
        resolver(1, () => {
          throw new Error('resolver bug')
        }),
      )
    )[1],
    '"status":500',
  )
  assert.deepEqual(
    errorsLogged().map(({ err }) => err.message),
    ['shop', 'resolver bug'],
  )
})

test('a browser gets the most specific page that exists', async () => {
  const order = [
    'templates/error/404.html',
    'static/error/404.html',
    'templates/error/4xx.html',
    'static/error/4xx.html',
    'templates/error.html',
  ]
  for (const index of [...order.keys(), order.length]) {
    const http = await serve([], {
      files: Object.fromEntries(order.slice(index).map((path) => [`resources/${path}`, path])),
    })
    const page = await http('/none', { method: 'POST', headers: BROWSER })
    assert.deepEqual([page.status, page.type], [404, 'text/html'])
    assertHas(page.text, order[index] ?? '<title>404 Not Found</title>')
    assert.equal((await http('/none')).json.status, 404)
  }
})

test('a broken error page falls back to the built-in one', async () => {
  @Component()
  class Broken extends ViewResolver {
    resolveViewName() {
      return {
        render() {
          throw new Error('broken page')
        },
      }
    }
  }
  const page = await (await serve([Api, Broken]))('/throw/gone', { headers: BROWSER })
  assert.equal(page.status, 410)
  assertHas(page.text, '<title>410 Gone</title>')
  assert.deepEqual(
    errorsLogged().map(({ err }) => err.message),
    ['broken page'],
  )
})

test('a handler can set a status and attributes and forward to the error path', async () => {
  @ControllerAdvice()
  class Forwarding {
    @ExceptionHandler()
    handle(_error: ShopError, context: RequestContext) {
      context.attributes.set('message', 'Out of stock.').set('sku', 7)
      context.reply.code(422)
      return 'forward:/oops'
    }
  }
  @Component()
  class Attributes extends DefaultErrorAttributes {
    getErrorAttributes(context, failure) {
      return {
        ...super.getErrorAttributes(context, failure),
        sku: context.attributes.get('sku'),
        cause: failure.error?.message,
      }
    }
  }
  @Component()
  class Pages extends ErrorViewResolver {
    resolveErrorView(_context, status, model) {
      return new ModelAndView({ render: (all) => `${status} ${all.sku}` }, model)
    }
  }
  const http = await serve([Api, Forwarding, Attributes, Pages], { yml: 'server.error.path: /oops' })
  const { status, json } = await http('/throw/shop')
  assert.deepEqual(
    [status, json.message, json.sku, json.cause, json.path],
    [422, 'Out of stock.', 7, 'shop', '/throw/shop'],
  )
  assert.equal((await http('/throw/shop', { headers: BROWSER })).text, '422 7')
})

test('an ErrorController bean gets every error, past the interceptors', async () => {
  @RestController()
  class Own extends ErrorController {
    @GetMapping('/error') show(context: RequestContext) {
      return { mine: context.failure.status }
    }
  }
  @Component()
  class Throws extends Filter {
    urlPatterns = ['/filtered']
    doFilter() {
      throw new Error('filter')
    }
  }
  const guard = configurer({
    addInterceptors: (registry) => registry.addInterceptor({ preHandle: () => false }).addPathPatterns('/error'),
  })
  const http = await serve([Api, Own, Throws, guard])
  for (const [path, status] of Object.entries({
    '/none': 404,
    '/%zz': 400,
    '/filtered': 500,
    '/throw/text': 500,
    '/form': 405,
  })) {
    const response = await http(path, { method: 'POST', headers: { accept: 'text/html' } })
    assert.deepEqual([response.status, response.json], [status, { mine: status }], path)
  }
})
