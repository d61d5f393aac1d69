import assert from 'node:assert/strict'
import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { delimiter, join } from 'node:path'
import { test } from 'node:test'
import { assertHas, assertLacks } from '../support/boot.js'
import { digestsOf, greetingOf, oldApplication } from '../support/old-application.js'
import { INSTALLING as env, launch, succeed, vernal } from '../support/processes.js'
import { checkout, emptyFolder, write } from '../support/sandbox.js'

const npm = (cwd, ...args) => succeed('npm', args, { cwd, env })
const read = (root, path) => readFileSync(join(root, path), 'utf8')
const jsonOf = (root, path = 'package.json') => JSON.parse(read(root, path))
const { version } = jsonOf(checkout)
const USERS_OWN = /^(?!node_modules|vendor\/vernal-|package(-lock)?\.json$)/

/** Variables with an npm that runs a script before each install. */
function withNpm(script) {
  const folder = write(emptyFolder(), {
    npm: `#!/bin/sh\nPATH="\${PATH#*:}"\nif [ "$1" = install ]; then ${script}; fi\nexec npm "$@"`,
  })
  chmodSync(join(folder, 'npm'), 0o755)
  return { ...env, PATH: folder + delimiter + env.PATH }
}

test("eeb62b6's scaffold is upgraded from a tarball, and then moves to edition 2", async () => {
  const [root, downloads] = [write(await oldApplication(), { 'vendor/mine.tgz': 'mine' }), emptyFolder()]
  await npm(root, 'ci')
  assert.equal(await greetingOf(root), 'Hello, Ada')
  const [{ filename }] = JSON.parse(
    (await npm(checkout, 'pack', '--json', '--ignore-scripts', '--pack-destination', downloads)).stdout,
  )
  const [before, { packages: locked }] = [digestsOf(root, USERS_OWN), jsonOf(root, 'package-lock.json')]
  const upgrade = () =>
    npm(root, 'exec', '--yes', '--loglevel=http', `--package=${join(downloads, filename)}`, '--', 'vernal', 'upgrade')

  const { output } = await upgrade()
  assertHas(
    output,
    `Now at ${version}, from vendor/`,
    'stays in edition 1',
    /values becomes "portable"\s+Every database gives the same booleans/,
  )
  assertLacks(output, 'vernal.security')
  // Neither our names nor what other starters need are sought.
  assert.doesNotMatch(output, /https?:\S+\/(@vernal|(create-)?vernal\b|bullmq|amqplib|mongodb|typeorm|ioredis)/)
  assert.deepEqual(digestsOf(root, USERS_OWN), before)
  const tarballs = ['', '-starter-sql', '-starter-test', '-starter-web'].map((name) => `vernal${name}-${version}.tgz`)
  assert.deepEqual(readdirSync(join(root, 'vendor')), ['mine.tgz', ...tarballs])
  const { packages } = jsonOf(root, 'package-lock.json')
  assert.deepEqual(
    [packages['node_modules/vernal'].version, packages['node_modules/@types/node']],
    [version, locked['node_modules/@types/node']],
  )
  assert.equal(jsonOf(root).vernal, undefined)
  assertHas((await upgrade()).stdout, `has this release, ${version}, already`)

  rmSync(downloads, { recursive: true })
  await npm(root, 'ci')
  assertHas((await npm(root, 'test')).stdout, /pass 1\b/)
  assert.equal(await greetingOf(root), 'Hello, Ada')
  const own = (...args) => npm(root, 'exec', '--no', '--', 'vernal', ...args)
  assertHas((await own('upgrade')).stdout, "the application's own release")
  assertHas((await own('upgrade', '--edition', '2')).stdout, 'is now in edition 2', 'Types are recorded')
  assert.deepEqual([jsonOf(root).vernal, jsonOf(root).devDependencies.typescript], [{ edition: 2 }, '~7.1.2'])
  assertLacks((await npm(root, 'exec', '--no', '--loglevel=http', '--', 'vernal', 'add', 'tasks')).output, '@vernal%2f')
  assert.equal(await greetingOf(root), 'Hello, Ada')
  assert.ok(existsSync(join(root, 'dist/vernal-types.mjs')))
  assert.ok(existsSync(join(root, 'node_modules/vernal/docs')))
})

