import assert from 'node:assert/strict'
import { createServer, request } from 'node:http'
import { test } from 'node:test'
import {
  DeleteOperation,
  Endpoint,
  GuardDescriber,
  HealthIndicator,
  ManagementServer,
  MeterRegistry,
  ReadOperation,
} from '@vernal/starter-actuator'
import { GetMapping, RestController } from '@vernal/starter-web'
import { Component, Conditional } from 'vernal'
import { assertHas, assertLacks } from '../../../test/support/boot.js'
import { NEEDS_BROWSER, withPage } from '../../../test/support/browser.js'
import { BROWSER } from '../../web/test/serve.js'
import { INCLUDE } from './actuate.js'
import { actuate, chooseLevel, DASHBOARD, levelOf, listen, openPanel, rowsIn } from './dashboard.js'

const MARKUP = '<img src=x onerror=alert(1)></script>"&amp;'

@Component(`stock${MARKUP}`)
class Stock extends HealthIndicator {
  health() {
    return { status: 'DOWN', details: { shelf: MARKUP } }
  }
}

@RestController()
class Till {
  constructor(readonly stock: Stock) {}
  @GetMapping('/ok') ok() {
    return 'ok'
  }
  @GetMapping('/broken') broken() {
    throw new Error('broken')
  }
}

@Component()
@Conditional(() => ({ match: false, reason: `no ${MARKUP}`, fix: 'Buy one.' }))
class Fax {}

@Component()
class KeyGuards extends GuardDescriber {
  describeGuards({ pattern }, method) {
    return pattern === '/broken' ? [`${method} needs a key`] : []
  }
}

const columns = [
  { title: 'Name', field: '$key' },
  { title: 'Size', field: 'use.size', format: 'bytes' },
  { title: 'Age', field: 'use.age', format: 'duration' },
]
const actions = [{ title: 'Drop', method: 'DELETE', path: '/{$key}', confirm: 'Drop {$key}?' }]
const details = { rows: 'use', columns: [{ title: 'Value', field: '$value', format: 'number' }] }

@Endpoint('shelves', { panel: { title: `Shelves ${MARKUP}`, tables: [{ rows: '$value', columns, actions, details }] } })
class Shelves {
  all = { 'a b?#%': { use: { size: 1536, age: 90_000 } }, '..': {} }
  @ReadOperation() list() {
    return this.all
  }
  @DeleteOperation('/{name}') drop({ selectors }) {
    delete this.all[selectors.name]
  }
}

const SHOP = [Stock, Till, Fax, KeyGuards, Shelves]
const SHELVES = `Shelves ${MARKUP}`

test('only a client that prefers HTML gets the page, under a strict policy', async () => {
  const send = await actuate({}, SHOP)
  const { type, headers, text } = await send('/actuator', { headers: BROWSER })
  assert.deepEqual([type, headers['cache-control'], headers.vary], ['text/html', 'no-store', 'Accept'])
  assertHas(headers['content-security-policy'], "default-src 'none'", "script-src 'sha256-", "frame-ancestors 'none'")
  assertLacks(headers['content-security-policy'], 'unsafe')
  assertLacks(text, 'Shelves')
  for (const accept of [
    '*/*',
    'application/json, text/plain, */*',
    'application/json, text/html',
    'text/html;q=0.5, */*',
  ])
    assert.ok((await send('/actuator', { headers: { accept } })).json._links.health, accept)
  assert.ok((await send('/actuator')).json._links.health)
  assert.ok((await (await actuate({ '@dashboard.enabled': false }))('/actuator', { headers: BROWSER })).json._links)
})

test('a panel that cannot be shown is refused where it is declared', () => {
  const declare = (tables) => () => Endpoint('odd', { panel: { title: 'Odd', tables } })(class Odd {})
  assert.throws(declare([]), /panel of Odd cannot be shown: it needs a title and a table/)
  assert.throws(declare([{ columns, details: { columns: [] } }]), /a table has no columns/)
  assert.throws(
    declare([{ columns, actions: [{ ...actions[0], path: '/../shutdown' }] }]),
    /"\/..\/shutdown" is no path/,
  )
})

