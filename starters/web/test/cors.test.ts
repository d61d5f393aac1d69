import assert from 'node:assert/strict'
import { test } from 'node:test'
import { CrossOrigin, Filter, GetMapping, PutMapping, RequestMapping, RestController } from '@vernal/starter-web'
import { Component } from 'vernal'
import { assertFailure } from '../../../test/support/boot.js'
import { NEEDS_BROWSER, withPage } from '../../../test/support/browser.js'
import { configurer, serve } from './serve.js'

@RestController()
class Api {
  @RequestMapping('/api/items', { method: ['GET', 'PUT', 'DELETE'] }) items() {
    return 'items'
  }
  @GetMapping('/api/fails') fails() {
    throw new Error('broken')
  }
  @GetMapping('/api/partner') @CrossOrigin('https://partner.example') partner() {
    return 'partner'
  }
  @PutMapping('/public') @CrossOrigin() open() {
    return 'open'
  }
  @PutMapping('/private') closed() {
    return 'closed'
  }
}

@Component()
class Guard extends Filter {
  doFilter(request, reply, chain) {
    return request.method === 'OPTIONS' ? void reply.code(401) : chain()
  }
}

const rules = configurer({
  addCorsMappings: (registry) =>
    registry
      .addMapping('/api/**')
      .allowedOrigins('https://app.example', 'https://*.example.org')
      .allowedMethods('GET', 'PUT')
      .allowedHeaders('X-Token')
      .exposedHeaders('X-Total')
      .allowCredentials(true)
      .maxAge(60),
})
const corsOf = ({ headers }) =>
  Object.fromEntries(
    Object.entries(headers)
      .filter(([name]) => name.startsWith('access-control-'))
      .map(([name, value]) => [name.slice(15), value]),
  )
const preflight = (http, path, origin, method, asked) =>
  http(path, {
    method: 'OPTIONS',
    headers: {
      origin,
      'access-control-request-method': method,
      ...(asked && { 'access-control-request-headers': asked }),
    },
  })

test('a global rule answers preflights ahead of filters, and marks responses and errors', async () => {
  const http = await serve([Api, rules, Guard])
  const origin = 'https://app.example'
  const marks = { 'allow-origin': origin, 'allow-credentials': 'true', 'expose-headers': 'X-Total' }
  assert.deepEqual(corsOf(await preflight(http, '/api/items', origin, 'PUT', 'x-token')), {
    ...marks,
    'allow-methods': 'GET, PUT',
    'allow-headers': 'x-token',
    'max-age': '60',
  })
  for (const path of ['/api/items', '/api/fails', '/api/none'])
    assert.deepEqual(corsOf(await http(path, { headers: { origin } })), marks, path)
  const plain = await http('/api/items')
  assert.deepEqual([corsOf(plain), plain.headers.vary], [{}, 'Origin'])
  assert.equal((await http('/api/items', { method: 'DELETE', headers: { origin: http.url } })).status, 200)
})

test('another origin, method or header is a 403', async () => {
  const http = await serve([Api, rules])
  assert.equal((await http('/api/items', { headers: { origin: 'https://a.b.example.org' } })).status, 200)
  for (const origin of [
    'https://evil.example',
    'https://app.example.evil.com',
    'https://appxexample',
    'https://example.org',
    'null',
  ]) {
    const response = await http('/api/items', { headers: { origin } })
    assert.deepEqual([response.status, corsOf(response)], [403, {}], origin)
  }
  assert.equal((await preflight(http, '/api/items', 'https://app.example', 'DELETE')).status, 403)
  assert.equal((await preflight(http, '/api/items', 'https://app.example', 'PUT', 'x-other')).status, 403)
})

test('@CrossOrigin works alone, and adds to a global rule', async () => {
  const http = await serve([Api, rules])
  assert.deepEqual(corsOf(await preflight(http, '/public', 'https://any.example', 'PUT')), {
    'allow-origin': '*',
    'allow-methods': 'PUT',
    'max-age': '1800',
  })
  assert.deepEqual(corsOf(await preflight(http, '/private', 'https://any.example', 'PUT')), {})
  for (const origin of ['https://partner.example', 'https://app.example'])
    assert.equal(corsOf(await http('/api/partner', { headers: { origin } }))['allow-origin'], origin)
  @RestController()
  @CrossOrigin({ allowCredentials: true })
  class Reckless {
    @GetMapping('/') home() {}
  }
  await assertFailure(serve([Reckless]), 'INVALID_MAPPING', 'credentials from every origin')
})

test('a browser lets an allowed call through, and blocks another', NEEDS_BROWSER, async () => {
  const [api, site] = [await serve([Api]), await serve([], { files: { 'resources/static/index.html': 'page' } })]
  await withPage(async (page) => {
    await page.goto(site.url)
    const call = (path) =>
      page.evaluate(
        (url) =>
          fetch(url, { method: 'PUT' }).then(
            (response) => response.text(),
            () => 'blocked',
          ),
        api.url + path,
      )
    assert.deepEqual([await call('/public'), await call('/private')], ['open', 'blocked'])
  })
})
