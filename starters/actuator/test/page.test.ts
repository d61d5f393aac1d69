import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Component, Conditional, ConfigurationProperties, Property } from 'vernal'
import { assertHas, assertLacks } from '../../../test/support/boot.js'
import { NEEDS_BROWSER, withPage } from '../../../test/support/browser.js'
import { BROWSER } from '../../web/test/serve.js'
import { actuate, EXCLUDE, HeaderLogin, INCLUDE } from './actuate.js'

const MARKUP = '<img src=x onerror=alert(1)></script>"&amp;'

@ConfigurationProperties('mail')
class MailProperties {
  host = 'relay-default'
  sender = 'postmaster'
  password = 'default-lily'
  @Property({ doc: `Uses \`${MARKUP}\`.` }) footer = ''
}

@Component(`mailer${MARKUP}`)
class Mailer {}

@Component()
@Conditional(() => ({ match: false, reason: `no ${MARKUP}`, fix: MARKUP }))
class Fax {}

const start = (settings) =>
  actuate(
    { 'vernal.application.name': MARKUP, 'mail.host': 'relay-flag', ...settings },
    [MailProperties, Mailer, Fax, HeaderLogin],
    {
      yml: `mail:\n  host: relay-file\n  password: tiger-lily\n  footer: '${MARKUP}${'x'.repeat(300)}'`,
    },
  )

const pageOf = async (settings, headers) =>
  (await (await start(settings))('/actuator/conditions', { headers: { ...BROWSER, ...headers } })).text.replaceAll(
    '<wbr>',
    '',
  )

test('a browser gets the page, and anything else gets JSON', async () => {
  const send = await start({ [INCLUDE]: 'conditions' })
  const { type, headers } = await send('/actuator/conditions', { headers: BROWSER })
  assert.deepEqual([type, headers['cache-control'], headers.vary], ['text/html', 'no-store', 'Accept'])
  assertHas(headers['content-security-policy'], "default-src 'none'", "script-src 'sha256-")
  for (const headers of [{}, { accept: '*/*' }, { accept: 'application/json, text/plain, */*' }])
    assert.equal((await send('/actuator/conditions', { headers })).type, 'application/json')
})

test('the page has origins, and values only where env would show them', async () => {
  const always = { '@endpoint.env.show-values': 'always' }
  const authorized = { [INCLUDE]: '*', '@endpoint.env.show-values': 'when-authorized' }
  for (const settings of [{ [INCLUDE]: '*' }, { [INCLUDE]: 'conditions', ...always }, authorized]) {
    const text = await pageOf(settings)
    assertHas(text, 'mail.host', 'config/application.yml:2', 'Values are hidden')
    assertLacks(text, 'relay-', 'postmaster', '-lily')
  }
  const text = await pageOf(authorized, { 'x-user': 'ann' })
  assertHas(text, 'relay-flag', 'relay-file', 'postmaster')
  assertLacks(text, '-lily', 'Values are hidden')
})

test('the page leaves out beans and settings whose endpoint is excluded or switched off', async () => {
  const withoutBeans = await pageOf({ [INCLUDE]: '*', [EXCLUDE]: 'beans' })
  assertHas(withoutBeans, 'because the beans endpoint is excluded', 'mail.sender')
  assertLacks(withoutBeans, '<h3>mailer')
  const withoutEnv = await pageOf({ [INCLUDE]: '*', '@endpoint.env.access': 'none' })
  assertHas(withoutEnv, 'because the env endpoint is excluded', '<h3>mailer')
  assertLacks(withoutEnv, 'mail.sender')
})

for (const [device, width] of Object.entries({ desktop: 1280, phone: 360 })) {
  test(`the page is searchable, keeps text as text and fits a ${device}`, NEEDS_BROWSER, async () => {
    const send = await start({ [INCLUDE]: '*', '@endpoint.env.show-values': 'always' })
    const visit = async (page, errors) => {
      const requested = []
      page.on('request', (request) => requested.push(request.url()))
      const url = `${send.url}/actuator/conditions`
      await page.goto(url)
      assert.equal(await page.textContent('h1'), MARKUP)
      assert.equal(await page.locator('img').count(), 0)
      assert.equal(await page.evaluate(() => getComputedStyle(document.querySelector('.bar')).position), 'sticky')
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), width)

      const found = async (words) => {
        await page.getByRole('searchbox').fill(words)
        return page.locator('li:visible h3').allTextContents()
      }
      assert.deepEqual(await found('FAX skipped'), ['Fax'])
      assert.deepEqual(await found('application.yml:2'), ['mail.host'])
      assertHas(await page.locator('li:visible').innerText(), 'relay-flag from command-line flag', 'relay-file')
      assert.deepEqual(await page.locator('nav a').allTextContents(), ['Conditions 0', 'Beans 0', 'Settings 1'])
      assert.equal(await page.locator('.empty:visible').count(), 2)
      assert.deepEqual(await found('<img'), ['Fax', `mailer${MARKUP}`, 'mail.footer', 'vernal.application.name'])
      assert.ok((await found('')).length > 100)
      assert.deepEqual([errors, requested], [[], [url]])
    }
    await withPage(visit, { viewport: { width, height: 800 } })
  })
}
