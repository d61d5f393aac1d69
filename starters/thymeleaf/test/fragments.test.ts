import assert from 'node:assert/strict'
import { test } from 'node:test'
import { TemplateEngine } from '@vernal/starter-thymeleaf'
import { assertRenders, render } from './render.js'

const templates = {
  parts: `<nav th:fragment="menu">M</nav><p id="note" class="a b">N</p><b th:fragment="pair(x, y)">[[\${x}]][[\${y}]]</b><ul><li>1</li><li rel="z">2</li></ul>`,
  layout: `<html th:fragment="page(title, extra)"><title th:replace="\${title}"></title><th:block th:insert="\${extra}"/></html>`,
  whole: '<p>W</p>',
  blank: '',
}

test('insert, replace and include differ in which tags stay', () => {
  assertRenders(
    [
      ['<div th:insert="~{parts :: menu}">x</div>', '<div><nav>M</nav></div>'],
      ['<div th:replace="parts :: menu">x</div>', '<nav>M</nav>'],
      ['<div th:include="parts :: menu">x</div>', '<div>M</div>'],
      ['<div th:include="whole">x</div>', '<div><p>W</p></div>'],
      ['<i th:fragment="own">O</i><u th:replace=":: own"></u>', '<i>O</i><i>O</i>'],
      ['<div th:insert="~{}">x</div><div th:insert="_">y</div>', '<div></div><div>y</div>'],
      ['<div th:replace="~{parts :: lost} ?: ~{blank} ?: ~{whole}"></div>', '<p>W</p>'],
    ],
    {},
    { templates },
  )
})

test('markup selectors find elements and text', () => {
  const note = '<p id="note" class="a b">N</p>'
  const rows = [
    ['#note', note],
    ['p.b', note],
    ['li[0]', '<li>1</li>'],
    ["ul/li[@rel='z']/text()", '2'],
    ['[//li[1]]', '<li rel="z">2</li>'],
  ]
  assertRenders(
    rows.map(([selector, html]) => [`<i th:replace="~{parts :: ${selector}}"></i>`, html]),
    {},
    { templates },
  )
})

test('parameters go by position or name, and may be fragments', () => {
  assertRenders(
    [
      ['<i th:replace="~{parts :: pair(1, 2)}"></i>', '<b>12</b>'],
      ['<i th:replace="~{parts :: pair(y=1, x=2)}"></i>', '<b>21</b>'],
      [
        '<html th:replace="~{layout :: page(~{::title}, ~{::aside} ?: ~{})}"><title>[[${t}]]</title></html>',
        '<html><title>T</title></html>',
      ],
    ],
    { t: 'T' },
    { templates },
  )
  assert.throws(() => render('<i th:replace="~{parts :: pair(1)}"></i>', {}, { templates }), /declares 2 parameters/)
  assert.throws(
    () => render('<i th:replace="~{parts :: lost}"></i>', {}, { templates }),
    /no such template or fragment/,
  )
})

test('a template is loaded once, unless the cache is off', () => {
  const loadsWith = (cache) => {
    let loads = 0
    const engine = new TemplateEngine({ cache, load: () => `<p>${++loads}</p>` })
    return [engine.render('a'), engine.render('a :: p')].join('')
  }
  assert.deepEqual([undefined, false].map(loadsWith), ['<p>1</p><p>1</p>', '<p>1</p><p>2</p>'])
})
