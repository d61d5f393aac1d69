import assert from 'node:assert/strict'
import { createServer } from 'node:http'
import { test } from 'node:test'
import { Cacheable } from '@vernal/starter-cache'
import { JobHandler, JobQueue, jobType } from '@vernal/starter-jobs'
import { MailSender } from '@vernal/starter-mail'
import { Scheduled } from '@vernal/starter-tasks'
import { Service } from 'vernal'
import { assertHas } from '../../../test/support/boot.js'
import { NEEDS_BROWSER, withPage } from '../../../test/support/browser.js'
import { eventually } from '../../../test/support/eventually.js'
import { actuate, listen, ON_LOOPBACK, openPanel, rowsIn } from './dashboard.js'

const MARKUP = '<img src=x onerror=alert(1)>'
const PIXEL = Buffer.from('R0lGODlhAQABAAAAACH5BAEKAAEALAAAAAABAAEAAAICTAEAOw==', 'base64')
const Invoice = jobType('invoice', { attempts: 1 })

@Service()
class Shop {
  loads = 0
  attempts = 0
  @Cacheable('prices') async price(_sku: string) {
    return ++this.loads
  }
  @JobHandler(Invoice) async invoice() {
    if (++this.attempts === 1) throw new Error(MARKUP)
  }
  @Scheduled({ cron: '0 0 3 1 1 *', zone: 'UTC' }) async report() {}
}

test("our starters' panels show their data, and their buttons work", NEEDS_BROWSER, async (t) => {
  let connections = 0
  const outside = await listen(
    t,
    createServer((_, response) => response.end()).on('connection', () => connections++),
  )
  const { app, url } = await actuate({ ...ON_LOOPBACK, 'vernal.mail.mailbox.enabled': true }, [Shop], {
    packages: ['sql', 'cache', 'tasks', 'jobs', 'mail'].map((name) => `@vernal/starter-${name}`),
    files: { 'resources/db/migration/V1__notes.sql': 'create table note (id integer);' },
  })
  const shop = app.get(Shop)
  for (const sku of ['tea', 'tea', 'tea']) await shop.price(sku)
  await app.get(JobQueue).enqueue(Invoice)
  await eventually(async () => (await (await fetch(`${url}/actuator/jobs`)).json()).types.invoice.failed === 1)
  const html = `<meta http-equiv="refresh" content="0;url=${outside}"><link rel="preconnect" href="${outside}">
    <style>@import "${outside}/a.css"; p { background: url(${outside}/b.png) }</style><iframe src="${outside}"></iframe>
    <p style="color: rgb(1, 2, 3)">Thanks</p><img src="${outside}/c.png"><img id="logo" src="cid:logo">
    <script>document.querySelector('p').textContent = 'ran'</script>`
  const attachments = [{ filename: 'logo.gif', content: PIXEL, cid: 'logo' }]
  await app.get(MailSender).send({ from: 'shop@a.test', to: 'bob@a.test', subject: MARKUP, html, attachments })

  await withPage(async (page) => {
    page.on('dialog', (dialog) => dialog.accept())
    await page.goto(`${url}/actuator`)
    const firstRow = async (panel) => {
      await openPanel(page, panel)
      return (await rowsIn(page))[0]
    }
    assert.deepEqual((await firstRow('Migrations')).slice(0, 3), ['1', 'V1__notes.sql', 'applied'])
    assert.deepEqual((await firstRow('Schedules')).slice(0, 3), ['Shop.report', '0 0 3 1 1 *', 'UTC'])
    assert.match(await page.locator('td time').getAttribute('datetime'), /-01-01T03:00:00/)

    assert.deepEqual(await firstRow('Caches'), ['prices', 'memory', '1', '2', '1', 'Clear'])
    await page.getByRole('button', { name: 'Clear' }).click()
    await page.getByText('Clear: done.').waitFor()
    assert.equal(await shop.price('tea'), 2)

    assert.deepEqual(await firstRow('Jobs'), ['invoice', '0', '0', '0', '1', 'Failed jobs'])
    await page.getByRole('button', { name: 'Failed jobs' }).click()
    await page.getByRole('dialog').getByText(MARKUP).waitFor()
    await page.getByRole('button', { name: 'Retry' }).click()
    await eventually(() => shop.attempts === 2)
    await page.keyboard.press('Escape')

    assert.deepEqual((await firstRow('Mail')).slice(0, 3), [MARKUP, 'shop@a.test', 'bob@a.test'])
    await page.getByRole('button', { name: 'Message' }).click()
    const body = page.frameLocator('dialog iframe').frameLocator('iframe')
    await eventually(() =>
      body.locator('#logo').evaluate((logo) => logo.naturalWidth === 1 && document.readyState === 'complete'),
    )
    const seen = await body.locator('p').evaluate((p) => [p.textContent, getComputedStyle(p).color, origin])
    assert.deepEqual(seen, ['Thanks', 'rgb(1, 2, 3)', 'null'])
    assertHas(await page.getByRole('dialog').textContent(), 'logo.gif')
    assert.deepEqual([connections, await page.locator('img').count()], [0, 0])
  })
})
