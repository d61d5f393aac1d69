import assert from 'node:assert/strict'
import { test } from 'node:test'
import {
  EnableWebMvc,
  ErrorMvcAutoConfiguration,
  ExceptionHandler,
  ExceptionHandlerExceptionResolver,
  GetMapping,
  HandlerMapping,
  HandlerMethod,
  HttpMessageConvertersAutoConfiguration,
  MessageSourceAutoConfiguration,
  RequestMappingHandlerAdapter,
  RequestMappingHandlerMapping,
  ResponseEntity,
  RestController,
  SessionAutoConfiguration,
  WebMvcAutoConfiguration,
  WebMvcConfigurer,
  WebMvcRegistrations,
  WebServer,
  WebServerAutoConfiguration,
} from '@vernal/starter-web'
import { Component, Configuration, Order } from 'vernal'
import { assertHas, boot, warnings } from '../../../test/support/boot.js'
import { configurer, serve } from './serve.js'

class Token {
  constructor(readonly text: string) {}
}

@RestController()
class Api {
  @GetMapping('/api') api() {
    return { a: 1 }
  }
  @GetMapping('/fails') fails() {
    throw new RangeError('out')
  }
  @ExceptionHandler() handle(_error: RangeError) {
    return 'by method'
  }
}

const files = { 'resources/static/index.html': 'welcome', 'resources/static/a.txt': 'a', 'resources/extra/b.txt': 'b' }

test('configurers are applied in order', async () => {
  const calls = []
  const named = (name, order) => {
    const type = configurer({
      addInterceptors: () => calls.push(name),
      addArgumentResolvers: (list) =>
        list.push({ supportsParameter: () => true, resolveArgument: () => new Token(name) }),
    })
    Order(order)(type)
    return type
  }
  @RestController()
  class Tokens {
    @GetMapping('/') get(token: Token) {
      return token.text
    }
  }
  const http = await serve([Tokens, named('second', 2), named('first', 1)])
  assert.deepEqual([calls, (await http('/')).text], [['first', 'second'], 'first'])
})

test('exception resolvers can be configured in place of the default, or extend it', async () => {
  const own = { resolveException: () => ResponseEntity.status(409).body('by resolver') }
  const answer = async (hooks) => (await (await serve([Api, configurer(hooks)]))('/fails')).text
  assert.equal(await answer({ configureHandlerExceptionResolvers: (list) => list.push(own) }), 'by resolver')
  assert.equal(await answer({ extendHandlerExceptionResolvers: (list) => list.push(own) }), 'by method')
  assert.equal(await answer({ extendHandlerExceptionResolvers: (list) => list.unshift(own) }), 'by resolver')
})

test('WebMvcRegistrations swaps the handler mapping, the adapter and the exception resolver', async () => {
  class Versioned extends RequestMappingHandlerMapping {
    getMappings() {
      return super
        .getMappings()
        .map((mapping) =>
          mapping.handler.beanType === Api ? { ...mapping, path: mapping.path.map((path) => `/v1${path}`) } : mapping,
        )
    }
  }
  class Enveloping extends RequestMappingHandlerAdapter {
    prepare(handler, variables) {
      const call = super.prepare(handler, variables)
      return handler.beanType === Api ? (request, reply) => ({ data: call(request, reply) }) : call
    }
  }
  class Marking extends ExceptionHandlerExceptionResolver {
    resolveException(error, request, reply, handler) {
      return super.resolveException(error, request, reply.header('x-marked', 'yes'), handler)
    }
  }
  @Component()
  class Registrations extends WebMvcRegistrations {
    getRequestMappingHandlerMapping() {
      return new Versioned()
    }
    getRequestMappingHandlerAdapter() {
      return new Enveloping()
    }
    getExceptionHandlerExceptionResolver() {
      return new Marking()
    }
  }
  const http = await serve([Api, Registrations], { files })
  const failed = await http('/v1/fails')
  assert.deepEqual(
    [
      (await http('/v1/api')).json,
      (await http('/api')).status,
      failed.text,
      failed.headers['x-marked'],
      (await http('/')).text,
    ],
    [{ data: { a: 1 } }, 404, 'by method', 'yes', 'welcome'],
  )
})

test('a HandlerMapping bean adds routes', async () => {
  @Component()
  class Own extends HandlerMapping {
    getMappings() {
      return [{ path: '/own', method: 'GET', handler: HandlerMethod.of('own', () => 'own') }]
    }
  }
  assert.equal((await (await serve([Own]))('/own')).text, 'own')
})

test('@EnableWebMvc makes WebMvcAutoConfiguration back off whole', async () => {
  @Configuration()
  @EnableWebMvc()
  class Own extends WebMvcConfigurer {
    addResourceHandlers(registry) {
      registry.addResourceHandler('/extra/**').addResourceLocations('classpath:/extra/')
    }
  }
  const http = await serve([Api, Own], { files })
  assert.deepEqual([(await http('/api')).json, (await http('/extra/b.txt')).text], [{ a: 1 }, 'b'])
  assert.deepEqual([(await http('/')).json.status, (await http('/a.txt')).json.status], [404, 404])
  assertHas(String(http.app.conditions), 'WebMvcAutoConfiguration was displaced by "webMvcConfiguration"')
  assert.deepEqual(warnings(), [])
})

test('each auto-configuration can be excluded, and what is left still answers', async () => {
  for (const excluded of [
    HttpMessageConvertersAutoConfiguration,
    ErrorMvcAutoConfiguration,
    MessageSourceAutoConfiguration,
    SessionAutoConfiguration,
  ]) {
    const http = await serve([Api], { exclude: [excluded] })
    assert.deepEqual([(await http('/api')).json, (await http('/none')).json.status], [{ a: 1 }, 404], excluded.name)
  }
  assert.equal((await (await serve([Api], { exclude: [WebMvcAutoConfiguration] }))('/api')).status, 404)
  assert.deepEqual(
    (await boot([Api], { packages: ['@vernal/starter-web'], exclude: [WebServerAutoConfiguration] })).getAll(WebServer),
    [],
  )
})
