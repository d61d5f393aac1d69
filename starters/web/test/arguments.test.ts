import assert from 'node:assert/strict'
import { test } from 'node:test'
import {
  argument,
  BindingResult,
  CookieValue,
  DateTimeFormat,
  Filter,
  GetMapping,
  HandlerMethodArgumentResolver,
  Max,
  Min,
  PathVariable,
  PostMapping,
  Req,
  RequestAttribute,
  RequestBody,
  RequestContext,
  RequestHeader,
  RequestMapping,
  RequestParam,
  Res,
  RestController,
  Valid,
} from '@vernal/starter-web'
import { Component } from 'vernal'
import { assertFailure, assertHas } from '../../../test/support/boot.js'
import { serve } from './serve.js'

enum Colour {
  Red = 'red',
  Blue = 'blue',
}

@RestController()
class Values {
  @GetMapping('/typed/{id}')
  typed(
    @PathVariable('id') id: number,
    @RequestParam('on') on: boolean,
    @RequestHeader('X-Big') big: bigint,
    @CookieValue('name') name: string,
  ) {
    return [id, on, typeof big, name]
  }

  @RequestMapping('/optional')
  optional(
    @RequestParam('n', { required: false }) n?: number,
    @RequestParam('b', { required: false }) b?: boolean,
    @RequestParam('s', { required: false }) s?: string,
    @RequestParam('size', { default: '20' }) size?: number,
    @RequestParam('page') page: number = 1,
  ) {
    return [n, b, s, size, page].map(String)
  }

  @GetMapping('/lists')
  lists(
    @RequestParam('id', { type: [Number] }) ids: number[],
    @RequestParam('c', { enum: Colour, required: false }) colour?: Colour,
    @RequestParam() all?: object,
  ) {
    return { ids, colour, all }
  }

  @GetMapping('/limited')
  limited(@RequestParam('n') @Min(1) @Max(9) n: number) {
    return { n }
  }
}

test('values are converted to the declared type', async () => {
  const http = await serve([Values])
  const headers = { 'x-big': '9007199254740993', cookie: 'a=1; name=Zo%C3%AB' }
  assert.deepEqual((await http('/typed/-1.5?on=on', { headers })).json, [-1.5, true, 'bigint', 'Zoë'])
  assert.deepEqual((await http('/lists?id=1&id=2&c=BLUE')).json, {
    ids: [1, 2],
    colour: 'blue',
    all: { id: ['1', '2'], c: 'BLUE' },
  })
  assert.deepEqual((await http('/lists?id=3,4')).json.ids, [3, 4])
})

test('an absent optional value is undefined, never NaN or false', async () => {
  const http = await serve([Values])
  assert.deepEqual((await http('/optional')).json, ['undefined', 'undefined', 'undefined', '20', '1'])
  assert.deepEqual((await http('/optional?n=&b=&s=&size=&page=')).json, ['undefined', 'undefined', '', '20', '1'])
  for (const method of ['POST', 'PUT', 'PATCH'])
    assert.deepEqual((await http('/optional?s=a', { method, form: 'n=0&b=no&s=b+c' })).json, [
      '0',
      'false',
      'a,b c',
      '20',
      '1',
    ])
})

test('a missing or unconvertible value is a 400 that names it', async () => {
  const http = await serve([Values])
  const headers = { 'x-big': '1', cookie: 'name=a' }
  const cases = [
    ['/typed/1x?on=1', headers, 'path variable "id"', 'a number'],
    ['/typed/9007199254740993?on=1', headers, 'path variable "id"'],
    ['/typed/1', headers, 'parameter "on" is missing'],
    ['/typed/1?on=', headers, 'parameter "on" is missing'],
    ['/typed/1?on=maybe', headers, 'true or false'],
    ['/typed/1?on=1', { cookie: 'name=a' }, 'header "X-Big" is missing'],
    ['/typed/1?on=1', { 'x-big': '1' }, 'cookie "name" is missing'],
    ['/lists?id=1,x', {}, '"id"'],
    ['/lists?id=1&c=green', {}, 'one of red, blue'],
    ['/limited?n=10', {}, 'n: must be at most 9'],
    ['/optional?s=%zz', {}, 'query has a malformed percent-escape'],
    ['/typed/%E0%A4%A', {}, 'path has a malformed percent-escape'],
  ]
  for (const [path, given, ...expected] of cases) {
    const response = await http(path, { headers: given })
    assert.equal(response.status, 400, path)
    assertHas(response.json.message, ...expected)
  }
})

