import { test } from 'node:test'
import { assertEvaluates } from './render.js'

class Fruit {
  name = 'Fig'
  ripe = true
  label(prefix) {
    return prefix + this.name
  }
}
const model = {
  fruit: new Fruit(),
  sizes: [3, 1, 2],
  stock: new Map([['Fig', 4]]),
  field: 'name',
  day: new Date('2024-02-29T15:04:05Z'),
  twice: (number) => number * 2,
}

test('literals and operators, with their word forms', () => {
  assertEvaluates(
    [
      ["'it\\'s ' + 1 + 2", "it's 12"],
      ['1 + 2 * 3 - -1', '8'],
      ['0.1 + 0.2', '0.3'],
      ['7 / 2', '3.5'],
      ['10 div 3', '3.3333333333'],
      ['7 mod 4', '3'],
      ['2 gt 1 and not (1 ge 2) and 1 le 1 and 1 ne 2 or false', 'true'],
      ["${fruit.ripe} ? 'eat' : 'wait'", 'eat'],
      ["${none} ? 'eat'", ''],
      ["${none?.name} ?: 'nothing'", 'nothing'],
      ['|${fruit.name} no. ${sizes[0]}|', 'Fig no. 3'],
      ['${fruit.__${field}__}', 'Fig'],
      ['${param.q} ?: ${session.user}', ''],
    ],
    model,
  )
})

test("Java's habits work on JavaScript values", () => {
  assertEvaluates(
    [
      ['${sizes.size()} + ${fruit.name.length()}', '6'],
      ['${sizes.isEmpty() or stock.isEmpty()}', 'false'],
      ["${fruit.getName().equals('Fig') and fruit.isRipe()}", 'true'],
      ["${stock['Fig'] + stock.get('Fig') + stock.Fig}", '12'],
      ["${fruit.label('one ')}", 'one Fig'],
      ['${sizes.?[#this > 1].![#this * 10]}', '[30, 20]'],
      ['${twice(4)}', '8'],
      ['${fruit.colour}', ''],
    ],
    model,
  )
})

test('messages take arguments, and an unknown one shows its key', () => {
  assertEvaluates(
    [
      ['#{hi(${fruit.name}, 2)}', 'Hi Fig 2'],
      ['#{${field}}', 'Name'],
      ['#{lost}', '??lost_pt_BR??'],
      ["${#messages.msgOrNull('lost') ?: #messages.msg('hi', 1, 2)}", 'Hi 1 2'],
    ],
    model,
    { messages: { hi: 'Hi {0} {1}', name: 'Name' }, locale: 'pt-BR' },
  )
})

test('links get the context path, variables and a query', () => {
  assertEvaluates(
    [
      ['@{/fruit/{name}(name=${fruit.name},size=${sizes},fresh)}', '/shop/fruit/Fig?size=3&size=1&size=2&fresh'],
      ["@{/a?x={x}#top(x='a&amp;b',y='é')}", '/shop/a?x=a%26b&y=%C3%A9#top'],
      ['@{/a/{id}(id=1,id=2,q=1,Q=2)}', '/shop/a/1,2?q=1&q=2'],
      ["@{/a/{/part}(part='x/y')}", '/shop/a/x%2Fy'],
      ['@{~/other}', '/other'],
      ['@{near(a=1)}', 'near?a=1'],
      ['@{#/route(a=1)}', '#/route?a=1'],
      ['@{https://example.com/{x}(x=1)}', 'https://example.com/1'],
      ["@{'/fruit/' + ${fruit.name}}", '/shop/fruit/Fig'],
    ],
    model,
    { contextPath: '/shop' },
  )
})

test('each utility object works', () => {
  const rows = [
    ["#strings.abbreviate('abcdefgh', 6)", 'abc...'],
    ["#strings.listJoin(#strings.listToUpperCase({'a', 'b'}), '-')", 'A-B'],
    ["#strings.defaultString(' ', 'none')", 'none'],
    ["#numbers.formatDecimal(1234.5, 1, 'POINT', 2, 'COMMA')", '1.234,50'],
    ['#numbers.formatCurrency(2)', '£2.00'],
    ['#numbers.sequence(1, 5, 2)', '[1, 3, 5]'],
    ["#dates.format(day, 'EEE d MMM yyyy, HH:mm')", 'Thu 29 Feb 2024, 15:04'],
    ['#calendars.dayOfWeek(day) * 10 + #temporals.dayOfWeek(day)', '54'],
    ['#lists.sort(sizes)', '[1, 2, 3]'],
    ['#arrays.length(sizes) + #sets.size(#sets.toSet({1, 1}))', '4'],
    ["#maps.containsKey(stock, 'Fig')", 'true'],
    ['#aggregates.sum(sizes) + #aggregates.avg(sizes)', '8'],
    ["#bools.isTrue('off')", 'false'],
    ["#objects.nullSafe(none, 'x')", 'x'],
    ["#ids.seq('a') + #ids.seq('a') + #ids.prev('a')", 'a1a2a2'],
    ["#uris.escapePathSegment('é/') + #uris.escapePath('é/', 'ISO-8859-1')", '%C3%A9%2F%E9/'],
    ["#conversions.convert('4.7', 'Integer')", '4'],
    ["#locale + ' ' + #locale.country + ' ' + #ctx.locale.language", 'en_GB GB en'],
    ['#vars.field + #execInfo.templateName', 'namemain'],
  ]
  assertEvaluates(
    rows.map(([expression, text]) => [`\${${expression}}`, text]),
    model,
    { locale: 'en-GB' },
  )
})
