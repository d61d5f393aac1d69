import assert from 'node:assert/strict'
import { existsSync, rmSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { assertLacks } from '../support/boot.js'
import { eventually } from '../support/eventually.js'
import { compiled, launchMain, vernal } from '../support/processes.js'
import { write } from '../support/sandbox.js'

const controller = (prefix) => `import { GetMapping, RestController } from '@vernal/starter-web'
import { Value } from 'vernal'
@RestController()
export class Home {
  @Value('\${word}') word!: string
  @GetMapping('/') home() { return '${prefix} ' + this.word }
}`

test('dev restarts on a change, outlasts a compile error and a failed start, and stops its application', async () => {
  const root = await compiled({ 'src/home.ts': controller('one'), 'config/application.yml': 'word: a' }, [
    '@vernal/starter-web',
  ])
  const dev = vernal(root, ['dev', '--server.port=0'])
  let url
  const nextAnswer = async () => {
    url = (await dev.waitFor(/http:\/\/127\.0\.0\.1:\d+/))[0]
    return (await fetch(url)).text()
  }
  assert.equal(await nextAnswer(), 'one a')
  write(root, { 'src/home.ts': 'export class {' })
  await dev.waitFor(/did not compile\.\s+Waiting for a change/)
  write(root, { 'src/home.ts': controller('two') })
  assert.equal(await nextAnswer(), 'two a')
  write(root, { 'config/application.yml': '\tword: b' })
  await dev.waitFor(/FAILED TO START.*Waiting for a change/s)
  write(root, { 'config/application.yml': 'word: b' })
  assert.equal(await nextAnswer(), 'two b')
  dev.child.kill('SIGTERM')
  assert.equal((await dev.ended).code, 0)
  await assert.rejects(fetch(url))
})

const PAGES = `import { Controller, GetMapping, PathVariable } from '@vernal/starter-web'
@Controller()
export class Pages {
  @GetMapping('/page/{name}') page(@PathVariable('name') name: string) { return name }
  @GetMapping('/pid') pid() { throw new RangeError('process ' + process.pid) }
}`

test('dev shows template and static edits without a restart, has full error pages, and leaves no process', async () => {
  const saved = (text) => ({
    'resources/static/a.txt': text,
    'resources/templates/leaf.html': `<p th:text="${text}"></p>`,
    'resources/templates/juck.njk': text,
  })
  const yml = 'server.address: 0.0.0.0\nserver.error.include-exception: false'
  const starters = ['web', 'thymeleaf', 'views'].map((name) => `@vernal/starter-${name}`)
  const root = await compiled({ 'src/pages.ts': PAGES, 'config/application.yml': yml, ...saved('one') }, [
    ...starters,
    'nunjucks',
  ])
  const dev = vernal(root, ['dev', '--server.port=0'])
  const [url] = await dev.waitFor(/http:\/\/127\.0\.0\.1:\d+/)
  const shown = () =>
    Promise.all(['/a.txt', '/page/leaf', '/page/juck'].map(async (path) => (await fetch(url + path)).text()))
  assert.deepEqual(await shown(), ['one', '<p>one</p>', 'one'])
  write(root, { ...saved('two'), 'resources/static/data.yml': '' })
  assert.deepEqual(await shown(), ['two', '<p>two</p>', 'two'])
  assert.equal((await fetch(`${url}/a.txt`)).headers.get('cache-control'), 'no-store')
  const { message, trace, exception } = await (await fetch(`${url}/pid`)).json()
  assert.match(trace, /src\/pages\.ts:5/)
  assert.equal(exception, undefined)

  // Its output ends only when the application, which shares it, has ended too.
  dev.child.kill('SIGKILL')
  assertLacks((await dev.ended).output, 'Restarting', '"warn"')
  assert.match(message, /^process \d+$/)
  await assert.rejects(fetch(url))

  const production = launchMain(root, ['--server.port=0', '--server.address=127.0.0.1'])
  const [plain] = await production.waitFor(/http:\/\/127\.0\.0\.1:\d+/)
  assert.equal((await (await fetch(`${plain}/pid`)).json()).trace, undefined)
})

test('dev restarts for a migration or a deleted source, and refreshes the schema', async () => {
  const root = await compiled({ 'src/home.ts': controller('one'), '.env': 'WORD=a' }, ['@vernal/starter-web'])
  const dev = vernal(root, ['dev', '--server.port=0'])
  const nextStatus = async () => (await fetch((await dev.waitFor(/http:\/\/127\.0\.0\.1:\d+/))[0])).status
  assert.equal(await nextStatus(), 200)
  write(root, { 'resources/db/migration/V1__a.sql': '' })
  assert.equal(await nextStatus(), 200)
  rmSync(join(root, 'src/home.ts'))
  assert.equal(await nextStatus(), 404)
  await eventually(() => existsSync(join(root, 'config/application.schema.json')))
  assert.equal((await dev.stop('SIGINT')).code, 0)
})

test('build --if-needed leaves a current build alone, and needs no compiler for a deployed one', async () => {
  const root = await compiled({})
  const built = () => statSync(join(root, 'dist/main.js')).mtimeMs
  const first = built()
  await vernal(root, ['build', '--if-needed']).ended
  assert.equal(built(), first)
  write(root, { 'src/new.ts': 'export {}' })
  rmSync(join(root, 'node_modules/typescript'))
  assert.equal((await vernal(root, ['build', '--if-needed']).ended).code, 0)
  assert.equal(existsSync(join(root, 'dist/new.js')), false)
  assert.match((await vernal(root, ['build']).ended).stderr, /TypeScript is not installed/)
})

const VISITS = `import { GetMapping, HttpSession, RestController } from '@vernal/starter-web'
@RestController()
export class Visits {
  @GetMapping('/') count(session: HttpSession) {
    session.set('visits', Number(session.get('visits') ?? 0) + 1)
    return session.get('visits')
  }
}`

test('dev keeps sessions across restarts, a failed one too, and logs text into a pipe', async () => {
  const root = await compiled({ 'src/visits.ts': VISITS }, ['@vernal/starter-web'])
  const dev = vernal(root, ['dev', '--server.port=0'])
  const visit = async (headers) => fetch((await dev.waitFor(/INFO.* at (http:\S+)/))[1], { headers })
  const [cookie] = (await visit()).headers.get('set-cookie').split(';')
  write(root, { '.env': 'SERVER_SSL_ENABLED=true' })
  await dev.waitFor(/FAILED TO START.*Waiting for a change/s)
  write(root, { '.env': '' })
  assert.equal(await (await visit({ cookie })).text(), '2')
  assertLacks((await dev.stop('SIGINT')).output, '{"level"')
})
