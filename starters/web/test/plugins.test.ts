import assert from 'node:assert/strict'
import { test } from 'node:test'
import { createGunzip, gzipSync } from 'node:zlib'
import {
  DeleteMapping,
  PathVariable,
  PluginRegistration,
  PostMapping,
  RequestBody,
  RequestParam,
  RestController,
} from '@vernal/starter-web'
import { Bean, Configuration } from 'vernal'
import { serve } from './serve.js'

@RestController()
class Users {
  @DeleteMapping('/users/{id}') remove(@PathVariable('id') id: number, @RequestParam('why') why: string) {
    return `${id} deleted: ${why}`
  }
  @PostMapping('/users') add(@RequestBody() body: object) {
    return body
  }
}

/** A plugin whose hooks apply to the whole application, as fastify-plugin arranges. */
function plugin(setUp) {
  @Configuration()
  class Plugins {
    @Bean() hooks(): PluginRegistration {
      const register = async (fastify) => void setUp(fastify)
      return new PluginRegistration(Object.assign(register, { [Symbol.for('skip-override')]: true }))
    }
  }
  return Plugins
}

const guard = async (request, reply) => (request.headers.key ? undefined : reply.code(401).send())

test('_method passes the hooks of the route that it asks for', async () => {
  const byRoute = (fastify) =>
    fastify.addHook('onRoute', (route) => {
      if (route.method === 'DELETE') route.onRequest = guard
    })
  const byUrl = (fastify) =>
    fastify.addHook('preHandler', async (request, reply) =>
      request.routeOptions.url === '/users/:id' ? guard(request, reply) : undefined,
    )
  for (const setUp of [byRoute, byUrl]) {
    const http = await serve([Users, plugin(setUp)])
    const form = '_method=DELETE&why=left'
    assert.equal((await http('/users/1', { form })).status, 401)
    assert.equal((await http('/users/1', { form, headers: { key: 'k' } })).text, '1 deleted: left')
    assert.equal((await http('/users/1', { form: '_method=PUT' })).status, 405)
  }
})

test('static files and unmapped paths pass the hooks that a plugin adds to each route', async () => {
  const everyRoute = (fastify) => fastify.addHook('onRoute', (route) => void Object.assign(route, { onRequest: guard }))
  const http = await serve([plugin(everyRoute)], { files: { 'resources/static/a.txt': 'a' } })
  for (const method of ['GET', 'HEAD']) assert.equal((await http('/a.txt', { method })).status, 401)
  assert.equal((await http('/a.txt', { headers: { key: 'k' } })).text, 'a')
  const below = await serve([plugin(everyRoute)], { yml: 'server.context-path: /shop' })
  for (const path of ['/shop/login', '/shop', '/login'])
    for (const method of ['POST', 'OPTIONS']) assert.equal((await below(path, { method })).status, 401)
})

test('a body that a plugin decompresses is read, although its stream comes paused', async () => {
  const inflating = (fastify) =>
    fastify.addHook('preParsing', async (_request, _reply, body) => body.pipe(createGunzip()).pause())
  const http = await serve([Users, plugin(inflating)])
  const headers = { 'content-type': 'application/json', 'content-encoding': 'gzip' }
  assert.deepEqual((await http('/users', { body: gzipSync('{"a":1}'), headers })).json, { a: 1 })
})
