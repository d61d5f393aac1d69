import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Device, DeviceResolver, SitePreference } from '@vernal/starter-mobile'
import { Controller, GetMapping, RequestParam, ResponseBody } from '@vernal/starter-web'
import { Component } from 'vernal'
import { assertHas, logs, warnings } from '../../../test/support/boot.js'
import { BROWSER, serve } from '../../web/test/serve.js'

const WEBKIT = 'AppleWebKit/537.36 (KHTML, like Gecko) Chrome/131.0.0.0'
const PHONE = `Mozilla/5.0 (Linux; Android 10; K) ${WEBKIT} Mobile Safari/537.36`
const TABLET = `Mozilla/5.0 (Linux; Android 10; K) ${WEBKIT} Safari/537.36`
const DESKTOP = `Mozilla/5.0 (Windows NT 10.0; Win64; x64) ${WEBKIT} Safari/537.36`
const apple = (model) =>
  `Mozilla/5.0 (${model} OS 17_5 like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/17.5 Mobile/15E148 Safari/604.1`

@Controller()
class Pages {
  @GetMapping('/page') page(@RequestParam('view') view: string) {
    return view
  }
  @GetMapping('/device') @ResponseBody() device(device: Device, site: SitePreference) {
    return `${device} ${site}`
  }
  @GetMapping('/data') @ResponseBody() data() {
    return {}
  }
}

const TEMPLATES = {
  'home.html': 'home',
  'mobile/home.html': 'small<b th:fragment="part">part</b>',
  'tablet/home.html': 'medium',
  'home.m.html': 'suffixed',
  'wide/home.html': 'wide',
  'about.html': '[[${currentDevice.type}]] [[${currentDevice.mobile}]] [[${currentSitePreference.normal}]]',
  'error/404.html': 'lost on a [[${currentDevice}]]',
  'plain.njk': '{{ currentDevice.type }} {{ currentSitePreference.tablet }}',
  'mobile/plain.njk': 'small {{ currentDevice.mobile }}',
}
const files = Object.fromEntries(Object.entries(TEMPLATES).map(([name, text]) => [`resources/templates/${name}`, text]))

async function site(yml?, components = [], more = []) {
  const packages = ['@vernal/starter-mobile', '@vernal/starter-thymeleaf', '@vernal/starter-views', 'nunjucks', ...more]
  const http = await serve([Pages, ...components], { packages, files, yml })
  const get = (path, agent, headers?) =>
    http(path, { headers: { ...BROWSER, ...(agent !== undefined && { 'user-agent': agent }), ...headers } })
  const views = (view) =>
    Promise.all(
      [PHONE, TABLET, DESKTOP].map(async (agent) => (await get(`/page?view=${encodeURIComponent(view)}`, agent)).text),
    )
  return { get, views }
}

test('a handler is told the device, and what says nothing or nonsense is a desktop', async () => {
  const { get } = await site()
  const expected = [
    [PHONE, 'phone'],
    [apple('iPhone; CPU iPhone'), 'phone'],
    ['Mozilla/5.0 (Android 14; Mobile; rv:133.0) Gecko/133.0 Firefox/133.0', 'phone'],
    [`${PHONE} (compatible; Googlebot/2.1)`, 'phone'],
    [TABLET, 'tablet'],
    [apple('iPad; CPU'), 'tablet'],
    ['Mozilla/5.0 (Android 14; Tablet; rv:133.0) Gecko/133.0 Firefox/133.0', 'tablet'],
    ...[DESKTOP, 'Googlebot/2.1', 'curl/8.5.0', '', ' ', undefined, '/('.repeat(3000)].map((agent) => [
      agent,
      'desktop',
    ]),
  ]
  for (const [agent, type] of expected) assert.equal((await get('/device', agent)).text, `${type} ${type}`, agent)
})

test("a device's own view comes first, for fragments and other engines too", async () => {
  const { views } = await site()
  assert.deepEqual(await views('home'), ['small<b>part</b>', 'medium', 'home'])
  assert.deepEqual(await views('about'), ['phone true false', 'tablet false false', 'desktop false true'])
  assert.deepEqual(await views('plain'), ['small true', 'tablet true', 'desktop false'])
  assert.equal((await views('home :: part'))[0], '<b>part</b>')
  assert.deepEqual(warnings(), [])
})

