import assert from 'node:assert/strict'
import { createRequire } from 'node:module'
import { test } from 'node:test'
import { RouteRegistration } from '@vernal/starter-web'
import { Bean, Configuration } from 'vernal'
import { serve } from './serve.js'

const hasLoadedAjv = () =>
  Object.keys(createRequire(import.meta.url).cache).some((path) => path.includes('ajv-compiler'))

test("Fastify's schema compilers are loaded only for a schema, and then work as its own do", async () => {
  await serve()
  assert.equal(hasLoadedAjv(), false)

  @Configuration()
  class Raw {
    @Bean()
    route(): RouteRegistration {
      const headers = { type: 'object', properties: { 'X-Count': { type: 'integer' } } }
      const response = { 200: { type: 'object', properties: { count: { type: 'integer' } } } }
      const handler = async (request) => ({ count: request.headers['x-count'], hidden: true })
      return new RouteRegistration({ method: 'GET', url: '/raw', schema: { headers, response }, handler })
    }
  }
  const send = await serve([Raw])
  assert.equal(hasLoadedAjv(), true)
  assert.equal((await send('/raw', { headers: { 'x-count': 'many' } })).status, 400)
  assert.deepEqual((await send('/raw', { headers: { 'x-count': '2' } })).json, { count: 2 })
})