test("the dashboard's reading is not recorded, and its header hides nothing else", async () => {
  const send = await actuate({ [INCLUDE]: '*' }, SHOP)
  const headers = DASHBOARD
  await send('/actuator', { headers: BROWSER })
  await send('/actuator/health', { headers })
  await send('/ok', { headers })
  await send('/broken')
  await send('/actuator/loggers/shop', { headers, json: {} })
  const { exchanges } = (await send('/actuator/httpexchanges', { headers })).json
  assert.deepEqual(
    exchanges.map(({ request }) => new URL(request.uri).pathname),
    ['/actuator/loggers/shop', '/broken', '/ok'],
  )
  const { requests, serverErrors, requestMillis } = (await send('/actuator/metrics', { headers })).json
  const [count, time] = (await send('/actuator/metrics/http.server.requests')).json.measurements
  assert.deepEqual([requests, serverErrors, count.value], [3, 1, 3])
  assert.ok(Math.abs(requestMillis - time.value * 1000) < 1e-6)
})

test('every panel shows its data as text, fits a phone, and loads nothing else', NEEDS_BROWSER, async () => {
  const shown = { '@endpoint.env.show-values': 'always', '@endpoint.health.show-details': 'always' }
  const send = await actuate({ [INCLUDE]: '*', ...shown, 'shop.sign': MARKUP }, SHOP, {
    yml: 'shop.sign: old\nshop.password: tiger-lily',
  })
  await send('/<img>', { headers: { 'x-note': MARKUP, authorization: 'tiger-lily' } })
  await withPage(async (page, errors) => {
    const requested = []
    page.on('request', (each) => requested.push(each.url()))
    await page.goto(`${send.url}/actuator`)
    const search = async (panel, words) => {
      await openPanel(page, panel)
      await page.getByRole('searchbox').fill(words)
      return rowsIn(page)
    }
    await openPanel(page, 'Health')
    assertHas(await page.locator('main').textContent(), 'The application is DOWN', `shelf${MARKUP}`)
    assert.deepEqual(await search('Routes', 'till get'), [
      ['GET', '/broken', 'Till.broken()', 'GET needs a key'],
      ['GET', '/ok', 'Till.ok()', 'No access rule'],
    ])
    assertHas((await search('Starters', 'fax'))[0].join(), 'Fax,skipped', `no ${MARKUP}`, 'Buy one.')
    assertHas(
      (await search('Settings', 'shop.sign'))[0][1],
      `${MARKUP}from command-line flag`,
      'overrides old from config/application.yml:1',
    )
    assertHas((await search('Settings', 'shop.password'))[0][1], '******')

    assert.deepEqual(await search('Beans', 'till'), [['till', 'Till', 'application', '1']])
    await page.getByRole('group', { name: 'Needs' }).getByRole('button').press('Enter')
    assert.equal(await page.locator('.centre:focus h3').textContent(), `stock${MARKUP}`)
    assertHas(await page.getByRole('group', { name: 'Needed by' }).textContent(), 'till')

    assert.deepEqual(
      (await search('Requests', '')).map((row) => row.slice(1, 4)),
      [['GET', '/<img>', '404']],
    )
    await page.getByRole('button', { name: '/<img>' }).click()
    await page.getByRole('dialog').getByText(MARKUP).waitFor()
    assertLacks(await page.getByRole('dialog').textContent(), 'tiger-lily')
    await page.keyboard.press('Escape')

    assert.equal(await chooseLevel(page, 'vernal', 'DEBUG'), 'vernal is at DEBUG now.')
    assert.equal(await levelOf(send, 'vernal'), 'DEBUG')

    await page.setViewportSize({ width: 360, height: 720 })
    const panels = await page.locator('nav a').allTextContents()
    assert.deepEqual(panels, [
      'Health',
      'Charts',
      'Requests',
      'Routes',
      'Starters',
      'Beans',
      'Settings',
      'Log levels',
      SHELVES,
    ])
    for (const panel of panels) {
      await openPanel(page, panel)
      assert.deepEqual(
        await page.evaluate(() => [document.documentElement.scrollWidth, document.images.length]),
        [360, 0],
        panel,
      )
    }

    assert.deepEqual((await rowsIn(page))[0], ['a b?#%', '1.5 kB', '1.5 min', 'DetailsDrop'])
    await page.getByRole('button', { name: 'Details' }).first().click()
    await page.getByRole('dialog').getByText('90,000').waitFor()
    await page.keyboard.press('Escape')
    const questions = []
    page.on('dialog', (dialog) => (questions.push(dialog.message()) === 1 ? dialog.dismiss() : dialog.accept()))
    const drop = page.getByRole('button', { name: 'Drop' })
    await drop.first().click()
    await drop.last().click()
    await page.getByText('".." cannot be part of a path.').waitFor()
    assert.equal(await drop.count(), 2)
    await drop.first().click()
    await page.getByText('Drop: done.').waitFor()
    assert.deepEqual(
      [questions[0], Object.keys(send.app.get(Shelves).all), await drop.count()],
      ['Drop a b?#%?', ['..'], 1],
    )

    assert.deepEqual(
      errors.filter((error) => !error.includes('status of 503')),
      [],
    )
    assert.deepEqual(
      requested.filter((url) => !url.startsWith(`${send.url}/actuator`)),
      [],
    )
  })
})

