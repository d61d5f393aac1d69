import assert from 'node:assert/strict'
import { test } from 'node:test'
import fc from 'fast-check'
import { ConfigurationProperties, Property } from 'vernal'
import { assertFailure, assertHas, boot, warnings } from '../support/boot.js'
import { bound, environmentOf, SEEDED } from '../support/settings.js'

@ConfigurationProperties('app')
class Settings {
  @Property({ type: { map: String } }) values: Record<string, string> = {}
}

const withFile = (name, content) => ({ files: { [name]: content } })
const valuesIn = async (name, content) => (await bound(Settings, withFile(name, content))).values
const utf32 = (text) => Buffer.from(Uint32Array.from(text, (character) => character.codePointAt(0)).buffer)

const SAMPLES = {
  'application.yml': '# é\napp.values:\n  a: café 中😀\n  b: |-\n    one\n    two\n',
  'application.properties': '# é\napp.values.a=café \\\n  中😀\napp.values.b=one\\ntwo\n',
  '.env': '# é\nAPP_VALUES_A=café 中😀\nAPP_VALUES_B="one\ntwo"\n',
}
const SAVED_AS = {
  'UTF-8 with a mark': (text) => `\uFEFF${text}`,
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
  'UTF-16LE': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
  'UTF-16BE': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
  'UTF-16LE without a mark': (text) => Buffer.from(text, 'utf16le'),
  'UTF-16BE without a mark': (text) => Buffer.from(text, 'utf16le').swap16(),
  'UTF-32LE': (text) => utf32(`\uFEFF${text}`),
  'UTF-32BE': (text) => utf32(`\uFEFF${text}`).swap32(),
}

for (const [form, save] of Object.entries(SAVED_AS)) {
  test(`a file saved as ${form} reads as a clean one`, async () => {
    for (const [name, text] of Object.entries(SAMPLES))
      assert.deepEqual(await valuesIn(name, save(text)), { a: 'café 中😀', b: 'one\ntwo' }, name)
  })
}

test('empty and comment-only files and documents set nothing', async () => {
  for (const name of Object.keys(SAMPLES))
    for (const text of ['', '\uFEFF', '\n\n', '# nothing']) assert.deepEqual(await valuesIn(name, text), {})
  assert.deepEqual(await valuesIn('application.yml', '---\n---\napp.values.a: b\n...\n---\n# end'), { a: 'b' })
})

test('Latin-1 is read in .properties, with a warning; an encoding that cannot be told is refused', async () => {
  assert.deepEqual(await valuesIn('application.properties', Buffer.from('\napp.values.a=Größe à café', 'latin1')), {
    a: 'Größe à café',
  })
  assertHas(warnings().join(), 'application.properties:2', 'read as Latin-1')
  const line = (hex) => Buffer.concat([Buffer.from('a=1\nb='), Buffer.from(hex, 'hex')])
  const others = {
    GBK: 'd6d0',
    'Windows-1251': 'cff0e8e2e5f2',
    'Windows-1252': '3580',
    'UTF-8 and Latin-1': '636166c3a920636166e9',
  }
  for (const hex of Object.values(others))
    await assertFailure(
      valuesIn('application.properties', line(hex)),
      'UNREADABLE_FILE',
      'application.properties:2',
      'Save the file as UTF-8',
    )
  await assertFailure(
    valuesIn('application.yml', Buffer.from('\na: café', 'latin1')),
    'UNREADABLE_FILE',
    'application.yml:2',
  )
  await assertFailure(
    valuesIn('.env', Buffer.concat([Buffer.from('A=1\n'), Buffer.from('B=2', 'utf16le')])),
    'UNREADABLE_FILE',
    'mixes encodings',
    '.env:2',
  )
  await assertFailure(valuesIn('application.yml', Buffer.from('fffe6100d8', 'hex')), 'UNREADABLE_FILE', 'UTF-16LE')
})

test('anchors and << merge, with own keys and earlier bases winning', async () => {
  const yml =
    'one: &one { a: 1, b: 1, c: 1 }\ntwo: &two { <<: *one, b: 2 }\nword: &word hi\napp.values:\n  c: own\n  <<: [*two, { b: 3, d: *word }]\n  "<<": quoted'
  const app = await boot([Settings], { yml })
  assert.deepEqual(app.get(Settings).values, { a: '1', b: '2', c: 'own', d: 'hi', '<<': 'quoted' })
  assert.equal(app.environment.origins('app.values.b')[0].origin, 'config/application.yml:2')
  await assertFailure(boot([], { yml: 'a: &a { b: *a }' }), 'CONFIG_SYNTAX', 'anchor')
  await assertFailure(boot([], { yml: 'a: { <<: text }' }), 'CONFIG_SYNTAX', 'mappings only')
})

test('.properties syntax', async () => {
  const text = String.raw`! comment \
app.values.a:1
  app.values.b   =  two words  
app.values.c 3
app.values.d
app.values.e\ f\:g=\u00e9\t\\\x
app.values.h=one,\
     # two,\
     three
app.values.i==#x
# banner
#---
app.values.j=${'\\${a}\\'}`
  const { values } = await bound(Settings, withFile('application.properties', text))
  assert.deepEqual(values, {
    a: '1',
    b: 'two words  ',
    c: '3',
    d: '',
    'e f:g': 'é\t\\x',
    h: 'one,# two,three',
    i: '=#x',
    j: '${a}',
  })
  await assertFailure(
    valuesIn('application.properties', '\npath=C:\\users'),
    'CONFIG_SYNTAX',
    'application.properties:2',
    'four hexadecimal digits',
  )
  assert.deepEqual(await valuesIn('application.properties', 'app.values.a=1\napp.values.a=2'), { a: '2' })
  assertHas(warnings().join(), 'application.properties:1 and again at application.properties:2')
})

