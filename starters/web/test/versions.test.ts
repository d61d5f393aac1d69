import assert from 'node:assert/strict'
import { test } from 'node:test'
import {
  CrossOrigin,
  GetMapping,
  PostMapping,
  RequestMapping,
  RestController,
  RouterFunction,
} from '@vernal/starter-web'
import fc from 'fast-check'
import { Bean, Configuration } from 'vernal'
import { assertFailure, assertHas } from '../../../test/support/boot.js'
import { documented } from '../../openapi/test/support.js'
import { configurer, serve } from './serve.js'

@RestController(['/accounts', '/api/{version}/accounts'])
class Accounts {
  @GetMapping() any() {
    return 'any'
  }
  @GetMapping({ version: '1.1' }) first() {
    return '1.1'
  }
  @GetMapping({ version: '1.2+' }) second() {
    return '1.2+'
  }
  @GetMapping({ version: '${shop.latest:1.5}' }) third() {
    return '1.5'
  }
  @PostMapping() add() {
    return 'added'
  }
}

@RestController()
@RequestMapping({ path: '/orders', version: '1.2' })
class Orders {
  @GetMapping('/{id}') one() {
    return 'class'
  }
  @GetMapping('/{id}', { version: '1.10' }) newer() {
    return 'method'
  }
}

@Configuration()
class Plain {
  @Bean() routes(): RouterFunction {
    return new RouterFunction().GET('/orders/count', () => 'count').GET('/ping', { version: '1.1' }, () => 'pong')
  }
}

const ALL = [Accounts, Orders, Plain]
const HEADER = 'spring.mvc.apiversion.use.header: API-Version\n'
const answer = async (http, path, headers, method) =>
  http(path, { headers, method }).then(({ status, text }) => (status === 200 ? text : status))
const asking =
  (http) =>
  (version, path = '/accounts') =>
    answer(http, path, version && { 'api-version': version })

test('the highest version up to the wanted one answers, and a fixed one only for itself', async () => {
  const http = await serve(ALL, { yml: `${HEADER}spring.mvc.apiversion.supported: 1, 1.3, 1.6` })
  const ask = asking(http)
  const cases = {
    1: 'any',
    1.1: '1.1',
    'v1.1.0': '1.1',
    1.2: '1.2+',
    1.3: '1.2+',
    1.5: '1.5',
    1.6: 400,
    1.4: 400,
    latest: 400,
    '': 400,
  }
  for (const [version, expected] of Object.entries(cases)) assert.equal(await ask(version), expected, version)
  assert.deepEqual(
    [
      await ask('1.2', '/orders/7'),
      await ask('1.10', '/orders/7'),
      await ask('1.1', '/orders/7'),
      await ask('1.1', '/ping'),
    ],
    ['class', 'method', 400, 'pong'],
  )
  assertHas((await http('/accounts')).json.message, 'required, in the header API-Version')
  const { json, headers } = await http('/accounts', { headers: { 'api-version': '9' } })
  assertHas(json.message, '"9" is not one of: 1, 1.1, 1.2, 1.3, 1.5, 1.6, 1.10')
  assertHas(headers.vary, 'API-Version')
  assert.equal((await http('/accounts', { headers: { 'api-version': '1.1' } })).headers.vary, 'API-Version')
  await fc.assert(
    fc.asyncProperty(fc.stringMatching(/^[v\d.+ -]{0,12}$/), async (version) =>
      assert.notEqual(await ask(version), 500),
    ),
    { seed: 15, numRuns: 60 },
  )
})

test('what has no versions needs none', async () => {
  const http = await serve(ALL, { yml: HEADER })
  assert.deepEqual(
    [await answer(http, '/orders/count'), await answer(http, '/accounts', {}, 'POST'), await answer(http, '/nothing')],
    ['count', 'added', 404],
  )
})

test('a version may be optional, have a default, or have to be listed', async () => {
  const start = async (settings) => asking(await serve(ALL, { yml: `${HEADER}vernal.mvc.apiversion: { ${settings} }` }))
  const optional = await start('required: false')
  assert.deepEqual([await optional(), await optional('', '/orders/7')], ['any', 'method'])
  assert.equal(await (await start('default: 1.10'))('', '/orders/7'), 'method')
  const listed = await start('detect-supported: false, supported: 1.5')
  assert.deepEqual([await listed('1.5'), await listed('1.1')], ['1.5', 400])
})

