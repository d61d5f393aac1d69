import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { test } from 'node:test'
import { assertHas, assertLacks } from '../support/boot.js'
import { compiled, launch, launchMain } from '../support/processes.js'
import { checkout, write } from '../support/sandbox.js'

const component = (name, body = '') => `import { Component } from 'vernal'
@Component()
export class ${name} { constructor() { console.log('made ${name}') } ${body} }`

const JOB = `import { Application, ApplicationRunner, Component, PostConstruct, PreDestroy, Value } from 'vernal'
import { setTimeout } from 'node:timers/promises'
@Component()
export class Pool {
  @Value('\${mode:}') mode!: string
  @PostConstruct() async open() {
    console.log('opening')
    if (this.mode === 'slow-start') await new Promise((resolve) => { setInterval(() => {}, 1000); process.once('SIGTERM', resolve) })
    if (this.mode === 'stall') await new Promise(() => {})
  }
  @PreDestroy() async close() { await setTimeout(20); console.log('pool closed') }
}
@Component()
export class Job extends ApplicationRunner {
  constructor(readonly pool: Pool, readonly app: Application) { super() }
  async run() {
    console.log('job ran')
    if (this.pool.mode === 'throw') throw new Error('no input')
    if (this.pool.mode === 'timer') setInterval(() => {}, 1000)
    if (this.pool.mode === 'exit') { setInterval(() => {}, 1000); await this.app.exit(3) }
    if (this.pool.mode === 'crash') setImmediate(() => new URL('pg://me:' + this.password + '@h:x'))
    if (this.pool.mode === 'reject') setImmediate(() => Promise.reject(new Error('no ' + this.password)))
    if (this.pool.mode === 'chatty') setInterval(() => process.stdout.write('more\\n'), 1)
    if (this.pool.mode === 'long') await setTimeout(600_000)
  }
  @Value('\${db.password:}') password!: string
  @PreDestroy() close() { console.log('job closed'); if (process.env.STUCK) throw new Error('stuck') }
}`
const job = await compiled({ 'src/job.ts': JOB })
const lines = ({ stdout }) => stdout.split('\n').filter((line) => line && !line.startsWith('{'))

