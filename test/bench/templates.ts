// A page of 100 rows and one of 20, with a layout, messages and links, on three engines that must give the same text.
import assert from 'node:assert/strict'
import { TemplateEngine } from '@vernal/starter-thymeleaf'
import { Eta } from 'eta'
import nunjucks from 'nunjucks'
import { median } from './statistics.js'

const ROUNDS = 21
const ROWS_IN_A_ROUND = 30_000

const MESSAGES = { title: 'People', name: 'Name', email: 'Email', edit: 'Edit', active: 'Active', away: 'Away' }
const msg = (code) => MESSAGES[code]
const everyone = Array.from({ length: 100 }, (_, id) => ({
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
  thymeleaf: (people) => thymeleaf.render('page', { people }),
  nunjucks: (people) => environment.render('page', { people, msg }),
  eta: (people) => eta.render('@page', { people, msg }),
}

/** Microseconds of CPU for one page. Measuring its bytes makes V8 flatten the string, as sending it would. */
function time(render, people) {
  const renders = ROWS_IN_A_ROUND / people.length
  const start = process.cpuUsage()
  for (let count = 0; count < renders; count++) Buffer.byteLength(render(people))
  const { user, system } = process.cpuUsage(start)
  return (user + system) / renders
}

for (const people of [everyone, everyone.slice(0, 20)]) {
  for (const render of Object.values(engines))
    assert.equal(render(people).replaceAll('\n', ''), engines.eta(people).replaceAll('\n', ''))
  // The first rounds only warm up.
  const rounds = Array.from({ length: ROUNDS + 3 }, () =>
    Object.values(engines).map((render) => time(render, people)),
  ).slice(3)
  console.log(`${people.length} rows`)
  for (const [index, name] of Object.keys(engines).entries()) {
    const micros = median(rounds.map((round) => round[index]))
    const ratio = median(rounds.map((round) => round[index] / round[0]))
    console.log(`${name.padEnd(10)} ${micros.toFixed(1).padStart(6)} µs a page, ${ratio.toFixed(2)} times Thymeleaf's`)
  }
}
