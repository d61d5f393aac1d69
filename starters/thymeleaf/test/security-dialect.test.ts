import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Authentication } from '@vernal/starter-security'
import { Controller, GetMapping, ModelAndView, RequestParam } from '@vernal/starter-web'
import fc from 'fast-check'
import { Component } from 'vernal'
import { assertHas, assertLacks, logs } from '../../../test/support/boot.js'
import { write } from '../../../test/support/sandbox.js'
import { SEEDED } from '../../../test/support/settings.js'
import { ADA, BOB, secured, Users } from '../../security/test/secured.js'
import { BROWSER, serve } from '../../web/test/serve.js'
import { render } from './render.js'

const packages = ['@vernal/starter-thymeleaf']
const OPEN = 'vernal.security.rules: [{ paths: /show, access: permit-all }, { paths: /admin, roles: ADMIN }]'

@Controller()
class Pages {
  @GetMapping('/show') show(@RequestParam('view') view: string) {
    const impostor = new Authentication('eve', ['ROLE_ADMIN'])
    return new ModelAndView(view, { owner: 'bob', role: 'ADMIN', items: [1, 2], authentication: impostor })
  }
}

@Component()
class Permissions {
  isSignedIn(user) {
    return user instanceof Authentication
  }
  async isAllowed() {
    return false
  }
  forgets() {}
}

const PARTS = `<div th:fragment="outer" sec:authorize="hasRole('ADMIN')"><b th:fragment="inner">secret</b></div>
<i th:fragment="open">open</i>`

/** The result gives what a template shows to Ada, who is an admin, to Bob, and to a stranger. */
async function site(files = {}) {
  const http = await secured([Pages, Users, Permissions], {
    packages,
    yml: OPEN,
    files: { 'resources/templates/parts.html': PARTS, ...files },
  })
  let count = 0
  const view = (name) =>
    Promise.all(
      [ADA, BOB, {}].map(async (headers) => {
        const { status, text } = await http(`/show?view=${encodeURIComponent(name)}`, { headers })
        return status === 200 ? text : status
      }),
    )
  function shown(template) {
    write(http.root, { [`resources/templates/${++count}.html`]: template })
    return view(`${count}`)
  }
  return Object.assign(shown, { http, view })
}

test('an access expression decides who sees an element, and the model cannot pose as the user', async () => {
  const shown = await site()
  const rows = [
    ['isAuthenticated()', 'ab'],
    ['isFullyAuthenticated() and !isRememberMe()', 'ab'],
    ['authenticated', 'ab'],
    ['isAnonymous()', 's'],
    ["hasRole('ANONYMOUS')", 's'],
    ["hasRole('ADMIN')", 'a'],
    ["hasRole('ROLE_ADMIN')", 'a'],
    ["hasRole('reports') or hasRole('ADMIN__X__')", ''],
    ["hasAnyRole('STAFF', 'ADMIN')", 'a'],
    ["hasAuthority('ADMIN')", ''],
    ["hasAuthority('reports')", 'b'],
    ["hasAnyAuthority('reports', 'ROLE_ADMIN')", 'ab'],
    ['permitAll', 'abs'],
    ['denyAll()', ''],
    ['${hasRole(#vars.role)}', 'a'],
    ['authentication.name == #vars.owner', 'b'],
    ["isAuthenticated() &amp;&amp; principal.username == 'ada'", 'a'],
    ["principal != 'anonymousUser'", 'ab'],
    ['@permissions.isSignedIn(authentication)', 'ab'],
  ]
  for (const [expression, who] of rows) {
    const expected = [...'abs'].map((letter) => (who.includes(letter) ? '<p>x</p>' : ''))
    assert.deepEqual(await shown(`<p sec:authorize="${expression}">x</p>`), expected, expression)
  }
  const spellings = `<a xmlns:sec="http://www.thymeleaf.org/extras/spring-security" data-sec-id="1"><b data-sec-authorize="denyAll"/><b SEC:Authorize-expr="denyAll"/><script th:inline="javascript">/*[# sec:authorize="denyAll"]*/1/*[/]*/</script></a>`
  assert.equal((await shown(spellings))[0], '<a data-sec-id="1"><script></script></a>')
})

test('and, or and not combine as they do in JavaScript', async () => {
  const shown = await site()
  const { formula } = fc.letrec((tie) => ({
    formula: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(["hasRole('ADMIN')", 0b001], ["hasAuthority('reports')", 0b010], ['isAuthenticated()', 0b011]),
      tie('formula').map(([text, who]) => [`not (${text})`, ~who]),
      fc.tuple(tie('formula'), tie('formula')).map(([a, b]) => [`(${a[0]}) and (${b[0]})`, a[1] & b[1]]),
      fc.tuple(tie('formula'), tie('formula')).map(([a, b]) => [`${a[0]} or ${b[0]}`, a[1] | b[1]]),
    ),
  }))
  await fc.assert(
    fc.asyncProperty(formula, async ([text, who]) => {
      const expected = [1, 2, 4].map((bit) => (who & bit ? 'x' : ''))
      assert.deepEqual(await shown(`<th:block sec:authorize="${text}">x</th:block>`), expected)
    }),
    { ...SEEDED, numRuns: 25 },
  )
})

