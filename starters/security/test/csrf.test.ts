import assert from 'node:assert/strict'
import { test } from 'node:test'
import { CsrfToken } from '@vernal/starter-security'
import {
  GetMapping,
  ModelAndView,
  MultipartFile,
  RequestMapping,
  RequestParam,
  RestController,
} from '@vernal/starter-web'
import { assertHas } from '../../../test/support/boot.js'
import { ADA, secured, tokenIn, Users, visitor } from './secured.js'

@RestController()
class Site {
  @RequestMapping(['/notes', '/hooks/paid'])
  save(@RequestParam('file', { required: false }) file: MultipartFile) {
    return file ? `saved ${file.size}` : 'saved'
  }
  @GetMapping('/token')
  token(token: CsrfToken) {
    return token
  }
  @GetMapping('/page')
  page() {
    return new ModelAndView('page')
  }
}

async function signedIn(options) {
  const http = await secured([Site, Users], options)
  const visit = visitor(http)
  const early = tokenIn(await visit('/login'))
  await visit.signIn('ada', 'ada:pässword')
  const token = async () => (await visit('/token', { headers: { accept: 'application/json' } })).json.token
  return { http, visit, early, token }
}

test("a change needs a token of the user's own session, from after the login", async () => {
  const { http, visit, early, token } = await signedIn()
  const [first, second] = [await token(), await token()]
  assert.notEqual(first, second)
  const foreign = tokenIn(await visitor(http)('/login'))
  for (const bad of ['', 'x', early, foreign, first.slice(0, 43), `${first}AA`])
    assert.equal((await visit('/notes', { form: `_csrf=${bad}` })).status, 403, bad)
  for (const method of ['POST', 'PUT', 'PATCH', 'DELETE']) {
    assertHas((await visit('/notes', { method })).text, 'needs a CSRF token')
    assert.equal((await visit('/notes', { method, headers: { 'x-csrf-token': first } })).text, 'saved')
  }
  assert.equal((await visit('/notes', { form: `_method=put&_csrf=${second}` })).text, 'saved')
  assert.equal((await visit('/notes', { form: '_method=get' })).status, 403)
  assert.equal((await visitor(http)('/login', { form: 'username=bob&password=bobs-password' })).status, 403)

  const body = new FormData()
  body.set('file', new Blob(['abc']), 'a.txt')
  const upload = () => fetch(`${http.url}/notes`, { method: 'POST', body, headers: { cookie: visit.cookie } })
  assert.equal((await upload()).status, 403)
  body.set('_csrf', first)
  assert.equal(await (await upload()).text(), 'saved 3')
})

test('Basic credentials need a token only from a browser', async () => {
  const http = await secured([Site, Users])
  const post = async (headers) => (await http('/notes', { method: 'POST', headers })).status
  assert.deepEqual(
    [
      await post({}),
      await post(ADA),
      await post({ ...ADA, origin: 'null' }),
      await post({ ...ADA, 'sec-fetch-site': 'cross-site' }),
    ],
    [401, 200, 403, 403],
  )
})

test('paths can be left out, and the check switched off', async () => {
  const open = 'vernal.security.rules: [{ paths: /**, access: permit-all }]\n'
  const posts = async (yml) => {
    const http = await secured([Site, Users], { yml: open + yml })
    return [(await http('/notes', { json: {} })).status, (await http('/hooks/paid', { json: {} })).status]
  }
  assert.deepEqual(await posts('vernal.security.csrf.ignored-paths: /hooks/**'), [403, 200])
  assert.deepEqual(await posts('vernal.security.csrf.enabled: false'), [200, 200])
})

test('th:action adds the token to forms that post to this site, and to no others', async () => {
  const forms = {
    '<form method="POST" th:action="@{/notes}">': true,
    '<form th:method="delete" th:action="@{/notes}">': true,
    '<form th:attr="method=\'post\'" th:action>': true,
    '<form th:action="@{/notes}">': false,
    '<form method="get" th:action="@{/notes}">': false,
    '<form method="post" th:action="@{https://other.example/}">': false,
    '<form method="post" th:action="${param.to}">': false,
  }
  const page = Object.keys(forms)
    .map((form) => `${form}</form>`)
    .join('\n')
  const files = {
    'resources/templates/page.html': `${page}\n[[\${authentication.name}]] [[\${authentication.hasRole('ADMIN')}]] [[\${_csrf.headerName}]]`,
  }
  const { visit } = await signedIn({ files, packages: ['@vernal/starter-thymeleaf'] })
  const lines = (await visit('/page?to=/%09\\other.example')).text.split('\n')
  assert.equal(lines.pop(), 'ada true X-CSRF-TOKEN')
  assert.deepEqual(
    lines.map((text) => tokenIn({ text }) !== undefined),
    Object.values(forms),
  )
  assert.equal((await visit('/notes', { form: `_csrf=${tokenIn({ text: lines[0] })}` })).text, 'saved')
})

test('other engines have the token and the user as variables', async () => {
  const engines = {
    nunjucks: ['njk', '{{ authentication.name }} {{ _csrf.token }}'],
    handlebars: ['hbs', '{{authentication.name}} {{_csrf.token}}'],
    eta: ['eta', '<%= it.authentication.name %> <%= it._csrf.token %>'],
  }
  for (const [engine, [suffix, text]] of Object.entries(engines)) {
    const files = { [`resources/templates/page.${suffix}`]: text }
    const { visit } = await signedIn({ files, packages: ['@vernal/starter-views', engine] })
    const [name, token] = (await visit('/page')).text.split(' ')
    assert.deepEqual([name, (await visit('/notes', { form: `_csrf=${token}` })).text], ['ada', 'saved'], engine)
  }
})

test('a page without a form starts no session', async () => {
  const yml = 'vernal.security.rules: [{ paths: /**, access: permit-all }]'
  const files = { 'resources/templates/page.html': '<form th:action="@{/find}"></form>' }
  const response = await visitor(await secured([Site, Users], { yml, files, packages: ['@vernal/starter-thymeleaf'] }))(
    '/page',
  )
  assert.deepEqual([response.status, response.headers['set-cookie']], [200, undefined])
})