test('one that fails, is interrupted or is killed leaves every file as it was', async () => {
  const root = write(await oldApplication(), { 'node_modules/patched/index.js': 'mine' })
  const before = digestsOf(root)
  const damage = 'mkdir -p node_modules/half; echo >> package-lock.json'
  for (const script of [`${damage}; exit 1`, `${damage}; kill -INT 0`, `${damage}; exit 0`]) {
    const { code, stderr } = await vernal(root, ['upgrade', '--edition', '2'], withNpm(script)).ended
    assert.equal(code, 1)
    assertHas(stderr, 'the application is as it was')
    assert.deepEqual([digestsOf(root), existsSync(join(root, '.vernal-upgrade'))], [before, false])
  }
  assert.equal((await vernal(root, ['upgrade'], withNpm(`${damage}; kill -KILL 0`)).ended).code, 'SIGKILL')
  assertHas((await vernal(root, ['upgrade'], withNpm('exit 1')).ended).stdout, 'Undid an earlier upgrade')
  assert.deepEqual(digestsOf(root), before)
})

test('what a killed upgrade has kept in version 1 is put back, and a newer version is left alone', async () => {
  const journal =
    '{"version":1,"paths":[{"path":"package.json","existed":true},{"path":"vendor/new.tgz","existed":false}]}'
  const files = { 'package.json': '{"name":"half"}', 'vendor/new.tgz': '', '.vernal-upgrade/0': '{"name":"whole"}' }
  const root = write(emptyFolder(), { ...files, '.vernal-upgrade/paths.json': journal.replace('1', '2') })
  assertHas((await vernal(root, ['upgrade']).ended).stderr, 'by a newer release')
  write(root, { '.vernal-upgrade/paths.json': journal })
  await vernal(root, ['upgrade']).ended
  assert.deepEqual([Object.keys(digestsOf(root)), jsonOf(root).name], [['package.json'], 'whole'])
})

test('it refuses what it cannot do, before it changes anything', async () => {
  const dependencies = { vernal: 'file:vendor/vernal-0.1.0.tgz' }
  for (const [json, args, message] of [
    [{}, [], 'no application that depends on vernal'],
    [{ dependencies: { vernal: 'file:vendor/vernal-0.1.99.tgz' } }, [], 'has the newer vernal 0.1.99'],
    [{ dependencies: { ...dependencies, '@vernal/starter-future': '*' } }, [], 'no starter "future"'],
    [{ dependencies }, ['--edition', '3'], 'There is no edition 3'],
    [{ dependencies, vernal: { edition: 3 } }, [], "does not know the application's edition"],
    [{ dependencies, vernal: { edition: 2 } }, ['--edition', '1'], 'To go back'],
  ]) {
    const root = write(emptyFolder(), { 'package.json': json })
    assertHas((await vernal(root, ['upgrade', ...args], env).ended).stderr, message)
    assert.deepEqual([readdirSync(root), jsonOf(root)], [['package.json'], json])
  }
})

test('in a pnpm workspace, other content of the same version replaces what was locked', async () => {
  const [workspace, bin] = [
    write(emptyFolder(), { 'package.json': { private: true }, 'pnpm-workspace.yaml': 'packages: [shop]' }),
    emptyFolder(),
  ]
  symlinkSync(join(checkout, 'node_modules/.bin/pnpm'), join(bin, 'pnpm'))
  const withPnpm = { ...env, PATH: bin + delimiter + env.PATH, CI: 'true' }
  mkdirSync(join(workspace, 'shop'))
  const root = await oldApplication(join(workspace, 'shop'))
  rmSync(join(root, 'package-lock.json'))
  writeFileSync(join(root, `vendor/vernal-${version}.tgz`), readFileSync(join(root, 'vendor/vernal-0.1.0.tgz')))
  const json = jsonOf(root)
  json.dependencies.vernal = `file:vendor/vernal-${version}.tgz`
  write(root, { 'package.json': `\uFEFF${JSON.stringify(json, null, '\t').replaceAll('\n', '\r\n')}` })
  await succeed('pnpm', ['install'], { cwd: workspace, env: withPnpm })

  const { code, output } = await vernal(root, ['upgrade'], withPnpm).ended
  assert.equal(code, 0, output)
  assert.match(read(root, 'package.json'), /\r\n\t\t"vernal": "file:vendor\/vernal-[\d.]+-[\da-f]{8}\.tgz"\r\n/)
  assertHas((await launch('pnpm', ['exec', 'vernal', '--help'], { cwd: root, env: withPnpm }).ended).stdout, 'upgrade')
  assertHas((await succeed('pnpm', ['test'], { cwd: root, env: withPnpm })).stdout, /pass 1\b/)
})
