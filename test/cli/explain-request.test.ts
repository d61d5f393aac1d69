import assert from 'node:assert/strict'
import { test } from 'node:test'
import { assertHas, assertLacks } from '../support/boot.js'
import { vernal } from '../support/processes.js'
import { recorded } from '../support/recorded.js'

const SHOP = `import { RolesAllowed } from '@vernal/starter-security'
import { Filter, GetMapping, HandlerInterceptor, type InterceptorRegistry, PostMapping, RestController, WebMvcConfigurer } from '@vernal/starter-web'
import { Component, PostConstruct } from 'vernal'
@RestController('/api/orders') export class Orders {
  @GetMapping('/{id}') @RolesAllowed('CLERK') show() {}
  @GetMapping('/open') open() {}
  @GetMapping('/open', { params: 'all' }) all() {}
  @PostMapping() place() {}
}
@Component() export class Audit extends Filter {
  override readonly urlPatterns = ['/api/*']
  @PostConstruct() open() { throw new Error('started') }
  doFilter() {}
}
class Timing extends HandlerInterceptor {}
@Component() export class Web extends WebMvcConfigurer {
  override addInterceptors(registry: InterceptorRegistry) {
    registry.addInterceptor(new Timing()).addPathPatterns('/api/**').excludePathPatterns('/api/orders/open')
  }
}`
const YML = `server.context-path: /shop
vernal.security.rules:
  - { paths: /api/orders/open, access: permit-all }
  - { paths: /api/**, methods: GET, authorities: SCOPE_read }
vernal.security.oauth2.client.registration.github: { client-id: shop, client-secret: '\${ACME_CS}' }`
const packages = ['web', 'security', 'actuator'].map((name) => `@vernal/starter-${name}`)
const { root } = await recorded(
  { 'src/shop.ts': SHOP, 'config/application.yml': YML, '.env': 'ACME_CS=very-private-value' },
  packages,
)
const explain = async (...args) => (await vernal(root, ['explain', ...args]).ended).output

test('a request is explained by its filters, rule, interceptors and handler', async () => {
  assert.equal(
    await explain('GET', '/shop/api/orders/7?x=1'),
    `GET /shop/api/orders/7?x=1
  Filters, in order:
    SecurityFilter
      The rule for GET, HEAD /api/** decides, and asks for SCOPE_read.
      @RolesAllowed asks for the role CLERK as well.
    Audit
  Interceptors, in order:
    RolesAllowedInterceptor
    Timing
  Handler:
    Orders.show() at src/shop.ts:5
      Mapped to /api/orders/{id}; id is "7"
`,
  )
})

test('conditions, other methods, open paths and mistakes are told', async () => {
  const open = await explain('get', '/api/orders/open')
  assertHas(open, 'asks for nothing', /Orders.all\(\).*\n.*params all\n.*Orders.open\(\)/)
  assertLacks(open, 'Timing', 'Orders.show')
  assertHas(await explain('DELETE', '/api/orders'), 'No rule fits', 'CSRF', 'has handlers for POST')
  assertHas(await explain('HEAD', '/api/orders/7'), 'Orders.show()')
  assertHas(await explain('GET', '/api//orders'), 'with a 400')
  const health = await explain('GET', '/actuator/health')
  assertHas(health, 'health is open', "starter's own endpoint")
  assertLacks(health, 'Audit')
  assertHas(await explain('POST', '/login'), 'answers this path itself')
  assertHas(await explain('GET', '/oauth2/authorization/github'), 'answers this path itself')
  assertHas(await explain('GET', '/api/orders/{id}'), 'values in place of its variables')
  assertHas(await explain('server.port', 'more'), 'Unexpected argument "more"')
})

test('a variable that supplies a secret is masked, whatever its own name is', async () => {
  assertHas(await explain('ACME_CS'), '******', '.env:1')
  assertLacks((await explain('ACME_CS', '--json')) + (await explain('--json')), 'very-private')
})
