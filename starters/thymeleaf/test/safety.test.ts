import assert from 'node:assert/strict'
import { test } from 'node:test'
import { TemplateError } from '@vernal/starter-thymeleaf'
import { decodeHTML } from 'entities/decode'
import fc from 'fast-check'
import { SEEDED } from '../../../test/support/settings.js'
import { render } from './render.js'

const piecesOf = (...pieces) => fc.array(fc.constantFrom(...pieces), { maxLength: 12 }).map((each) => each.join(''))
const hostile = piecesOf(
  ...`" ' < > & \\ / ? # % ; } é \n \u2028 </script> <!-- [[\${x}]] __\${x}__ &amp; a`.split(' '),
  ' ',
)
const OFTEN = { ...SEEDED, numRuns: 400 }

test('any text comes back out of a page as the same text', () => {
  const inside = (template, pattern, text) => pattern.exec(render(template, { text }))[1]
  fc.assert(
    fc.property(hostile.filter(Boolean), (text) => {
      assert.equal(decodeHTML(inside('<p th:text="${text}"></p>', /^<p>([^<]*)<\/p>$/, text)), text)
      assert.equal(decodeHTML(inside('<p th:title="${text}">', /^<p title="([^"]*)">$/, text)), text)
      assert.equal(decodeHTML(inside("<p th:title='${text}'>", /^<p title='([^']*)'>$/, text)), text)
      const script = inside('<script th:inline="javascript">[[${text}]]</script>', /^<script>(.*)<\/script>$/s, text)
      assert.doesNotMatch(script, /<\/|<!/)
      assert.equal(JSON.parse(script), text)
      assert.equal(
        JSON.parse(decodeHTML(inside('<a th:onclick="f([[${text}]])">', /^<a onclick="f\(([^"]*)\)">$/, text))),
        text,
      )
      assert.match(
        inside('<style th:inline="css">[[${text}]]</style>', /^<style>(.*)<\/style>$/s, text),
        /^([\w-]|\\[\dA-F]+ |\\[^<\n])*$/,
      )
      const href = inside('<a th:href="@{/a/x{/p}(p=${text},q=${text})}">', /^<a href="([^"]*)">$/, text)
      const { pathname, searchParams, hash } = new URL(decodeHTML(href), 'http://localhost')
      assert.deepEqual([decodeURIComponent(pathname), searchParams.get('q'), hash], [`/a/x${text}`, text, ''])
    }),
    OFTEN,
  )
})

test('markup without instructions stays exactly as written, however broken', () => {
  const markup = piecesOf(
    ...`<p> </p> <P <br/> <li> </ul> <a href=x 'q' "q" = > < / <!-- --> <!DOCTYPE <![CDATA[ ]]> <?x ?> <script> </script> &amp; & é \r\n`.split(
      ' ',
    ),
    ' ',
  )
  fc.assert(
    fc.property(markup, (text) => render(text) === text),
    { ...SEEDED, numRuns: 3000 },
  )
})

test('any expression gives text or a TemplateError', () => {
  const expression = piecesOf(...`\${ *{ #{ @{ ~{ } ( ) [ ] ' | ? : :: , . + - ! = __ x 1 _ #strings`.split(' '), ' ')
  fc.assert(
    fc.property(fc.constantFrom('text', 'each', 'with', 'attr', 'insert', 'href'), expression, (name, text) => {
      try {
        return typeof render(`<p th:${name}="${text}"></p>`, { x: [1] }) === 'string'
      } catch (error) {
        return error instanceof TemplateError
      }
    }),
    OFTEN,
  )
})

test('a value cannot become a script, or a link to another host', () => {
  const url = ' Java\tScript:alert(1)'
  assert.equal(
    render('<a th:href="${url}"><a th:attr="href=${url}">', { url }),
    '<a href="about:invalid"><a href="about:invalid">',
  )
  assert.equal(render('<a href="/x" th:attrprepend="href=${url}">', { url }), '<a href="about:invalid">')
  assert.throws(() => render('<a th:href="@{${url}}">', { url }), /cannot be a javascript: URL/)
  assert.equal(render('<a th:href="@{/{p}/x(p=${p})}">', { p: '/example.com' }), '<a href="/example.com/x">')
  for (const template of ['<a th:onclick="|f(${v})|">', '<a th:attr="onclick=|f(${v})|">']) {
    assert.equal(render(template, { v: 1 }), '<a onclick="f(1)">')
    assert.throws(() => render(template, { v: 'x' }), /Only numbers and booleans/)
  }
})

test('no expression reaches a constructor, a prototype or a global', () => {
  const model = { text: 'x', key: 'constructor', keys: ['constructor'], holder: { process }, call: () => 1 }
  const refused = [
    'text.constructor',
    "text['constr' + 'uctor']",
    'text[keys]',
    'text.__${key}__',
    'text.getConstructor()',
    "holder['\\_\\_proto\\_\\_']",
    '#strings.constructor',
    'holder.process.env',
    'T(java.lang.Runtime)',
    'new Object()',
    'call.call()',
  ]
  for (const expression of refused)
    assert.throws(() => render(`[[\${${expression}}]]`, model), TemplateError, expression)
  for (const name of ['process', 'globalThis', 'Function', 'toString', 'call', 'text.trim'])
    assert.equal(render(`[[\${${name}}]]`, model), '', name)
})

test('an error gives the template, line, column and expression', () => {
  const templates = { part: '<!--/* two\r\nlines */-->\r\n<p>\r\n  <b id="a" th:text="${a.b.c}"></b></p>' }
  const place = { template: 'part', line: 4, column: 13, expression: '${a.b.c}' }
  assert.throws(() => render('<i th:insert="part"></i>', { a: {} }, { templates }), {
    ...place,
    message: /Cannot read "c" of null/,
  })
  assert.throws(() => render('\n [[${1 +}]]'), { template: 'main', line: 2, column: 2, message: /Expected a value/ })
})

test('input past a limit is refused with that limit', () => {
  const rows = [
    ['<b>'.repeat(100_000), /more than 256 deep/],
    [`<b th:text="${'('.repeat(100_000)}">`, /64/],
    ['<b th:fragment="f"><i th:insert="::f"></i></b>', /more than 100 deep/],
    ['[[${#numbers.sequence(1, 1e9)}]]', /at most 100000/],
  ]
  for (const [template, message] of rows) assert.throws(() => render(template), { name: 'TemplateError', message })
})
