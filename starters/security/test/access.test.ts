import assert from 'node:assert/strict'
import { createHash } from 'node:crypto'
import { posix } from 'node:path'
import { test } from 'node:test'
import { Authentication, RolesAllowed, SecurityConfigurer } from '@vernal/starter-security'
import {
  DeleteMapping,
  EnableWebMvc,
  Filter,
  GetMapping,
  ModelAndView,
  PathVariable,
  RequestContext,
  RequestMapping,
  RequestParam,
  RestController,
  RouteRegistration,
  WebServer,
} from '@vernal/starter-web'
import fc from 'fast-check'
import { Bean, Component, Configuration, Order } from 'vernal'
import { assertFailure, assertHas, logs } from '../../../test/support/boot.js'
import { freePort } from '../../../test/support/processes.js'
import { SEEDED } from '../../../test/support/settings.js'
import { ADA, BOB, secured, Users, visitor } from './secured.js'

@RestController()
class Site {
  @RequestMapping(['/open', '/notes', '/admin/panel', '/closed', '/reports', '/users/{name}'])
  page() {
    return 'page'
  }
  @GetMapping('/files/{*path}')
  file(@PathVariable('path') path: string) {
    return /^\/private\//.test(posix.normalize(path)) ? 'secret' : 'harmless'
  }
  @GetMapping('/open/forward')
  forward(@RequestParam('to') to: string) {
    return new ModelAndView(`forward:${to}`)
  }
}

@RestController('/desk')
@RolesAllowed('ADMIN')
class Desk {
  @DeleteMapping()
  remove() {
    return 'removed'
  }
  @GetMapping()
  read() {
    return 'read'
  }
  @GetMapping('/audit')
  @RolesAllowed('AUDIT', 'OWNER')
  audit() {
    return 'audit'
  }
}

@Configuration()
class Raw {
  @Bean() raw(): RouteRegistration {
    return new RouteRegistration({ method: 'GET', url: '/admin/raw', handler: async () => 'secret' })
  }
}

const files = {
  'resources/static/app.css': 'a{}',
  'resources/static/admin/plan.txt': 'secret',
  'resources/static/index.html': 'home',
}
const RULES = `vernal.security.rules:
  - { paths: [/admin/**, /files/private/**], roles: ADMIN }
  - { paths: /notes, methods: [get, DELETE], roles: [OWNER, ADMIN] }
  - { paths: /closed, access: deny-all }
  - { paths: /reports, authorities: reports }
  - { paths: /users/*, access: authenticated }
  - { paths: /**, access: permit-all }
`

/** The statuses that a stranger, Bob and Ada get. */
async function statuses(http, path, options = {}) {
  const all = []
  for (const headers of [{}, BOB, ADA]) all.push((await http(path, { ...options, headers })).status)
  return all.join()
}

function configuring(authorizeHttpRequests) {
  @Component()
  class Rules extends SecurityConfigurer {
    authorizeHttpRequests = authorizeHttpRequests
  }
  return Rules
}

test('installing it guards every route, raw route and file, and gives away no 404', async () => {
  const http = await secured([Site, Raw, Users], { files })
  for (const path of ['/open', '/admin/raw', '/app.css', '/'])
    assert.equal(await statuses(http, path), '401,200,200', path)
  assert.equal(await statuses(http, '/nothing'), '401,404,404')

  @Configuration()
  @EnableWebMvc()
  class Own {}
  assert.equal(await statuses(await secured([Own, Desk, Users]), '/desk'), '401,403,200')
})

test('a route that a bean puts straight on Fastify is guarded too, and each request is filtered once', async () => {
  @Component()
  class Early extends Filter {
    seen = 0
    constructor({ fastify }: WebServer) {
      super()
      fastify.get('/early', async () => 'secret').register(async (scope) => scope.get('/scoped', async () => 'secret'))
    }
    doFilter(_request, _reply, chain) {
      this.seen++
      return chain()
    }
  }
  const http = await secured([Early, Site, Raw, Users])
  for (const path of ['/early', '/scoped', '/admin/raw', '/open'])
    assert.equal(await statuses(http, path), '401,200,200', path)
  assert.deepEqual([await statuses(http, '/nothing'), http.app.get(Early).seen], ['401,404,404', 10])
})

test('excluding the auto-configuration takes the guard away', async () => {
  const http = await secured([Site, Users], { exclude: ['SecurityAutoConfiguration'] })
  assert.equal((await http('/open')).status, 200)
})

