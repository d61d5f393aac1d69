import { once } from 'node:events'
import { actuate as withActuator } from './actuate.js'

/** With the dashboard, which edition 1 has only if it asks for it. */
export const actuate = (settings, ...rest) => withActuator({ '@dashboard.enabled': true, ...settings }, ...rest)

export const ON_LOOPBACK = { '@dashboard.expose-on-loopback': true }
export const DASHBOARD = { 'x-vernal-dashboard': '1' }

/** Gives the address of a server of the test's own, which is closed afterwards. */
export async function listen(t, server) {
  await once(server.listen(0, '127.0.0.1'), 'listening')
  t.after(() => server.close().closeAllConnections())
  return `http://127.0.0.1:${server.address().port}`
}

export const levelOf = async (send, name, headers = {}) =>
  (await send(`/actuator/loggers/${name}`, { headers })).json.configuredLevel

/** Opens a panel, and waits until it shows something. */
export async function openPanel(page, name) {
  await page.getByRole('link', { name, exact: true }).click()
  await page.getByRole('heading', { name, level: 2 }).waitFor()
  await page.locator('main .view > * > *').first().waitFor()
}

/** The texts of the cells, row by row. */
export const rowsIn = (scope) =>
  scope.locator('tbody tr').evaluateAll((rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent)))

/** Chooses a level, and gives what the page says to that. */
export async function chooseLevel(page, logger, level) {
  await openPanel(page, 'Log levels')
  await page.getByLabel(`Level of ${logger}`, { exact: true }).selectOption(level)
  return page.getByRole('status').locator('p').textContent()
}
