import assert from 'node:assert/strict'
import { test } from 'node:test'
import { NEEDS_BROWSER, withPage } from '../support/browser.js'
import { launch } from '../support/processes.js'
import { checkout } from '../support/sandbox.js'

test('npm start serves the example from config/application.yml', NEEDS_BROWSER, async () => {
  const app = launch('npm', ['start', '--ignore-scripts', '--', '--server.port=0'], { cwd: checkout })
  const [url] = await app.waitFor(/http:\/\/127\.0\.0\.1:\d+/)
  await withPage(async (page, errors) => {
    await page.goto(url)
    await page.getByRole('cell', { name: 'three@example.com' }).waitFor()
    assert.equal(await page.locator('caption').textContent(), 'Example Company')
    assert.deepEqual(errors, [])
    assert.equal((await page.goto(`${url}/employees/9`)).status(), 404)
    await page.getByText('There is no employee 9.').waitFor()
  })
  await app.stop()
})
