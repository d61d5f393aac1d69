import assert from 'node:assert/strict'
import { readFileSync, renameSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { assertHas, assertLacks } from '../support/boot.js'
import { INSTALLING as env, freePort, launch, succeed } from '../support/processes.js'
import { checkout, emptyFolder, write } from '../support/sandbox.js'

const npm = (cwd, ...args) => succeed('npm', args, { cwd, env })

const STARTER = {
  'package.json': {
    name: 'acme-starter-motd',
    version: '1.0.0',
    type: 'module',
    exports: './dist/motd.js',
    files: ['dist'],
    vernal: { autoConfigurations: ['./dist/motd.js'] },
    peerDependencies: { vernal: '^0.1.0', '@vernal/starter-web': '^0.1.0' },
  },
  'tsconfig.json': {
    extends: '../tsconfig.json',
    compilerOptions: { rootDir: 'src', outDir: 'dist', declaration: true },
    include: ['src'],
  },
  'src/motd.ts': `import { GetMapping, RestController } from '@vernal/starter-web'
import { AutoConfiguration, Bean, ConditionalOnClass, ConditionalOnMissingBean, ConditionalOnProperty, Import } from 'vernal'

export abstract class Motd { abstract text(): string }

@RestController()
class MotdController {
  constructor(private readonly motd: Motd) {}
  @GetMapping('/motd') show() { return { motd: this.motd.text() } }
}

@AutoConfiguration()
@ConditionalOnProperty('acme.motd.enabled', { matchIfMissing: true })
@Import(MotdController)
export class MotdAutoConfiguration {
  @Bean() @ConditionalOnMissingBean() motd(): Motd { return { text: () => 'from the starter' } }
  @Bean() @ConditionalOnClass('fortune-cookies') fortune(): Date { return new Date() }
}`,
}

async function start(cwd, ...args) {
  const app = launch('npm', ['start', '--', ...args], { cwd, env })
  const [, url] = await app.waitFor(/Started my-app in [\d.]+ s at (http:[^"]+)/)
  return Object.assign(app, { url, json: async (path) => (await fetch(url + path)).json() })
}

test('from the packed tarball: scaffold, configure, add a starter, override it, and ask why', async () => {
  const downloads = emptyFolder()
  const [{ filename }] = JSON.parse(
    (await npm(checkout, 'pack', '--json', '--ignore-scripts', '--pack-destination', downloads)).stdout,
  )
  const created = await npm(
    downloads,
    'exec',
    '--yes',
    '--loglevel=http',
    `--package=${join(downloads, filename)}`,
    '--',
    'create-vernal',
    'my-app',
    '--starters',
    'web',
    '--yes',
  )
  assert.doesNotMatch(created.output, /https?:\S+\/(@vernal|(create-)?vernal\b)/)

  // The application stands alone: it is moved, and all that it came from is deleted.
  const root = join(emptyFolder(), 'moved')
  renameSync(join(downloads, 'my-app'), root)
  rmSync(downloads, { recursive: true })
  for (const name of ['node_modules', 'dist']) rmSync(join(root, name), { recursive: true })
  assertLacks(readFileSync(join(root, 'package-lock.json'), 'utf8'), checkout, downloads, '"link": true')
  assertLacks((await npm(root, 'ci')).output, 'EBADENGINE')
  assertHas((await npm(root, 'test')).stdout, /pass 1\b/)
  assertHas(readFileSync(join(root, '.gitignore'), 'utf8'), 'node_modules')

  let app = await start(root, '--server.port=0')
  assertHas(await (await fetch(app.url)).text(), '<h1>my-app is running</h1>')
  assert.deepEqual(await app.json('/greetings/Ada?times=2'), { text: 'Hello, Ada', times: 2 })
  assert.equal((await app.json('/motd')).status, 404)
  assertLacks((await app.stop()).output, '"warn"')

  const port = await freePort()
  const yml = readFileSync(join(root, 'config/application.yml'), 'utf8')
  write(root, {
    'config/application.yml': yml
      .replace('port: 8080', `port: ${port}`)
      .replace('salutation: Hello', 'salutation: Howdy'),
  })
  app = await start(root)
  assert.equal(app.url, `http://127.0.0.1:${port}`)
  assert.equal((await app.json('/greetings/Ada')).text, 'Howdy, Ada')
  await app.stop()

  const source = write(join(root, 'starter-source'), STARTER)
  await succeed(process.execPath, ['../node_modules/typescript/bin/tsc'], { cwd: source })
  await npm(source, 'pack', '--pack-destination', '../vendor')
  rmSync(source, { recursive: true })
  await npm(root, 'install', './vendor/acme-starter-motd-1.0.0.tgz')
  app = await start(root, '--debug')
  assert.deepEqual(await app.json('/motd'), { motd: 'from the starter' })
  assertHas(
    (await app.stop()).stdout,
    /MotdAutoConfiguration \(acme-starter-motd\)\s+- @ConditionalOnProperty\('acme.motd.enabled'\) matched/,
    '@ConditionalOnMissingBean() matched: there is no bean of type Motd',
    "@ConditionalOnClass('fortune-cookies') did not match: fortune-cookies is not installed",
    /greeting\.salutation = Howdy\s+from config\/application\.yml:\d+/,
    new RegExp(`server\\.port = ${port}\\s+from config/application\\.yml:\\d+`),
  )

  write(root, {
    'src/my-motd.ts':
      "import { Motd } from 'acme-starter-motd'\nimport { Component } from 'vernal'\n@Component()\nexport class MyMotd extends Motd { text() { return 'mine' } }",
  })
  app = await start(root, '--debug')
  assert.deepEqual(await app.json('/motd'), { motd: 'mine' })
  assertHas(
    (await app.stop()).stdout,
    'MotdAutoConfiguration.motd() was displaced by "myMotd" (MyMotd at src/my-motd.ts:4)',
  )

  rmSync(join(root, 'src/my-motd.ts'))
  app = await start(root)
  assert.deepEqual(await app.json('/motd'), { motd: 'from the starter' })
  await app.stop()
})

test('from the checkout, without starters: it runs and exits, and vernal add brings the server', async () => {
  const root = join(emptyFolder(), 'my-app')
  await succeed(process.execPath, [join(checkout, 'starters/create/create-vernal.js'), root, '--starters', 'none'], {
    env,
  })
  assertHas((await npm(root, 'test')).stdout, /pass 1\b/)
  assertHas((await npm(root, 'start', '--', '--server.port=0')).stdout, 'Hello, world', 'npx vernal add web')

  await npm(root, 'exec', '--no', '--', 'vernal', 'add', 'web')
  const app = await start(root, '--server.port=0')
  assert.equal((await app.json('/')).status, 404)
  await app.stop()
  assertHas(readFileSync(join(root, 'config/application.schema.json'), 'utf8'), '"server.port"')
})
