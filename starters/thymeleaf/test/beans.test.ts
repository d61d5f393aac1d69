import assert from 'node:assert/strict'
import { test } from 'node:test'
import { TemplateEngine } from '@vernal/starter-thymeleaf'
import { Component, Scope } from 'vernal'
import { serve } from '../../web/test/serve.js'
import { render } from './render.js'

@Component()
class PriceFormatter {
  readonly #sign = '<€>'
  readonly holder = { process }
  format(cents) {
    return `${(cents / 100).toFixed(2)} ${this.#sign}`
  }
  async load() {
    throw new Error('late')
  }
}

let tickets = 0

@Component('ticket-machine')
@Scope('prototype')
class Ticket {
  readonly number = ++tickets
}

async function renderer(templates) {
  const files = Object.fromEntries(templates.map((text, index) => [`resources/templates/${index}.html`, text]))
  const { app } = await serve([PriceFormatter, Ticket], { packages: ['@vernal/starter-thymeleaf'], files })
  const model = {
    price: 250,
    prices: [100, 5],
    at: 1,
    typed: "at] + @environment.getProperty('server.address') + prices[0",
  }
  return (template) => app.get(TemplateEngine).render(`${templates.indexOf(template)}`, model)
}

test('@name is the bean of that name', async () => {
  const rows = [
    ['[[${@priceFormatter.format(price)}]]', '2.50 &lt;€&gt;'],
    ['[(${prices.![@priceFormatter.format(#this)]})]', '[1.00 <€>, 0.05 <€>]'],
    ['<p th:object="${prices}">[(*{@priceFormatter.format(length)})]</p>', '<p>0.02 <€></p>'],
    ["[[${@'ticket-machine'.number}]] [[${@'ticket-machine'.number}]]", '1 2'],
    ["[[${@environment.getProperty('server.address')}]] [[${@environment.getProperty('no.key', 7)}]]", '127.0.0.1 7'],
    ["[[${@environment.activeProfiles}]] [[${@environment.matchesProfiles('a', '!b')}]]", '[default] true'],
    ['<p th:with="f=${@priceFormatter}">[(${f.format(prices[__${at}__])})]</p>', '<p>0.05 <€></p>'],
  ]
  const rendered = await renderer(rows.map(([template]) => template))
  for (const [template, expected] of rows) assert.equal(rendered(template), expected)
})

test('a bean is no way around the limits of an expression, and a mistake has its place', async () => {
  const rows = [
    ['\n [[${@priceFormater.format(1)}]]', /Did you mean priceFormatter\?.*line 2, column 2/],
    ['[[${@priceFormatter.constructor}]]', /cannot be used/],
    ['[[${@priceFormatter.holder.process}]]', /global object/],
    ['<a th:onclick="|f(${@priceFormatter.format(1)})|">', /Only numbers/],
    ['[[${prices[__${typed}__]}]]', /@environment cannot be used in an expression that is put together/],
    ['<p th:if="${@priceFormatter.load()}">', /load\(\) is async/],
  ]
  const rendered = await renderer(rows.map(([template]) => template))
  for (const [template, message] of rows) assert.throws(() => rendered(template), { name: 'TemplateError', message })
})

test('an engine of your own has the beans that it is given', () => {
  const engineOptions = { bean: (name) => ({ shop: { name: 'Figs' }, call: () => 1 })[name] }
  assert.equal(render('[[${@shop.name}]]', {}, { engineOptions }), 'Figs')
  assert.throws(() => render('[[${@call}]]', {}, { engineOptions }), /@call is a function/)
  assert.throws(() => render('[[${@shop.name}]]'), /There is no bean "shop"/)
})
