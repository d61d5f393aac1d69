import assert from 'node:assert/strict'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { connect } from 'node:net'
import { test } from 'node:test'
import { Endpoint, ManagementServer, ReadOperation } from '@vernal/starter-actuator'
import { WebServer } from '@vernal/starter-web'
import { assertHas, assertLacks, logs } from '../../../test/support/boot.js'
import { NEEDS_BROWSER, withPage } from '../../../test/support/browser.js'
import { compiled, launchMain, vernal } from '../../../test/support/processes.js'
import { BROWSER, configurer } from '../../web/test/serve.js'
import { EXCLUDE, INCLUDE } from './actuate.js'
import { actuate, DASHBOARD, levelOf, listen, ON_LOOPBACK } from './dashboard.js'

const NEEDED = ['beans', 'conditions', 'env', 'health', 'httpexchanges', 'info', 'loggers', 'mappings', 'metrics']
const idsIn = ({ json }) =>
  Object.keys(json._links)
    .filter((name) => name !== 'self' && !name.includes('-'))
    .sort()
const anyOrigin = () =>
  configurer({ addCorsMappings: (registry) => void registry.addMapping('/**').allowedOrigins('*').allowedMethods('*') })

test('vernal dev prints the address and exposes the endpoints, which a plain start does not', async () => {
  const yml = 'management.endpoints.web.exposure.include: health\nserver.context-path: /shop'
  const root = await compiled({ 'config/application.yml': yml }, ['@vernal/starter-web', '@vernal/starter-actuator'])
  const dev = vernal(root, ['dev', '--server.port=0', '--server.address=0.0.0.0'])
  const [, url] = await dev.waitFor(/The dashboard is at (http:\/\/localhost:\d+\/shop\/actuator)/)
  const env = `${url.replace('localhost', '127.0.0.1')}/env`
  assert.equal((await fetch(env)).status, 200)
  assert.equal((await fetch(env, { headers: { 'x-forwarded-for': '127.0.0.1' } })).status, 404)
  await dev.stop()

  const plain = launchMain(root, ['--server.port=0', '--server.address=127.0.0.1'])
  const [base] = await plain.waitFor(/http:\/\/127\.0\.0\.1:\d+/)
  assert.equal((await fetch(`${base}/shop/actuator/env`)).status, 404)
  assertLacks(plain.output, 'dashboard')
})

test('only endpoints with a panel are added, and exclusions and access still hold', async () => {
  @Endpoint('flags', { panel: { title: 'Flags', tables: [{ columns: [{ title: 'On', field: 'on' }] }] } })
  class Flags {
    @ReadOperation() read() {
      return { on: true }
    }
  }
  @Endpoint('payroll')
  class Payroll {
    @ReadOperation() read() {
      return {}
    }
  }
  const all = await actuate({ ...ON_LOOPBACK, '@endpoint.shutdown.access': 'unrestricted' }, [Flags, Payroll])
  assert.deepEqual(idsIn(await all('/actuator')), [...NEEDED, 'flags'].sort())
  assert.equal((await all('/actuator/shutdown', { json: {} })).status, 404)

  const limits = { [EXCLUDE]: 'env', '@endpoint.beans.access': 'none', '@endpoint.loggers.access': 'read-only' }
  const some = await actuate({ ...ON_LOOPBACK, ...limits })
  assert.deepEqual(
    idsIn(await some('/actuator')),
    NEEDED.filter((id) => id !== 'env' && id !== 'beans'),
  )
  assert.equal((await some('/actuator/loggers/ROOT', { json: {} })).status, 405)

  const withoutPage = {
    '@dashboard.enabled': false,
    '@endpoints.web.discovery.enabled': false,
    '@endpoints.web.base-path': '/',
  }
  for (const [key, value] of Object.entries(withoutPage)) {
    const send = await actuate({ ...ON_LOOPBACK, [key]: value })
    assert.deepEqual([(await send('/actuator/env')).status, (await send('/env')).status], [404, 404], key)
  }
})

test('a request through a proxy, for another name or from another site gets only what the application exposes', async () => {
  const send = await actuate({ ...ON_LOOPBACK, 'server.forward-headers-strategy': 'framework' }, [anyOrigin()])
  const { port } = send
  const other = `http://127.0.0.1:${port + 1}`
  const own = [
    {},
    { host: `localhost:${port}` },
    { host: `[::1]:${port}` },
    { origin: send.url, referer: `${send.url}/actuator`, 'sec-fetch-site': 'same-origin' },
  ]
  for (const headers of own) assert.equal((await send('/actuator/env', { headers })).status, 200)

  const foreign = [
    ...['rebound.test', 'localhost.rebound.test', '127.0.0.1.rebound.test'].map((name) => ({
      host: `${name}:${port}`,
    })),
    { host: `rebound.test:${port}`, 'x-forwarded-host': `localhost:${port}` },
    { host: `localhost:${port + 1}` },
    { host: 'localhost' },
    { 'X-Forwarded-For': '127.0.0.1' },
    { 'x-forwarded-prefix': '/app' },
    { forwarded: 'for=127.0.0.1' },
    { via: '1.1 tunnel' },
    { 'x-real-ip': '127.0.0.1' },
    { 'cf-connecting-ip': '127.0.0.1' },
    { origin: other },
    { origin: 'null' },
    { referer: `${other}/` },
    { referer: `${send.url}0/` },
    { 'sec-fetch-site': 'same-site' },
    { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'iframe' },
  ]
  for (const headers of foreign) {
    const about = JSON.stringify(headers)
    assert.equal((await send('/actuator/env', { headers })).status, 404, about)
    assert.equal(
      (await send('/actuator/loggers/ROOT', { headers, json: { configuredLevel: 'OFF' } })).status,
      404,
      about,
    )
    assert.deepEqual(idsIn(await send('/actuator', { headers })), ['health'], about)
    assertLacks((await send('/actuator', { headers: { ...BROWSER, ...headers } })).text, '/loggers')
    const health = await send('/actuator/health', { headers: { ...DASHBOARD, ...headers } })
    assert.deepEqual([health.status, health.json.components], [200, undefined], about)
  }
  assert.equal(await levelOf(send, 'ROOT'), 'INFO')

  const old = connect(port, '127.0.0.1')
  old.write(`GET /actuator/env HTTP/1.0\r\nHost: 127.0.0.1:${port}\r\n\r\n`)
  assertHas(String((await once(old, 'data'))[0]), 'HTTP/1.1 404')
  old.destroy()
})

