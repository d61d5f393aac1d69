import assert from 'node:assert/strict'
import { test } from 'node:test'
import {
  ConditionalOnAvailableEndpoint,
  DeleteOperation,
  Endpoint,
  PathMappedEndpoints,
  ReadOperation,
  WriteOperation,
} from '@vernal/starter-actuator'
import { Filter, RequestObserver, ResponseEntity, ResponseStatusException } from '@vernal/starter-web'
import { Component } from 'vernal'
import { assertFailure, assertHas, warnings } from '../../../test/support/boot.js'
import { actuate, as, EXCLUDE, HeaderLogin, INCLUDE } from './actuate.js'

const READABLE = 'beans conditions configprops env health httpexchanges info loggers mappings metrics prometheus'.split(
  ' ',
)

async function served(send, base = '/actuator') {
  const statuses = await Promise.all(READABLE.map(async (id) => (await send(`${base}/${id}`)).status))
  assert.deepEqual(
    statuses.filter((status) => status !== 200 && status !== 404),
    [],
  )
  return READABLE.filter((_id, index) => statuses[index] === 200)
}

@Endpoint('features')
class Features {
  flags = new Map([['dark', true]])

  @ReadOperation()
  all({ query, context }) {
    return { flags: this.flags, tags: query.getAll('tag'), user: context.principal?.name }
  }

  @ReadOperation('/{name}')
  async one({ selectors }) {
    return this.flags.get(selectors.name)
  }

  @ReadOperation('/export/csv', { produces: 'text/csv' })
  csv() {
    return ResponseEntity.accepted().body([...this.flags].join('\n'))
  }

  @WriteOperation('/{name}')
  set({ selectors, body }) {
    if (typeof body?.on !== 'boolean') throw new ResponseStatusException(400, 'Say on.')
    this.flags.set(selectors.name, body.on)
  }

  @DeleteOperation('/{flag}')
  remove({ selectors }) {
    this.flags.delete(selectors.flag)
  }
}

test('only health is exposed by default, and no request is watched', async () => {
  const send = await actuate({}, [Features])
  assert.deepEqual(await served(send), ['health'])
  assert.equal((await send('/actuator/features')).status, 404)
  assert.deepEqual(send.app.getAll(RequestObserver), [])
  const href = `http://127.0.0.1:${send.port}/actuator`
  assert.deepEqual((await send('/actuator')).json._links, {
    self: { href, templated: false },
    health: { href: `${href}/health`, templated: false },
    'health-path': { href: `${href}/health/{*path}`, templated: true },
  })
  assertHas(String(send.app.conditions), 'Add env to management.endpoints.web.exposure.include.')
})

test('* exposes everything but shutdown, and exclude wins', async () => {
  const send = await actuate({ [INCLUDE]: '*', '@endpoints.access.default': 'unrestricted' })
  assert.deepEqual(await served(send), READABLE)
  assert.equal((await send('/actuator/shutdown', { method: 'POST' })).status, 404)
  const some = await actuate({ [INCLUDE]: 'Info, http-exchanges,env', [EXCLUDE]: 'ENV' })
  assert.deepEqual(await served(some), ['httpexchanges', 'info'])
  assert.equal(some.app.get(PathMappedEndpoints).getPath('health'), undefined)
  for (const off of [{ [EXCLUDE]: '*' }, { '@server.port': -1 }]) {
    const none = await actuate({ [INCLUDE]: '*', ...off })
    assert.deepEqual([await served(none), (await none('/actuator')).status], [[], 404])
  }
  assert.deepEqual(warnings(), [])
})

test('what the lists ask for in vain is a warning', async () => {
  await actuate({ [INCLUDE]: 'features,shutdown', [EXCLUDE]: 'evn' }, [Features])
  assert.equal(warnings().length, 2)
  assertHas(warnings()[0], 'No endpoint is called "evn"', 'exposure.exclude, set by command-line', 'env, features')
  assertHas(warnings()[1], 'Set management.endpoint.shutdown.access=unrestricted.')
})

test('access limits the operations, for each endpoint and for all', async () => {
  const write = async (send) => (await send('/actuator/loggers/acme', { json: {} })).status
  const chosen = await actuate({
    [INCLUDE]: '*',
    '@endpoints.access.default': 'none',
    '@endpoint.loggers.access': 'read-only',
    '@endpoint.health.enabled': true,
  })
  assert.deepEqual([await served(chosen), await write(chosen)], [['health', 'loggers'], 405])
  const capped = await actuate({
    [INCLUDE]: '*',
    '@endpoints.access.max-permitted': 'read-only',
    '@endpoint.loggers.access': 'unrestricted',
    '@endpoint.shutdown.access': 'unrestricted',
    '@endpoint.env.enabled': false,
  })
  assert.deepEqual([(await served(capped)).includes('env'), await write(capped)], [false, 405])
  assert.equal((await capped('/actuator/shutdown', { method: 'POST' })).status, 404)
})

test('bad settings stop start-up', async () => {
  const cases = [
    [{ '@endpoint.env.access': 'none', '@endpoint.env.enabled': true }, 'two ways to say one thing'],
    [{ '@endpoint.shutdown.access': 'yes' }, 'read-only'],
    [{ '@endpoints.web.base-path': '/a/{b}' }, 'expected a path such as /manage'],
    [{ '@endpoints.web.path-mapping.health': '/' }, 'expected paths such as healthcheck'],
    [{ '@server.port': 70000 }, 'management.server.port'],
  ]
  for (const [settings, expected] of cases) await assertFailure(actuate(settings), 'INVALID_CONFIGURATION', expected)
})

