import assert from 'node:assert/strict'
import { test } from 'node:test'
import {
  EtaViewResolver,
  HandlebarsViewResolver,
  NunjucksViewResolver,
  ViewsAutoConfiguration,
} from '@vernal/starter-views'
import {
  BindingResult,
  Controller,
  DateTimeFormat,
  GetMapping,
  HttpSession,
  ModelAndView,
  NotBlank,
  PostMapping,
  RequestParam,
  Valid,
  ViewResolver,
} from '@vernal/starter-web'
import { Bean, Component, Configuration } from 'vernal'
import { assertHas, assertLacks, logs, warnings } from '../../../test/support/boot.js'
import { write } from '../../../test/support/sandbox.js'
import { BROWSER, serve } from '../../web/test/serve.js'

class Form {
  @NotBlank() name: string = ''
  @DateTimeFormat('dd/MM/yyyy') born?: Date
}
class Person {
  get name() {
    return '<b>"Ann"</b>'
  }
}

@Controller()
class Pages {
  @GetMapping('/view') view(@RequestParam('name') name: string, session: HttpSession) {
    session.set('user', 'ann')
    return new ModelAndView(name, { person: new Person(), message: 'mine' })
  }
  @GetMapping('/form') blank() {
    return new ModelAndView('form', { form: Object.assign(new Form(), { born: new Date('2000-01-31') }) })
  }
  @PostMapping('/form') post(@Valid() _form: Form, _errors: BindingResult) {
    return 'form'
  }
}

const ENGINES = {
  nunjucks: {
    type: NunjucksViewResolver,
    suffix: 'njk',
    layout: '<main lang="{{ locale }}">{% block body %}{% endblock %}</main>',
    'shop/page':
      '{% extends "layout" %}{% block body %}{% include "./part.njk" %} {{ url("/p/{id}", id="a b", q="&") }} {{ message }} {{ session.user }}{% endblock %}',
    'shop/part': '{{ msg("hello", person.name) }}',
    form: '{{ fieldValue("form", "born") }}|{% for each in fieldErrors("form", "name") %}{{ each }}{% endfor %}',
    escape: '{% include "../../config/application.yml" %}',
    broken: '\n{% if %}',
  },
  handlebars: {
    type: HandlebarsViewResolver,
    suffix: 'hbs',
    layout: '<main lang="{{locale}}">{{> @partial-block}}</main>',
    'shop/page':
      '{{#> layout}}{{> shop/part}} {{url "/p/{id}" id="a b" q="&"}} {{message}} {{session.user}}{{/layout}}',
    'shop/part': '{{msg "hello" person.name}}',
    form: '{{fieldValue "form" "born"}}|{{#each (fieldErrors "form" "name")}}{{this}}{{/each}}',
    escape: '{{> "../../config/application.yml"}}',
    broken: '\n{{#if}',
  },
  eta: {
    type: EtaViewResolver,
    suffix: 'eta',
    layout: '<main lang="<%= it.locale %>"><%~ it.body %></main>',
    'shop/page':
      '<% layout("layout") %><%~ include("./part") %> <%= it.url("/p/{id}", { id: "a b", q: "&" }) %> <%= it.message %> <%= it.session.user %>',
    'shop/part': '<%= it.msg("hello", it.person.name) %>',
    form: '<%= it.fieldValue("form", "born") %>|<%= it.fieldErrors("form", "name").join() %>',
    escape: '<%~ include("../../config/application.yml") %>',
    broken: '\n<%= it.a.b %>',
  },
}

const start = (engines, options = {}, components = []) =>
  serve([Pages, ...components], { packages: ['@vernal/starter-views', ...engines], ...options })
const decoded = (html) => html.replaceAll('&#x3D;', '=').replaceAll('&#x2F;', '/')

for (const [engine, { type, suffix, ...templates }] of Object.entries(ENGINES)) {
  const files = {
    ...Object.fromEntries(
      Object.entries(templates).map(([name, text]) => [`resources/templates/${name}.${suffix}`, text]),
    ),
    'resources/messages_fr.properties': 'hello=Salut {0}',
  }

  test(`${engine}: escaping, layouts, partials and helpers`, async () => {
    const http = await start([engine], { files, yml: 'server.context-path: /app' })
    const page = await http('/app/view?name=shop/page', { headers: { ...BROWSER, 'accept-language': 'fr' } })
    assert.equal(page.headers['content-type'], 'text/html; charset=utf-8')
    assert.equal(
      decoded(page.text),
      '<main lang="fr">Salut &lt;b&gt;&quot;Ann&quot;&lt;/b&gt; /app/p/a%20b?q=%26 mine ann</main>',
    )
    assert.equal(decoded((await http('/app/form')).text), '31/01/2000|')
    assert.equal((await http('/app/form', { form: 'name=&born=<soon>' })).text, '&lt;soon&gt;|must not be blank')
    assert.equal(http.app.getAll(ViewResolver).filter((resolver) => 'engine' in resolver).length, 1)
  })

  test(`${engine}: no name or include leaves the folder, and an error names the template`, async () => {
    const http = await start([engine], {
      files: { ...files, [`resources/outside.${suffix}`]: 'hunter2' },
      yml: 'password: hunter2',
    })
    for (const name of ['escape', '../outside', 'shop/../../outside', 'broken']) {
      const response = await http(`/view?name=${name}`)
      assert.equal(response.status, 500, name)
      assertLacks(response.text, 'hunter2')
    }
    assertHas(logs.at(-1).msg, 'broken', /2/)
    await http('/view?name=none')
    assertHas(logs.at(-1).msg, `resources/templates/none.${suffix}`)
  })

  test(`${engine}: prefix, suffix, cache and enabled, and a file saved as UTF-16`, async () => {
    for (const cache of [true, false]) {
      const yml = `vernal.${engine}: { prefix: "file:pages/", suffix: .tpl, cache: ${cache} }`
      const http = await start([engine], { yml, files: { 'pages/a.tpl': Buffer.from('\uFEFFcafé', 'utf16le') } })
      assert.equal((await http('/view?name=a')).text, 'café')
      write(http.root, { 'pages/a.tpl': 'edited' })
      assert.equal((await http('/view?name=a')).text, cache ? 'café' : 'edited')
    }
    const off = await start([engine], { files, yml: `vernal.${engine}.enabled: false` })
    assert.deepEqual([(await off('/form')).status, off.app.getAll(type)], [500, []])
  })

  test(`${engine}: the resolver steps aside for a bean of its type`, async () => {
    @Configuration()
    class Own {
      @Bean(type) mine() {
        return { resolveViewName: () => ({ render: () => 'mine' }) }
      }
    }
    const http = await start([engine], { files }, [Own])
    assert.equal((await http('/form')).text, 'mine')
    assertHas(String(http.app.conditions), `${engine}ViewResolver() was displaced by "mine"`)
  })
}

