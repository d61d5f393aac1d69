import assert from 'node:assert/strict'
import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { test } from 'node:test'
import { resolve } from 'import-meta-resolve'
import { assertHas, assertLacks } from '../support/boot.js'
import { INSTALLING, launch, succeed } from '../support/processes.js'
import { checkout, emptyFolder, STARTERS, write } from '../support/sandbox.js'

const tool = (name) => join(checkout, 'node_modules/.bin', name)
const CREATE = tool('create-vernal')
// Only pnpm goes on the path, so that the checkout's other programs cannot stand in for the application's.
const bin = emptyFolder()
symlinkSync(tool('pnpm'), join(bin, 'pnpm'))
const env = { ...INSTALLING, PATH: bin + delimiter + INSTALLING.PATH }

// What the `attw` command runs. As a command it would load its compiler anew for each tarball.
const attw = await import(resolve('@arethetypeswrong/core', import.meta.resolve('@arethetypeswrong/cli/package.json')))
const NOT_ESM = ['node10', 'node16-cjs']

async function assertPublishable(tarball) {
  await succeed(tool('publint'), ['run', tarball, '--strict'])
  const { types, problems } = await attw.checkPackage(attw.createPackageFromTarballData(readFileSync(tarball)))
  assert.ok(types, `${tarball} has no types`)
  assert.deepEqual(
    problems.filter(({ resolutionKind }) => !NOT_ESM.includes(resolutionKind)),
    [],
    tarball,
  )
}

test('each packed package passes publint, and its types resolve', async () => {
  const root = emptyFolder()
  await succeed(CREATE, [root, '--no-install', '--starters', STARTERS.join()], { env })
  const tarballs = readdirSync(join(root, 'vendor'))
  assert.equal(tarballs.length, STARTERS.length + 1)
  for (const name of tarballs) await assertPublishable(join(root, 'vendor', name))
  await succeed(tool('publint'), ['run', join(checkout, 'starters/create'), '--strict'], { env })
})

const NOTES = `import { RolesAllowed } from '@vernal/starter-security'
import { Kysely, sql } from '@vernal/starter-sql'
import { GetMapping, RestController } from '@vernal/starter-web'
import { Greeter } from 'acme-starter-mail'

@RestController()
export class Notes {
  constructor(private readonly db: Kysely<unknown>, private readonly greeter: Greeter) {}

  @GetMapping('/sum')
  @RolesAllowed('ADMIN')
  async sum(): Promise<object> {
    return { ...(await sql<object>\`select 1 + 1 as sum\`.execute(this.db)).rows[0], text: this.greeter.greet('Ada') }
  }
}`

test('a scaffolded starter passes its tests, and works beside ours in an application under pnpm', async () => {
  const parent = emptyFolder()
  const [starter, root] = [join(parent, 'acme-starter-mail'), join(parent, 'my-app')]
  await succeed(CREATE, [starter, '--template', 'starter'], { env })
  assertHas((await succeed('npm', ['test'], { cwd: starter, env })).stdout, /pass 3\b/)
  const [{ filename, files }] = JSON.parse((await succeed('npm', ['pack', '--json'], { cwd: starter, env })).stdout)
  assertLacks(files.map(({ path }) => path).join(), '.test.', 'vendor')
  await assertPublishable(join(starter, filename))

  const pnpm = (...args) => succeed('pnpm', args, { cwd: root, env })
  await succeed(CREATE, [root], { env: { ...env, npm_config_user_agent: 'pnpm/10' } })
  await pnpm('exec', 'vernal', 'add', 'security', 'orm', 'actuator', 'openapi', 'thymeleaf', join(starter, filename))
  assert.deepEqual(
    ['pnpm-lock.yaml', 'package-lock.json'].map((name) => existsSync(join(root, name))),
    [true, false],
  )

  // Uncommenting is all that it takes.
  const yml = readFileSync(join(root, 'config/application.yml'), 'utf8')
    .replace('# acme.mail.salutation: "Hello"', 'acme.mail.salutation: "Howdy"')
    .replace(/^# (?=management.endpoints|vernal.security.user|vernal.openapi.info|vernal.thymeleaf)/gm, '')
  write(root, { 'config/application.yml': yml, 'src/notes.ts': NOTES, 'resources/templates/index.html': '' })
  write(root, { '.env': 'ADMIN_PASSWORD=sesame\nVERNAL_SECURITY_USER_ROLES=ADMIN' })
  assertHas((await pnpm('test')).stdout, /pass 1\b/)
  const app = launch('pnpm', ['start', '--server.port=0'], { cwd: root, env })
  const [, url] = await app.waitFor(/Started my-app in [\d.]+ s at (http:[^"]+)/)
  const get = (path) => fetch(url + path, { headers: { authorization: `Basic ${btoa('user:sesame')}` } })
  assert.deepEqual(await (await get('/sum')).json(), { sum: 2, text: 'Howdy, Ada' })
  assertHas(await (await get('/actuator/prometheus')).text(), 'uri="/sum"')
  assert.ok('/sum' in (await (await get('/v3/api-docs')).json()).paths)
  assert.equal((await get('/swagger-ui.html')).status, 200)
  assertLacks((await app.stop()).output, '"warn"')
})
