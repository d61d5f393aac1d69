import assert from 'node:assert/strict'
import { test } from 'node:test'
import { TemplateEngine } from '@vernal/starter-thymeleaf'
import {
  Controller,
  GetMapping,
  HttpSession,
  Model,
  PathVariable,
  RequestContext,
  RequestParam,
} from '@vernal/starter-web'
import { Bean, Configuration } from 'vernal'
import { assertHas, assertLacks, logs, warnings } from '../../../test/support/boot.js'
import { EDITION_2, write } from '../../../test/support/sandbox.js'
import { BROWSER, serve } from '../../web/test/serve.js'

const PAGE = 'resources/templates/page.html'
const packages = ['@vernal/starter-thymeleaf']

@Controller()
class Pages {
  @GetMapping('/show') show(
    @RequestParam('view', { default: 'page' }) view: string,
    model: Model,
    session: HttpSession,
  ) {
    session.set('user', 'Sample')
    model.addAttribute('name', '<Fig>')
    return view
  }
}

const site = (files, settings = '', options = {}) =>
  serve([Pages], { packages, files, yml: settings && `vernal.thymeleaf: { ${settings} }`, ...options })
const text = async (http, path = '/show', options = {}) => (await http(path, options)).text

test('a view gets the model, parameters, session, messages and versioned links', async () => {
  const files = {
    [PAGE]: `[[\${name}]] [[\${param.q}]] [[\${param.q[1]}]] [[\${param.q == 'a'}]] [[\${session.user}]] [[#{hi(\${name})}]] [[@{/a.css(v=1)}]]`,
    'resources/messages.properties': 'hi=Hi {0}',
    'resources/messages_it.properties': 'hi=Ciao {0}',
    'resources/static/a.css': 'a {}',
  }
  const yml = 'server.context-path: /shop\nvernal.web.resources.chain.strategy.content.enabled: true'
  const http = await site(files, '', { yml })
  const response = await http('/shop/show?q=a&q=b', { headers: { 'accept-language': 'it' } })
  assert.equal(response.headers['content-type'], 'text/html; charset=utf-8')
  assert.match(response.text, /^&lt;Fig&gt; a b true Sample Ciao &lt;Fig&gt; \/shop\/a-\w+\.css\?v=1$/)
  assert.equal(await text(http, response.text.split(' ').at(-1)), 'a {}')
})

test("the model goes before the request's attributes, whatever their names", async () => {
  @Controller()
  class Attributes {
    @GetMapping('/show') show(@RequestParam('key') key: string, model: Model, context: RequestContext) {
      context.attributes.set('name', 'attribute').set(key, 'other')
      model.addAttribute('name', 'model').addAttribute('key', key)
      return 'page'
    }
  }
  const http = await serve([Attributes], { packages, files: { [PAGE]: '[[${name}]] [[${#ctx.getVariable(key)}]]' } })
  for (const key of ['plain', '__proto__']) assert.equal(await text(http, `/show?key=${key}`), 'model other')
})

test('a view name may select a fragment, and is never evaluated or followed out of the folder', async () => {
  const files = { [PAGE]: '<p>all <b th:fragment="part">[[${name}]]</b></p>', 'resources/secret.html': 'secret' }
  const http = await site(files)
  const view = (name) => http(`/show?view=${encodeURIComponent(name)}`, { headers: BROWSER })
  assert.equal((await view('page :: part')).text, '<b>&lt;Fig&gt;</b>')
  for (const name of ["__${'page'}__", "page :: ${'part'}", '../secret'])
    assert.equal((await view(name)).status, 500, name)
  write(http.root, { 'resources/templates/out.html': '<i th:insert="~{../secret}"></i>' })
  assert.equal((await view('out')).status, 500)
})

test('error pages and the welcome page may be templates', async () => {
  const http = await site({
    'resources/templates/index.html': '[[1 + 1]]',
    'resources/templates/error/4xx.html': '[[${status}]] at [[${path}]]',
  })
  assert.equal(await text(http, '/', { headers: BROWSER }), '2')
  assert.equal(await text(http, '/lost', { headers: BROWSER }), '404 at /lost')
})

test('prefix, suffix, mode and encoding say what is read', async () => {
  const files = { 'resources/mail/page.txt': Buffer.from('é [# th:if="true"][(${name})][/]', 'latin1') }
  const http = await site(files, "prefix: 'classpath:/mail/', suffix: .txt, mode: TEXT, encoding: ISO-8859-1")
  const { type, text } = await http('/show')
  assert.deepEqual([type, text], ['text/plain', 'é <Fig>'])
})

test('a byte-order mark is honoured and dropped', async () => {
  for (const encoding of ['utf8', 'utf16le'])
    assert.equal(await text(await site({ [PAGE]: Buffer.from('\ufeffé[[1]]', encoding) })), 'é1')
})

test('edits show at once only with cache: false', async () => {
  for (const [settings, expected] of [
    ['', 'old'],
    ['cache: false', 'new'],
  ]) {
    const http = await site({ [PAGE]: '<i th:replace="part"></i>', 'resources/templates/part.html': 'old' }, settings)
    await http('/show')
    write(http.root, { 'resources/templates/part.html': 'new' })
    assert.equal(await text(http), expected)
  }
})