test('a client on another machine gets nothing, whatever Host it sends', async (t) => {
  const { app } = await actuate({ ...ON_LOOPBACK, [INCLUDE]: '' })
  let address
  const server = createServer((request, response) => {
    Object.defineProperty(request.socket, 'remoteAddress', { value: address, configurable: true })
    app.get(WebServer).handler(request, response)
  })
  const url = await listen(t, server)
  for (const [from, status] of Object.entries({
    '::ffff:127.0.0.1': 200,
    '::1': 200,
    '192.0.2.127': 404,
    '2001:db8::1': 404,
  })) {
    address = from
    for (const [path, headers] of [['/env'], [''], ['', BROWSER]])
      assert.equal((await fetch(`${url}/actuator${path}`, { headers })).status, status, `${from} ${path}`)
  }
})

test("the developer's dashboard gets values and details, unless the application has a say", async () => {
  const settings = { ...ON_LOOPBACK, [INCLUDE]: 'health,env', 'shop.name': 'corner', 'shop.password': 'tiger-lily' }
  const send = await actuate(settings)
  const { text } = await send('/actuator/env', { headers: DASHBOARD })
  assertHas(text, 'corner')
  assertLacks(text, 'tiger-lily')
  assert.equal((await send('/actuator/health', { headers: DASHBOARD })).json.components.ping.status, 'UP')
  for (const headers of [{}, { ...DASHBOARD, via: '1.1 tunnel' }]) {
    const env = await send('/actuator/env', { headers })
    assertHas(env.text, 'shop.name')
    assertLacks(env.text, 'corner')
    assert.equal((await send('/actuator/health', { headers })).json.components, undefined)
  }
  for (const others of [{ '@endpoint.env.show-values': 'never' }, { '@dashboard.expose-on-loopback': false }])
    assertLacks(
      (await (await actuate({ ...settings, ...others }))('/actuator/env', { headers: DASHBOARD })).text,
      'corner',
    )

  const withoutEnv = await actuate({ ...settings, [INCLUDE]: 'conditions', '@endpoint.env.show-values': 'always' })
  assertLacks((await withoutEnv('/actuator/conditions', { headers: { ...BROWSER, via: '1.1 tunnel' } })).text, 'corner')
})

test("on a management port, the address that is logged is that port's", async () => {
  const { app } = await actuate({
    ...ON_LOOPBACK,
    '@server.port': 0,
    '@server.base-path': '/ops',
    'server.context-path': '/shop',
  })
  const url = `http://127.0.0.1:${app.get(ManagementServer).port}/ops/actuator`
  assert.ok(logs.some(({ msg }) => msg === `The dashboard is at ${url}`))
  assert.equal((await fetch(`${url}/env`)).status, 200)
})

test('a page on another port can link to it, and can neither read, change nor frame it', NEEDS_BROWSER, async (t) => {
  const send = await actuate(ON_LOOPBACK, [anyOrigin()])
  const base = `${send.url}/actuator`
  const markup = `<iframe src="${base}"></iframe><a href="${base}" rel="noreferrer">go</a>`
  const site = await listen(
    t,
    createServer((_, response) => response.setHeader('content-type', 'text/html').end(markup)),
  )
  await withPage(async (page, errors) => {
    await page.goto(site)
    const statuses = await page.evaluate(async (base) => {
      const body = '{"configuredLevel":"OFF"}'
      const status = async (path, init) => (await fetch(base + path, { referrerPolicy: 'no-referrer', ...init })).status
      await status('/loggers/ROOT', { method: 'POST', mode: 'no-cors', body: new Blob([body]) })
      const post = { method: 'POST', body, headers: { 'content-type': 'application/json' } }
      return [
        await status('/health'),
        await status('/env'),
        await status('/loggers/ROOT', post),
        await status('?dashboard=csrf'),
      ]
    }, base)
    assert.deepEqual(statuses, [200, 404, 404, 403])
    assert.equal(await levelOf(send, 'ROOT'), 'INFO')
    assertHas(errors.join(), "frame-ancestors 'none'")
    await page.getByRole('link', { name: 'go' }).click()
    await page.getByRole('link', { name: 'Log levels' }).click()
    await page.getByLabel('Level of ROOT').waitFor()
  })
})