test('the charts divide what has been counted by the time that has passed', NEEDS_BROWSER, async () => {
  const send = await actuate({ [INCLUDE]: 'metrics' })
  const durations = send.app.get(MeterRegistry).prometheusRegistry.getSingleMetric('http_server_requests_seconds')
  durations.observe({ outcome: 'SUCCESS' }, 9)
  await withPage(async (page) => {
    let readings = 0
    // Between two readings come 4 s and 50 requests, of which 10 fail.
    await page.route('**/actuator/metrics', async (route) => {
      for (let at = 0; at < 50; at++)
        durations.observe({ outcome: at < 10 ? 'SERVER_ERROR' : 'SUCCESS' }, at < 10 ? 0.1 : 0.025)
      const { json } = await send('/actuator/metrics', { headers: DASHBOARD })
      await route.fulfill({
        json: { ...json, uptimeMillis: ++readings * 4000, residentBytes: 96 << 20, heapBytes: 24 << 20 },
      })
    })
    await page.goto(`${send.url}/actuator`)
    await page.getByText('All 12.5').waitFor()
    assert.deepEqual(await page.locator('.chart strong').allTextContents(), ['12.5', '2.5', '40', '96', '24'])
    assert.match(
      await page.getByRole('figure', { name: 'Latency' }).locator('path.first').getAttribute('d'),
      /100\.00 (-?0\.00|33\.33)/,
    )
  })
})

test('it works on a management port behind a proxy, within what is exposed and permitted', NEEDS_BROWSER, async (t) => {
  const paths = {
    '@server.port': 0,
    '@endpoints.web.base-path': '/manage',
    '@endpoints.web.path-mapping.loggers': 'log/levels',
  }
  const { app } = await actuate({ [INCLUDE]: 'loggers,beans', ...paths, 'server.context-path': '/shop' }, SHOP)
  const { port } = app.get(ManagementServer)
  const proxy = createServer((incoming, outgoing) => {
    const { url, method, headers } = incoming
    const forwarded = request({ host: '127.0.0.1', port, method, headers, path: url.replace('/outer', '') }, (answer) =>
      answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers)),
    )
    incoming.pipe(forwarded.on('error', () => outgoing.destroy()))
  })
  const outer = await listen(t, proxy)
  const readOnly = await actuate({ [INCLUDE]: '*', '@endpoints.access.max-permitted': 'read-only' }, SHOP)
  await withPage(async (page) => {
    await page.goto(`${outer}/outer/manage`)
    assert.equal(await chooseLevel(page, 'vernal', 'WARN'), 'vernal is at WARN now.')
    assert.deepEqual(await page.locator('nav a').allTextContents(), ['Beans', 'Log levels', 'Not exposed'])
    await openPanel(page, 'Not exposed')
    assertHas(
      await page.locator('main').textContent(),
      'management.endpoints.web.exposure.include',
      'Settingsenv',
      `${SHELVES}shelves`,
    )

    await page.goto(`${readOnly.url}/actuator#loggers`)
    assert.ok(await page.getByLabel('Level of ROOT').isDisabled())
    await openPanel(page, SHELVES)
    assert.deepEqual(await page.locator('td button').allTextContents(), ['Details', 'Details'])
  })
})