test('the first rule that fits decides, and the log says which', async () => {
  const http = await secured([Site, Raw, Users], { files, yml: `${RULES}logging.level.vernal.security: debug` })
  const expected = {
    '/open': '200,200,200',
    '/app.css': '200,200,200',
    '/admin/panel': '401,403,200',
    '/admin/raw': '401,403,200',
    '/admin/plan.txt': '401,403,200',
    '/notes': '401,403,200',
    '/closed': '401,403,403',
    '/reports': '401,200,403',
    '/users/x': '401,200,200',
  }
  for (const [path, wanted] of Object.entries(expected)) assert.equal(await statuses(http, path), wanted, path)
  assert.equal(await statuses(http, '/notes', { method: 'HEAD' }), '401,403,200')
  assert.equal((await http('/notes', { method: 'PUT', headers: BOB })).status, 200)
  assertHas(
    logs.map(({ msg }) => msg).join('\n'),
    '/admin/panel',
    '"bob" (reports): the rule for /admin/**, /files/private/** asks for the role ADMIN.',
  )
})

test('rules and roles hold after a forward and a method override', async () => {
  const http = await secured([Site, Desk, Users], { files, yml: RULES })
  for (const to of ['/admin/panel', '/admin/plan.txt', '/desk'])
    assert.equal(await statuses(http, `/open/forward?to=${to}`), '401,403,200', to)
  assert.equal(await statuses(http, '/notes', { form: '_method=delete' }), '401,403,200')
  // The stranger lacks a CSRF token, and gets no further than that.
  assert.equal(await statuses(http, '/desk', { form: '_method=delete' }), '403,403,200')

  const visit = visitor(http)
  await visit('/open/forward?to=/desk')
  assert.equal((await visit.signIn('ada', 'ada:pässword')).headers.location, '/open/forward?to=/desk')
})

test("a handler's roles replace its class's, and both are inherited", async () => {
  @RestController('/branch')
  class Branch extends Desk {}
  const http = await secured([Desk, Branch, Users], { yml: RULES })
  for (const base of ['/desk', '/branch']) {
    http.app.get(Users).known.bob.roles = []
    assert.deepEqual(
      [await statuses(http, base), await statuses(http, `${base}/audit`)],
      ['401,403,200', '401,403,403'],
    )
    http.app.get(Users).known.bob.roles = ['OWNER']
    assert.equal(await statuses(http, `${base}/audit`), '401,200,403')
  }
})

test('rules hold under a context path, for raw routes outside it, and for versioned files', async () => {
  const yml = `${RULES.replace('/admin/**', '/admin/raw, /admin/plan.txt')}server.context-path: /shop
vernal.web.resources.chain.strategy.content.enabled: true`
  const http = await secured([Raw, Users], { files, yml })
  const version = createHash('sha256').update('secret').digest('hex').slice(0, 32)
  for (const path of ['/admin/raw', '/shop/admin/plan.txt', `/shop/admin/plan-${version}.txt`])
    assert.equal(await statuses(http, path), '401,403,200', path)
})

test('no spelling of a guarded path reaches it', async () => {
  const http = await secured([Site, Raw, Users], { files, yml: `${RULES}` })
  const separator = fc.constantFrom(
    '/',
    '//',
    '/./',
    '/x/../',
    '%2f',
    '%2F',
    '%5c',
    '\\',
    '/%2e/',
    '/x/%2e%2E/',
    ';/',
    '%252f',
  )
  const target = fc.constantFrom(
    ['admin', 'plan.txt'],
    ['admin', 'raw'],
    ['files', 'private', 'a'],
    ['%61dmin', 'r%61w'],
    ['ADMIN', 'plan.txt'],
  )
  const path = fc
    .tuple(
      target,
      fc.array(fc.oneof(fc.constant('/'), separator), { minLength: 3, maxLength: 3 }),
      fc.constantFrom('', '/', '?', '#', '%00', '.'),
    )
    .map(([segments, separators, end]) => segments.map((segment, index) => separators[index] + segment).join('') + end)
  await fc.assert(
    fc.asyncProperty(path, fc.constantFrom('', 'http://a'), async (each, origin) => {
      assert.notEqual((await http(origin + each.replace(/^[^/]/, '/$&'), { headers: BOB })).text, 'secret')
    }),
    { ...SEEDED, numRuns: 400 },
  )
  assert.equal((await http('/files/private/a', { headers: ADA })).text, 'secret')
})

