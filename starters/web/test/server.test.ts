import assert from 'node:assert/strict'
import { test } from 'node:test'
import {
  GetMapping,
  PathVariable,
  ResponseStatusException,
  RestController,
  WebServer,
  WebServerFactory,
} from '@vernal/starter-web'
import { Component, LogLevels, PreDestroy } from 'vernal'
import { assertFailure, assertHas, assertLacks, boot, logs, warnings } from '../../../test/support/boot.js'
import { occupyPort } from '../../../test/support/processes.js'
import { serve } from './serve.js'

const packages = ['@vernal/starter-web']

@RestController()
class Echo {
  @GetMapping('/echo/{text}')
  echo(@PathVariable('text') text: string) {
    return { text }
  }
}

test('the log has one line, with the URL and the time, and nothing for each request', async () => {
  const http = await serve([Echo])
  assert.deepEqual((await http(`/echo/${'x'.repeat(2000)}`)).json, { text: 'x'.repeat(2000) })
  assert.equal(logs.length, 1)
  assert.match(logs[0].msg, new RegExp(`^Started sample in [\\d.]+ s at http://127.0.0.1:${http.port}$`))
})

test('createApplication opens no port, and requests can be injected', async () => {
  const server = (await boot([Echo], { packages })).get(WebServer)
  assert.deepEqual([server.port, server.fastify.server.listening], [undefined, false])
  assert.deepEqual((await server.fastify.inject('/echo/hi')).json(), { text: 'hi' })
})

test('the server can be switched off', async () => {
  const app = await boot([Echo], { packages, yml: 'vernal.main.web-application-type: none\nserver.port: unused' })
  assert.throws(() => app.get(WebServer), /Remove vernal.main.web-application-type/)
})

test('a port in use is reported with where it was set, after the beans are closed', async () => {
  const { port, release } = await occupyPort()
  let closed = false
  @Component()
  class Pool {
    @PreDestroy() close() {
      closed = true
    }
  }
  await assertFailure(
    serve([Pool], { yml: `server:\n  port: ${port}` }),
    'PORT_IN_USE',
    `Port ${port} is already in use`,
    'config/application.yml:2',
  ).finally(release)
  assert.equal(closed, true)
})

test('closing lets a request in flight finish before the beans close', async () => {
  const calls = []
  let arrived
  const arrival = new Promise((resolve) => {
    arrived = resolve
  })
  @RestController()
  class Slow {
    @GetMapping('/')
    async slow() {
      await new Promise((finish) => arrived(finish))
      calls.push('answered')
      return 'done'
    }
    @PreDestroy() close() {
      calls.push('closed')
    }
  }
  const http = await serve([Slow])
  const response = fetch(http.url)
  const finish = await arrival
  const closing = http.app.close()
  setTimeout(finish, 20)
  assert.equal(await (await response).text(), 'done')
  await closing
  assert.deepEqual(calls, ['answered', 'closed'])
})

test('a WebServerFactory bean replaces the default, and request.log reaches the log without headers', async () => {
  @Component()
  class Custom extends WebServerFactory {
    create(options) {
      return super.create(options).addHook('onRequest', async (request, reply) => {
        reply.header('server', 'custom')
        request.log.info({ req: request }, 'seen')
      })
    }
  }
  const http = await serve([Custom, Echo])
  assert.equal(
    (await http('/echo/a?token=hunter2', { headers: { authorization: 'hunter2' } })).headers.server,
    'custom',
  )
  assertHas(JSON.stringify(logs), '"path":"/echo/a"')
  assertLacks(JSON.stringify(logs), 'hunter2')
})

test("two applications' servers write to their own logs", async () => {
  const [quiet, loud] = [await serve([], { yml: 'logging.level.vernal.web: off' }), await serve()]
  for (const http of [quiet, loud]) http.app.get(WebServer).fastify.log.warn(`port ${http.port}`)
  assert.deepEqual(warnings(), [`port ${loud.port}`])
})

test("Fastify's log follows a level that changes while the application runs", async () => {
  const { app } = await serve()
  const { log } = app.get(WebServer).fastify
  log.debug('unseen')
  app.get(LogLevels).set('vernal.web', 'debug')
  log.debug('seen')
  assert.deepEqual(
    logs.filter(({ level }) => level === 'debug').map(({ msg }) => msg),
    ['seen'],
  )
})

test('an outage does not flood the log, and any other error is logged each time', async () => {
  @RestController()
  class Failing {
    @GetMapping('/{status}/{reason}')
    fail(@PathVariable('status') status: number, @PathVariable('reason') reason: string) {
      throw new ResponseStatusException(status, reason)
    }
  }
  const http = await serve([Failing])
  for (let count = 0; count < 12; count++) for (const path of ['/503/a', '/503/b', '/500/c']) await http(path)
  assert.deepEqual(
    ['a', 'b', 'c'].map((reason) => logs.filter(({ err }) => err?.message === reason).length),
    [10, 10, 12],
  )
})
