import assert from 'node:assert/strict'
import { existsSync, readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { describeClass } from 'vernal'
import { assertHas, assertLacks } from '../support/boot.js'
import { launchMain, succeed, vernal } from '../support/processes.js'
import { project, recorded, TSCONFIG } from '../support/recorded.js'
import { checkout, write } from '../support/sandbox.js'

const GREETER = `import { ApplicationRunner, Component } from 'vernal'
// Größe 😀, before the classes, moves no mark.
interface Greeter { greet(): string }
@Component() export class English implements Greeter { greet() { return 'hello' } }
@Component() export class Runner extends ApplicationRunner {
  constructor(private readonly greeter: Greeter) { super() }
  run() { console.log(this.greeter.greet()) }
}`
const build = (root, ...args) => vernal(root, ['build', ...args]).ended
const outputOf = async (root) => (await launchMain(root).ended).output
const tsc = (root) => succeed(process.execPath, ['node_modules/typescript/bin/tsc'], { cwd: root })

test('without its record an application stops and says so, and the next build mends that', async () => {
  const { root } = await recorded({ 'src/greeter.ts': GREETER })
  assertHas(await outputOf(root), 'hello')
  assertLacks(readFileSync(join(root, 'dist/vernal-types.mjs'), 'utf8'), root, checkout)
  for (const spoil of [() => tsc(root), () => rmSync(join(root, 'dist/vernal-types.mjs'))]) {
    await spoil()
    const { code, output } = await launchMain(root).ended
    assert.equal(code, 1)
    assertHas(output, 'TYPES_NOT_RECORDED', 'dist/greeter.js', 'Run npx vernal build')
    await build(root, '--if-needed')
    assertHas(await outputOf(root), 'hello')
  }
})

test('an incremental build renews the marks, and "recordTypes": false takes them out', async () => {
  const tsconfig = TSCONFIG.replace('"strict": true,', '"strict": true, "incremental": true,')
  const { root } = await recorded({ 'src/greeter.ts': GREETER, 'tsconfig.json': tsconfig })
  // Its class takes the first number.
  write(root, { 'src/a.ts': 'export class First {}' })
  await build(root)
  assertHas(await outputOf(root), 'hello')
  write(root, { 'package.json': { type: 'module', vernal: { edition: 2, recordTypes: false } } })
  await build(root)
  assert.ok(!existsSync(join(root, 'dist/vernal-types.mjs')))
  assertHas(await outputOf(root), 'MISSING_METADATA')
})

test('edition 1 gets exactly what tsc writes, unless it asks for the record', async () => {
  const { root } = await recorded({ 'src/greeter.ts': GREETER, 'package.json': { vernal: {} } })
  const built = readFileSync(join(root, 'dist/greeter.js'), 'utf8')
  await tsc(root)
  assert.equal(built, readFileSync(join(root, 'dist/greeter.js'), 'utf8'))
  assert.ok(!existsSync(join(root, 'dist/vernal-types.mjs')))
  write(root, { 'package.json': { type: 'module', vernal: { recordTypes: true } } })
  await build(root)
  assertHas(await outputOf(root), 'hello')
})

test('classes are known in the entry file, in CommonJS, inside functions, and however the source was saved', async () => {
  const { root } = await recorded({
    'src/main.ts': `#!/usr/bin/env node
import { Component, run } from 'vernal'
import type { Word } from './words.cjs'
function local() {
  @Component() class Local implements Word { text = 'local' }
  return Local
}
@Component() class Printer { constructor(words: Word[]) { console.log(words.map(({ text }) => text).sort().join()) } }
await run({ scan: import.meta.dirname, components: [Printer, local()] })`,
    'src/words.cts': `import { Component } from 'vernal'
export interface Word { text: string }
@Component() export class Common implements Word { text = 'common' }`,
    'src/saved.ts': Buffer.from(
      "\uFEFFimport { Component } from 'vernal'\r\nimport type { Word } from './words.cjs'\r\n@Component()\r\nexport default class implements Word {\r\n  text = 'wide'\r\n}\r\n",
      'utf16le',
    ),
  })
  assertHas(await outputOf(root), 'common,local,wide')
})

test('a module is imported for a class that is bound, but not for one that is only returned', async () => {
  const { root } = await recorded({
    'src/bound.ts': 'export class Pool { size = 1 }',
    'src/script.ts': "export class Row {}\nconsole.log('the script ran')",
    'src/beans.ts': `import { Component, ConfigurationProperties, PostConstruct } from 'vernal'
import type { Pool } from './bound.js'
import type { Row } from './script.js'
@ConfigurationProperties('db') export class Settings { pool!: Pool }
@Component() export class Rows {
  last?: Row
  constructor(settings: Settings) { console.log(settings.pool) }
  @PostConstruct() first(): Row | undefined { return undefined }
}`,
  })
  const output = await outputOf(root)
  assertHas(output, 'Pool { size: 1 }')
  assertLacks(output, 'the script ran')
})

test('another version of the compiler, or one that hides null, is refused with the reason', async () => {
  const root = project({
    'src/greeter.ts': GREETER,
    'tsconfig.json': TSCONFIG.replace('"strict": true', '"strict": false'),
  })
  assertHas((await build(root)).output, '"strictNullChecks"')
  rmSync(join(root, 'node_modules/typescript'))
  write(root, { 'node_modules/typescript/package.json': { name: 'typescript', version: '5.9.3' } })
  const { code, output } = await build(root)
  assert.equal(code, 1)
  assertHas(output, 'only with TypeScript 7.1, and 5.9.3 is installed', 'typescript@~7.1.0')
})

test('tags are read wherever a comment can stand, and a misspelt one gives a warning', async () => {
  const { output, load } = await recorded({
    'src/form.ts': `/** @minLength 2 @pattern ^a */ type Code = string
export class Form {
  /**
   * The \`@name\` of it. Write to a@example.com.
   * @minLength 1
   * @pattern \\S+@\\S+$
   * @see elsewhere
   */
  code: Code | null = null
  inline?: { a: string; /** @maximum 1_000 how many */ b: number }
  /** @maxItems 3 @format uuid */ ids: string[] = []
  /** @minlenght 1 @max 3 @format emial */ typo = ''
}
/** @minProperties 1 */ export class Whole { /** @format date-time */ at?: Date }
export class Near {
  /** @minimum(1) */ a = 1
  // @maximum 1
  b = 1
}
type Prefixed<T> = { [K in keyof T & string as \`x\${K}\`]: T[K] }
export class Renaming { it?: Prefixed<{ a: Code }> }`,
  })
  const [code, inline, ids] = describeClass((await load('form.js')).Form).members
  assert.equal(code.doc, 'The `@name` of it. Write to a@example.com.')
  assert.equal(code.type.type.limits.minLength, 2)
  assert.deepEqual(
    ['a@b', 'b@b', 'ab'].map((text) => new RegExp(code.type.type.limits.pattern).test(text)),
    [true, false, false],
  )
  assert.deepEqual(inline.type.type.members[1].type.limits, { maximum: 1000 })
  assert.deepEqual([ids.type.limits, ids.type.element.limits], [{ maxItems: 3 }, { format: 'uuid' }])
  assert.deepEqual(output.trim().split('\n'), [
    'Warning: src/form.ts:12: @minlenght checks nothing. Did you mean @minLength?',
    'Warning: src/form.ts:12: @max checks nothing. Did you mean @maximum?',
    'Warning: src/form.ts:12: @format emial checks nothing. Did you mean email?',
    'Warning: src/form.ts:14: @minProperties checks nothing here. Put it on a member or a parameter.',
    'Warning: src/form.ts:16: @minimum checks nothing as it is written. Write /** @minimum value */.',
    'Warning: src/form.ts:18: @maximum checks nothing as it is written. Write /** @maximum value */.',
    'Warning: src/form.ts:21: its limits do not hold in Prefixed<{ a: string; }>, which renames it.',
  ])
})

test('a tag that cannot be applied stops the build, and all are named', async () => {
  const root = project({
    'src/latin.ts': Buffer.from("export class Latin {\n  /** @pattern ^é$ */ a = ''\n}", 'latin1'),
    'src/form.ts': `// A form
export class Form {
  /** @minimum one */ a = 1
  /** @minimum 1 */ b = ''
  /** @pattern ( */ c = ''
  /** @pattern /^a$/ */ d = ''
  /** @maximum 1 000 */ e = 1
  f = 1 /** @minimum 1 */
  g?: { a: string /** @minimum 1 */; b: number }
}`,
  })
  const { code, output } = await build(root)
  assert.equal(code, 1)
  assertHas(
    output,
    'latin.ts:2: @pattern has a character that is not UTF-8',
    ':3: @minimum needs a number',
    ':4: @minimum limits a number',
    ':5: @pattern is not valid',
    ':6: @pattern takes the expression alone',
    ':7: @maximum needs one number',
    ':8: @minimum follows a declaration',
    ':9: @minimum follows a declaration',
  )
})

test('a member cannot undo the format or the step of its alias', async () => {
  const aliases = '/** @format email */\ntype Email = string\n/** @multipleOf 4 */\ntype Four = number\n'
  const refused = await build(
    project({
      'src/form.ts': `${aliases}export class Form {
  /** @format uuid */ a: Email = ''
  /** @multipleOf 6 */ b: Four = 0
}`,
    }),
  )
  assert.equal(refused.code, 1)
  assertHas(
    refused.output,
    ':6: @format uuid cannot be joined with the @format email',
    ':7: @multipleOf 6 cannot be joined with the @multipleOf 4',
  )

  const { load } = await recorded({
    'src/form.ts': `${aliases}export class Form {
  /** @multipleOf 2 */ a: Four = 0
  /** @multipleOf 8 */ b: Four = 0
}`,
  })
  const { members } = describeClass((await load('form.js')).Form)
  assert.deepEqual(
    members.map(({ type }) => type.limits.multipleOf),
    [4, 8],
  )
})

test('a starter without a record that also runs as an application gets its schema', async () => {
  const root = project({
    'package.json': {
      main: 'dist/main.js',
      peerDependencies: { vernal: '*' },
      vernal: { autoConfigurations: ['./dist/auto.js'] },
    },
    'src/auto.ts': "import { AutoConfiguration } from 'vernal'\n@AutoConfiguration()\nexport class Auto {}",
  })
  const { code, output } = await build(root)
  assert.equal(code, 0, output)
  assert.ok(existsSync(join(root, 'config/application.schema.json')), output)
})
