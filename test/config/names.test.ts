import assert from 'node:assert/strict'
import { test } from 'node:test'
import fc from 'fast-check'
import { ConfigurationProperties, Property } from 'vernal'
import { assertFailure, boot } from '../support/boot.js'
import { bound, environmentOf, SEEDED } from '../support/settings.js'

class Host {
  port = 0
  maxIdle = 0
}

@ConfigurationProperties('my-app')
class Settings {
  contextPath = ''
  @Property({ type: [Host] }) hosts: Host[] = []
  @Property({ type: { map: String } }) titles: Record<string, string> = {}
  @Property({ type: { map: Host } }) sites: Record<string, Host> = {}
  @Property({ type: { map: [Number] } }) codes: Record<string, number[]> = {}
  @Property({ type: { map: { map: String } } }) tables: Record<string, Record<string, string>> = {}
}

const host = (fields) => Object.assign(new Host(), fields)

test('every spelling of a name is one key', async () => {
  const sources = [
    { yml: 'my-app:\n  context-path: x' },
    { yml: 'myApp.contextPath: x' },
    { yml: 'my_app:\n  CONTEXT_PATH: x' },
    { yml: 'MY_APP_CONTEXT_PATH: x' },
    { files: { 'application.properties': 'my-app.context_path=x' } },
    { env: { MY_APP_CONTEXT_PATH: 'x' } },
    { env: { MYAPP_CONTEXTPATH: 'x' } },
    { env: { 'my-app.context-path': 'x' } },
    { args: ['--myApp.context-path=x'] },
  ]
  for (const source of sources) {
    const app = await boot([Settings], source)
    assert.deepEqual(
      [app.get(Settings).contextPath, app.environment.get('myApp.context_path')],
      ['x', 'x'],
      JSON.stringify(source),
    )
  }
  assert.equal((await environmentOf(sources[0])).get('MY_APP_CONTEXT_PATH'), 'x')
})

test('list positions are written with brackets, as YAML items, or as numbers in variables', async () => {
  const sources = [
    { yml: 'my-app.hosts:\n  - port: 1\n  - max-idle: 2' },
    { yml: 'my-app:\n  hosts[0].port: 1\n  hosts[1]:\n    maxIdle: 2' },
    { env: { MYAPP_HOSTS_1_MAX_IDLE: '2', MYAPP_HOSTS_0_PORT: '1', MYAPP_HOSTS_FILE: 'unrelated' } },
    { args: ['--my-app.hosts[0].port=1', '--my-app.hosts[1].max-idle=2'] },
  ]
  for (const source of sources)
    assert.deepEqual((await bound(Settings, source)).hosts, [host({ port: 1 }), host({ maxIdle: 2 })])
})

test('map keys keep their text', async () => {
  const keys = [
    'Dr.Who',
    'dr.who',
    'a:b',
    '/path/**',
    'X-Api_Id',
    '.hidden',
    'a..b',
    'items[0]',
    'é 中',
    '404',
    '010',
    'true',
  ]
  const yml = `my-app.titles:\n${keys.map((key) => `  "${key}": ${key.length}`).join('\n')}\n  "[a.b]": bracketed`
  const expected = Object.fromEntries([...keys.map((key) => [key, String(key.length)]), ['a.b', 'bracketed']])
  const app = await boot([Settings], { yml })
  assert.deepEqual(app.get(Settings).titles, expected)
})

test('the type of a map value decides where its key ends', async () => {
  const yml = `my-app:
  sites:
    example.com: { port: 1 }
    b.port: 2
    port.example.org: { port: 3 }
  codes: { a.b: [1, 2] }
  tables: { x.y: { p.q: r } }`
  const properties =
    'my-app.sites.c.example.net.max-idle=4\nmy-app.sites[d.port].port=5\nmy-app.codes.v1.2=3,4\nmy-app.codes.z[0]=5'
  const { sites, codes, tables } = await bound(Settings, {
    yml,
    files: { 'config/application.properties': properties },
    env: { MYAPP_SITES_EXAMPLE_COM_MAX_IDLE: '6' },
  })
  assert.deepEqual(sites, {
    'example.com': host({ port: 1, maxIdle: 6 }),
    b: host({ port: 2 }),
    'port.example.org': host({ port: 3 }),
    'c.example.net': host({ maxIdle: 4 }),
    'd.port': host({ port: 5 }),
  })
  assert.deepEqual(codes, { 'a.b': [1, 2], 'v1.2': [3, 4], z: [5] })
  assert.deepEqual(tables, { 'x.y': { 'p.q': 'r' } })
})

