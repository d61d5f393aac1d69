import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { pathToFileURL } from 'node:url'
import { BROWSER, serve } from '../../starters/web/test/serve.js'
import { assertHas, assertLacks, logs } from '../support/boot.js'
import { NEEDS_BROWSER, withPage } from '../support/browser.js'
import { launch, succeed, vernal } from '../support/processes.js'
import { checkout, emptyFolder } from '../support/sandbox.js'
import { NEEDS_POSTGRES, startPostgres } from '../support/services.js'

const root = join(checkout, 'examples/staff')
const SETTINGS = '--vernal.config.additional-location=../../config/'
const JSON_CLIENT = { accept: 'application/json' }
// Taken from the README, so that what it tells a newcomer is what is tested.
const [, username, password] = /[Ss]ign in as `(.+?)` with\s+the\s+password\s+`(.+?)`/.exec(
  readFileSync(join(checkout, 'README.md'), 'utf8'),
)
const SEVEN = {
  name: 'Sample Seven',
  email: 'seven@example.com',
  gender: 'other',
  department: 'sales',
  birthDate: '1997-07-17',
}

const formOf = (fields) => String(new URLSearchParams(fields))
const cookieOf = (response) => response.headers['set-cookie'][0].split(';')[0]
/** Keeps each test away from the data file in the checkout. */
const ownDatabase = () => `--vernal.datasource.url=sqlite:${join(emptyFolder(), 'staff.db')}`

async function npmStart(...args) {
  const flags = ['--server.port=0', ownDatabase(), ...args]
  const app = launch('npm', ['start', '--ignore-scripts', '--', ...flags], { cwd: checkout })
  const [url] = await app.waitFor(/http:\/\/127\.0\.0\.1:\d+/)
  return { app, url }
}

/** The example inside this process, where a test can reach its beans and its log. */
function serveExample({ args = [ownDatabase()], env = {} } = {}) {
  return serve([], { root, scan: join(root, 'dist'), args: [SETTINGS, '--server.port=0', ...args], env })
}

async function signedIn(options) {
  const send = await serveExample(options)
  const cookie = cookieOf(await send('/sign-in', { form: formOf({ username, password }) }))
  const asUser = (path, { headers = BROWSER, form } = {}) =>
    send(path, { headers: { ...headers, cookie }, form: form && formOf(form) })
  return Object.assign(asUser, { app: send.app })
}

async function signIn(page, typed = password) {
  await page.getByLabel('Username').fill(username)
  await page.getByLabel('Password').fill(typed)
  await page.getByRole('button', { name: 'Sign in' }).click()
}

async function save(page, { name, email, gender, department, born }) {
  if (name !== undefined) await page.getByLabel('Name').fill(name)
  if (email) await page.getByLabel('Email').fill(email)
  if (gender) await page.getByLabel(gender, { exact: true }).check()
  if (department) await page.getByLabel('Department').selectOption({ label: department })
  if (born) await page.getByLabel('Birth date').fill(born)
  await Promise.all([page.waitForEvent('load'), page.getByRole('button', { name: 'Save' }).click()])
}

const shows = (page, role, text) => page.getByRole(role).getByText(text, { exact: true }).first().waitFor()
const activePage = (page) => page.locator('.sidebar .active[aria-current=page]').allInnerTexts()
const cellsOf = async (page, email) =>
  (await page.getByRole('row', { name: email }).locator('th, td').allInnerTexts()).slice(0, 5)