test('.env syntax', async () => {
  const text = `export APP_VALUES_A = a#b  # comment\nAPP_VALUES_B='\${x}\\n' # comment\nAPP_VALUES_C="\\"\${APP_VALUES_A}\\n"\nAPP_VALUES_D=\napp_values_e=C:\\new`
  assert.deepEqual(await valuesIn('.env', text), { a: 'a#b', b: '${x}\\n', c: '"a#b\n', d: '', e: 'C:\\new' })
  await assertFailure(valuesIn('.env', 'A=1\nB="open\nC=3'), 'CONFIG_SYNTAX', '.env:2', 'never closed')
  await assertFailure(valuesIn('.env', 'A="x"y'), 'CONFIG_SYNTAX', 'follows the closing quote')
})

test('__proto__ and its kin pollute nothing', async () => {
  const yml =
    '__proto__: { polluted: 1 }\napp:\n  __proto__: { polluted: 1 }\n  constructor.prototype.polluted: 1\n  values: { __proto__: a, constructor: b }'
  const { values } = await bound(Settings, {
    yml,
    args: ['--__proto__.polluted=1'],
    env: { APP___PROTO___POLLUTED: '1' },
    defaultProperties: JSON.parse('{"__proto__":{"polluted":1}}'),
  })
  assert.deepEqual(Object.entries(values), [
    ['__proto__', 'a'],
    ['constructor', 'b'],
  ])
  assert.deepEqual(
    [{}.polluted, new Settings().polluted, Object.getPrototypeOf(values)],
    [undefined, undefined, Object.prototype],
  )
  assert.equal((await environmentOf({})).get('constructor'), undefined)
})

test('input past a limit is refused', async () => {
  await assertFailure(boot([], { yml: '#'.repeat(4 * 1024 * 1024 + 1) }), 'UNREADABLE_FILE', '4 MiB')
  const key = (depth) => Array(depth).fill('a').join('.')
  await boot([], {
    yml: `${'{a: '.repeat(64)}1${'}'.repeat(64)}`,
    ...withFile('application.properties', `${key(64)}=1`),
  })
  for (const yml of [`a: ${'['.repeat(100_000)}`, `${'{a: '.repeat(65)}1${'}'.repeat(65)}`, `? ${key(500_000)}\n: 1`])
    await assertFailure(boot([], { yml }), 'CONFIG_SYNTAX', 'more than 64 levels')
  await assertFailure(valuesIn('application.properties', `${key(65)}=1`), 'CONFIG_SYNTAX', 'more than 64 levels')
  const laughs = Array.from(
    { length: 12 },
    (_, level) => `k${level + 1}: &k${level + 1} [${Array(9).fill(`*k${level}`)}]`,
  )
  await assertFailure(boot([], { yml: `k0: &k0 ha\n${laughs.join('\n')}` }), 'CONFIG_SYNTAX', 'more than 50000 values')
})

test('property: whatever is stored in .properties syntax is read back', async () => {
  const text = fc.string({ unit: fc.constantFrom(...'ab =:#!\\\t\n\r\fu0é中😀'), maxLength: 10 })
  const layout = fc.record({
    separator: fc.constantFrom('=', ' = ', ':', ' ', '\t: '),
    unicode: fc.boolean(),
    wrap: fc.boolean(),
  })
  const store = (value, { unicode, wrap }) =>
    Array.from(value, (character) => {
      if (unicode) return character.replace(/./gs, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`)
      return { '\t': '\\t', '\n': '\\n', '\r': '\\r', '\f': '\\f' }[character] ?? character.replace(/[ =:#!\\]/, '\\$&')
    }).join(wrap ? '\\\r\n   ' : '')
  const property = fc.asyncProperty(
    fc.uniqueArray(fc.tuple(text, text, layout), { selector: ([key]) => key }),
    async (rows) => {
      const lines = rows.map(
        ([key, value, how]) => `app.values.k${store(key, how)}${how.separator}${store(value, how)}`,
      )
      assert.deepEqual(
        await valuesIn('application.properties', lines.join('\n# note\n')),
        Object.fromEntries(rows.map(([key, value]) => [`k${key}`, value])),
      )
    },
  )
  await fc.assert(property, { ...SEEDED, numRuns: 150 })
})

test('property: any text is read or refused with a report, and never crashes a parser', async () => {
  const pieces = [
    'app',
    'values',
    'a',
    ': ',
    ':',
    '=',
    '.',
    '\n',
    '  ',
    '\t',
    '- ',
    '[',
    ']',
    '{',
    '}',
    '"',
    "'",
    '&x ',
    '*x',
    '<<',
    '---',
    '#',
    '\\',
    '${',
    '|',
    '? ',
    ',',
    '!!str ',
    '~',
  ]
  const property = fc.asyncProperty(
    fc.constantFrom(...Object.keys(SAMPLES)),
    fc.string({ unit: fc.constantFrom(...pieces), maxLength: 16, size: 'max' }),
    async (name, text) => {
      await valuesIn(name, text).catch((error) =>
        assert.match(error.code, /^(CONFIG_SYNTAX|INVALID_CONFIGURATION)$/, error.message),
      )
    },
  )
  await fc.assert(property, { ...SEEDED, numRuns: 500 })
})
