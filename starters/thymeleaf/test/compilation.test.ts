import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { test } from 'node:test'
import { TemplateEngine } from '@vernal/starter-thymeleaf'
import { decodeHTML } from 'entities/decode'
import { escapeUTF8 } from 'entities/escape'
import fc from 'fast-check'
import { checkout } from '../../../test/support/sandbox.js'
import { SEEDED } from '../../../test/support/settings.js'
import { assertRenders, render } from './render.js'

const RUN = 'globalThis.hasRun=1'
/** What would end a JavaScript string, comment or function, and the names that generated code uses. */
const BREAKERS = [
  ...`" ' \` \\ \n \r \u2028 \0 \ud800 */ // } ) ; $0 $& f0 scope value constants \\u0022 ${RUN}`.split(' '),
  ...['"', "'", '`'].map((quote) => `${quote}+(${RUN})+${quote}`),
  `\${${RUN}}`,
  `};${RUN};{`,
]
const hostile = fc.array(fc.constantFrom(...BREAKERS), { minLength: 1, maxLength: 8 }).map((each) => each.join(''))
const literal = (text) => `'${text.replace(/['\\]/g, '\\$&')}'`

function assertAlways(check) {
  fc.assert(fc.property(hostile, hostile, check), { ...SEEDED, numRuns: 200 })
  assert.equal(globalThis.hasRun, undefined)
}

test('hostile markup and values stay text in compiled code', () => {
  assertAlways((text, value) => {
    const title = text.replaceAll('"', '')
    const name = `x${text.replace(/[\s/=\0]/g, '')}`
    const around = (inside) => `${text}<!--${text}--><${name} ${name} title="${title}"${inside}</${name}>${text}`
    assertRenders(
      [
        [around(' th:utext="${value}">'), around(`>${value}`)],
        [around(` th:if="true" th:id="1" th:text="_">${text}`), around(` id="1">${text}`)],
        [around(' th:attr="id=1" th:remove="none">'), around(' id="1">')],
        [`<p th:each="n : \${two}" th:remove="tag">${text}[(\${value})]</p>`, (text + value).repeat(2)],
        [`<p th:${name}="1">`, `<p ${name}="1">`],
      ],
      { value, two: [1, 2] },
    )
    assert.equal(render(`${text}[(\${value})]`, { value }, { mode: 'text' }), text + value)
  })
})

test('hostile literals, keys and names stay text in compiled code', () => {
  assertAlways((text, value) => {
    const evaluated = (expression, variables = {}, options = {}) =>
      render(`<th:block th:utext="${escapeUTF8(expression)}"/>`, { value, ...variables }, options)
    const written = literal(text)
    assert.equal(evaluated(`${written} + \${value}`), text + value)
    assert.equal(evaluated('__${pasted}__', { pasted: written }), text)
    assert.equal(decodeHTML(render(`<th:block th:text="${escapeUTF8(`true ? ${written}`)}"/>`)), text)
    assert.equal(
      render(`<th:block th:with="${escapeUTF8(written)}=\${value}" th:utext="\${#vars[text]}"/>`, { text, value }),
      value,
    )

    // Braces, parentheses and quotes would end these forms, for the template's parser too.
    const word = `x${text.replace(/[{}()'"]/g, '')}x`
    const options = { messages: { [word]: value }, templates: { [word]: `${text}[(\${value})]` } }
    assert.equal(evaluated(`#{${word}}`, {}, options), value)
    assert.equal(evaluated(`@{${word}}`), word)
    assert.equal(evaluated(`|${word}\${value}|`), word + value)
    assert.equal(evaluated(`\${holder['${word}']}`, { holder: { [word]: value } }), value)
    assert.equal(render(`<i th:replace="${escapeUTF8(`~{${word}}`)}"/>`, { value }, options), text + value)
    const mistake = `) ${text} (`
    assert.throws(() => evaluated(mistake), { name: 'TemplateError', expression: mistake })
  })
})

test("a variable may have any of the generated code's names", () => {
  for (const name of ['scope', 'self', 'value', 'constants', 'output', 'item', 'index', 'f0', '$0', 'Map', 'this'])
    assert.equal(
      render(`[[\${${name}}]]<i th:each="${name} : \${list}">[[\${${name}}]]</i>`, { list: [1] }),
      '<i>1</i>',
    )
})

test('templates render where code generation from strings is disallowed', () => {
  const script = `import { TemplateEngine } from '@vernal/starter-thymeleaf'
    const engine = new TemplateEngine({ load: () => process.argv[1] })
    process.stdout.write(engine.render('page', { rows: [{ name: '<' }], key: 'name' }))`
  const template = '<p th:each="row : ${rows}" th:remove="all-but-first"><i th:text="${row.__${key}__}"/><b/></p>'
  const flags = ['--disallow-code-generation-from-strings', '--input-type=module', '-e', script, template]
  assert.equal(execFileSync(process.execPath, flags, { cwd: checkout, encoding: 'utf8' }), '<p><i>&lt;</i></p>')
})

test('long chains and the deepest markup compile', () => {
  const loop: Record<string, unknown> = { end: 'end' }
  loop.next = loop
  assertRenders(
    [
      [`[[${'1 + '.repeat(3000)}1]]`, '3001'],
      [`[[${"'a' + ".repeat(3000)}1]]`, `${'a'.repeat(3000)}1`],
      [`[[\${loop${'?.next'.repeat(3000)}.end}]]`, 'end'],
      ['<b th:if="true" th:unless="false" th:assert="true" th:text="_">'.repeat(256), '<b>'.repeat(256)],
    ],
    { loop },
  )
})

test('a getter is read once, and only if its expression is reached', () => {
  let reads = 0
  const counter = {
    get nothing() {
      reads++
      return undefined
    },
  }
  render('[[${counter.nothing?.x ?: 1}]][[${true or counter.nothing}]]<i th:if="false">[[${1 +}]]</i>', { counter })
  assert.equal(reads, 1)
})

test('a compiled template shows the messages of each rendering', () => {
  const engine = new TemplateEngine({
    load: () => '<p th:title="#{a}" th:text="#{a}"></p>',
    message: (_code, _args, locale) => `<${locale}`,
  })
  for (const locale of ['en', 'it', 'en', 'de', 'it', 'en', 'en'])
    assert.equal(engine.render('page', {}, { locale }), `<p title="&lt;${locale}">&lt;${locale}</p>`)
})
