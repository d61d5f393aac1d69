import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { assertHas } from '../support/boot.js'
import { greetingOf, oldApplication } from '../support/old-application.js'
import { freePort, INSTALLING, launch, succeed } from '../support/processes.js'
import { checkout, emptyFolder, STARTERS, write } from '../support/sandbox.js'

const RELEASE = join(checkout, 'scripts/release.js')
const jsonAt = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'))
const { version } = jsonAt(checkout, 'package.json')

/** A throwaway registry. It takes our packages, never asks another for them, and passes all others on from npm's own. */
async function startRegistry() {
  const [folder, port] = [emptyFolder(), await freePort()]
  const setting = (name) => execFileSync('npm', ['config', 'get', name], { encoding: 'utf8' }).trim()
  const ours = { access: '$all', publish: '$all' }
  const config = {
    storage: 'storage',
    web: { enable: false },
    auth: { htpasswd: { file: 'users' } },
    uplinks: { usual: { url: setting('registry'), cache: false, timeout: '2m' } },
    packages: { '@vernal/*': ours, vernal: ours, 'create-vernal': ours, '**': { access: '$all', proxy: 'usual' } },
    log: { type: 'stdout', format: 'json', level: 'http' },
  }
  const url = `http://127.0.0.1:${port}/`
  write(folder, { 'config.yaml': config, npmrc: `registry=${url}\n//127.0.0.1:${port}/:_authToken=rehearsal` })
  const server = launch(join(checkout, 'node_modules/.bin/verdaccio'), ['-c', 'config.yaml', '-l', url], {
    cwd: folder,
    env: INSTALLING,
  })
  await server.waitFor(/http address/)
  // A cache of its own, so that npx keeps nothing of this release.
  const env = {
    ...INSTALLING,
    npm_config_registry: url,
    npm_config_userconfig: join(folder, 'npmrc'),
    npm_config_cache: join(folder, 'cache'),
  }
  return { server, url, env }
}

test('a release publishes nowhere unless it is told where', async () => {
  const { code, stderr } = await launch(process.execPath, [RELEASE]).ended
  assert.equal(code, 1)
  assertHas(stderr, 'Name the registry')
})

test('a rehearsed release serves npm create, npm install, and an upgrade that leaves vendor/ behind', async () => {
  const { server, url, env } = await startRegistry()
  const npm = (cwd, ...args) => succeed('npm', args, { cwd, env })
  const release = () => succeed(process.execPath, [RELEASE, '--registry', url], { env })
  const published = Array.from((await release()).stdout.matchAll(/^\+ (\S+)@/gm), ([, name]) => name)
  assert.deepEqual(
    [published[0], published.slice(1, -1).sort(), published.at(-1)],
    ['vernal', STARTERS, 'create-vernal'],
  )
  for (const [needed, name] of [
    ['sql', 'orm'],
    ['messaging', 'amqp'],
    ['web', 'actuator'],
  ])
    assert.ok(published.indexOf(`@vernal/starter-${needed}`) < published.indexOf(`@vernal/starter-${name}`), name)
  assertHas((await release()).stdout, `Published 0 of ${published.length}`)

  const parent = emptyFolder()
  const root = join(parent, 'my-app')
  await npm(parent, 'create', '--yes', 'vernal', 'my-app')
  assert.deepEqual(
    [existsSync(join(root, 'vendor')), jsonAt(root, 'package.json').dependencies.vernal],
    [false, `^${version}`],
  )
  await npm(root, 'install', '@vernal/starter-sql')
  await npm(root, 'exec', '--no', '--', 'vernal', 'add', 'cache')
  assert.equal(existsSync(join(root, 'vendor')), false)
  assertHas((await npm(root, 'exec', '--no', '--', 'vernal', 'explain', 'kysely')).stdout, '@vernal/starter-sql')
  assert.equal(await greetingOf(root, env), 'Hello, Ada')

  const old = await oldApplication()
  await npm(old, 'ci')
  assertHas(
    (await npm(old, 'exec', '--yes', '--package=vernal@latest', '--', 'vernal', 'upgrade')).stdout,
    'from the registry',
  )
  assert.equal(existsSync(join(old, 'vendor')), false)
  assert.doesNotMatch(readFileSync(join(old, 'package-lock.json'), 'utf8'), /vendor/)
  assert.equal(await greetingOf(old, env), 'Hello, Ada')

  assertHas(server.output, '/kysely/-/')
  assert.doesNotMatch(server.output, /\/(bullmq|amqplib|mongodb|typeorm|ioredis|nodemailer|prom-client|pg)\/-\//)
})
