import assert from 'node:assert/strict'
import { test } from 'node:test'
import {
  Field,
  GetMapping,
  LocaleChangeInterceptor,
  LocaleResolver,
  MessageSource,
  NotNull,
  RequestContext,
  RestController,
  Size,
  Valid,
} from '@vernal/starter-web'
import fc from 'fast-check'
import { Component } from 'vernal'
import { assertFailure, assertHas, boot, warnings } from '../../../test/support/boot.js'
import { sandbox, write } from '../../../test/support/sandbox.js'
import { SEEDED } from '../../../test/support/settings.js'
import { configurer, serve } from './serve.js'

const packages = ['@vernal/starter-web']
const sourceOf = async (files, yml) => (await boot([], { packages, files, yml })).get(MessageSource)

test('bundles fall back from region to language to base, and then to the default locale', async () => {
  const source = await sourceOf({
    'resources/messages.properties': 'a=base\nb=base\nc=base',
    'resources/messages_zh.properties': 'a=中\nb=中',
    'resources/Messages_ZH_cn.PROPERTIES': Buffer.from('\uFEFFa=中国\r\n', 'utf16le'),
    'resources/messages_en.properties': 'd=english',
    'resources/messages_pt_BR.properties': 'a=brasil',
  })
  const texts = (locale) => ['a', 'b', 'c', 'd', 'e'].map((code) => source.getMessage(code, [], locale))
  for (const locale of ['zh_CN', 'zh-Hans-CN'])
    assert.deepEqual(texts(locale), ['中国', '中', 'base', 'english', undefined])
  assert.deepEqual(
    ['zh-TW', 'zh', 'pt', 'fr', '../x'].map((locale) => texts(locale)[0]),
    ['中', '中', 'brasil', 'base', 'base'],
  )
})

test('basenames are a list, dotted or slashed, and need no base file', async () => {
  const files = {
    'resources/i18n/login_en.properties': 'a=login',
    'resources/i18n/site_en.properties': 'a=site\nb=site',
  }
  const source = await sourceOf(files, 'spring.messages.basename: i18n.login, i18n/site, typo')
  assert.deepEqual([source.getMessage('a', [], 'en'), source.getMessage('b', [], 'fr')], ['login', 'site'])
  assertHas(warnings().join(), 'basename "typo"')
})

test('encoding and cache-duration', async () => {
  const files = { 'resources/messages.properties': Buffer.concat([Buffer.from('a='), Buffer.from('d6d0cec4', 'hex')]) }
  await assertFailure(sourceOf(files), 'UNREADABLE_FILE', 'messages.properties:1')
  assert.equal((await sourceOf(files, 'vernal.messages.encoding: GBK')).getMessage('a', [], 'zh'), '中文')
  for (const [yml, expected] of [
    ['', 'old'],
    ['vernal.messages.cache-duration: 1h', 'old'],
    ['vernal.messages.cache-duration: 0', 'new'],
  ]) {
    const root = sandbox({ 'resources/messages.properties': 'a=old', 'application.yml': yml }, packages)
    const source = (await boot([], { root })).get(MessageSource)
    write(root, { 'resources/messages.properties': 'a=new' })
    assert.equal(source.getMessage('a', [], 'en'), expected)
    write(root, { 'resources/messages.properties': 'a={0' })
    assert.equal(source.getMessage('a', [], 'en'), expected)
  }
})

test("arguments follow Java's MessageFormat", async () => {
  const date = new Date('2030-01-31T15:04:05Z')
  const files = 'There {0,choice,0#are no files|1#is one file|1<are {0,number,integer} files}.'
  const cases = [
    ["It's {0}", [], "It's {0}"],
    ["It''s {1} and {0}, '{0}' {2}", ['{1}', "'$&"], "It's '$& and {1}, {0} {2}"],
    ['{0} {1}', [1234.5, null], '1,234.5 null'],
    ['{0}', [1234.5], '1.234,5', 'de'],
    ['{0,number,integer} {1,number,percent}', [2.5, 0.256], '2 26%'],
    [
      '{0,number,#,##0.00} {0,number,#} {1,number,000.#} {2,number,$0.0%}',
      [1234.5, 7.25, -0.5],
      '1,234.50 1234 007.2 -$50.0%',
    ],
    ['{0,number,currency} {0,number,currency:JPY}', [5], '$5.00 ¥5', 'en-US'],
    [
      '{0,date} / {0,date,long} / {0,date,yyyy-MM-dd} / {0,time,HH:mm}',
      [date],
      'Jan 31, 2030 / January 31, 2030 / 2030-01-31 / 15:04',
    ],
    ['{0,time,short}', [date], '15:04', 'de'],
    [files, [0], 'There are no files.'],
    [files, [1], 'There is one file.'],
    [files, [1273], 'There are 1,273 files.'],
  ]
  const source = await sourceOf({
    'resources/messages.properties': cases.map(([pattern], index) => `m${index}=${pattern}`).join('\n'),
  })
  for (const [index, [pattern, args, expected, locale = 'en']] of cases.entries())
    assert.equal(source.getMessage(`m${index}`, args, locale), expected, pattern)
  for (const pattern of ['{0', '{0,money}', '{0,choice,x}', '{0,date,QQ}']) {
    await assertFailure(
      sourceOf({ 'resources/messages_fr.properties': `key=${pattern}` }),
      'INVALID_MESSAGE',
      '"key"',
      'messages_fr.properties',
    )
  }
})

