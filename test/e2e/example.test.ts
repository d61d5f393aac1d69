import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { pathToFileURL } from 'node:url'
import { Kysely, sql } from '@vernal/starter-sql'
import { BROWSER, serve } from '../../starters/web/test/serve.js'
import { assertHas, assertLacks, logs } from '../support/boot.js'
import { NEEDS_BROWSER, withPage } from '../support/browser.js'
import { launch, succeed, vernal } from '../support/processes.js'
import { checkout, emptyFolder } from '../support/sandbox.js'
import { NEEDS_POSTGRES, startPostgres } from '../support/services.js'

const root = join(checkout, 'examples/staff')
const SETTINGS = '--vernal.config.additional-location=../../config/'
/** Here midnight UTC is the day before. */
const ZONE = 'America/Los_Angeles'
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
const tokenOf = (response) => /name="_csrf" value="(.+?)"/.exec(response.text)[1]
const errorsOf = ({ text }) =>
  Array.from(text.matchAll(/class="invalid-feedback[^>]*>(.*?)<\/div>/g), (match) => match[1])
/** Keeps each test away from the data file in the checkout. */
const ownDatabase = () => `--vernal.datasource.url=sqlite:${join(emptyFolder(), 'staff.db')}`

async function npmStart(...args) {
  const flags = ['--server.port=0', ownDatabase(), ...args]
  const app = launch('npm', ['start', '--ignore-scripts', '--', ...flags], { cwd: checkout, env: { TZ: ZONE } })
  const [url] = await app.waitFor(/http:\/\/127\.0\.0\.1:\d+/)
  return { app, url }
}

/** The example inside this process, where a test can reach its beans and its log. */
function serveExample({ args = [ownDatabase()], env = {} } = {}) {
  return serve([], { root, scan: join(root, 'dist'), args: [SETTINGS, '--server.port=0', ...args], env })
}

/** Fills in the sign-in form. `before` is the cookie that came with it. */
async function postSignIn(send, fields = { username, password }) {
  const page = await send('/sign-in')
  const before = cookieOf(page)
  const form = formOf({ ...fields, _csrf: tokenOf(page) })
  return { before, ...(await send('/sign-in', { form, headers: { cookie: before } })) }
}

async function signedIn(options) {
  const send = await serveExample(options)
  const cookie = cookieOf(await postSignIn(send))
  const _csrf = tokenOf(await send('/', { headers: { cookie } }))
  const asUser = (path, { headers = BROWSER, form } = {}) =>
    send(path, { headers: { ...headers, cookie }, form: form && formOf({ _csrf, ...form }) })
  return Object.assign(asUser, { app: send.app })
}

async function repositoryOf({ app }) {
  const { EmployeeRepository } = await import(pathToFileURL(join(root, 'dist/employees/employee-repository.js')).href)
  return app.get(EmployeeRepository)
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
        await page.waitForURL(`${url}/employees`)
        await page.getByRole('link', { name: 'Dashboard' }).click()
        await shows(page, 'banner', username)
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
      { locale: 'en-US', timezoneId: ZONE },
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
  const response = await fetch(url, { headers: BROWSER })
  assert.equal(response.url, `${url}/sign-in`)
  assertHas(await response.text(), 'Please sign in first.')
  await app.stop()
})

test('a stranger can read and change nothing, but gets the style sheets', async () => {
  const send = await serveExample()
  for (const [path, form] of [
    ['/'],
    ['/employees'],
    ['/employees/1'],
    ['/employees', formOf(SEVEN)],
    ['/employees/1', formOf({ ...SEVEN, _method: 'put' })],
    ['/employees/1', '_method=delete'],
  ]) {
    const page = await send(path, { form, headers: BROWSER })
    assert.deepEqual([page.status, page.headers.location, page.text], [302, '/sign-in', ''], path)
    const { status, json } = await send(path, { form, headers: JSON_CLIENT })
    assert.deepEqual([status, json.message], [401, 'This request needs a login.'], path)
  }
  const authorization = `Basic ${btoa(`${username}:${password}`)}`
  const { json } = await send('/employees', { headers: { ...JSON_CLIENT, authorization } })
  assert.deepEqual([json.length, json[0].name], [6, 'Sample One'])
  assert.equal((await send('/logo.svg')).status, 200)
  for (const path of ['/staff.css', '/webjars/bootstrap/css/bootstrap.min.css'])
    assert.equal((await send(path)).type, 'text/css')
})

test('a wrong sign-in gets an error line and no login, and its password is not shown again', async () => {
  const send = await serveExample()
  for (const fields of [
    { username, password: 'not-the-password' },
    { username: 'other', password },
    { username },
    {},
  ]) {
    const { before: cookie, headers } = await postSignIn(send, fields)
    const { text } = await send(headers.location, { headers: { cookie } })
    assertHas(text, 'The username or password is wrong.')
    assertLacks(text, password, 'not-the-password', 'Please sign in first.')
    assert.equal((await send('/', { headers: { cookie } })).status, 401)
  }
})

test('signing in changes the session id, and signing out ends the session', async () => {
  const send = await serveExample()
  const home = (cookie) => send('/', { headers: { ...BROWSER, cookie } })
  const login = await postSignIn(send)
  const cookie = cookieOf(login)
  assert.equal((await home(login.before)).status, 302)
  assert.equal((await send('/sign-out', { headers: { cookie } })).headers.location, '/')
  assertLacks((await send('/sign-in', { headers: { cookie } })).text, 'role="alert"', 'role="status"')
  await send('/sign-out', { form: formOf({ _csrf: tokenOf(await home(cookie)) }), headers: { cookie } })
  assert.equal((await home(cookie)).status, 302)
})

test('a form without its CSRF token changes nothing', async () => {
  const send = await signedIn()
  const before = await send('/employees', { headers: JSON_CLIENT })
  for (const [path, form] of [
    ['/employees', SEVEN],
    ['/employees/1', { ...SEVEN, _method: 'put' }],
    ['/employees/1', { _method: 'delete' }],
    ['/sign-in', { username, password }],
    ['/sign-out', {}],
  ]) {
    const { status, text } = await send(path, { form: { ...form, _csrf: '' } })
    assert.equal(status, 403, path)
    assertHas(text, 'That request did not work')
  }
  assert.deepEqual((await send('/employees', { headers: JSON_CLIENT })).json, before.json)
})

test('the interceptor logs who changed the directory, and nothing else', async () => {
  const send = await signedIn()
  const earlier = logs.length
  await send('/employees', { form: SEVEN })
  await send('/employees', { form: SEVEN })
  await send('/employees/7', { form: { ...SEVEN, _method: 'put' } })
  await send('/employees/7', { form: { _method: 'delete' } })
  await send('/employees/7', { form: { _method: 'delete' } })
  await send('/employees?page=9')
  assert.deepEqual(
    logs.slice(earlier).flatMap(({ logger, msg }) => (logger === 'AuditInterceptor' ? msg : [])),
    ['POST /employees', 'PUT /employees/7', 'DELETE /employees/7'].map((each) => `demo changed the directory: ${each}`),
  )
})

test('the list page has 20 employees and links to the rest, and the JSON has all', async () => {
  const send = await signedIn()
  const namesOf = ({ text }) => Array.from(text.matchAll(/<th scope="row"[^>]*>(.*?)</g), (match) => match[1])
  const follow = ({ text }, rel) =>
    send(new RegExp(`href="([^"]+)"\\s+rel="${rel}"`).exec(text)[1].replaceAll('&amp;', '&'))
  assertLacks((await send('/employees')).text, 'Page 1')
  for (let id = 7; id <= 22; id++)
    await send('/employees', { form: { ...SEVEN, name: `Extra ${id}`, email: `${id}@example.com` } })

  const first = await send('/employees')
  const second = await follow(first, 'next')
  assert.deepEqual([namesOf(first).length, namesOf(second)], [20, ['Extra 21', 'Extra 22']])
  assertHas(second.text, 'Page 2 of 2')
  assertLacks(second.text, 'rel="next"')
  assert.deepEqual(namesOf(await follow(second, 'prev')), namesOf(first))
  assert.deepEqual(namesOf(await follow(await send('/employees?size=2&sort=id,desc'), 'next')), [
    'Extra 20',
    'Extra 19',
  ])
  assert.equal((await send('/employees?page=2')).headers.location, '/employees')
  assert.equal((await send('/employees', { headers: JSON_CLIENT })).json.length, 22)

  const { text } = await send('/')
  assert.deepEqual(text.match(/Extra \d+/g), ['Extra 22', 'Extra 21', 'Extra 20', 'Extra 19'])
  assert.deepEqual(text.match(/(?<=fs-2 fw-semibold">)\d+/g), ['3', '1', '17', '1'])
})

test('the password is masked when its setting is explained', async () => {
  const { output } = await vernal(root, ['explain', 'vernal.security.user.password', SETTINGS]).ended
  assertHas(output, 'vernal.security.user.password = ', 'application.yml')
  assertLacks(output, password)
})

test('Accept-Language chooses the language, until a link has chosen one', async () => {
  const send = await serveExample()
  const pageFor = async (language, headers) =>
    (await send('/sign-in', { headers: { 'accept-language': language, ...headers } })).text
  for (const language of ['zh-CN,zh;q=0.9,en;q=0.8', 'zh'])
    assertHas(await pageFor(language), '<html lang="zh-CN"', '用户名')
  for (const language of ['en-GB', 'fr']) assertHas(await pageFor(language), '<html lang="en"', '>Username<')
  const { headers } = await send('/sign-in?lang=en')
  const cookie = headers['set-cookie'].map((each) => each.split(';')[0]).join('; ')
  assertHas(await pageFor('zh-CN', { cookie }), '>Username<')
})

test('both languages have the same message keys', () => {
  const keysOf = (file) => readFileSync(join(root, 'resources', file), 'utf8').match(/^[\w.]+(?==)/gm)
  assert.ok(keysOf('messages.properties').includes('app.name'))
  assert.deepEqual(keysOf('messages_zh.properties'), keysOf('messages.properties'))
})

test('the same paths give JSON by Accept', async () => {
  const send = await signedIn()
  await send('/employees', { form: { ...SEVEN, id: '1', emailKey: 'one@example.com' } })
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
  assert.deepEqual(errorsOf(await send('/employees', { form })), [
    'Name may have at most 60 characters.',
    'Choose one of the options.',
    'Choose one of the options.',
    'Enter a date such as 1990-12-31.',
  ])
  assert.equal((await send('/employees', { headers: JSON_CLIENT })).json.length, 6)
})

test('an empty form names each missing field', async () => {
  const send = await signedIn()
  for (const form of [{}, { name: '', email: '', department: '', birthDate: '' }])
    assert.deepEqual(
      errorsOf(await send('/employees', { form })),
      ['Name', 'Email', 'Gender', 'Department', 'Birth date'].map((label) => `${label} is required.`),
    )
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

/** The tables as the example of commit eeb62b6 left them, cut down to two employees. It had added 7 and 8, and deleted 8. */
function oldDatabase(idColumn, firstChecksum, sequence) {
  return [
    `create table employee (id integer primary key ${idColumn}, name text not null, email text not null,
      email_key text not null unique, gender text not null, department text not null, birth_date text not null)`,
    `create table vernal_schema_history (version varchar(100) not null primary key, script varchar(255) not null,
      checksum varchar(64) not null, state varchar(16) not null, installed_on varchar(32) not null, format integer not null)`,
    `insert into vernal_schema_history values
      ('1', 'V1__employees.sql', '${firstChecksum}', 'applied', '2026-12-21T07:04:57.151Z', 1),
      ('2', 'V2__sample_employees.sql', 'e59cf34439b7b011edf53aff0de53d3a8bbc3cf63cfb9a7dc65da0d748b24d89', 'applied',
        '2026-12-21T07:04:57.158Z', 1)`,
    `insert into employee ${idColumn.includes('always') ? 'overriding system value' : ''} values
      (2, 'Sample Two', 'two@example.com', 'two@example.com', 'male', 'engineering', '1982-02-12'),
      (7, '七号', 'É.Seven@Example.com', 'é.seven@example.com', 'other', 'sales', '1997-01-01')`,
    sequence,
  ]
}

async function assertOpens(t, database, statements) {
  const plain = await serve([], { packages: ['@vernal/starter-sql', 'pg'], args: [database] })
  for (const statement of statements) await sql.raw(statement).execute(plain.app.get(Kysely))
  await plain.app.close()

  const earlier = logs.length
  const send = await signedIn({ args: [database] })
  assert.deepEqual(
    logs.slice(earlier).filter(({ level }) => level !== 'info'),
    [],
  )
  assert.deepEqual((await send('/employees', { headers: JSON_CLIENT })).json.map(Object.values), [
    [2, 'Sample Two', 'two@example.com', 'male', 'engineering', '1982-02-12T00:00:00.000Z'],
    [7, '七号', 'É.Seven@Example.com', 'other', 'sales', '1997-01-01T00:00:00.000Z'],
  ])
  await send('/employees', { form: { ...SEVEN, email: 'Nine@Example.com' } })
  await send('/employees/2', {
    form: { ...SEVEN, email: 'Second@Example.com', birthDate: '1982-12-31', _method: 'put' },
  })

  // In a race the look-up finds nothing, and only the table's unique key refuses the address.
  const lookUp = t.mock.method(await repositoryOf(send), 'findByEmailKey', async () => null)
  for (const [path, fields] of [['/employees'], ['/employees/2', { _method: 'put' }]]) {
    const response = await send(path, { form: { ...SEVEN, ...fields, email: 'é.seven@example.com' } })
    assert.deepEqual(errorsOf(response), ['Another employee has this address.'])
  }
  assert.equal(lookUp.mock.callCount(), 2)

  const { rows } = await sql`select id, email_key, birth_date from employee order by id`.execute(send.app.get(Kysely))
  assert.deepEqual(rows.map(Object.values), [
    [2, 'second@example.com', '1982-12-31'],
    [7, 'é.seven@example.com', '1997-01-01'],
    [9, 'nine@example.com', '1997-07-17'],
  ])
}

test('an earlier SQLite database opens whole, and is written in the same form', (t) => {
  const checksum = 'ef9f4728899c46ffcf38cabd1704d7e4b1ed08c3cf78a02bf87eaadb35e1f687'
  return assertOpens(t, ownDatabase(), oldDatabase('autoincrement', checksum, 'update sqlite_sequence set seq = 8'))
})

test('an earlier PostgreSQL database opens whole, and is written in the same form', NEEDS_POSTGRES, async (t) => {
  const checksum = 'd9e755aca056c495c0aacbe7fc3eece206ac4660feb7ca69c05478c7179d334e'
  const statements = oldDatabase('generated always as identity', checksum, "select setval('employee_id_seq', 8)")
  await assertOpens(t, `--vernal.datasource.url=${(await startPostgres()).newDatabase()}`, statements)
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
  const { status, json } = await send('/employees/9007199254740993', { headers: JSON_CLIENT })
  assert.deepEqual([status, json.employeeId], [404, undefined], 'an id that no number holds is not rounded')
})

test('any other client error gets the 4xx page', async () => {
  const { status, text } = await (await signedIn())('/employees/new', { form: {} })
  assert.equal(status, 405)
  assertHas(text, '>405<', 'That request did not work')
})

test('a fault gets the 5xx page, and its cause goes only to the log', async (t) => {
  const send = await signedIn()
  t.mock.method(await repositoryOf(send), 'findAll', () => {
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
