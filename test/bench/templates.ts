// One page of 100 rows with a layout, messages and links, on three engines that must give the same text.
import assert from 'node:assert/strict'
import { TemplateEngine } from '@vernal/starter-thymeleaf'
import { Eta } from 'eta'
import nunjucks from 'nunjucks'
import { median } from './statistics.js'

const ROUNDS = 21
const RENDERS = 300

const MESSAGES = { title: 'People', name: 'Name', email: 'Email', edit: 'Edit', active: 'Active', away: 'Away' }
const msg = (code) => MESSAGES[code]
const people = Array.from({ length: 100 }, (_, id) => ({
  id,
  name: id % 10 === 0 ? `Sample <${id}> & Co` : `Sample ${id}`,
  email: `sample${id}@example.com`,
  active: id % 3 > 0,
}))

const thymeleafSources = {
  layout: `<html th:fragment="page(content)"><head><title th:text="#{title}"></title></head><body><th:block th:replace="\${content}"/></body></html>`,
  page: `<html th:replace="~{layout :: page(~{::table})}"><table><tr><th th:text="#{name}"></th><th th:text="#{email}"></th></tr>
<tr th:each="p, row : \${people}" th:class="\${row.odd} ? 'odd' : 'even'"><td th:text="\${p.name}"></td><td th:text="\${p.email}"></td><td th:text="\${p.active} ? #{active} : #{away}"></td><td><a th:href="@{/people/{id}(id=\${p.id})}" th:text="#{edit}"></a></td></tr></table></html>`,
}
const nunjucksSources = {
  layout: '<html><head><title>{{ msg("title") }}</title></head><body>{% block content %}{% endblock %}</body></html>',
  page: `{% extends "layout" %}{% block content %}<table><tr><th>{{ msg("name") }}</th><th>{{ msg("email") }}</th></tr>
{% for p in people %}<tr class="{{ 'odd' if loop.index % 2 else 'even' }}"><td>{{ p.name }}</td><td>{{ p.email }}</td><td>{{ msg("active") if p.active else msg("away") }}</td><td><a href="/people/{{ p.id }}">{{ msg("edit") }}</a></td></tr>{% endfor %}</table>{% endblock %}`,
}

const thymeleaf = new TemplateEngine({ load: (name) => thymeleafSources[name], message: msg })
const environment = new nunjucks.Environment(
  { getSource: (name) => ({ src: nunjucksSources[name], path: name, noCache: false }) },
  { autoescape: true },
)
const eta = new Eta({ cache: true })
eta.loadTemplate(
  '@layout',
  '<html><head><title><%= it.msg("title") %></title></head><body><%~ it.body %></body></html>',
)
eta.loadTemplate(
  '@page',
  `<% layout("@layout") %><table><tr><th><%= it.msg("name") %></th><th><%= it.msg("email") %></th></tr>
<% it.people.forEach((p, i) => { %><tr class="<%= i % 2 ? 'even' : 'odd' %>"><td><%= p.name %></td><td><%= p.email %></td><td><%= it.msg(p.active ? "active" : "away") %></td><td><a href="/people/<%= p.id %>"><%= it.msg("edit") %></a></td></tr><% }) %></table>`,
)

const engines = {
  thymeleaf: () => thymeleaf.render('page', { people }),
  nunjucks: () => environment.render('page', { people, msg }),
  eta: () => eta.render('@page', { people, msg }),
}
for (const render of Object.values(engines))
  assert.equal(render().replaceAll('\n', ''), engines.eta().replaceAll('\n', ''))

/** Microseconds for one page. Measuring its bytes makes V8 flatten the string, as sending it would. */
function time(render) {
  const start = performance.now()
  for (let count = 0; count < RENDERS; count++) Buffer.byteLength(render())
  return ((performance.now() - start) * 1000) / RENDERS
}

// The first rounds only warm up.
const rounds = Array.from({ length: ROUNDS + 3 }, () => Object.values(engines).map(time)).slice(3)
for (const [index, name] of Object.keys(engines).entries()) {
  const micros = median(rounds.map((round) => round[index]))
  const ratio = median(rounds.map((round) => round[index] / round[0]))
  console.log(`${name.padEnd(10)} ${micros.toFixed(0).padStart(5)} µs a page, ${ratio.toFixed(2)} times Thymeleaf's`)
}
