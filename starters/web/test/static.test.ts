import assert from 'node:assert/strict'
import { rmSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { brotliCompressSync, gzipSync } from 'node:zlib'
import { Filter, GetMapping, RequestContext, RequestParam, RestController } from '@vernal/starter-web'
import { Component } from 'vernal'
import { assertFailure, assertHas } from '../../../test/support/boot.js'
import { write } from '../../../test/support/sandbox.js'
import { BROWSER, configurer, serve } from './serve.js'

const inStatic = (files) =>
  Object.fromEntries(Object.entries(files).map(([name, text]) => [`resources/static/${name}`, text]))

@RestController()
class Links {
  @GetMapping('/link') link(@RequestParam('to') to: string, context: RequestContext) {
    return context.url(to)
  }
}
const linkTo = async (http, to, base = '') => (await http(`${base}/link?to=${encodeURIComponent(to)}`)).text

test('the first location that has a file wins, after the controllers', async () => {
  const folders = ['META-INF/resources', 'resources', 'static', 'public']
  const files = Object.fromEntries(
    folders.flatMap((folder, index) =>
      [0, 1, 2, 3].slice(0, index + 1).map((number) => [`resources/${folder}/${number}.txt`, folder]),
    ),
  )
  const http = await serve([Links], { files: { ...files, ...inStatic({ link: 'file' }) } })
  assert.deepEqual(await Promise.all([0, 1, 2, 3].map(async (number) => (await http(`/${number}.txt`)).text)), folders)
  assert.equal(await linkTo(http, '/a'), '/a')
  const refused = await http('/0.txt', { method: 'DELETE' })
  assert.deepEqual(
    [
      refused.status,
      refused.headers.allow,
      (await http('/0.txt', { method: 'OPTIONS' })).status,
      (await http('/none', { method: 'DELETE' })).status,
    ],
    [405, 'GET, HEAD, OPTIONS', 200, 404],
  )
})

test('the pattern and locations can be set, switched off, or mapped by the user', async () => {
  const files = { ...inStatic({ 'a.txt': 'static' }), 'uploads/a.txt': 'upload' }
  const texts = async (http, ...paths) =>
    Promise.all(
      paths.map(async (path) => {
        const { status, text } = await http(path)
        return status === 200 ? text : status
      }),
    )
  assert.deepEqual(
    await texts(
      await serve([], {
        files,
        yml: 'spring.mvc.static-path-pattern: /assets/**\nspring.resources.static-locations: file:uploads',
      }),
      '/assets/a.txt',
      '/a.txt',
    ),
    ['upload', 404],
  )
  assert.deepEqual(
    await texts(await serve([], { files, yml: 'vernal.web.resources.add-mappings: false' }), '/a.txt'),
    [404],
  )
  const mapping = (pattern) =>
    configurer({
      addResourceHandlers: (registry) => registry.addResourceHandler(pattern).addResourceLocations('file:uploads/'),
    })
  assert.deepEqual(await texts(await serve([mapping('/**')], { files }), '/a.txt'), ['upload'])
  assert.deepEqual(await texts(await serve([mapping('/up/**')], { files }), '/up/a.txt', '/a.txt'), [
    'upload',
    'static',
  ])
})

test('never the project root, a dotfile, a folder, or anything outside a location', async () => {
  const http = await serve([], {
    files: {
      ...inStatic({ '.env': 'x', '.git/config': 'x', 'sub/a.txt': 'a', 'node_modules/x.js': 'x' }),
      'resources/outside.txt': 'x',
    },
  })
  symlinkSync('../outside.txt', join(http.root, 'resources/static/out.txt'))
  symlinkSync('sub/a.txt', join(http.root, 'resources/static/in.txt'))
  const paths = [
    '/package.json',
    '/.env',
    '/%2eenv',
    '/.git/config',
    '/../outside.txt',
    '/%2e%2e/outside.txt',
    '/..%2foutside.txt',
    '/sub/..%5c..%5coutside.txt',
    '/sub',
    '/sub/',
    '/sub//a.txt',
    '/sub/a.txt/',
    '/sub/a.txt%00',
    '/out.txt',
    '/node_modules/x.js',
    `/${'x'.repeat(5000)}`,
  ]
  for (const path of paths) assert.equal((await http(path)).status, 404, path)
  assert.equal((await http('/in.txt')).text, 'a')
  for (const location of ['file:.', 'file:/', 'file:../', 'classpath:/', 'file:config/']) {
    await assertFailure(
      serve([], { yml: `vernal.web.resources.static-locations: "${location}"` }),
      'INVALID_LOCATION',
      "the application's own files",
    )
  }
})

test('file names with spaces, percent signs and other scripts', async () => {
  const names = ['a b.txt', '100%.txt', '%41.txt', '中文/é.txt', 'a+b#c?.txt']
  const http = await serve([], { files: inStatic(Object.fromEntries(names.map((name) => [name, name]))) })
  for (const name of names)
    assert.equal((await http(`/${name.split('/').map(encodeURIComponent).join('/')}`)).text, name)
})

test('validators, ranges and HEAD', async () => {
  const http = await serve([], { files: inStatic({ 'a.txt': '0123456789', 'empty.css': '' }) })
  const { headers } = await http('/a.txt')
  assert.deepEqual([headers['content-type'], headers['cache-control']], ['text/plain; charset=utf-8', undefined])
  for (const conditional of [{ 'if-none-match': headers.etag }, { 'if-modified-since': headers['last-modified'] }])
    assert.equal((await http('/a.txt', { headers: conditional })).status, 304)
  const part = await http('/a.txt', { headers: { range: 'bytes=2-4' } })
  assert.deepEqual([part.status, part.text, part.headers['content-range']], [206, '234', 'bytes 2-4/10'])
  const beyond = await http('/a.txt', { headers: { range: 'bytes=20-' } })
  assert.deepEqual([beyond.json.status, beyond.headers['content-range']], [416, 'bytes */10'])
  const head = await http('/a.txt', { method: 'HEAD' })
  assert.deepEqual([head.headers['content-length'], head.text, (await http('/empty.css')).status], ['10', '', 200])
})

test('the cache keys make the Cache-Control header', async () => {
  const cases = {
    'period: 3600': 'max-age=3600',
    'period: 0': 'no-store',
    'period: 1h, cachecontrol.cache-public: true': 'max-age=3600, public',
    'period: 1h, cachecontrol: { max-age: 1d, s-max-age: 1, stale-while-revalidate: 2, stale-if-error: 3, immutable: true }':
      'max-age=86400, s-maxage=1, stale-while-revalidate=2, stale-if-error=3, immutable',
    'cachecontrol: { no-cache: true, no-store: true, no-transform: true, must-revalidate: true, proxy-revalidate: true, cache-private: true }':
      'no-cache, no-store, no-transform, must-revalidate, proxy-revalidate, private',
  }
  for (const [settings, header] of Object.entries(cases)) {
    const http = await serve([], {
      files: inStatic({ 'a.txt': 'a' }),
      yml: `vernal.web.resources.cache: { use-last-modified: false, ${settings} }`,
    })
    const { headers } = await http('/a.txt')
    assert.deepEqual(
      [headers['cache-control'], headers['last-modified'], (await http('/none.txt')).headers['cache-control']],
      [header, undefined, undefined],
    )
  }
})

test('precompressed files go to the clients that take them', async () => {
  const files = inStatic({
    'a.js': 'plain',
    'a.js.br': brotliCompressSync('plain'),
    'a.js.gz': gzipSync('plain'),
    'b.js': 'only',
  })
  const http = await serve([], { files, yml: 'vernal.web.resources.chain.compressed: true' })
  for (const [accepted, encoding] of Object.entries({
    'gzip, br': 'br',
    gzip: 'gzip',
    'br;q=0, gzip': 'gzip',
    identity: undefined,
  })) {
    const { headers, type, bytes } = await http('/a.js', { headers: { 'accept-encoding': accepted } })
    assert.deepEqual(
      [headers['content-encoding'], headers.vary, /javascript/.test(type)],
      [encoding, 'Accept-Encoding', true],
    )
    assert.deepEqual(bytes, Buffer.from(files[`resources/static/a.js${{ br: '.br', gzip: '.gz' }[encoding] ?? ''}`]))
  }
  const brotli = { headers: { 'accept-encoding': 'br' } }
  assert.equal((await http('/b.js', brotli)).text, 'only')
  assert.equal(
    (
      await (
        await serve([], { files, yml: 'vernal.web.resources.chain: { compressed: true, enabled: false }' })
      )('/a.js', brotli)
    ).text,
    'plain',
  )
})

const CSS = `@import "other.css"; a { b: url(../img/a%20b.png?x#y) url( '/img/a b.png' ) url(data:image/png;base64,AA) url(https://example.com/c.png) url(none.png) }`
const SITE = inStatic({
  'css/site.css': CSS,
  'css/other.css': '@import url(site.css);',
  'img/a b.png': 'one',
  'js/app.js': 'app',
})

test('content hashes are put into links and style sheets, and only the right one is served', async () => {
  const yml =
    'server.context-path: /app\nvernal.web.resources.chain: { cache: false, strategy.content: { enabled: true, paths: [/css/**, /img/**] } }'
  const http = await serve([Links], { files: SITE, yml })
  const [css, image] = [await linkTo(http, '/css/site.css?v=1', '/app'), await linkTo(http, '/img/a b.png', '/app')]
  assert.match(css, /^\/app\/css\/site-[0-9a-f]{32}\.css\?v=1$/)
  const sheet = await http(css)
  assertHas(
    sheet.text,
    `url(${image}?x#y)`,
    `url( '${image}' )`,
    'url(data:image/png;base64,AA) url(https://example.com/c.png) url(none.png)',
  )
  assert.equal((await http(/"(.*?)"/.exec(sheet.text)[1])).status, 200)
  assert.deepEqual(
    [
      (await http(image)).text,
      (await http('/app/img/a%20b.png')).text,
      (await http(css, { headers: { 'if-none-match': sheet.headers.etag } })).status,
    ],
    ['one', 'one', 304],
  )
  assert.deepEqual(
    [await linkTo(http, '/js/app.js', '/app'), await linkTo(http, '/css/none.css', '/app')],
    ['/app/js/app.js', '/app/css/none.css'],
  )

  write(http.root, inStatic({ 'img/a b.png': 'changed' }))
  assert.equal((await http(image)).status, 404)
  assert.notEqual(await linkTo(http, '/css/site.css?v=1', '/app'), css)
})

test('a fixed version is a first segment, and does not get a file past its guards', async () => {
  const yml =
    'vernal.web.resources.chain.strategy: { content.enabled: true, fixed: { enabled: true, version: v12, paths: [/js/**] } }'
  const http = await serve([Links], { files: SITE, yml })
  assert.deepEqual(
    [
      await linkTo(http, '/js/app.js'),
      (await http('/v12/js/app.js')).text,
      (await http('/v11/js/app.js')).status,
      (await http('/v12/css/site.css')).status,
    ],
    ['/v12/js/app.js', 'app', 404, 404],
  )

  @Component()
  class Deny extends Filter {
    urlPatterns = ['/js/**']
    doFilter(_request, reply) {
      reply.code(401)
    }
  }
  const guard = configurer({
    addInterceptors: (registry) =>
      registry
        .addInterceptor({ preHandle: (_request, reply) => void reply.code(403).send() })
        .addPathPatterns('/css/site.css'),
  })
  const guarded = await serve([Links, Deny, guard], { files: SITE, yml })
  assert.deepEqual(
    [(await guarded('/v12/js/app.js')).status, (await guarded(await linkTo(guarded, '/css/site.css'))).status],
    [401, 403],
  )
  await assertFailure(
    serve([], { yml: 'vernal.web.resources.chain.strategy.fixed.enabled: true' }),
    'INVALID_CONFIGURATION',
    'has no version',
  )
})

test('interceptors guard static files, unless their registration excludes them', async () => {
  const statusOf = async (adjust) => {
    const guard = configurer({
      addInterceptors: (registry) =>
        adjust(registry.addInterceptor({ preHandle: (_request, reply) => void reply.code(401).send() })),
    })
    const http = await serve([Links, guard], { files: inStatic({ 'a.txt': 'a' }) })
    return [(await http('/a.txt')).status, (await http('/link?to=a')).status]
  }
  assert.deepEqual(
    [await statusOf(() => {}), await statusOf((registration) => registration.excludeStaticResources())],
    [
      [401, 401],
      [200, 401],
    ],
  )
})

test('the welcome page is the static index.html, else the index view, and may stand in for a single-page app', async () => {
  const template = { 'resources/templates/index.html': 'template' }
  const both = { ...template, ...inStatic({ 'index.html': 'static' }) }
  const http = await serve([], { files: both })
  assert.deepEqual([(await http('/')).text, (await http('/deep/link', { headers: BROWSER })).status], ['static', 404])
  assert.deepEqual(
    [(await (await serve([], { files: template }))('/')).text, (await (await serve())('/')).status],
    ['template', 404],
  )

  const single = await serve([Links], { files: both, yml: 'vernal.web.resources.single-page-fallback: true' })
  assert.equal((await single('/deep/link', { headers: BROWSER })).text, 'static')
  assert.deepEqual(
    [
      (await single('/deep/link')).status,
      (await single('/missing.js', { headers: BROWSER })).status,
      (await single('/link', { headers: BROWSER })).status,
    ],
    [404, 404, 400],
  )
})

test('the favicon is served whatever the pattern, unless it is switched off', async () => {
  const statusWith = async (yml) =>
    (await (await serve([], { files: inStatic({ 'favicon.ico': 'icon' }), yml }))('/favicon.ico')).status
  assert.deepEqual(
    [
      await statusWith(''),
      await statusWith('vernal.mvc.static-path-pattern: /assets/**'),
      await statusWith('spring.mvc.favicon.enabled: false'),
    ],
    [200, 200, 404],
  )
})

test('WebJars come from the listed npm packages, with or without their version', async () => {
  const files = {
    'node_modules/kit/package.json': { name: 'kit', version: '5.1.0' },
    'node_modules/kit/dist/css/kit.css': 'kit',
    'node_modules/kit/node_modules/inner/a.js': 'inner',
    'node_modules/@acme/icons/package.json': { name: '@acme/icons', version: '1.0.0' },
    'node_modules/@acme/icons/a.svg': 'icon',
  }
  const http = await serve([Links], { files, yml: 'vernal.web.resources.webjars: [kit, "@acme/icons"]' })
  for (const path of [
    'kit/css/kit.css',
    'kit/dist/css/kit.css',
    'kit/5.1.0/css/kit.css',
    '@acme/icons/a.svg',
    '@acme/icons/1.0.0/a.svg',
  ])
    assert.equal((await http(`/webjars/${path}`)).status, 200, path)
  for (const path of [
    'kit/4.0.0/css/kit.css',
    'vernal/package.json',
    'kit/../vernal/package.json',
    'kit/node_modules/inner/a.js',
  ])
    assert.equal((await http(`/webjars/${path}`)).status, 404, path)
  assert.equal(await linkTo(http, '/webjars/kit/css/kit.css'), '/webjars/kit/5.1.0/css/kit.css')
  await assertFailure(
    serve([], { yml: 'vernal.web.resources.webjars: absent-kit' }),
    'INVALID_LOCATION',
    'npm install absent-kit',
  )
})

test('a small file that is served from memory follows edits, conditions and removal', async (context) => {
  const http = await serve([], { files: { 'resources/static/a.txt': 'first' } })
  // Only a file that has been left alone for a while is kept.
  context.mock.method(Date, 'now', () => performance.timeOrigin + performance.now() + 5000)
  const [read, kept] = [await http('/a.txt'), await http('/a.txt')]
  assert.deepEqual([kept.text, { ...kept.headers, date: '' }], ['first', { ...read.headers, date: '' }])
  assert.equal((await http('/a.txt', { headers: { 'if-none-match': read.headers.etag } })).status, 304)
  assert.equal((await http('/a.txt', { headers: { range: 'bytes=1-2' } })).text, 'ir')
  write(http.root, { 'resources/static/a.txt': 'second' })
  assert.equal((await http('/a.txt')).text, 'second')
  rmSync(join(http.root, 'resources/static/a.txt'))
  assert.equal((await http('/a.txt')).status, 404)
})