test('an application without a server runs, closes and exits', async () => {
  const result = await launchMain(job).ended
  assert.deepEqual([result.code, lines(result)], [0, ['opening', 'job ran', 'job closed', 'pool closed']])
  assert.match(result.stdout, /Started sample in \d+\.\d+ s"/)
})

for (const [signal, mode] of [
  ['SIGTERM', 'timer'],
  ['SIGINT', 'timer'],
  ['SIGTERM', 'long'],
]) {
  test(`${signal} closes the beans in order (${mode})`, async () => {
    const app = launchMain(job, [`--mode=${mode}`])
    await app.waitFor(/job ran/)
    const result = await app.stop(signal)
    assert.deepEqual([result.code, lines(result).slice(2), result.stderr], [0, ['job closed', 'pool closed'], ''])
  })
}

test('a signal during start-up closes the bean that was being opened, and creates no more', async () => {
  const app = launchMain(job, ['--mode=slow-start'])
  await app.waitFor(/opening/)
  const result = await app.stop()
  assert.deepEqual([result.code, lines(result), result.stderr], [0, ['opening', 'pool closed'], ''])
})

test('a bean that fails to close makes the exit code 1', async () => {
  const result = await launchMain(job, [], { STUCK: '1' }).ended
  assert.equal(result.code, 1)
  assertHas(result.stdout, 'pool closed', 'stuck')
})

test('a failure exits with 1 and a report, with a stack trace only under --debug', async () => {
  const plain = await launchMain(job, ['--mode=throw', '--logging.file.name=failed.log'], { DEBUG: 'true' }).ended
  assert.deepEqual([plain.code, lines(plain).at(-1)], [1, 'pool closed'])
  assertHas(plain.stderr, 'APPLICATION FAILED TO START', 'no input', 'src/job.ts:18')
  assertLacks(plain.output, '    at ', 'CONDITION REPORT')
  assertHas(readFileSync(join(job, 'failed.log'), 'utf8'), '"level":"fatal"', 'no input')
  assertHas((await launchMain(job, ['--mode=throw', '--debug']).ended).output, '    at Job.run', 'CONDITION REPORT')
})

test('a start-up that can never end says what it waits for', async () => {
  const stalled = await launchMain(job, ['--mode=stall']).ended
  assert.equal(stalled.code, 1)
  assertHas(stalled.stderr, 'START_STALLED', 'Creating the bean "pool"')
  const circular = await launchMain(await compiled({ 'src/a.ts': `import './main.js'\n${component('A')}` })).ended
  assert.equal(circular.code, 1)
  assertHas(circular.stderr, 'dist/a.js', 'must not import the entry file')
})

test('scanning goes into folders, skips tests and the entry, and works from any directory', async () => {
  const root = await compiled({
    'src/b/deep.ts': `${component('Zebra')}\n@Component()\nexport default class Ant { constructor() { console.log('made Ant') } }`,
    'src/index.ts': "export * from './b/deep.js'",
    'src/hidden.ts': component('Hidden').replace('export ', ''),
    'src/seed.ts': "console.log('seeded')",
    'src/bare.ts': "import { Bean } from 'vernal'\nexport class Bare { @Bean() now(): Date { return new Date() } }",
    'src/a.test.ts': component('InTest'),
    'src/test/helper.ts': component('InTestFolder'),
    'config/application.yml': 'vernal.application.name: zoo',
  })
  const result = await launch(process.execPath, [join(root, 'dist/main.js')], { cwd: tmpdir() }).ended
  assert.deepEqual(lines(result), ['made Zebra', 'made Ant'])
  assertHas(
    result.stdout,
    'Started zoo',
    'Bare has bean decorators but no @Component()',
    /Hidden in .*hidden\.js is a component but is not exported/,
  )
})

test('files that import each other, and a second entry file, are explained', async () => {
  const file = (name, other) =>
    `import { Component } from 'vernal'\nimport { ${other} } from './${other}.js'\n@Component()\nexport class ${name} { constructor(other: ${other}) {} }`
  const circle = await launchMain(await compiled({ 'src/A.ts': file('A', 'B'), 'src/B.ts': file('B', 'A') })).ended
  assertHas(
    circle.stderr,
    'MODULE_LOAD_FAILED',
    'two files import each other',
    '@InjectProvider(() => A)',
    'src/B.ts:4',
  )
  const data = (type) =>
    `import { Property } from 'vernal'\nexport class Owner { @Property() pet?: ${type} }\nexport class Pet { @Property() owner?: Owner }`
  const classes = await launchMain(await compiled({ 'src/A.ts': data('Pet') })).ended
  assertHas(classes.stderr, 'MODULE_LOAD_FAILED', '"Pet | undefined"')
  assert.doesNotMatch(classes.stderr, /InjectProvider/)
  assert.equal((await launchMain(await compiled({ 'src/A.ts': data('Pet | undefined') })).ended).code, 0)
  const second = await launchMain(
    await compiled({
      'src/tool.ts': `import { run } from 'vernal'\nawait run({ scan: import.meta.dirname })\n${component('A')}`,
    }),
  ).ended
  assert.equal(second.code, 1)
  assertHas(second.stderr, 'src/tool.ts:2', 'second entry file')
})

test('under tsx, the report says that there is no decorator metadata', async () => {
  const root = await compiled({
    'src/job.ts': `${component('Pool')}\n@Component()\nexport class Job { constructor(pool: Pool) {} }`,
  })
  const underTsx = () => launch(join(checkout, 'node_modules/.bin/tsx'), ['src/main.ts'], { cwd: root }).ended
  const legacy = await underTsx()
  assert.equal(legacy.code, 1)
  assertHas(legacy.stderr, 'MISSING_METADATA', 'parameter "pool" of Job', 'tsx and esbuild')
  write(root, { 'tsconfig.json': {} })
  assertHas((await underTsx()).stderr, 'MISSING_METADATA', 'standard decorators', 'experimentalDecorators')
})

test('an uncaught error is logged without secrets, closes the beans, and exits with 1', async () => {
  for (const mode of ['crash', 'reject']) {
    const result = await launchMain(job, [`--mode=${mode}`, '--db.password=hunter2']).ended
    assert.deepEqual([result.code, lines(result).at(-1)], [1, 'pool closed'])
    assertHas(result.stdout, '"level":"fatal"', '******')
    assertLacks(result.output, 'hunter2')
  }
})

test('scanning the sources in place of the build is an error', async () => {
  const root = await compiled({ 'src/main.ts': "await (await import('vernal')).run({ scan: './src' })" })
  assertHas((await launchMain(root).ended).stderr, 'has only TypeScript sources')
})

test('exit() closes the beans and ends the process in spite of a timer', async () => {
  const result = await launchMain(job, ['--mode=exit']).ended
  assert.deepEqual([result.code, lines(result).slice(2), result.stderr], [3, ['job closed', 'pool closed'], ''])
  assert.equal((await launchMain(job, ['--mode=exit'], { STUCK: '1' }).ended).code, 1)
})

test('exit() leaves the process to its other applications, and to whoever manages it', async () => {
  const main = `import { createApplication, run } from 'vernal'
setInterval(() => {}, 1000)
await (await createApplication()).exit()
await (await run({ manageProcess: false })).exit()
const [first, second] = [await run(), await run()]
await first.exit(4)
console.log('still here')
await second.exit()
console.log('too late')`
  const result = await launchMain(await compiled({ 'src/main.ts': main })).ended
  assert.deepEqual([result.code, lines(result)], [4, ['still here']])
})

test('a process whose output nobody reads any more shuts down', async () => {
  const app = launchMain(job, ['--mode=chatty'])
  await app.waitFor(/more/)
  app.child.stdout.destroy()
  assert.equal((await app.ended).code, 1)
})

test('a OneOffRunner runs last, gives the exit code, and a signal before its end gives 1', async () => {
  const root = await compiled({
    'src/job.ts': JOB,
    'src/command.ts': `import { Component, Lifecycle, OneOffRunner, Value } from 'vernal'
      @Component() export class Server extends Lifecycle {
        start(options) { console.log('ports ' + options.openPorts + ', one-off ' + options.isOneOff) }
        stop() {}
      }
      @Component() export class Command extends OneOffRunner {
        @Value('\${code:0}') code!: number
        run() { console.log('command ran'); return this.code }
      }`,
  })
  for (const code of [0, 3]) {
    const result = await launchMain(root, ['--mode=timer', `--code=${code}`]).ended
    const expected = ['ports false, one-off true', 'job ran', 'command ran', 'job closed', 'pool closed']
    assert.deepEqual([result.code, lines(result).slice(1)], [code, expected])
  }
  const starting = launchMain(root, ['--mode=slow-start'])
  await starting.waitFor(/opening/)
  assert.equal((await starting.stop('SIGTERM')).code, 1)
})