test(
  'in a browser: sign-in, languages, a rejected form, add, edit, delete and the 404 page',
  NEEDS_BROWSER,
  async () => {
    const { app, url } = await npmStart('--debug', '--logging.level.root=trace')
    await withPage(
      async (page, errors) => {
        await page.goto(`${url}/employees`)
        await shows(page, 'alert', 'Please sign in first.')
        const button = page.getByRole('button', { name: 'Sign in' })
        assert.equal(
          await button.evaluate((element) => getComputedStyle(element).backgroundColor),
          'rgb(25, 135, 84)',
          'Bootstrap applies',
        )
        await signIn(page, 'not-the-password')
        await shows(page, 'alert', 'The username or password is wrong.')
        await signIn(page)
        await shows(page, 'main', '6 employees in the directory')
        assert.deepEqual(await activePage(page), ['Dashboard'])

        await page.getByRole('link', { name: '中文' }).click()
        await page.getByRole('link', { name: '员工', exact: true }).click()
        await shows(page, 'table', '出生日期')
        assert.deepEqual(await cellsOf(page, 'one@example.com'), [
          'Sample One',
          'one@example.com',
          '女',
          '研发部',
          '1991年1月11日',
        ])
        await page.getByRole('link', { name: 'English' }).click()
        await shows(page, 'table', 'Birth date')
        assert.deepEqual(await activePage(page), ['Employees'])

        await page.getByRole('link', { name: 'Add employee' }).click()
        await save(page, { name: ' ', email: 'seven', gender: 'Other', born: '2999-01-01' })
        assert.deepEqual(await page.locator('.invalid-feedback:visible').allInnerTexts(), [
          'Name is required.',
          'Enter an address such as name@example.com.',
          'Department is required.',
          'Birth date must be in the past.',
        ])
        assert.equal(await page.getByLabel('Email').inputValue(), 'seven')
        assert.equal(await page.getByLabel('Birth date').inputValue(), '2999-01-01')
        await save(page, { name: 'Sample Seven', email: 'seven@example.com', department: 'Sales', born: '1997-07-17' })
        await shows(page, 'status', 'Sample Seven was added.')
        assert.deepEqual(await cellsOf(page, 'seven@example.com'), [
          'Sample Seven',
          'seven@example.com',
          'Other',
          'Sales',
          'Jul 17, 1997',
        ])
        await page.reload()
        assert.equal(await page.getByRole('status').count(), 0, 'a flash message shows once')

        await page.getByRole('link', { name: 'Edit Sample Seven' }).click()
        await save(page, { email: 'ONE@example.com' })
        await shows(page, 'main', 'Another employee has this address.')
        await save(page, { email: 'seven@example.com', department: 'Design' })
        await shows(page, 'status', 'Sample Seven was updated.')
        assert.deepEqual(await cellsOf(page, 'seven@example.com'), [
          'Sample Seven',
          'seven@example.com',
          'Other',
          'Design',
          'Jul 17, 1997',
        ])

        page.once('dialog', (dialog) => dialog.dismiss())
        await page.getByRole('button', { name: 'Delete Sample One' }).click()
        page.once('dialog', (dialog) => dialog.accept())
        await page.getByRole('button', { name: 'Delete Sample Seven' }).click()
        await shows(page, 'status', 'Sample Seven was deleted.')
        assert.deepEqual(
          await page.locator('tbody th').allInnerTexts(),
          ['One', 'Two', 'Three', 'Four', 'Five', 'Six'].map((number) => `Sample ${number}`),
        )
        assert.deepEqual(errors, [])

        // Chromium reports every 404 on its console, also that of the page itself. Nothing else may be there.
        for (const [path, text] of [
          ['/employees/7', 'There is no employee 7.'],
          ['/no/such/page', 'The address may be mistyped, or what it led to is gone.'],
        ]) {
          assert.equal((await page.goto(url + path)).status(), 404)
          await shows(page, 'main', 'Page not found')
          await shows(page, 'main', text)
          assert.deepEqual(errors.splice(0), [
            'Failed to load resource: the server responded with a status of 404 (Not Found)',
          ])
        }

        await page.getByRole('link', { name: 'Back to the dashboard' }).click()
        await page.getByRole('button', { name: 'Sign out' }).click()
        await shows(page, 'status', 'You have signed out.')
        await page.goBack()
        await shows(page, 'alert', 'Please sign in first.')
        assert.deepEqual(errors, [])
      },
      { locale: 'en-US' },
    )
    await app.stop()
    assertLacks(app.output, password, 'not-the-password')
  },
)

test('in a browser: markup in a name stays text, and no page is wider than a phone', NEEDS_BROWSER, async () => {
  const name = `"'><img id=x src=x>{0}[[\${1}]]__\${1}__WWWWWWWWWWWWWWWWWWWWW`
  const { url } = await serveExample()
  await withPage(
    async (page, errors) => {
      async function assertIntact(role, text) {
        await shows(page, role, text)
        await page.waitForLoadState()
        assert.equal(await page.locator('#x').count(), 0)
        assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360, page.url())
      }
      await page.goto(url)
      await signIn(page)
      await page.getByRole('link', { name: 'Employees' }).click()
      await page.getByRole('link', { name: 'Add employee' }).click()
      await save(page, { name })
      assert.equal(await page.getByLabel('Name').inputValue(), name)
      await save(page, { email: 'markup@example.com', gender: 'Male', department: 'Sales', born: '2000-01-01' })
      await assertIntact('status', `${name} was added.`)
      await assertIntact('table', name)
      await page.getByRole('link', { name: `Edit ${name}` }).click()
      await assertIntact('heading', `Edit ${name}`)
      assert.equal(await page.title(), `Edit ${name} · Staff directory`)
      await page.getByRole('link', { name: 'Dashboard' }).click()
      await assertIntact('list', name)

      await page.goto(`${url}/employees`)
      const questions = []
      page.once('dialog', (dialog) => questions.push(dialog.message()) && dialog.accept())
      await page.getByRole('button', { name: `Delete ${name}` }).click()
      await assertIntact('status', `${name} was deleted.`)
      assert.deepEqual(questions, [`Delete ${name}?`])
      assert.deepEqual(errors, [])
    },
    { locale: 'en-US', viewport: { width: 360, height: 700 } },
  )
})

