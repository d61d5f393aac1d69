import assert from 'node:assert/strict'
import { test } from 'node:test'
import {
  CookieLocaleResolver,
  Email,
  Field,
  Future,
  GetMapping,
  LocaleResolver,
  Max,
  MessageSource,
  Min,
  ModelAttribute,
  NotBlank,
  NotEmpty,
  NotNull,
  Past,
  Pattern,
  RequestContext,
  RestController,
  SessionLocaleResolver,
  Size,
  Valid,
  WholeNumber,
} from '@vernal/starter-web'
import { Bean, Configuration } from 'vernal'
import { assertFailure, assertHas, warnings } from '../../../test/support/boot.js'
import { recorded } from '../../../test/support/recorded.js'
import { serve } from './serve.js'

class Form {
  @NotNull() a?: string
  @NotEmpty() @NotBlank() @Size({ min: 1 }) @Size({ min: 1, max: 2 }) @Pattern(/x/) b: string = ''
  @Min(2) @Max(1) @WholeNumber() c: number = 1.5
  @Email() d: string = 'd'
  @Past() e: Date = new Date('2999-01-01')
  @Future() f: Date = new Date(0)
  @Field() number?: number
  @Field() date?: Date
  @Field() flag?: boolean
  @Field({ enum: ['x', '$&'] }) choice?: string
  @NotNull({ message: 'must be one of us' }) own?: string
}

@RestController()
class Pages {
  @GetMapping('/locale') locale({ locale }: RequestContext) {
    return locale
  }
  @GetMapping('/form') form(@Valid() @ModelAttribute() _form: Form) {}
}

const speaking = (language) => ({ headers: { 'accept-language': language } })

test('a request gets the best of the supported locales', async () => {
  const cases = {
    'en-US,de': {
      'fr, de;q=0.8': 'de',
      'en-GB,en;q=0.9': 'en-US',
      'de-AT, en-US': 'de',
      'fr, de;q=0': 'en',
      '*': 'en',
      EN_us: 'en-US',
    },
    'en-US,en-GB,en': { 'en-AU, en-GB;q=0.5': 'en-GB', 'en-AU': 'en' },
    'zh-CN,zh_TW,no': { 'zh-HK': 'zh-TW', 'zh-Hant': 'zh-TW', zh: 'zh-CN', 'zh-SG': 'zh-CN', 'nb-NO': 'no' },
    'sr-Cyrl,de': { 'sr-Latn, de;q=0.1': 'de' },
  }
  for (const [supported, table] of Object.entries(cases)) {
    const http = await serve([Pages], { yml: `vernal.web.supported-locales: ${supported}` })
    for (const [header, locale] of Object.entries(table))
      assert.equal((await http('/locale', speaking(header))).text, locale, header)
  }
  await assertFailure(
    serve([], { yml: 'vernal.web.supported-locales: de, english' }),
    'INVALID_CONFIGURATION',
    'language tag',
  )
})

test('a chosen locale must be supported too', async () => {
  const http = await serve([Pages], {
    yml: 'vernal.web: { supported-locales: [en, de], locale-resolver: cookie, locale-change-parameter: lang }',
  })
  const refused = await http('/locale?lang=fr', speaking('de'))
  assert.deepEqual([refused.text, refused.headers['set-cookie']], ['de', undefined])
  assert.equal((await http('/locale?lang=de_CH')).text, 'de')
  assert.equal((await http('/locale', { headers: { cookie: 'LOCALE=fr' } })).text, 'en')
})

test('the cookie and session resolvers take a default locale', async () => {
  for (const [resolver, name] of [
    [new CookieLocaleResolver('lang'), 'lang'],
    [new SessionLocaleResolver(), 'SESSION'],
  ]) {
    @Configuration()
    class Locales {
      @Bean() localeResolver(): LocaleResolver {
        return resolver.setDefaultLocale('zh_CN')
      }
    }
    const http = await serve([Pages, Locales], { yml: 'vernal.web.locale-change-parameter: lang' })
    assert.equal((await http('/locale', speaking('de'))).text, 'zh-CN')
    const [cookie] = (await http('/locale?lang=fr')).headers['set-cookie'][0].split(';')
    assert.deepEqual([cookie.split('=')[0], (await http('/locale', { headers: { cookie } })).text], [name, 'fr'])
  }
  assert.throws(() => new SessionLocaleResolver().setDefaultLocale('chinese'), /not a language tag/)
})

