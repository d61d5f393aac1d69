import assert from 'node:assert/strict'
import { test } from 'node:test'
import { CrossOrigin, GetMapping, PluginRegistration, RestController } from '@vernal/starter-web'
import { Bean, Configuration } from 'vernal'
import { assertFailure } from '../../../test/support/boot.js'
import { configurer, serve } from './serve.js'

function allowing(rule) {
  @RestController()
  class Api {
    @CrossOrigin(rule) @GetMapping('/api') api() {
      return 'api'
    }
    @GetMapping('/closed') closed() {
      return 'closed'
    }
  }
  return Api
}

test('origins are accepted in every form that Spring has', async () => {
  const yml = 'shop: { origins: "https://a.test, https://b.test", listed: [https://a.test, https://b.test], none: "" }'
  const both = [
    ['https://a.test', 'https://b.test'],
    ['https://c.test', 'https://a.test,https://b.test'],
  ]
  const cases = [
    ['https://a.test,https://b.test', ...both],
    ['${shop.origins}', ...both],
    ['${shop.listed}', ...both],
    ['${shop.other:https://a.test/}, HTTPS://B.test:443', ...both],
    ['${shop.none}', [], ['https://a.test', '']],
    ['https://bücher.test', ['https://xn--bcher-kva.test'], ['https://bucher.test']],
    [
      'null,capacitor://localhost,http://[::1]:3000',
      ['null', 'capacitor://localhost', 'http://[::1]:3000'],
      ['http://localhost'],
    ],
    [
      'https://*.a.test:[8080, 8081],http://localhost:[*]',
      ['https://x.a.test:8081', 'http://localhost', 'http://localhost:5'],
      ['https://x.a.test', 'https://x.a.test:80810'],
    ],
    [
      { originPatterns: '*.a.test,http://localhost*' },
      ['https://x.y.a.test', 'http://localhost', 'http://localhost:3'],
      ['https://xa.test', 'https://x.a.test.evil.test'],
    ],
  ]
  for (const [rule, allowed, refused] of cases) {
    const http = await serve([allowing(rule)], { yml })
    for (const origin of [...allowed, ...refused]) {
      const { status, headers } = await http('/api', { headers: { origin } })
      assert.deepEqual(
        [status, headers['access-control-allow-origin']],
        allowed.includes(origin) ? [200, origin] : [403, undefined],
        `${JSON.stringify(rule)} ${origin}`,
      )
    }
  }
})

test('methods and headers may be lists in one text too', async () => {
  const http = await serve([
    configurer({
      addCorsMappings: (registry) =>
        registry
          .addMapping('/**')
          .allowedOriginPatterns('https://*.test')
          .allowedMethods('GET, PUT')
          .allowedHeaders('${names:x-a,x-b}'),
    }),
  ])
  const { status } = await http('/any', {
    method: 'OPTIONS',
    headers: {
      origin: 'https://a.test',
      'access-control-request-method': 'PUT',
      'access-control-request-headers': 'x-b',
    },
  })
  assert.equal(status, 200)
})

test('an origin that no browser sends stops start-up', async () => {
  const cases = {
    'a.test': 'no scheme',
    'localhost:3000': 'no scheme',
    'https://a.test/app': 'no path',
    'https://a.test https://b.test': 'no path',
    'https://': 'no host',
  }
  for (const [origin, reason] of Object.entries(cases))
    await assertFailure(serve([allowing(origin)]), 'INVALID_MAPPING', 'Api.api()', `"${origin}"`, reason)
  await assertFailure(serve([allowing('${shop.origins}')]), 'INVALID_CONFIGURATION', 'shop.origins')
  await assertFailure(
    serve([allowing({ originPatterns: '*', allowCredentials: true })]),
    'INVALID_MAPPING',
    'every origin',
  )
})

test("a plugin's own answer gets the headers of the rule for its path", async () => {
  function limit(fastify, _options, done) {
    fastify.addHook('onRequest', async ({ query }, reply) => {
      if (query.how === 'throws') throw Object.assign(new Error('Slow down'), { statusCode: 429 })
      if (query.how === 'sends') return reply.code(429).send('Slow down')
    })
    done()
  }
  @Configuration()
  class Plugins {
    @Bean() limit(): PluginRegistration {
      return new PluginRegistration(Object.assign(limit, { [Symbol.for('skip-override')]: true }))
    }
  }
  const global = configurer({
    addCorsMappings: (registry) => registry.addMapping('/files/**').allowedOrigins('https://a.test'),
  })
  const http = await serve([allowing('https://a.test'), Plugins, global])
  const ask = (path, origin) =>
    http(path, { headers: { origin } }).then(({ status, headers }) => [status, headers['access-control-allow-origin']])
  for (const how of ['sends', 'throws']) {
    for (const path of ['/api', '/files/a.txt'])
      assert.deepEqual(await ask(`${path}?how=${how}`, 'https://a.test'), [429, 'https://a.test'])
    assert.deepEqual(await ask(`/api?how=${how}`, 'https://b.test'), [429, undefined])
    assert.deepEqual(await ask(`/closed?how=${how}`, 'https://a.test'), [429, undefined])
  }
  assert.deepEqual(await ask('/closed', 'https://a.test'), [200, undefined])
  assert.deepEqual(await ask('/%zz', 'https://a.test'), [400, undefined])
})