test('engines work side by side, by order and view-names', async () => {
  const files = Object.fromEntries(
    ['a.njk', 'a.hbs', 'a.eta', 'mail/b.njk', 'mail/b.hbs', 'c.eta', 'a.json.hbs'].map((name) => [
      `resources/templates/${name}`,
      `"${name}"`,
    ]),
  )
  const shown = async (yml, names, headers) => {
    const http = await start(Object.keys(ENGINES), { files, yml })
    return Promise.all(names.map(async (name) => JSON.parse((await http(`/view?name=${name}`, { headers })).text)))
  }
  assert.deepEqual(await shown('', ['a', 'mail/b', 'c']), ['a.njk', 'mail/b.njk', 'c.eta'])
  assert.deepEqual(await shown('vernal.eta.order: 1', ['a']), ['a.eta'])
  assert.deepEqual(await shown('vernal.nunjucks.view-names: [mail/*]', ['a', 'mail/b']), ['a.hbs', 'mail/b.njk'])
  assert.deepEqual(await shown('', ['a'], { accept: 'application/json' }), ['a.json.hbs'])
})

test("a template's source is never sent, even where its engine leaves it out or is not there", async () => {
  const sources = { nunjucks: '{% if a %}source{% endif %}', handlebars: '{{source}}', eta: '<%= source %>' }
  for (const [engine, source] of Object.entries(sources)) {
    const name = `page.${ENGINES[engine].suffix}`
    const files = Object.fromEntries(
      Object.entries({ [name]: source, 'other.html': source, 'plain.html': 'plain' }).map(([file, text]) => [
        `resources/templates/${file}`,
        text,
      ]),
    )
    const statusesOf = async (installed, settings) => {
      const http = await start(installed, { files, yml: `vernal.${engine}: { ${settings} }` })
      return Promise.all([name, 'other', 'plain'].map(async (view) => (await http(`/view?name=${view}`)).status))
    }
    assert.deepEqual(await statusesOf([engine], 'view-names: [mail/*]'), [500, 200, 200])
    assert.deepEqual(await statusesOf([engine], 'enabled: false'), [500, 200, 200])
    assert.deepEqual(await statusesOf([], ''), [500, 200, 200])
    assert.deepEqual((await statusesOf([engine], 'suffix: .html, view-names: [mail/*]')).slice(1), [500, 200])
  }
})

test("a link's variable stays the text of one segment, or is refused", async () => {
  const values = ['AC/DC', '../a', '..', '.']
  const files = Object.fromEntries(
    values.map((value, at) => [`resources/templates/${at}.njk`, `{{ url("../bands/{name}", name="${value}") }}`]),
  )
  const http = await start(['nunjucks'], { files })
  const shown = await Promise.all(values.map((_, at) => http(`/view?name=${at}`)))
  assert.deepEqual(
    shown.map(({ status, text }) => (status === 200 ? text : status)),
    ['../bands/AC%2FDC', '../bands/..%2Fa', 500, 500],
  )
  assertHas(JSON.stringify(logs), 'makes the path segment')
})

test('the engine can be extended, and templates serve as welcome and error pages', async () => {
  @Component()
  class Filters {
    constructor(resolver: NunjucksViewResolver) {
      resolver.engine.addFilter('shout', (text) => text.toUpperCase())
    }
  }
  const files = {
    'resources/templates/index.njk': '{{ "hi" | shout }}',
    'resources/templates/error/4xx.njk': '{{ status }} {{ message }} {{ path }}',
  }
  const http = await start(['nunjucks'], { files }, [Filters])
  assert.deepEqual(
    [(await http('/')).text, (await http('/<x>', { headers: BROWSER })).text],
    ['HI', '404 Nothing is mapped to this path. /&lt;x&gt;'],
  )
  assert.equal((await http('/')).headers['set-cookie'], undefined)
})

test('with no engine installed, a warning says what to install', async () => {
  await start([], { exclude: [ViewsAutoConfiguration] })
  assert.deepEqual(warnings(), [])
  await start([])
  assertHas(warnings().join(), 'npm install nunjucks')
})