test('the base path, path mappings and context path move the endpoints', async () => {
  const send = await actuate({
    'server.context-path': '/shop',
    '@endpoints.web.base-path': 'manage/',
    '@endpoints.web.path-mapping.health': 'checks/all',
  })
  assert.equal((await send('/shop/manage/checks/all/liveness')).status, 200)
  assert.equal((await send('/shop/actuator/health')).status, 404)
  assert.equal(send.app.get(PathMappedEndpoints).getPath('health'), '/manage/checks/all')
  assert.match((await send('/shop/manage')).json._links.health.href, /\d\/shop\/manage\/checks\/all$/)

  const atRoot = await actuate({ '@endpoints.web.base-path': '/' })
  assert.deepEqual([await served(atRoot, ''), (await atRoot('/')).status], [['health'], 404])
  assert.equal((await (await actuate({ '@endpoints.web.discovery.enabled': false }))('/actuator')).status, 404)
})

test('filters guard endpoints as they do any route', async () => {
  @Component()
  class Guard extends Filter {
    urlPatterns = ['/actuator/env/**']
    doFilter(_request, reply) {
      reply.code(401).send()
    }
  }
  const send = await actuate({ [INCLUDE]: '*' }, [Guard])
  for (const path of ['env', 'env/server.port', '%65nv']) assert.equal((await send(`/actuator/${path}`)).status, 401)
  assert.equal((await send('/actuator/health')).status, 200)
})

test("an application's own endpoint reads, writes and deletes", async () => {
  const send = await actuate({ [INCLUDE]: 'features' }, [Features, HeaderLogin])
  assert.equal((await send('/actuator/features/new%20one', { json: { on: false } })).status, 204)
  assert.equal((await send('/actuator/features/new%20one')).json, false)
  assert.equal((await send('/actuator/features/dark', { method: 'DELETE' })).status, 204)
  assert.equal((await send('/actuator/features/dark')).status, 404)
  assert.deepEqual((await send('/actuator/features?tag=a&tag=b+c', as('ann'))).json, {
    flags: { 'new one': false },
    tags: ['a', 'b c'],
    user: 'ann',
  })
  const csv = await send('/actuator/features/export/csv')
  assert.deepEqual([csv.status, csv.type, csv.text], [202, 'text/csv', 'new one,false'])
  assert.equal((await send('/actuator/features/x', { json: {} })).json.message, 'Say on.')
  const broken = await send('/actuator/features/x', { body: '{', headers: { 'content-type': 'application/json' } })
  assert.deepEqual([broken.status, /JSON/.test(broken.json.message)], [400, true])
})

test('a page on another site cannot post to an endpoint without a preflight', async () => {
  const send = await actuate({ [INCLUDE]: 'loggers' })
  const origin = 'http://127.0.0.1:1'
  for (const options of [
    { form: 'a=b' },
    { method: 'POST' },
    { body: '{}', headers: { 'content-type': 'text/plain' } },
  ])
    assert.equal(
      (await send('/actuator/loggers/a', { ...options, headers: { ...options.headers, origin } })).status,
      415,
    )
  assert.equal((await send('/actuator/loggers/a', { json: {}, headers: { origin } })).status, 204)
})

test('its own endpoint has access keys too, and takes the place of a built-in one with its id', async () => {
  @Endpoint('info')
  class OwnInfo {
    @ReadOperation()
    read() {
      return { own: true }
    }
  }
  const send = await actuate({ [INCLUDE]: '*', '@endpoint.features.access': 'read-only' }, [Features, OwnInfo])
  assert.equal((await send('/actuator/features/dark', { method: 'DELETE' })).status, 405)
  assert.deepEqual((await send('/actuator/info')).json, { own: true })
  assertHas(String(send.app.conditions), 'InfoEndpoint was displaced by')
  const off = await actuate({ [INCLUDE]: 'features', '@endpoint.features.enabled': false }, [Features])
  assert.equal((await off('/actuator/features')).status, 404)
  assert.deepEqual(warnings(), [])
})

test('a bean that is merely named like an endpoint displaces nothing', async () => {
  @Component()
  class HealthEndpoint {}
  const send = await actuate({ '@endpoint.health.show-details': 'always' }, [HealthEndpoint])
  assert.deepEqual((await send('/actuator/health/ping')).json, { status: 'UP' })
})

test('@ConditionalOnAvailableEndpoint follows exposure', async () => {
  @Component()
  @ConditionalOnAvailableEndpoint('features')
  class Audit {}
  assert.equal((await actuate({}, [Features, Audit])).app.getAll(Audit).length, 0)
  assert.equal((await actuate({ [INCLUDE]: 'features' }, [Features, Audit])).app.getAll(Audit).length, 1)
})

test('mistakes in declaring an endpoint are named', async () => {
  assert.throws(() => Endpoint('a/b')(class Bad {}), /"a\/b" cannot be the id of Bad/)
  assert.throws(() => ReadOperation(':name')(class Bad {}.prototype, 'read'), /":name" cannot be the path of Bad.read/)
  @Endpoint('twice')
  class Twice {
    @ReadOperation() one() {}
    @ReadOperation() other() {}
  }
  await assertFailure(actuate({ [INCLUDE]: '*' }, [Twice]), 'INVALID_MAPPING', 'Twice.one()', 'Twice.other()')
})

test('a browser gets the links in edition 1, and the dashboard in edition 2', async () => {
  const typeIn = async (files) =>
    (await (await actuate({}, [], { files }))('/actuator', { headers: { accept: 'text/html,*/*;q=0.8' } })).headers[
      'content-type'
    ]
  assert.match(await typeIn({}), /json/)
  assert.match(await typeIn({ 'package.json': { vernal: { edition: 2, recordTypes: false } } }), /html/)
})