test('enabled, the view names and the order decide who resolves a name', async () => {
  const files = { [PAGE]: '[[1 + 1]]', 'resources/templates/page.njk': 'nunjucks' }
  const options = { packages: [...packages, '@vernal/starter-views', 'nunjucks'] }
  const rows = [
    ['', '2'],
    ['view-names: [pa*]', '2'],
    ['view-names: [other]', 'nunjucks'],
    ['excluded-view-names: [page]', 'nunjucks'],
    ['enabled: false', 'nunjucks'],
    ['template-resolver-order: 5000', 'nunjucks'],
  ]
  for (const [settings, expected] of rows)
    assert.equal(await text(await site(files, settings, options)), expected, settings)
})

test('a template that no resolver renders is an error, and a plain file is sent as it is', async () => {
  const templates = {
    'page.html': '<p title="a > b" th:text="${name}">source</p>',
    'data.html': '<div><p data-th-if="false">source</p></div>',
    'block.html': '<th:block>source</th:block>',
    'guarded.html': '<p sec:authorize="denyAll">source</p>',
    'inlined.html': "source [['Hi ' + ${name}]]",
    'comment.html': '<!--/* source */-->',
    'wide.html': Buffer.from('\ufeff<p th:if="false">source</p>', 'utf16le'),
    'mail.txt': '[# th:if="false"]source[/]',
  }
  const plain = '<p data-th="Width">with: [[ name ]]</p><script>f([[1, `${a}`]])</script>'
  const files = Object.fromEntries(
    Object.entries({ ...templates, 'plain.html': plain }).map(([name, content]) => [
      `resources/templates/${name}`,
      content,
    ]),
  )
  for (const settings of ["excluded-view-names: ['*']", 'view-names: [other]', 'enabled: false']) {
    const http = await site(files, settings)
    for (const name of ['page', '/page', ...Object.keys(templates)])
      assert.equal((await http(`/show?view=${name}`, { headers: BROWSER })).status, 500, `${settings}: ${name}`)
    assert.equal(await text(http, '/show?view=plain'), plain)
    write(http.root, { 'resources/templates/plain.html': templates['page.html'] })
    assert.equal((await http('/show?view=plain')).status, 500)
  }
  assertHas(JSON.stringify(logs), 'page.html (a template, whose source is never sent')
})

test('neither Accept, an error nor the welcome page gets at the source of a template', async () => {
  const source = '<th:block th:if="false">source</th:block>a,b'
  const files = Object.fromEntries(
    ['report.csv', 'index', 'error/404'].map((name) => [`resources/templates/${name}.html`, source]),
  )
  const { type, text: report } = await (await site(files))('/show?view=report.csv', { headers: BROWSER })
  assert.deepEqual([type, report], ['text/csv', 'a,b'])
  const http = await site(files, 'view-names: [other]')
  for (const path of ['/', '/lost']) assertLacks(await text(http, path, { headers: BROWSER }), 'th:if')
})

test('start-up warns of a missing folder, unless told not to', async () => {
  await site({}, 'check-template-location: false')
  assert.deepEqual(warnings(), [])
  await site({})
  assertHas(warnings().join(), 'no template folder at classpath:/templates/')
})

test("the engine is a bean, and steps aside for the application's own", async () => {
  const files = { [PAGE]: 'file [[${name}]]' }
  assert.equal((await site(files)).app.get(TemplateEngine).render('page', { name: 1 }), 'file 1')
  @Configuration()
  class Own {
    @Bean() engine(): TemplateEngine {
      return new TemplateEngine({ load: () => 'own' })
    }
  }
  assert.equal(await text(await serve([Pages, Own], { packages, files })), 'own')
})

test('in edition 2 a link leads to the handler that its pattern is for, with the same text', async () => {
  @Controller()
  class Bands {
    @GetMapping('/bands/{name}') show(@PathVariable('name') name: string, model: Model) {
      model.addAttribute('name', name)
      return 'page'
    }
  }
  const page = { [PAGE]: '[(@{/bands/{name}(name=${name})})]' }
  const versions = 'vernal.web.resources.chain.strategy.content.enabled: true'
  const http = await serve([Bands], { packages, files: { ...page, ...EDITION_2 }, yml: versions })
  for (const path of ['/bands/AC%2FDC', '/bands/..%2Fa.css', '/bands/a%5Cb.c%252F'])
    assert.equal(await text(http, path), path)
  assert.equal(await text(await serve([Bands], { packages, files: page }), '/bands/AC%2FDC'), '/bands/AC/DC')
})

test('a sandboxed frame takes a value as its document only in edition 1', async () => {
  const files = { [PAGE]: '<iframe sandbox th:srcdoc="${name}"></iframe>' }
  assertHas(await text(await site(files)), 'srcdoc="&lt;Fig&gt;"')
  assertHas(await text(await site({ ...files, ...EDITION_2 })), 'srcdoc="&amp;lt;Fig&amp;gt;"')
})
