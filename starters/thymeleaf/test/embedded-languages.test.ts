import assert from 'node:assert/strict'
import { test } from 'node:test'
import { runInNewContext } from 'node:vm'
import { decodeHTML } from 'entities/decode'
import fc from 'fast-check'
import { NEEDS_BROWSER, withPage } from '../../../test/support/browser.js'
import { SEEDED } from '../../../test/support/settings.js'
import { assertRenders, render } from './render.js'

const TEXT = `<b>"a" &amp; 'b'</b><script>parent.document.title = 'ran'</script>`
const FRAMES = [
  'th:srcdoc="${text}"',
  'data-th-srcdoc="${text}"',
  'TH:SRCDOC="*{text}"',
  'th:srcdoc="|<p>${text}</p>|"',
  `th:srcdoc="'<p>' + (\${absent} ?: \${text}) + '</p>'"`,
  `th:srcdoc="\${text} == \${same} ? |<p>\${text}</p>| : 'differs'"`,
  'th:srcdoc="#{echo(${text})}"',
  'th:srcdoc="<p>[[${text}]]</p>"',
  'th:srcdoc="${__${name}__}"',
  'th:attr="srcdoc=${text}"',
  `th:attr="\${'src' + 'Doc'}=|<p>\${text}</p>|"`,
  'srcdoc="<p>" th:attrappend="srcdoc=${text}"',
  'srcdoc="<p></p>" th:attrprepend="srcdoc=${text}"',
  'sandbox="allow-scripts allow-same-origin" th:srcdoc="${text}"',
]

test("a value stays text inside a frame's document, whichever way it gets there", NEEDS_BROWSER, async () => {
  const template = FRAMES.map((attributes) => `<iframe ${attributes}></iframe>`).join('')
  const html = render(template, { text: TEXT, same: TEXT, name: 'text' }, { messages: { echo: '{0}' } })
  await withPage(async (page) => {
    await page.setContent(html)
    const shown = await page.$$eval('iframe', (frames) => frames.map((frame) => frame.contentDocument.body.textContent))
    assert.deepEqual(
      shown,
      FRAMES.map(() => TEXT),
    )
    assert.equal(await page.title(), '')
  })
})

test("the template's own markup in a frame stays markup, as does a value in [(…)]", () => {
  assertRenders(
    [
      [`<iframe th:srcdoc="'<p>'">`, '<iframe srcdoc="&lt;p&gt;">'],
      [`<iframe th:srcdoc="(true ? '<p>' : '') + \${html}">`, '<iframe srcdoc="&lt;p&gt;&amp;lt;b&amp;gt;">'],
      ['<iframe th:srcdoc="[(${html})]">', '<iframe srcdoc="&lt;b&gt;">'],
      ['<iframe srcdoc="kept" th:srcdoc="${absent} ?: _">', '<iframe srcdoc="kept">'],
      ['<iframe th:srcdoc="${absent}">', '<iframe>'],
    ],
    { html: '<b>' },
  )
})

test('a value that is joined into a javascript: URL stays text', () => {
  const argumentOf = (expression, text) => {
    const [, href] = /href="javascript:(.*)"/s.exec(render(`<a th:href="${expression}">`, { text }))
    return runInNewContext(decodeURIComponent(decodeHTML(href)), { f: (given) => given })
  }
  const pieces = fc.constantFrom(...'\' " \\ ) ; // %27 % \n é 😀 a 1 &apos;'.split(' '), ' ')
  fc.assert(
    fc.property(
      fc.array(pieces),
      (parts) => argumentOf("|javascript:f('${text}')|", parts.join('')) === parts.join(''),
    ),
    SEEDED,
  )
  assert.equal(argumentOf("'javascript:f(' + ${text} + ')'", -1.5), -1.5)
  assert.throws(() => argumentOf('|javascript:f(${text})|', 'f(1)'), { name: 'SyntaxError' })
})
