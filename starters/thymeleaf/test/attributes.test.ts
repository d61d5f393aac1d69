import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { assertHas } from '../../../test/support/boot.js'
import { checkout } from '../../../test/support/sandbox.js'
import { assertRenders, render } from './render.js'

const model = { name: 'Fig', tags: ['a', 'b', 'c'], prices: new Map([['tea', 2]]), shop: { city: 'Rome' }, yes: true }

test('text replaces the content, in either spelling', () => {
  assertRenders(
    [
      ['<p th:text="${name}">x<b>y</b></p>', '<p>Fig</p>'],
      ['<P DATA-TH-TEXT="${name}"/>', '<P>Fig</P>'],
      ['<p th:text="${none}">x</p>', '<p></p>'],
      ['<p th:text="${none} ?: _">kept</p>', '<p>kept</p>'],
      [`<p th:utext="'<i>' + \${name}"></p>`, '<p><i>Fig</p>'],
    ],
    model,
  )
})

test('each goes through lists, maps and single values, with a status', () => {
  assertRenders(
    [
      [
        '<i th:each="t, s : ${tags}">[[${s.index}]][[${t}]][[${s.last}]]</i>',
        '<i>0afalse</i><i>1bfalse</i><i>2ctrue</i>',
      ],
      [
        '<th:block th:each="t : ${tags}">[[${tStat.count}]]/[[${tStat.size}]] [[${tStat.odd}]],</th:block>',
        '1/3 true,2/3 false,3/3 true,',
      ],
      ['<i th:each="e : ${prices}" th:text="|${e.key}=${e.getValue()}|"></i>', '<i>tea=2</i>'],
      ['<i th:each="e : ${shop}" th:text="${e.key}"></i>', '<i>city</i>'],
      ['<i th:each="e : ${name}" th:text="${e}"></i><i th:each="e : ${none}"></i>', '<i>Fig</i>'],
    ],
    model,
  )
})

test('attributes apply by precedence, not in the order written', () => {
  const template = `<i th:text="\${u}" th:with="u=\${t.toUpperCase()}" th:if="\${t} != 'b'" th:each="t : \${tags}"></i>`
  assert.equal(render(template, model), '<i>A</i><i>C</i>')
})

test("conditions go by Thymeleaf's truthiness", () => {
  const holds = (value) => render('<i th:if="${value}"></i><b th:unless="${value}"></b>', { value }) === '<i></i>'
  assert.deepEqual(
    [true, 1, '', 'x', '0', [], {}].filter((value) => !holds(value)),
    [],
  )
  assert.deepEqual([false, 0, null, undefined, 'false', 'off', 'No'].filter(holds), [])
})

test('switch shows the first case that fits', () => {
  const template = `<th:block th:switch="\${n}"><i th:case="1">one</i><i th:case="1">again</i><i th:case="*">other</i></th:block>`
  assert.deepEqual(
    [1, 2].map((n) => render(template, { n })),
    ['<i>one</i>', '<i>other</i>'],
  )
})

test('with and object hold only inside their element', () => {
  assertRenders(
    [
      ['<i th:with="a=2, b=${a} * 3">[[${b}]]</i>[[${b}]]', '<i>6</i>'],
      ['<i th:object="${shop}">[[*{city}]] [[${#object.city}]]</i>[[*{name}]]', '<i>Rome Rome</i>Fig'],
    ],
    model,
  )
})

test('attributes are set, joined and removed, and keep their place and quotes', () => {
  assertRenders(
    [
      [`<a title='x' id=k th:title="\${name}">`, `<a title='Fig' id=k>`],
      [`<a th:title='\${name}' th:once="\${name}">`, `<a title='Fig' once="Fig">`],
      ['<a title="x" th:title="${none}" th:href="${none}">', '<a href="">'],
      ['<input checked th:checked="${!yes}" th:disabled="${yes}">', '<input disabled="disabled">'],
      [
        '<a class="a" th:classappend="${name}" style="x:1;" th:styleappend="${none}">',
        '<a class="a Fig" style="x:1;">',
      ],
      [
        `<a id="b" th:attr="data-n=\${name},lang='it'" th:attrprepend="id='a'" th:attrappend="id='c'">`,
        '<a id="abc" data-n="Fig" lang="it">',
      ],
      ['<img th:alt-title="${name}">', '<img alt="Fig" title="Fig">'],
      ['<html xmlns:th="http://www.thymeleaf.org">', '<html>'],
    ],
    model,
  )
})

test('remove takes away what it names', () => {
  const removing = (what) => render(`<ul th:remove="${what}"><li>1</li><li>2</li></ul>`)
  assert.deepEqual(['all', 'tag', 'body', 'all-but-first', 'none'].map(removing), [
    '',
    '<li>1</li><li>2</li>',
    '<ul></ul>',
    '<ul><li>1</li></ul>',
    '<ul><li>1</li><li>2</li></ul>',
  ])
})

test('assert stops the page', () => {
  assert.equal(render('<i th:assert="${yes}, 1 == 1"></i>', model), '<i></i>')
  assert.throws(() => render('<i th:assert="${yes}, 1 == 2"></i>', model), { name: 'TemplateError' })
})

test('comments are kept, dropped or opened, by their kind', () => {
  assertRenders(
    [
      ['a<!-- kept -->b', 'a<!-- kept -->b'],
      ['a<!--/*--><p>sample</p><!--*/-->b', 'ab'],
      ['<!--/*/<i th:text="${name}"></i>/*/-->', '<i>Fig</i>'],
    ],
    model,
  )
})

test('inlining follows its mode', () => {
  assertRenders(
    [
      [`<p>[['<']] [('<')] [[\${2 &gt; 1}]] [[|it\\'s|]]</p>`, '<p>&lt; < true it\\&#39;s</p>'],
      ['<p th:inline="none">[[${name}]]</p>', '<p>[[${name}]]</p>'],
      ['<script>grid = [[1, 2], [3]]</script>', '<script>grid = [[1, 2], [3]]</script>'],
      [
        `<script th:inline="javascript">s = /*[[\${shop}]]*/ { city: 'x' };</script>`,
        '<script>s = {"city":"Rome"};</script>',
      ],
      [
        '<script th:inline="javascript">[# th:each="t : ${tags}"]f([[${t}]]);[/]</script>',
        '<script>f("a");f("b");f("c");</script>',
      ],
      ['<style th:inline="css">.[[${name}]] {}</style>', '<style>.Fig {}</style>'],
    ],
    model,
  )
  assert.equal(render('Dear [(${name})][# th:if="${yes}"]![/]', model, { mode: 'text' }), 'Dear Fig!')
})

test("the manual's template renders", () => {
  const [, template] = /```html\n(.*?)```/s.exec(readFileSync(join(checkout, 'docs/starters/thymeleaf.md'), 'utf8'))
  const html = render(template, { people: [{ id: 7, name: 'Fig', born: new Date('2000-01-02') }] })
  assertHas(html, '<tr class="odd">', '<a href="/people/7">Fig</a>', '<td>2 Jan 2000</td>')
})