test('npm start listens on loopback, and sends a stranger to sign in', async () => {
  const { app, url } = await npmStart()
  const response = await fetch(url)
  assert.equal(response.url, `${url}/sign-in?required`)
  assertHas(await response.text(), 'Please sign in first.')
  await app.stop()
})

test('a stranger can read and change nothing, but gets the style sheets', async () => {
  const send = await serveExample()
  for (const [path, options] of [
    ['/'],
    ['/employees', { headers: BROWSER }],
    ['/employees', { headers: JSON_CLIENT }],
    ['/employees/1', { headers: JSON_CLIENT }],
    ['/employees', { form: formOf(SEVEN) }],
    ['/employees/1', { form: formOf({ ...SEVEN, _method: 'put' }) }],
    ['/employees/1', { form: '_method=delete' }],
  ]) {
    const { status, headers, text } = await send(path, options)
    assert.deepEqual(
      [status, headers.location, headers['set-cookie'], text],
      [302, '/sign-in?required', undefined, ''],
      path,
    )
  }
  assertLacks((await send('/sign-in')).text, 'role="alert"', 'role="status"')
  for (const path of ['/staff.css', '/webjars/bootstrap/css/bootstrap.min.css'])
    assert.equal((await send(path)).type, 'text/css')
})

test('a wrong sign-in gets an error line and no session, and its password is not shown again', async () => {
  const send = await serveExample()
  for (const fields of [
    { username, password: 'not-the-password' },
    { username: 'other', password },
    { username },
    {},
  ]) {
    const { text, headers } = await send('/sign-in', { form: formOf(fields) })
    assertHas(text, 'The username or password is wrong.', `value="${fields.username ?? ''}"`)
    assertLacks(text, password, 'not-the-password')
    assert.equal(headers['set-cookie'], undefined)
  }
})

test('signing in changes the session id, and signing out ends the session', async () => {
  const send = await serveExample()
  const form = formOf({ username, password })
  const statusWith = async (cookie) => (await send('/', { headers: { cookie } })).status
  const before = cookieOf(await send('/sign-in', { form }))
  const after = cookieOf(await send('/sign-in', { form, headers: { cookie: before } }))
  assert.deepEqual([await statusWith(before), await statusWith(after)], [302, 200])
  await send('/sign-out', { form: '', headers: { cookie: after } })
  assert.equal(await statusWith(after), 302)
})

test('the password is masked when its setting is explained', async () => {
  const { output } = await vernal(root, ['explain', 'staff.password', SETTINGS]).ended
  assertHas(output, 'staff.password = ', 'application.yml')
  assertLacks(output, password)
})

test('Accept-Language chooses the language, until a link has chosen one', async () => {
  const send = await serveExample()
  const pageFor = async (language, headers) =>
    (await send('/sign-in', { headers: { 'accept-language': language, ...headers } })).text
  for (const language of ['zh-CN,zh;q=0.9,en;q=0.8', 'zh'])
    assertHas(await pageFor(language), '<html lang="zh-CN"', '用户名')
  for (const language of ['en-GB', 'fr']) assertHas(await pageFor(language), '<html lang="en"', '>Username<')
  const cookie = cookieOf(await send('/sign-in?lang=en'))
  assertHas(await pageFor('zh-CN', { cookie }), '>Username<')
})

test('both languages have the same message keys', () => {
  const keysOf = (file) => readFileSync(join(root, 'resources', file), 'utf8').match(/^[\w.]+(?==)/gm)
  assert.ok(keysOf('messages.properties').includes('app.name'))
  assert.deepEqual(keysOf('messages_zh.properties'), keysOf('messages.properties'))
})

test('the same paths give JSON by Accept', async () => {
  const send = await signedIn()
  await send('/employees', { form: { ...SEVEN, id: '1' } })
  const seven = { ...SEVEN, id: 7, birthDate: '1997-07-17T00:00:00.000Z' }
  const { json, headers } = await send('/employees', { headers: JSON_CLIENT })
  assert.deepEqual(
    json.map(({ id }) => id),
    [1, 2, 3, 4, 5, 6, 7],
  )
  assert.deepEqual(json.at(-1), seven)
  assertHas(headers.vary, 'Accept')
  assert.deepEqual((await send('/employees/7', { headers: JSON_CLIENT })).json, seven)
  assert.equal((await send('/employees/7')).type, 'text/html')
})

