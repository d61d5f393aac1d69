import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Cacheable } from '@vernal/starter-cache'
import { Authentication, CurrentUser, PreAuthorize, RolesAllowed } from '@vernal/starter-security'
import { CurrentRequest, GetMapping, PathVariable, RestController } from '@vernal/starter-web'
import { Application, PostConstruct, PreDestroy, Service } from 'vernal'
import { assertFailure, boot } from '../../../test/support/boot.js'
import { ADA, BOB, secured, Users } from './secured.js'

@Service()
@RolesAllowed('ADMIN')
class Payroll {
  @PostConstruct() open() {}
  @PreDestroy() close() {}
  @Cacheable('totals') async total() {
    return 'total'
  }
  @RolesAllowed('ADMIN', 'CLERK') count() {
    return 'count'
  }
}

@Service()
class Slips {
  @PreAuthorize((user, owner) => user.name === owner) slip(owner) {
    return `slip of ${owner}`
  }
  @PreAuthorize(async (user, owner) => user.name === owner) async later(owner) {
    return this.slip(owner)
  }
  @PreAuthorize(async () => false) hasty() {
    return 'ran'
  }
  @PreAuthorize((user) => user.name) sloppy() {
    return 'ran'
  }
}

@RestController()
class Api {
  constructor(readonly application: Application) {}
  @GetMapping('/{bean}/{method}/{owner}')
  call(
    @PathVariable('bean') bean: string,
    @PathVariable('method') method: string,
    @PathVariable('owner') owner: string,
  ) {
    return this.application.get(bean)[method](...(bean === 'slips' ? [owner] : []))
  }
}

const OPEN = { yml: 'vernal.security.rules: [{ paths: /**, access: permit-all }]', packages: ['@vernal/starter-cache'] }

test("a service's methods are guarded for whoever made the request, before its cache", async () => {
  const http = await secured([Payroll, Slips, Api, Users], OPEN)
  async function outcomes(path) {
    const found = []
    for (const headers of [ADA, BOB, {}]) found.push(await http(path, { headers }))
    return found.map(({ status, text }) => (status === 200 ? text : status))
  }
  assert.deepEqual(await outcomes('/payroll/total/-'), ['total', 403, 401])
  assert.deepEqual(await outcomes('/payroll/count/-'), ['count', 403, 401])
  for (const method of ['slip', 'later'])
    assert.deepEqual(await outcomes(`/slips/${method}/bob`), [403, 'slip of bob', 401])
  assert.deepEqual(await outcomes('/slips/hasty/-'), [500, 500, 401])
  assert.deepEqual(await outcomes('/slips/sloppy/-'), [403, 403, 401])
})

test('outside a request a guarded method needs runAs, in an application without a server too', async () => {
  const packages = ['@vernal/starter-web', '@vernal/starter-security', '@vernal/starter-cache']
  const app = await boot([Payroll], { packages, yml: 'vernal.main.web-application-type: none' })
  const [payroll, current] = [app.get(Payroll), app.get(CurrentUser)]
  await assert.rejects(payroll.total(), /Payroll.total needs a user.*runAs/)
  const clerk = new Authentication('clerk', ['ROLE_CLERK'])
  assert.deepEqual(
    current.runAs(clerk, () => [payroll.count(), current.find()]),
    ['count', clerk],
  )
  await assert.rejects(
    current.runAs(clerk, () => payroll.total()),
    /may not call Payroll.total/,
  )
  await app.close()
})

test('requests are tracked only if a bean other than a controller needs its user', async () => {
  @RestController()
  @RolesAllowed('ADMIN')
  class Probe {
    constructor(readonly application: Application) {}
    @GetMapping('/tracked') tracked() {
      return String(this.application.get(CurrentRequest).find() !== undefined)
    }
  }
  @Service()
  class Greeter {
    constructor(readonly user: CurrentUser) {}
  }
  const found = []
  for (const more of [[], [Slips], [Greeter]]) {
    const http = await secured([Probe, Users, ...more])
    found.push((await http('/tracked', { headers: ADA })).text)
    assert.equal(http.app.get(Probe).tracked(), 'false')
  }
  assert.deepEqual(found, ['false', 'true', 'true'])
})

test("Spring's expression is refused with what to write", async () => {
  await assertFailure(
    Promise.resolve(class Shop {}).then(PreAuthorize("hasRole('A')")),
    'INVALID_DECLARATION',
    'a function',
  )
})

test("a check on a controller's class is refused", async () => {
  @RestController()
  @PreAuthorize(() => true)
  class Guarded extends Api {}
  await assertFailure(secured([Guarded, Users]), 'INVALID_DECLARATION', 'Put it on each handler')
})