test('property: quoted text and arguments come out as they went in', async () => {
  const text = fc.string({ unit: fc.constantFrom(..."a{}'0,|#"), maxLength: 10 })
  const quoted = (plain) =>
    plain.replace(/[{}']+/g, (run) => (/[{}]/.test(run) ? `'${run.replaceAll("'", "''")}'` : run.replaceAll("'", "''")))
  const property = fc.asyncProperty(fc.array(fc.tuple(text, text), { maxLength: 20 }), async (rows) => {
    const source = await sourceOf({
      'resources/messages.properties': rows
        .map(
          ([literal], index) => `m${index}={0}x${quoted(`${literal}`).replace(/(^|[^'])'((?:'')+)(?=[{}])/g, "$1$2'")}`,
        )
        .join('\n'),
    })
    for (const [index, [literal, value]] of rows.entries())
      assert.equal(source.getMessage(`m${index}`, [value], 'en'), `${value}x${literal}`)
  })
  await fc.assert(property, { ...SEEDED, numRuns: 25 })
})

class Form {
  @Size({ min: 2, max: 4 }) name?: string
  @NotNull({ message: '{form.needed}' }) city?: string
  @Field() age?: number
}

@RestController()
class Greetings {
  @GetMapping('/') hello(context: RequestContext) {
    return `${context.locale} ${context.getMessage('hello')}`
  }
  @GetMapping('/locale') locale(locale: Intl.Locale, context: RequestContext) {
    return [locale.language, context.getMessage('none')]
  }
  @GetMapping('/form') form(@Valid() _form: Form) {}
}

const files = {
  'resources/messages.properties': 'hello=Hello',
  'resources/messages_fr.properties':
    "hello=Salut\nname=Le nom\nSize.form.name={0} : de {2} à {1}, au plus {max}\nform.needed=C''est requis\ntypeMismatch.Number=Un nombre",
}
const inLanguage = (language, more) => ({ headers: { 'accept-language': language, ...more } })

test('Accept-Language decides by default, and a malformed one gives the default locale', async () => {
  const http = await serve([Greetings], { files, yml: 'spring.mvc.locale: de_DE' })
  const french = await http('/', inLanguage('en;q=0.5, fr-CA, *;q=0.1'))
  assert.deepEqual([french.text, french.headers.vary], ['fr-CA Salut', 'Accept-Language'])
  for (const header of ['', '*', '../../etc', 'x'.repeat(5000), 'fr;q=0', 'en-US-US'])
    assert.equal((await http('/', inLanguage(header))).text, 'de-DE Hello', header)
  assert.deepEqual((await http('/locale', inLanguage('fr-CA'))).json, ['fr', '??none_fr_CA??'])
  await assertFailure(serve([], { yml: 'vernal.web.locale: "!"' }), 'INVALID_CONFIGURATION', 'language tag')
})

test('the change parameter holds for one request, a cookie or a session, and not for a fixed locale', async () => {
  const expected = {
    'accept-header': ['fr Salut', 'es Hello'],
    fixed: ['en Hello', 'en Hello'],
    cookie: ['fr Salut', 'fr Salut'],
    session: ['fr Salut', 'fr Salut'],
  }
  for (const [resolver, texts] of Object.entries(expected)) {
    const http = await serve([Greetings], {
      files,
      yml: `vernal.web: { locale-resolver: ${resolver}, locale-change-parameter: lang }`,
    })
    const changed = await http('/?lang=fr', inLanguage('es'))
    const cookie = changed.headers['set-cookie']?.[0].split(';')[0] ?? 'LOCALE=%zz'
    assert.deepEqual([changed.text, (await http('/?lang=%3Cx%3E', inLanguage('es', { cookie }))).text], texts, resolver)
    assert.equal((await http('/')).headers['set-cookie'], undefined)
  }
  const registered = configurer({
    addInterceptors: (registry) => registry.addInterceptor(new LocaleChangeInterceptor()),
  })
  assert.equal((await (await serve([Greetings, registered], { files }))('/?locale=fr')).text, 'fr Salut')
})

test("the user's own LocaleResolver and MessageSource replace the defaults", async () => {
  @Component()
  class ByHeader extends LocaleResolver {
    async resolveLocale({ request }) {
      return request.headers['x-locale']
    }
  }
  @Component()
  class Shouting extends MessageSource {
    getMessage(code, _args, locale) {
      return `${code}@${locale}`
    }
  }
  const http = await serve([Greetings, ByHeader, Shouting])
  assert.deepEqual(
    [(await http('/', { headers: { 'x-locale': 'zh_cn' } })).text, (await http('/')).text],
    ['zh-CN hello@zh-CN', 'en hello@en'],
  )
})

test('validation messages come from the same bundles', async () => {
  const { json } = await (await serve([Greetings], { files }))('/form?name=a&age=x', inLanguage('fr'))
  assert.deepEqual(
    json.errors.map(({ message }) => message),
    ['Un nombre', 'Le nom : de 2 à 4, au plus 4', "C'est requis"],
  )
})