test('a version is read from a query, a path or a media type', async () => {
  const using = (source, components = [Accounts]) =>
    serve(components, { yml: `server.context-path: /shop\nvernal.mvc.apiversion.use: { ${source} }` })
  assert.equal(await answer(await using('query-parameter: v'), '/shop/accounts?v=1.2'), '1.2+')
  @RestController('/api/{version}')
  class ByPath {
    @GetMapping({ version: '1' }) one() {
      return 'one'
    }
    @GetMapping({ version: '2' }) two() {
      return 'two'
    }
  }
  const byPath = await using('path-segment: 1', [ByPath])
  assert.deepEqual([await answer(byPath, '/shop/api/v2'), await answer(byPath, '/shop/api/v3')], ['two', 400])
  const byType = await using('media-type-parameter: { "[application/json]": version }')
  assert.equal(
    await answer(byType, '/shop/accounts', { accept: 'text/html;version=1.5, application/json; q=1; Version="1.1"' }),
    '1.1',
  )
  assert.equal(await answer(byType, '/shop/accounts', { 'content-type': 'application/json;version=1.5' }), '1.5')
  const byCode = await serve([
    Accounts,
    configurer({ configureApiVersioning: (versions) => versions.useQueryParam('v').setDefaultVersion('2030-01-31') }),
  ])
  assert.deepEqual([await answer(byCode, '/accounts?v=1.1'), await answer(byCode, '/accounts')], ['1.1', 400])
})

test('mistakes in versions stop start-up', async () => {
  const mapped = (...versions) => {
    @Configuration()
    class Routes {
      @Bean() routes(): RouterFunction {
        return versions.reduce((all, version) => all.GET('/a', { version }, () => ''), new RouterFunction())
      }
    }
    return [Routes]
  }
  await assertFailure(serve([Orders]), 'INVALID_MAPPING', 'nothing says where', 'versions.test.')
  await assertFailure(serve(mapped('one'), { yml: HEADER }), 'INVALID_MAPPING', '"one" cannot be the version')
  await assertFailure(serve(mapped('1', '1.0+'), { yml: HEADER }), 'INVALID_MAPPING', 'Two handlers')
  await assertFailure(
    serve(mapped('1'), { yml: 'vernal.mvc.apiversion.use.path-segment: 1' }),
    'INVALID_MAPPING',
    'no segment 1',
  )
  await assertFailure(
    serve([], { yml: 'vernal.mvc.apiversion: { default: 1, required: true }' }),
    'INVALID_MAPPING',
    'never be used',
  )
  await assertFailure(
    serve([], { yml: 'vernal.mvc.apiversion.supported: 1.x' }),
    'INVALID_CONFIGURATION',
    'application.yml:1',
  )
})

test('OpenAPI names the header and its values', async () => {
  const { paths } = await documented([Orders], { yml: HEADER })
  const { required, schema } = paths['/orders/{id}'].get.parameters.find(({ name }) => name === 'API-Version')
  assert.deepEqual([required, schema.anyOf.flatMap((each) => each.enum)], [true, ['1.2', '1.10']])
})

@RestController('/shared')
class Shared {
  @CrossOrigin('https://old.example') @GetMapping({ version: '2' }) old() {
    return 'old'
  }
  @CrossOrigin('https://new.example') @GetMapping({ version: '3+' }) newer() {
    return 'new'
  }
}

test("any version's CORS rule admits a preflight, and lets the refusal of a version be read", async () => {
  const http = await serve([Shared], { yml: HEADER })
  const ask = async (origin, headers, method) =>
    http('/shared', { method, headers: { origin, ...headers } }).then(({ status, headers }) => [
      status,
      headers['access-control-allow-origin'],
    ])
  const preflight = { 'access-control-request-method': 'GET', 'access-control-request-headers': 'api-version' }
  for (const origin of ['https://old.example', 'https://new.example']) {
    assert.deepEqual(await ask(origin, preflight, 'OPTIONS'), [200, origin])
    assert.deepEqual(await ask(origin, { 'api-version': '9' }), [400, origin])
    assert.deepEqual(await ask(origin), [400, origin])
  }
  assert.deepEqual(await ask('https://other.example', preflight, 'OPTIONS'), [403, undefined])
  assert.deepEqual(await ask('https://other.example', { 'api-version': '9' }), [400, undefined])
  assert.deepEqual(await ask('https://old.example', { 'api-version': '3' }), [403, undefined])
})

test('OpenAPI requires the version of a path that the default version does not have', async () => {
  const { paths } = await documented([Shared, Accounts], { yml: `${HEADER}spring.mvc.apiversion.default: 1` })
  const isRequired = (path) => paths[path].get.parameters.find(({ name }) => name === 'API-Version').required
  assert.deepEqual([isRequired('/shared'), Boolean(isRequired('/accounts'))], [true, false])
})