test('rules in code follow the configured ones, and may look at the request', async () => {
  const rules = configuring(async (rules) => {
    await Promise.resolve()
    rules.requestMatchers('/users/{name}', 'GET').access(async (user, { path }) => path === `/users/${user?.name}`)
    rules.requestMatchers('/reports').access(() => 'yes')
    rules.anyRequest().hasRole('ADMIN')
  })
  const http = await secured([Site, Users, rules], {
    yml: 'vernal.security.rules: [{ paths: /open, access: permit-all }]',
  })
  const found = []
  for (const path of ['/open', '/users/bob', '/reports', '/notes']) found.push(await statuses(http, path))
  assert.deepEqual(found, ['200,200,200', '401,200,403', '401,403,403', '401,403,200'])
})

test('a filter that goes first can say who the user is', async () => {
  @Component()
  @Order(-200)
  class ApiKeys extends Filter {
    doFilter(request, reply, chain) {
      if (request.headers.key === 'k')
        RequestContext.of(request, reply).principal = new Authentication('robot', ['ROLE_ADMIN'])
      return chain()
    }
  }
  const http = await secured([Desk, Users, ApiKeys])
  assert.deepEqual([(await http('/desk')).status, (await http('/desk', { headers: { key: 'k' } })).text], [401, 'read'])
})

test('what could guard nothing stops start-up', async () => {
  @RestController()
  class Payroll {
    @RolesAllowed('ADMIN') pay() {}
  }
  @RestController()
  @RolesAllowed('ADMIN')
  class Vault {}
  await assertFailure(
    secured([Payroll, Users]),
    'INVALID_SECURITY',
    '@RolesAllowed on Payroll.pay() would have no effect',
  )
  await assertFailure(secured([Vault, Users]), 'INVALID_SECURITY', '@RolesAllowed on Vault would')
  await assertFailure(
    secured([Users, configuring((rules) => void rules.requestMatchers('/a'))]),
    'INVALID_SECURITY',
    'does not say who',
  )
  const withRules = (rules) => secured([Users], { yml: `vernal.security.rules: [${rules}]` })
  await assertFailure(
    withRules('{ paths: /a/**, access: permit-all }, { paths: /a/b, roles: A }'),
    'INVALID_SECURITY',
    'The rule for /a/b is hidden by the rule for /a/**',
  )
  await assertFailure(withRules('{ paths: /admin/**, role: ADMIN }'), 'INVALID_CONFIGURATION', 'needs exactly one of')
  await assertFailure(
    withRules('{ paths: /a, method: GET, access: permit-all }'),
    'INVALID_SECURITY',
    'rules[0].method is no part',
    'application.yml:1',
  )
  await secured([Users], {
    yml: 'server.context-path: /shop\nvernal.security.rules: [{ paths: /shop/admin/**, roles: A }]',
  })
  assertHas(logs.at(-2).msg, '/shop/admin/** starts with the context path')
  await assertFailure(withRules('{ path: /admin/**, roles: ADMIN }'), 'INVALID_CONFIGURATION', 'paths')
})

test('health stays open, under a rule for everything too, unless a rule names it', async () => {
  const packages = ['@vernal/starter-actuator']
  const exposed = 'management.endpoints.web: { exposure.include: "*", base-path: /ops }\n'
  const under = (rule) => secured([Users], { packages, yml: `${exposed}vernal.security.rules: [${rule}]` })
  for (const http of [await under(''), await under('{ paths: /**, authorities: reports }')]) {
    for (const path of ['/ops/health', '/ops/health/readiness']) assert.equal((await http(path)).status, 200)
    assert.deepEqual([(await http('/ops')).status, (await http('/ops/env')).status], [401, 401])
  }
  assert.equal(await statuses(await under('{ paths: /ops/**, roles: ADMIN }'), '/ops/health'), '401,403,200')
})

test('a management port is guarded too, and needs no HTTPS', async () => {
  const port = await freePort()
  const yml = `management.server: { port: ${port}, address: 127.0.0.1 }\nvernal.security.require-https: true`
  const http = await secured([Users], { packages: ['@vernal/starter-actuator'], yml })
  const managed = async (path, headers) =>
    (await fetch(`http://127.0.0.1:${port}${path}`, { headers, redirect: 'manual' })).status
  assert.deepEqual(
    [await managed('/actuator/health'), await managed('/actuator'), await managed('/actuator', ADA)],
    [200, 401, 200],
  )
  assert.equal(await managed('/actuator', { accept: 'text/html' }), 401)
  assert.equal((await http('/actuator/health')).status, 302)
})
