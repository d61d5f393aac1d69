import assert from 'node:assert/strict'
import { test } from 'node:test'
import { OpenApiCustomizer } from '@vernal/starter-openapi'
import { JwtEncoder, PreAuthorize, RolesAllowed, SecurityConfigurer } from '@vernal/starter-security'
import { DeleteMapping, GetMapping, PostMapping, RestController } from '@vernal/starter-web'
import { Component } from 'vernal'
import { vernal } from '../../../test/support/processes.js'
import { recorded } from '../../../test/support/recorded.js'
import { EDITION_2 } from '../../../test/support/sandbox.js'
import { documented, OPENAPI } from './support.js'

const SECURITY = '@vernal/starter-security'
const JWT = 'oauth2.resourceserver.jwt.secret-key: a-shared-secret-of-32-characters'
const RULES = `rules: [
  { paths: [/v3/**, /sign-up, /files/public], access: permit-all },
  { paths: /articles/**, methods: GET, access: permit-all },
  { paths: /articles/**, methods: DELETE, authorities: SCOPE_write }]`

@RestController()
class Api {
  @PostMapping('/sign-up') signUp() {}
  @GetMapping('/articles/{id}') read() {}
  @PostMapping('/articles/{id}') comment() {}
  @DeleteMapping('/articles/{id}') remove() {}
  @GetMapping('/articles/drafts') @RolesAllowed('EDITOR') drafts() {}
  @GetMapping('/files/{name}') file() {}
  @GetMapping('/articles/mine') @PreAuthorize((user) => user.name === 'owner') mine() {}
  @GetMapping('/own') own() {}
}

@Component()
class Checks extends SecurityConfigurer {
  authorizeHttpRequests(rules) {
    rules.requestMatchers('/own').access((user) => user?.name === 'owner')
  }
}

const describing = (settings, files = EDITION_2, components = []) =>
  documented([Api, Checks, ...components], {
    packages: [SECURITY],
    files,
    yml: `vernal.security: { ${RULES}, ${settings} }`,
  })
const operationsOf = (paths) =>
  Object.entries(paths).flatMap(([path, item]) =>
    Object.entries(item).map(([method, each]) => ({ path, method, ...each })),
  )

test('each operation has the requirement and the refusals of its rules, and the server agrees', async () => {
  const { document, paths, send } = await describing(JWT)
  assert.deepEqual(document.components.securitySchemes, {
    bearer: { type: 'http', scheme: 'bearer', bearerFormat: 'JWT' },
  })
  const summary = operationsOf(paths).map(({ operationId, security, responses }) => [
    operationId,
    [security.map((each) => Object.keys(each)[0] ?? 'stranger').join(), 401 in responses, responses[403]?.description],
  ])
  assert.deepEqual(Object.fromEntries(summary), {
    signUp: ['', false, undefined],
    read: ['', false, undefined],
    comment: ['bearer', true, undefined],
    remove: ['bearer', true, 'Forbidden. It needs SCOPE_write.'],
    drafts: ['bearer', true, 'Forbidden. It needs the role EDITOR.'],
    mine: ['bearer', true, 'Forbidden. A check of the user has failed.'],
    file: ['bearer,stranger', true, undefined],
    own: ['bearer,stranger', true, 'Forbidden. A check of the user has failed.'],
  })
  const authorization = `Bearer ${await send.app.get(JwtEncoder).encode({ sub: 'kim' })}`
  for (const { path, method, responses } of operationsOf(paths)) {
    const statusWith = async (headers) => (await send(path.replace(/\{.*\}/, '7'), { method, headers })).status
    assert.deepEqual(
      [(await statusWith({})) === 401, (await statusWith({ authorization })) === 403],
      [401 in responses, 403 in responses],
    )
  }
})

test('the schemes are the ways to sign in that are on, and a session brings CSRF with it', async () => {
  const { document, paths } = await describing(
    `${JWT}, oauth2.resourceserver.jwt.scheme: Token, user.password: not-generated`,
  )
  const schemes = Object.entries(document.components.securitySchemes)
  assert.deepEqual(
    schemes.map(([name, each]) => `${name} ${each.scheme ?? each.name}`),
    ['bearer Authorization', 'basic basic', 'session SESSION'],
  )
  assert.match(paths['/sign-up'].post.responses[403].description, /CSRF/)
})

test("edition 1's document is as it was, and a customizer's schemes leave no requirement dangling", async () => {
  const { document, paths } = await describing(JWT, {})
  assert.deepEqual([document.components.securitySchemes, paths['/own'].get.security], [undefined, undefined])
  @Component()
  class Keys extends OpenApiCustomizer {
    customize(each) {
      each.components.securitySchemes = { key: { type: 'apiKey', in: 'header', name: 'X-Key' } }
    }
  }
  const customized = (await describing(JWT, EDITION_2, [Keys])).document
  assert.deepEqual(Object.keys(customized.components.securitySchemes), ['bearer', 'key'])
})

test('vernal openapi writes the same requirements without starting', async () => {
  const api = `import { GetMapping, RestController } from '@vernal/starter-web'
    @RestController() export class Api { @GetMapping('/me') me() { return 1 } @GetMapping('/articles') all() { return 1 } }`
  const files = { 'src/api.ts': api, 'config/application.yml': `vernal.security: { ${RULES}, ${JWT}, user.name: kim }` }
  const { root } = await recorded(files, ['@vernal/starter-web', OPENAPI, SECURITY])
  const { stdout, stderr } = await vernal(root, ['openapi']).ended
  const { paths } = JSON.parse(stdout)
  const all = [{ bearer: [] }, { basic: [] }, { session: [] }]
  assert.deepEqual([paths['/me'].get.security, paths['/articles'].get.security, stderr], [all, [], ''])
})
