import assert from 'node:assert/strict'
import { chmodSync, existsSync, readFileSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { test } from 'node:test'
import { assertFailure, assertHas, assertLacks, boot } from '../support/boot.js'
import { vernal } from '../support/processes.js'
import { checkout, emptyFolder, link, sandbox, starter, write } from '../support/sandbox.js'

const { version } = JSON.parse(readFileSync(join(checkout, 'package.json'), 'utf8'))

// These stand in for the package managers, and only record. The tests in e2e/ use the real npm and pnpm.
const RECORDER = `#!/usr/bin/env node
const fs = require('node:fs')
const [program, ...args] = process.argv.slice(1)
if (args[0] === 'pack') fs.writeFileSync(JSON.parse(fs.readFileSync('package.json')).name.slice(1).replace('/', '-') + '-${version}.tgz', '')
else {
  fs.appendFileSync('calls', [program.split('/').pop(), ...args].join(' ') + '\\n')
  if (process.env.FAILS) process.exit(1)
  const json = JSON.parse(fs.readFileSync('package.json'))
  for (const arg of args.filter((each) => each.includes('starter'))) json.dependencies[arg.replace(/.*vernal-(.*)-${version}.tgz/, '@vernal/$1')] = '*'
  fs.writeFileSync('package.json', JSON.stringify(json))
}`
const MANAGERS = ['npm', 'pnpm', 'yarn', 'bun']
const bin = write(emptyFolder(), Object.fromEntries(MANAGERS.map((name) => [name, RECORDER])))
for (const name of MANAGERS) chmodSync(join(bin, name), 0o755)

const YML = 'config/application.yml'
const read = (root, path) => readFileSync(join(root, path), 'utf8')

function project(files = {}) {
  const root = sandbox({ 'dist/main.js': "import { run } from 'vernal'\nawait run()", [YML]: '', ...files })
  for (const name of ['web', 'security', 'sql']) link(root, `@vernal/starter-${name}`)
  return root
}

const add = (root, names, env) =>
  vernal(root, ['add', ...names], { PATH: bin + delimiter + process.env.PATH, ...env }).ended

test('a starter comes with those that it needs, its keys and a schema, and only once', async () => {
  const root = project({ [YML]: 'greeting: hi # mine' })
  const { code, output } = await add(root, ['security', 'test'])
  assert.equal(code, 0, output)
  const calls = `npm add ./vendor/vernal-starter-web-${version}.tgz ./vendor/vernal-starter-security-${version}.tgz\nnpm add -D ./vendor/vernal-starter-test-${version}.tgz\n`
  assert.equal(read(root, 'calls'), calls)
  const yml = read(root, YML)
  assert.match(yml, /^greeting: hi # mine\n(\n|#.*\n)+$/)
  assertHas(yml, '#   port: 8080', '# vernal.security.user.name')
  assertHas(read(root, 'config/application.schema.json'), 'vernal.security')

  assertHas((await add(root, ['@vernal/starter-security'])).stdout, 'is there already')
  assert.deepEqual([read(root, YML), read(root, 'calls')], [yml, calls])
  const { stdout } = await vernal(root, ['list']).ended
  assertHas(stdout, /^\* web /m, /^\* security /m, /^ {2}sql +Kysely/m)
})

test('the package manager is the one that the project, or its workspace, has', async () => {
  const signs = [
    [{ 'pnpm-lock.yaml': '' }, 'pnpm'],
    [{ 'yarn.lock': '' }, 'yarn'],
    [{ 'bun.lock': '' }, 'bun'],
    [{ 'package.json': { packageManager: 'pnpm@10.0.0' }, 'package-lock.json': '' }, 'pnpm'],
  ]
  for (const [files, manager] of signs) {
    const root = project(files)
    await add(root, ['acme-starter-none'])
    assert.equal(read(root, 'calls'), `${manager} add acme-starter-none\n`)
  }
  const member = join(project({ 'pnpm-lock.yaml': '', 'app/package.json': { dependencies: {} } }), 'app')
  await add(member, ['acme-starter-none'])
  assert.equal(read(member, 'calls'), 'pnpm add acme-starter-none\n')
})

test('the comments change no value and no other byte, however the file was saved', async () => {
  const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le')
  const cases = [
    [Buffer.from('\ufeffa: ü\r\n'), (bytes) => bytes.toString(), /^\ufeffa: ü\r\n\r\n(#.*\r\n)+$/],
    [utf16('a: ü\r\n'), (bytes) => bytes.toString('utf16le'), /^\ufeffa: ü\r\n\r\n(#.*\r\n)+$/],
    [utf16('a: ü\n').swap16(), (bytes) => bytes.swap16().toString('utf16le'), /^\ufeffa: ü\n\n(#.*\n)+$/],
    ['# top\n---\na: ü\n---\nb: 2\n', String, /^# top\n---\na: ü\n\n(#.*\n)+---\nb: 2\n$/],
    ['a: |+\n  ü\n', String, /^a: \|\+\n {2}ü\n(#.*\n)+$/],
  ]
  for (const [content, decode, expected] of cases) {
    const root = project({ [YML]: content })
    await add(root, ['sql'])
    assert.match(decode(readFileSync(join(root, YML))), expected)
    assert.equal((await boot([], { root })).environment.get('a').trim(), 'ü')
  }
  for (const content of [Buffer.from('a: [unclosed\n'), Buffer.from('a: \xfc\n', 'latin1')]) {
    const root = project({ [YML]: content })
    assertHas((await add(root, ['sql'])).stdout, 'was left as it is', '# vernal.datasource.url')
    assert.deepEqual(readFileSync(join(root, YML)), content)
  }
})

test("another's starter has its keys noted from its properties, without a secret", async () => {
  const source = `import { AutoConfiguration, ConfigurationProperties, EnableConfigurationProperties, Property } from 'vernal'
class Mail { host = 'local "host"'; apiKey = 'hunter2' }
Property({ doc: 'The server.\\ninjected: true' })(Mail.prototype, 'host')
ConfigurationProperties('acme.mail')(Mail)
export class Auto {}
AutoConfiguration()(Auto)
EnableConfigurationProperties(Mail)(Auto)`
  const installed = starter('acme-starter-mail', [], {
    description: 'Sends mail',
    vernal: { autoConfigurations: ['./a.js'] },
  })
  const root = project({ ...installed, 'node_modules/acme-starter-mail/a.js': source })
  await add(root, ['acme-starter-mail'])
  assertHas(
    read(root, YML),
    '# acme.mail.host: "local \\"host\\"" # The server. injected: true\n',
    '# acme.mail.api-key:\n',
  )
  assertLacks(read(root, YML), 'hunter2')
  assertHas((await vernal(root, ['list']).ended).stdout, /^\* acme-starter-mail +Sends mail$/m)
})

test('a slip installs nothing, and a failed install leaves the settings alone', async () => {
  const root = project()
  for (const name of ['wbe', '@vernal/starter-wbe', 'starter; touch x', 'none.tgz'])
    assert.equal((await add(root, [name])).code, 2, name)
  assert.equal(existsSync(join(root, 'calls')), false)
  const { code, stderr } = await add(root, ['sql'], { FAILS: '1' })
  assert.deepEqual([code, read(root, YML)], [1, ''])
  assertHas(stderr, `npm add ./vendor/vernal-starter-sql-${version}.tgz failed`)
})

test('a starter that is declared and not installed stops start-up, and add installs it', async () => {
  const root = project({ 'package.json': { dependencies: { '@vernal/starter-views': '*' } } })
  await assertFailure(boot([], { root }), 'MODULE_LOAD_FAILED', '@vernal/starter-views is a dependency', 'npm install')
  await add(root, ['views'])
  assertHas(read(root, 'calls'), 'npm install')
})

test("in a starter's project, another starter is for development", async () => {
  const root = project({ 'package.json': { peerDependencies: { vernal: '*' } } })
  assertHas((await add(root, ['sql'])).stdout, 'peerDependencies')
  assert.deepEqual(
    [read(root, 'calls'), read(root, YML)],
    [`npm add -D ./vendor/vernal-starter-sql-${version}.tgz\n`, ''],
  )
})

test('list works outside an application', async () => {
  assertHas((await vernal(emptyFolder(), ['list']).ended).stdout, /^ {2}web +a Fastify server/m)
})
