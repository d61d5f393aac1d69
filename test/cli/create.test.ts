import assert from 'node:assert/strict'
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { load } from 'js-yaml'
import { assertHas } from '../support/boot.js'
import { INSTALLING, vernal } from '../support/processes.js'
import { emptyFolder, STARTERS, sandbox, write } from '../support/sandbox.js'

test('nothing is written if a file would be overwritten', async () => {
  for (const path of ['src/main.ts', 'package-lock.json', 'dist/mine.js', 'config']) {
    const folder = write(emptyFolder(), { [path]: 'mine' })
    const before = readdirSync(folder, { recursive: true })
    const result = await vernal(folder, ['create', '.', '--yes']).ended
    assert.equal(result.code, 1)
    assertHas(result.stderr, 'Nothing was written', path.replace('/mine.js', ''))
    assert.deepEqual(
      [readdirSync(folder, { recursive: true }), readFileSync(join(folder, path), 'utf8')],
      [before, 'mine'],
    )
  }
})

test("a new repository's README is kept, and any folder name gives a valid package name", async () => {
  const name = 'Café "$(touch x)" <b>'
  const folder = write(emptyFolder(), { [`${name}/README.md`]: 'mine' })
  const result = await vernal(folder, ['create', name, '--no-install'], INSTALLING).ended
  assert.equal(result.code, 0, result.output)
  assertHas(result.stdout, 'Kept your README.md', `cd '${name}'`, 'npm install')
  assert.equal(readFileSync(join(folder, name, 'README.md'), 'utf8'), 'mine')
  assert.equal(JSON.parse(readFileSync(join(folder, name, 'package.json'), 'utf8')).name, 'cafe-touch-x-b')
  assert.deepEqual(readdirSync(folder), [name])
})

test('a mistake on the command line exits with 2 and a suggestion', async () => {
  const folder = emptyFolder()
  const cases = [
    [['create', 'app', '--starters', 'wbe'], 'Did you mean web?'],
    [['create', 'app', '--starter=web'], 'Did you mean --starters?'],
    [['create', 'app', '--starters', '--yes'], '--starters needs a value'],
    [['create', 'app', 'web'], 'Unexpected argument "web"'],
    [['create', 'app', '--template', 'startr'], 'Did you mean starter?'],
    [['create', 'app', '--template', 'starter', '--docker'], '--docker is for an application'],
    [['create'], 'Name a folder'],
    [['craete'], 'Did you mean create?'],
  ]
  for (const [args, message] of cases) {
    const result = await vernal(folder, args).ended
    assert.equal(result.code, 2)
    assertHas(result.stderr, message)
  }
  assert.deepEqual(readdirSync(folder), [])
})

test('every command has help', async () => {
  const { stdout } = await vernal(emptyFolder(), ['--help']).ended
  const commands = Array.from(stdout.matchAll(/^ {2}(\w+) /gm), (match) => match[1])
  assert.ok(commands.includes('explain'))
  for (const command of commands)
    assertHas((await vernal(emptyFolder(), [command, '--help']).ended).stdout, /^Usage: .*vernal/)
})

test("--docker adds the starters' servers, and only settings that the application reads", async () => {
  const root = emptyFolder()
  const starters = 'web,orm,redis,amqp,jms,mail,mongodb,elasticsearch,tracing'
  const { code, output } = await vernal(
    root,
    ['create', '.', '--docker', '--no-install', '--starters', starters],
    INSTALLING,
  ).ended
  assert.equal(code, 0, output)
  const read = (path) => readFileSync(join(root, path), 'utf8')
  const {
    services: { app, ...servers },
    volumes,
  } = load(read('compose.yaml'))
  const names = ['activemq', 'elasticsearch', 'jaeger', 'mailpit', 'mongodb', 'postgres', 'rabbitmq', 'redis']
  assert.deepEqual([Object.keys(servers).sort(), Object.keys(app.depends_on).sort()], [names, names])
  for (const { ports, volumes: used = [] } of [app, ...Object.values(servers)]) {
    for (const port of ports) assert.match(port, /^127\.0\.0\.1:/)
    for (const volume of used) assert.ok(volume.split(':')[0] in volumes)
  }
  assertHas(read('Dockerfile'), 'RUN npm ci && npm run build')
  assert.doesNotMatch(read('.dockerignore'), /vendor/)
  assert.ok('pg' in JSON.parse(read('package.json')).dependencies)

  const everything = sandbox({ 'dist/main.js': "import { run } from 'vernal'\nawait run()" }, STARTERS)
  const { keys } = JSON.parse((await vernal(everything, ['explain', '--json'], app.environment).ended).stdout)
  const origins = keys.filter(({ declaredBy }) => declaredBy).map(({ values }) => values[0]?.origin)
  for (const name of Object.keys(app.environment)) assert.ok(origins.includes(`environment variable ${name}`), name)
})
