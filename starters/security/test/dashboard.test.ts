import assert from 'node:assert/strict'
import { test } from 'node:test'
import { ManagementServer } from '@vernal/starter-actuator'
import { PreAuthorize, RolesAllowed } from '@vernal/starter-security'
import { GetMapping, RequestMapping, RestController } from '@vernal/starter-web'
import { LogLevels } from 'vernal'
import { assertHas } from '../../../test/support/boot.js'
import { NEEDS_BROWSER, withPage } from '../../../test/support/browser.js'
import { chooseLevel, openPanel, rowsIn } from '../../actuator/test/dashboard.js'
import { BOB, secured, Users } from './secured.js'

@RestController()
class Shop {
  @RequestMapping('/items/{id}', { method: ['GET', 'DELETE'] }) item() {}
  @GetMapping('/report') @RolesAllowed('ADMIN', 'AUDITOR') report() {}
  @GetMapping('/mine') @PreAuthorize(() => true) mine() {}
  @GetMapping('/login') login() {}
}

const RULES = `
management.dashboard.enabled: true
management.endpoints.web.exposure.include: '*'
vernal.security.rules:
  - { paths: /items/secret, access: deny-all }
  - { paths: /items/**, methods: [GET], access: permit-all }
  - { paths: /actuator/env/**, roles: ADMIN }`

const start = (components, args = []) =>
  secured([Users, ...components], { packages: ['@vernal/starter-actuator'], yml: RULES, args })
const levelIn = ({ app }) =>
  app
    .get(LogLevels)
    .list()
    .find(({ name }) => name === 'vernal').configured

test('mappings name the rules and annotations that guard each route', async () => {
  const { json } = await (await start([Shop]))('/actuator/mappings', { headers: BOB })
  const routes = json.contexts.application.mappings.dispatcherServlets.dispatcherServlet
  const guardsOf = (path) => routes.find(({ details }) => details.requestMappingConditions.patterns[0] === path).guards
  const [denied, login] = ['The rule for /items/secret asks for what nobody has', 'The default rule asks for a login']
  assert.deepEqual(guardsOf('/items/{id}'), {
    GET: [denied, 'The rule for GET, HEAD /items/** admits anyone'],
    DELETE: [denied, login],
  })
  assert.deepEqual(guardsOf('/report').GET, [login, '@RolesAllowed asks for the role ADMIN or AUDITOR'])
  assert.deepEqual(guardsOf('/mine').GET, [login, '@PreAuthorize checks the user'])
  assert.deepEqual(guardsOf('/login').GET, ['Signing in and out is open to anyone'])
  assert.deepEqual(guardsOf('/actuator/health').GET, ['Checks of health are open to anyone'])
  assert.deepEqual(guardsOf('/actuator/env').GET, ['The rule for /actuator/env/** asks for the role ADMIN'])
})

test('after the login form, the dashboard changes a level, and says what is forbidden', NEEDS_BROWSER, async () => {
  const send = await start([], ['--server.context-path=/shop'])
  await withPage(async (page) => {
    await page.goto(`${send.url}/shop/actuator`)
    await page.locator('[name=username]').fill('bob')
    await page.locator('[name=password]').fill('bobs-password')
    await page.keyboard.press('Enter')
    assert.equal(await chooseLevel(page, 'vernal', 'WARN'), 'vernal is at WARN now.')
    assert.equal(levelIn(send), 'warn')
    await openPanel(page, 'Settings')
    assertHas(await page.getByRole('alert').textContent(), 'forbidden')
    await openPanel(page, 'Routes')
    assertHas((await rowsIn(page)).join('\n'), /GET,\/actuator\/env,.*asks for the role ADMIN/)

    await openPanel(page, 'Log levels')
    await page.context().clearCookies()
    await page.getByLabel('Level of vernal', { exact: true }).selectOption('OFF')
    await page.getByRole('status').getByText('This needs a login.').waitFor()
    assert.equal(levelIn(send), 'warn')
  })
})

test('with HTTP Basic it changes a level too, on either port', NEEDS_BROWSER, async () => {
  const main = await start([], ['--vernal.security.form-login.enabled=false'])
  const apart = await start([], ['--management.server.port=0', '--server.context-path=/shop'])
  const visit = async (page) => {
    for (const [send, port] of [
      [main, main.port],
      [apart, apart.app.get(ManagementServer).port],
    ]) {
      await page.context().clearCookies()
      await page.goto(`http://127.0.0.1:${port}/actuator`)
      assert.equal(await chooseLevel(page, 'vernal', 'ERROR'), 'vernal is at ERROR now.')
      assert.equal(levelIn(send), 'error')
    }
  }
  await withPage(visit, { httpCredentials: { username: 'bob', password: 'bobs-password' } })
})