test('values that the form does not offer are refused with one message each', async () => {
  const send = await signedIn()
  const form = { ...SEVEN, name: 'n'.repeat(61), gender: 'x', department: 'x', birthDate: '1997-02-30' }
  const { text } = await send('/employees', { form })
  assert.deepEqual(
    Array.from(text.matchAll(/class="invalid-feedback[^>]*>(.*?)<\/div>/g), (match) => match[1]),
    [
      'Name may have at most 60 characters.',
      'Choose one of the options.',
      'Choose one of the options.',
      'Enter a date such as 1990-12-31.',
    ],
  )
  assert.equal((await send('/employees', { headers: JSON_CLIENT })).json.length, 6)
})

test('by default the records are in a file that git ignores', async () => {
  const { output } = await vernal(root, ['explain', 'vernal.datasource.url', SETTINGS]).ended
  const [, file] = /= sqlite:(\S+)/.exec(output)
  await succeed('git', ['check-ignore', file], { cwd: root })
})

async function assertKeepsRecords(options) {
  const first = await signedIn(options)
  const attempts = await Promise.all([1, 2, 3, 4, 5].map(() => first('/employees', { form: SEVEN })))
  assert.deepEqual(attempts.map(({ status }) => status).sort(), [200, 200, 200, 200, 302], 'an address is taken once')
  await first('/employees/1', { form: { _method: 'delete' } })
  await first('/employees/2', { form: { ...SEVEN, email: 'É@example.com', name: '二号', _method: 'put' } })
  await first.app.close()

  const send = await signedIn(options)
  const { json } = await send('/employees', { headers: JSON_CLIENT })
  assert.deepEqual(
    json.map(({ name }) => name),
    ['二号', ...['Three', 'Four', 'Five', 'Six', 'Seven'].map((number) => `Sample ${number}`)],
  )
  assert.equal(json.at(-1).birthDate, '1997-07-17T00:00:00.000Z')
  assertHas((await send('/employees', { form: { ...SEVEN, email: 'é@example.com' } })).text, 'Another employee has')
  assertHas((await send('/employees', { form: { ...SEVEN, name: 'a\0', email: '\0' } })).text, 'control characters')
  assert.equal((await send('/employees/99999999999')).status, 404)
}

test('records survive a restart', () => assertKeepsRecords({ args: [ownDatabase()] }))

test('the postgres profile keeps them in PostgreSQL', NEEDS_POSTGRES, async () => {
  const {
    hostname,
    port,
    pathname,
    username: DB_USER,
    password: DB_PASSWORD,
  } = new URL((await startPostgres()).newDatabase())
  const env = { DB_HOST: hostname, DB_PORT: port, DB_NAME: pathname.slice(1), DB_USER, DB_PASSWORD }
  await assertKeepsRecords({ args: ['--vernal.profiles.active=postgres'], env })
  assertHas(JSON.stringify(logs), `Using PostgreSQL at ${hostname}:${port}`)
})

test('an empty directory says so', async () => {
  const send = await signedIn()
  for (const id of [1, 2, 3, 4, 5, 6]) await send(`/employees/${id}`, { form: { _method: 'delete' } })
  assertHas((await send('/employees')).text, 'Nobody is in the directory yet.')
  assertHas((await send('/')).text, 'No employees in the directory')
})

test('an unknown employee is a 404 with the extra error attributes, whatever the method', async () => {
  const send = await signedIn()
  for (const form of [undefined, { ...SEVEN, _method: 'put' }, { _method: 'delete' }]) {
    const { status, json } = await send('/employees/1234', { headers: JSON_CLIENT, form })
    assert.deepEqual(
      [status, json.message, json.employeeId, json.support],
      [404, 'There is no employee 1234.', 1234, 'support@example.com'],
    )
  }
  assertHas(
    (await send('/employees/1234', { headers: { ...BROWSER, 'accept-language': 'zh' } })).text,
    '没有编号为 1234 的员工。',
  )
})

test('any other client error gets the 4xx page', async () => {
  const { status, text } = await (await signedIn())('/sign-out')
  assert.equal(status, 405)
  assertHas(text, '>405<', 'That request did not work')
})

test('a fault gets the 5xx page, and its cause goes only to the log', async (t) => {
  const send = await signedIn()
  const { EmployeeRepository } = await import(pathToFileURL(join(root, 'dist/employees/employee-repository.js')).href)
  t.mock.method(send.app.get(EmployeeRepository), 'findAll', () => {
    throw new Error('The disk is full')
  })
  const page = await send('/employees')
  assert.equal(page.status, 500)
  assertHas(page.text, '>500<', 'Something went wrong', 'mailto:support@example.com')
  const { json, text } = await send('/employees', { headers: JSON_CLIENT })
  assert.deepEqual([json.status, json.support], [500, 'support@example.com'])
  assertLacks(page.text + text, 'The disk is full')
  assertHas(JSON.stringify(logs), 'The disk is full')
})