test('bundles are found as Java finds them', async () => {
  const cases = [
    [['zh', 'zh_TW', 'zh_CN'], { 'zh-Hant': 'zh_TW', 'zh-Hans': 'zh_CN', 'zh-Hant-TW': 'zh_TW', zh: 'zh' }],
    [
      ['zh_Hant', 'zh_Hans'],
      { 'zh-TW': 'zh_Hant', 'zh-HK': 'zh_Hant', 'zh-CN': 'zh_Hans', 'zh-SG': 'zh_Hans', zh: 'zh_Hans' },
    ],
    [
      ['sr', 'sr_Latn', 'sr_RS', 'sr_Latn_ME'],
      { 'sr-Latn-RS': 'sr_Latn', 'sr-Cyrl-RS': 'sr_RS', 'sr-Latn-ME': 'sr_Latn_ME' },
    ],
    [['no', 'iw', 'de_CH', 'de'], { 'nb-NO': 'no', nn: 'no', he: 'iw', 'de-CH-1996': 'de_CH' }],
  ]
  for (const [names, table] of cases) {
    const files = Object.fromEntries(names.map((name) => [`resources/messages_${name}.properties`, `key=${name}`]))
    const messages = (await serve([], { files })).app.get(MessageSource)
    for (const [locale, name] of Object.entries(table))
      assert.equal(messages.getMessage('key', [], locale), name, locale)
  }
})

const LANGUAGES = ['de-AT', 'fr', 'es', 'ja', 'ko', 'zh', 'zh-HK']

async function assertTranslated(http, path, own = []) {
  const messagesIn = async (language) =>
    (await http(path, speaking(language))).json.errors.map(({ message }) => message)
  const english = await messagesIn('en')
  const all = [english]
  for (const language of LANGUAGES) {
    const messages = await messagesIn(language)
    assert.deepEqual(
      messages.filter((message) => english.includes(message)),
      own,
      language,
    )
    assert.doesNotMatch(messages.join(), /[{}]/)
    all.push(messages)
  }
  assert.equal(new Set(all.map(String)).size, LANGUAGES.length + 1)
  assert.deepEqual(await messagesIn('fi'), english)
  return all[1]
}

test("built-in messages are in the request's language, unless a bundle or a decorator has its own", async () => {
  const path = '/form?number=x&date=x&flag=x&choice=y'
  const files = { 'resources/messages_de.properties': 'Email=keine Adresse' }
  const german = await assertTranslated(
    await serve([Pages], { files, yml: 'vernal.messages.translate-built-in: true' }),
    path,
    ['must be one of us'],
  )
  assertHas(
    german.join('\n'),
    'muss ausgefüllt werden',
    'muss eine Länge von 1 bis 2 haben',
    'muss einer dieser Werte sein: x, $&',
    'keine Adresse',
    'ist ungültig',
  )
  assertHas((await (await serve([Pages]))(path, speaking('de'))).text, 'must not be blank')
})

test('in edition 2 they are by default, and so are those of doc tags', async () => {
  const { options } = await recorded(
    {
      'src/a.ts': `import { GetMapping, ModelAttribute, RestController } from '@vernal/starter-web'
export interface Form {
  name: string
  /** @exclusiveMinimum 5
   * @exclusiveMaximum 1
   * @multipleOf 2 */
  n: number
  /** @format uuid */
  id: string
  /** @uniqueItems */
  tags: string[]
}
@RestController() export class A { @GetMapping('/') form(@ModelAttribute() _form: Form): void {} }`,
    },
    ['@vernal/starter-web'],
  )
  assert.equal((await assertTranslated(await serve([], options), '/?n=3&id=x&tags=a,a')).length, 6)
})

test('an apostrophe that would vanish is warned of', async () => {
  const lost = {
    one: "You're welcome, {0}",
    two: "L'article {0} n'existe pas",
    around: "Cannot find '{0}'",
    after: "{0}'s turn",
    choice: "{0,choice,0#it's none|1#one}",
  }
  const fine = {
    plain: "You're welcome",
    twice: "You''re welcome, {0}",
    braces: "'{'{0}'}' and '{1}'",
    style: "{0,date,d 'of' MMMM} {1,number,#'%'}",
  }
  const text = Object.entries({ ...lost, ...fine })
    .map(([key, value]) => `${key}=${value}`)
    .join('\n')
  await serve([], {
    files: { 'resources/messages_fr.properties': text.replace("it's none|1#one", "it's none'|1#one") },
  })
  assert.deepEqual(
    warnings().map((warning) => /"(\w+)" in messages_fr.properties has an apostrophe/.exec(warning)?.[1]),
    Object.keys(lost),
  )
})

test('a static file does not vary by the locale, and a page does', async () => {
  for (const resolver of ['session', 'cookie']) {
    const files = { 'resources/static/a.css': 'a{}', 'resources/static/index.html': 'home' }
    const http = await serve([Pages], {
      files,
      yml: `vernal.web: { locale-resolver: ${resolver}, locale-change-parameter: lang }`,
    })
    for (const path of ['/a.css', '/']) assert.equal((await http(path)).headers.vary, undefined, path)
    assert.equal((await http('/locale')).headers.vary, 'Cookie, Accept-Language')
  }
})