test('the request, the reply, attributes and custom resolvers', async () => {
  class Tenant {
    constructor(readonly name: string) {}
  }
  const Agent = () => argument(async (request) => request.headers['user-agent'])
  @Component()
  class TenantResolver extends HandlerMethodArgumentResolver {
    supportsParameter({ type }) {
      return type === Tenant
    }
    async resolveArgument(_parameter, request) {
      return new Tenant(request.query.tenant)
    }
  }
  @Component()
  class Stamp extends Filter {
    doFilter(request, reply, chain) {
      RequestContext.of(request, reply).attributes.set('stamp', { at: 1 })
      return chain()
    }
  }
  @RestController()
  class Raw {
    @GetMapping('/raw')
    raw(
      @Req() request,
      @Res() reply,
      @RequestAttribute('stamp') stamp,
      @Agent() agent,
      tenant: Tenant,
      context: RequestContext,
    ) {
      reply.code(202).header('x-method', request.method)
      return [stamp, agent, tenant.name, context.path]
    }
    @GetMapping('/own') own(@Res() reply) {
      reply.send('own')
    }
    @GetMapping('/later') later(@Res() reply) {
      setImmediate(() => reply.send('later'))
      return reply
    }
    @PostMapping('/own-body') ownBody(@Req() request) {
      return [request.body]
    }
    @GetMapping('/none') none(@RequestAttribute('none') _none) {}
  }
  const http = await serve([Raw, TenantResolver, Stamp])
  assert.deepEqual((await http('/own-body', { json: 1 })).json, [1])
  assert.equal((await http('/own-body', { body: '{', headers: { 'content-type': 'application/json' } })).status, 400)
  const response = await http('/raw?tenant=a', { headers: { 'user-agent': 'test' } })
  assert.deepEqual(
    [response.status, response.headers['x-method'], response.json],
    [202, 'GET', [{ at: 1 }, 'test', 'a', '/raw']],
  )
  assert.deepEqual(
    [(await http('/own')).text, (await http('/later')).text, (await http('/none')).status],
    ['own', 'later', 400],
  )
})

test('a parameter that cannot be resolved stops start-up', async () => {
  interface Shape {
    a: string
  }
  class Untyped {
    name!: string
  }
  class Built {
    constructor(readonly a: string) {}
  }
  @Component()
  class Service {}
  @RestController()
  class A {
    @GetMapping('/') m(_name: string) {}
  }
  @RestController()
  class B {
    @GetMapping('/') m(_request: Shape) {}
  }
  @RestController()
  class C {
    @GetMapping('/{id}') m(@PathVariable('di') _id: string) {}
  }
  @RestController()
  class D {
    @GetMapping('/') m(@RequestParam('a') _a: string[]) {}
  }
  @RestController()
  class E {
    @GetMapping('/') m(@RequestParam('a') _a: number | undefined) {}
  }
  @RestController()
  class F {
    @PostMapping('/') m(@RequestBody() _a: Untyped) {}
  }
  @RestController()
  class G {
    @PostMapping('/') m(@Valid() @RequestBody() _a: Shape) {}
  }
  @RestController()
  class H {
    @GetMapping('/') m(_errors: BindingResult) {}
  }
  @RestController()
  class I {
    @GetMapping('/') m(_service: Service) {}
  }
  @RestController()
  class J {
    @GetMapping('/') m(@RequestParam('a') _a: Built) {}
  }
  @RestController()
  class K {
    @GetMapping('/') m(@RequestParam() _a: string) {}
  }
  @RestController()
  class L {
    @GetMapping('/') m(@RequestParam('a', { default: 'x' }) _a: number) {}
  }
  @RestController()
  class M {
    @GetMapping('/') m(@RequestParam('a') @DateTimeFormat('YYYY-MM-dd') _a: Date) {}
  }
  const cases = [
    [A, 'parameter 1 of A.m()', "@RequestParam('name')"],
    [B, '@Req()'],
    [C, '{di}', 'only {id}'],
    [D, '{ type: [String] }'],
    [E, 'union'],
    [F, 'Untyped.name', '@Field()'],
    [G, 'nothing to check'],
    [H, 'follows no bound object'],
    [I, 'inject it in the constructor'],
    [J, 'Converter'],
    [K, 'has no name'],
    [L, 'must be a number'],
    [M, 'did you mean yyyy?'],
  ]
  for (const [type, ...expected] of cases)
    await assertFailure(serve([type, Service]), 'UNRESOLVABLE_PARAMETER', ...expected)
})
