import assert from 'node:assert/strict'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { test } from 'node:test'
import {
  Controller,
  GetMapping,
  Model,
  ModelAndView,
  PostMapping,
  PutMapping,
  RedirectAttributes,
  RequestParam,
  ResponseBody,
  WebServer,
} from '@vernal/starter-web'
import express from 'express'
import Fastify from 'fastify'
import { assertHas, boot } from '../../../test/support/boot.js'

@Controller()
class Notes {
  @PutMapping('/notes')
  save(@RequestParam('text') text: string, redirect: RedirectAttributes) {
    redirect.addFlashAttribute('saved', text)
    return 'redirect:/'
  }
  @GetMapping('/')
  @ResponseBody()
  home() {
    return 'home'
  }
  @GetMapping('/saved')
  saved(model: Model) {
    return new ModelAndView({ render: () => String(model.getAttribute('saved')) })
  }
  @PostMapping('/saved')
  keep(redirect: RedirectAttributes) {
    redirect.addFlashAttribute('saved', 'kept')
    return 'redirect:/saved'
  }
}

const embedded = async () =>
  (await boot([Notes], { packages: ['@vernal/starter-web'], files: { 'resources/static/a.txt': 'a file' } })).get(
    WebServer,
  )

async function assertServes(origin, prefix) {
  const send = (path, options) => fetch(origin + prefix + path, { redirect: 'manual', ...options })
  for (const [path, text] of [
    ['', 'home'],
    ['/', 'home'],
    ['?a=1', 'home'],
    ['/a.txt', 'a file'],
  ])
    assert.equal(await (await send(path)).text(), text)
  assert.equal((await (await send('/none')).json()).path, `${prefix}/none`)
  const saved = await send('/notes', { method: 'POST', body: new URLSearchParams({ _method: 'put', text: 'hi' }) })
  assert.equal(saved.headers.get('location'), `${prefix}/`)
  const cookie = (await send('/saved', { method: 'POST' })).headers.get('set-cookie')
  assertHas(cookie, `Path=${prefix || '/'};`)
  assert.equal(await (await send('/saved', { headers: { cookie } })).text(), 'kept')
}

test("an application answers inside Node's server, and below a path of Express's", async () => {
  const { handler } = await embedded()
  for (const [listener, prefix] of [
    [handler, ''],
    [express().use('/shop', handler), '/shop'],
  ]) {
    const server = createServer(listener).listen(0, '127.0.0.1')
    await once(server, 'listening')
    await assertServes(`http://127.0.0.1:${server.address().port}`, prefix).finally(() => server.close())
  }
})

test("as a Fastify plugin it leaves the host's routes alone, and the host's hooks apply", async () => {
  const { plugin } = await embedded()
  for (const prefix of ['', '/my/shop']) {
    const host = Fastify()
      .addHook('preHandler', async ({ headers }, reply) => {
        if (headers.banned) return reply.code(403).send()
        reply.header('x-host', 'yes')
      })
      .post('/own', async ({ body }) => body)
      .register(plugin, { prefix })
    const origin = await host.listen({ port: 0, host: '127.0.0.1' })
    try {
      await assertServes(origin, prefix)
      assert.deepEqual((await host.inject({ method: 'POST', url: '/own', body: { a: 1 } })).json(), { a: 1 })
      assert.equal((await fetch(`${origin}${prefix}/a.txt`)).headers.get('x-host'), 'yes')
      assert.equal((await fetch(`${origin}${prefix}/a.txt`, { headers: { banned: '1' } })).status, 403)
    } finally {
      await host.close()
    }
  }
})