test('a variable overrides the map key that it spells, or adds one in lower case', async () => {
  const { titles } = await bound(Settings, {
    yml: 'my-app.titles: { Dr-Who: a }',
    env: { MYAPP_TITLES_DR_WHO: 'b', MYAPP_TITLES_NEW_ONE: 'c' },
  })
  assert.deepEqual(titles, { 'Dr-Who': 'b', 'new.one': 'c' })
})

test('two spellings with different values in one document are refused', async () => {
  await assertFailure(
    boot([Settings], { yml: 'my-app:\n  context-path: a\n  contextPath: b' }),
    'INVALID_CONFIGURATION',
    'my-app.contextPath (config/application.yml:3)',
    'also set, as my-app.context-path, at config/application.yml:2',
  )
})

test("spring. and Boot's other spellings mean our keys, in every source", async () => {
  const spellings = {
    'spring.application.name': 'vernal.application.name',
    'spring.resources.static-locations': 'vernal.web.resources.static-locations',
    'spring.mvc.date-format': 'vernal.mvc.format.date',
    'spring.mvc.locale': 'vernal.web.locale',
    'spring.mvc.locale-resolver': 'vernal.web.locale-resolver',
    'spring.jackson.serialization.indent_output': 'vernal.json.indent-output',
    'spring.http.multipart.enabled': 'vernal.servlet.multipart.enabled',
    'spring.redis.host': 'vernal.data.redis.host',
    'server.servlet.context-path': 'server.context-path',
    'server.servlet.session.timeout': 'server.session.timeout',
    'server.servlet.path': 'vernal.mvc.servlet.path',
    'server.servlet-path': 'vernal.mvc.servlet.path',
    'logging.file': 'logging.file.name',
    'management.port': 'management.server.port',
  }
  for (const [theirs, ours] of Object.entries(spellings)) {
    for (const source of [
      { yml: `${theirs}: x` },
      { args: [`--${theirs}=x`] },
      { env: { [theirs.replace(/[.-]/g, '_').toUpperCase()]: 'x' } },
    ]) {
      const environment = await environmentOf(source)
      assert.deepEqual([environment.get(ours), environment.get(theirs)], ['x', 'x'], JSON.stringify(source))
    }
  }
})

test('property: a name of any words is found in whichever way it is written and asked for', async () => {
  const word = fc.stringMatching(/^[a-z][a-z0-9]{0,5}$/)
  const name = fc.array(fc.array(word, { minLength: 1, maxLength: 3 }), { minLength: 1, maxLength: 4 })
  const styles = [
    (words) => words.join('-'),
    (words) => words.join('_'),
    (words) => words.map((each, index) => (index ? each[0].toUpperCase() + each.slice(1) : each)).join(''),
  ]
  const style = fc.constantFrom(...styles)
  const property = fc.asyncProperty(name, style, style, fc.nat(3), async (segments, written, asked, form) => {
    const parts = ['app', ...segments.map(written)]
    const source = [
      { yml: `${parts.map((part, depth) => `${' '.repeat(depth)}${part}:`).join('\n')} found` },
      { files: { 'application.properties': `${parts.join('.')}=found` } },
      { env: { [['app', ...segments.flat()].join('_').toUpperCase()]: 'found' } },
      { args: [`--${parts.join('.')}=found`] },
    ][form]
    assert.equal((await environmentOf(source)).get(['app', ...segments.map(asked)].join('.')), 'found')
  })
  await fc.assert(property, SEEDED)
})

test('property: any map key comes back as it was written', async () => {
  const key = fc
    .string({ unit: fc.constantFrom(...'aB.-_:/[]0 é'), minLength: 1, maxLength: 8 })
    .filter((text) => !/^\.?\[[^[\]]*\]$/.test(text))
  const property = fc.asyncProperty(fc.uniqueArray(key, { maxLength: 12 }), async (keys) => {
    const titles = Object.fromEntries(keys.map((each, index) => [each, `value ${index}`]))
    assert.deepEqual((await bound(Settings, { yml: JSON.stringify({ 'my-app': { titles } }) })).titles, titles)
  })
  await fc.assert(property, { ...SEEDED, numRuns: 200 })
})