test('Vary names what was read, on a desktop and an error page too, and data has none of it', async () => {
  const { get } = await site()
  const varies = async (path) => (await get(path, DESKTOP)).headers.vary?.split(', ').sort() ?? []
  for (const path of ['/page?view=home', '/device', '/nowhere']) assertHas(await varies(path), 'Cookie', 'User-Agent')
  assert.ok(!(await varies('/data')).includes('User-Agent'))
  assert.equal((await get('/nowhere', PHONE)).text, 'lost on a phone')
})

test('a link chooses the site at once, a cookie keeps it, and auto forgets it', async () => {
  const { get } = await site('server.context-path: /shop')
  const chosen = await get('/shop/page?view=home&site_preference=NORMAL', PHONE)
  const cookie = 'SITE_PREFERENCE=desktop'
  assert.deepEqual(
    [chosen.text, chosen.headers['set-cookie']],
    ['home', [`${cookie}; Max-Age=31536000; Path=/shop; HttpOnly; SameSite=Lax`]],
  )
  assert.equal((await get('/shop/device', PHONE, { cookie })).text, 'phone desktop')
  for (const type of ['phone', 'tablet'])
    assert.equal((await get('/shop/device', DESKTOP, { cookie: `SITE_PREFERENCE=${type}` })).text, `desktop ${type}`)
  const forgotten = await get('/shop/device?site_preference=auto', PHONE, { cookie, 'x-forwarded-proto': 'https' })
  assert.equal(forgotten.text, 'phone phone')
  assert.match(forgotten.headers['set-cookie'][0], /^SITE_PREFERENCE=; Max-Age=0;.*Secure$/)
  const wrong = await get('/shop/device?site_preference=%0d%0aconstructor', PHONE, { cookie: 'SITE_PREFERENCE=tv' })
  assert.deepEqual([wrong.text, wrong.headers['set-cookie']], ['phone phone', undefined])
})

test('a link that leads to the login form still chooses', async () => {
  const { get } = await site('vernal.security.user.password: not-generated', [], ['@vernal/starter-security'])
  const { status, headers } = await get('/page?site_preference=mobile', DESKTOP)
  assert.deepEqual(
    [status, headers['set-cookie'].map((each) => each.split('=')[0]).sort()],
    [302, ['SESSION', 'SITE_PREFERENCE']],
  )
})

test("Spring Mobile's keys have their effects", async () => {
  const resolver = (settings) => site(`spring.mobile.devicedelegatingviewresolver: { ${settings} }`)
  assert.deepEqual(await (await resolver('enabled: false')).views('home'), Array(3).fill('home'))
  const affixes = "mobile-prefix: '', mobile-suffix: .m, tablet-prefix: wide/, normal-prefix: tablet/"
  assert.deepEqual(await (await resolver(affixes)).views('home'), ['suffixed', 'wide', 'medium'])
  const suffixes = "tablet-prefix: '', tablet-suffix: .m, normal-suffix: .m"
  assert.deepEqual((await (await resolver(suffixes)).views('home')).slice(1), ['suffixed', 'suffixed'])
  assert.equal((await (await resolver('enable-fallback: false')).get('/page?view=about', PHONE)).status, 500)
  assertHas(JSON.stringify(logs), 'mobile/about.html')
  const { get } = await site('spring.mobile.sitepreference.enabled: false')
  const { text, headers } = await get('/device?site_preference=normal', PHONE, { cookie: 'SITE_PREFERENCE=tablet' })
  assert.deepEqual([text, headers['set-cookie'], warnings()], ['phone phone', undefined, []])
})

test('a DeviceResolver of your own decides', async () => {
  @Component()
  class ByCdn extends DeviceResolver {
    resolveDevice({ request }) {
      return request.headers['x-device']
    }
  }
  const { get } = await site(undefined, [ByCdn])
  assert.equal((await get('/page?view=home', PHONE, { 'x-device': 'tablet' })).text, 'medium')
})