test("the user's name and authorities can be shown and asked about", async () => {
  const shown = await site()
  const rows = [
    ['<b sec:authentication="name">Sample</b>', ['<b>ada</b>', '<b>bob</b>', '<b>anonymousUser</b>']],
    [
      '<b sec:authentication="principal.username" sec:authorize="isAuthenticated()"/>',
      ['<b>ada</b>', '<b>bob</b>', ''],
    ],
    ['[[${#authentication.getName()}]]', ['ada', 'bob', 'anonymousUser']],
    ['[[${#authentication.authorities.![authority]}]]', ['[ROLE_ADMIN]', '[reports]', '[ROLE_ANONYMOUS]']],
    ["[[${#authorization.expression('hasRole(''ADMIN'')')}]]", ['true', 'false', 'false']],
  ]
  for (const [template, expected] of rows) assert.deepEqual(await shown(template), expected, template)
})

test('a guard goes before every th: attribute, and stays on what is taken out of its element', async () => {
  const shown = await site()
  const admin = `sec:authorize="hasRole('ADMIN')"`
  const rows = [
    [`<p th:replace="~{parts :: open}" ${admin}></p>`, '<i>open</i>'],
    [`<p th:insert="~{parts :: open}" ${admin}></p>`, '<p><i>open</i></p>'],
    [`<i th:each="item : \${items}" ${admin}>[[\${item}]]</i>`, '<i>1</i><i>2</i>'],
    [`<i th:if="\${#authentication.principal.username.length() > 0}" ${admin}></i>`, '<i></i>'],
    [`<i th:remove="tag" ${admin}>x</i>`, 'x'],
    ['<p th:replace="~{parts :: outer}"></p>', '<div><b>secret</b></div>'],
    ['<th:block th:include="~{parts :: outer}"/>', '<b>secret</b>'],
    ['<p th:replace="~{parts :: inner}"></p>', '<b>secret</b>'],
    ['<p th:replace="~{parts :: b/text()}"></p>', 'secret'],
  ]
  for (const [template, expected] of rows) assert.deepEqual(await shown(template), [expected, '', ''], template)
  assert.deepEqual(await shown.view('parts :: inner'), ['<b>secret</b>', '', ''])
})

test('what cannot be decided is an error for everyone', async () => {
  const shown = await site()
  const guarded = (expression) => `<p sec:authorize="${expression}">secret</p>`
  const rows = [
    [guarded("permitAll or hasPermission(1, 'read')"), 'has no "hasPermission"'],
    [guarded('!banned'), 'has no "banned"'],
    [guarded(''), 'Expected a value'],
    [guarded("'ADMIN'"), 'Expected true or false'],
    [guarded('!@permissions.forgets()'), 'Expected true or false'],
    [guarded('@permissions.isAllowed()'), 'is async'],
    [guarded('principal.id == null'), 'no property "id"'],
    [guarded('!hasRole(#vars.misspelt)'), 'no property "misspelt"'],
    [guarded("hasRole('A', 'ADMIN')"), 'takes one name'],
    [guarded("!hasRole('__${role}__')"), 'not preprocessed'],
    ['<p sec:authorize-url="/admin">secret</p>', 'known only when it is requested'],
    ["[[${#authorization.url('/admin')}]]", 'known only when it is requested'],
    ["[[${#authorization.expression('@permissions.isSignedIn(authentication)')}]]", 'put together'],
    ['<p sec:authorize-acl="a :: 1">secret</p>', 'There is no sec:authorize-acl'],
    [`<p sec:autorize="hasRole('A')">secret</p>`, 'There is no sec:autorize'],
    ['<sec:authorize access="denyAll">secret</sec:authorize>', 'There is no element'],
    [`<p th:attr="sec:authorize='denyAll'">secret</p>`, 'would guard nothing'],
    ['<p sec:authorize="denyAll"><div>secret</div></p>', 'without its end tag'],
    ['<p sec:authentication="principal.email"></p>', 'no property "email"'],
    ['[(~{parts :: inner})]', 'cannot be printed'],
    ['[(~{parts})]', 'cannot be printed'],
  ]
  for (const [template, reason] of rows) {
    const before = logs.length
    assert.deepEqual(await shown(template), [500, 500, 500], template)
    assertHas(JSON.stringify(logs.slice(before)), JSON.stringify(reason).slice(1, -1))
  }
})

test('an error page knows the user, and shows nothing guarded if the request failed before that', async () => {
  const page = `[[\${status}]]<th:block sec:authorize="hasRole('ADMIN')">admin</th:block><th:block sec:authorize="!hasRole('ADMIN')">other</th:block> <th:block sec:authentication="name"/>`
  const { http } = await site({ 'resources/templates/error.html': page })
  const text = async (path, user) => (await http(path, { headers: { ...BROWSER, ...user } })).text
  assert.equal(await text('/lost', ADA), '404admin ada')
  assert.equal(await text('/admin', BOB), '403other bob')
  assert.equal(await text('/a//b', ADA), '400 ')
})

test('without the security starter, or without a request, a guard is an error', async () => {
  const template = '<p sec:authorize="permitAll">secret</p>'
  const files = { 'resources/templates/page.html': template }
  const yml = 'vernal.autoconfigure.exclude: SecurityAutoConfiguration'
  for (const start of [() => serve([Pages], { packages, files }), () => secured([Pages], { packages, files, yml })]) {
    const http = await start()
    const before = logs.length
    const { status, text } = await http('/show?view=page', { headers: BROWSER })
    assert.equal(status, 500)
    assertLacks(text, 'secret')
    assertHas(JSON.stringify(logs.slice(before)), 'npx vernal add security')
  }
  for (const each of [template, '<p sec:authentication="name"></p>', '[[${#authentication}]]'])
    assert.throws(() => render(each), /Nothing says who the user is/)
})
