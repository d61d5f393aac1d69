import assert from 'node:assert/strict'
import { mkdirSync, symlinkSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { test } from 'node:test'
import { AutoConfiguration, Bean, Component, ConditionalOnClass, FailureAnalyzer, Import } from 'vernal'
import { assertFailure, assertHas, boot, warnings } from '../support/boot.js'
import { dependingOn, moduleOf, sandbox, starter, write } from '../support/sandbox.js'

function auto(name, options) {
  const type = Object.defineProperty(class {}, 'name', { value: name })
  AutoConfiguration(options)(type)
  return type
}

const evaluated = (app) => app.conditions.entries.map(({ name }) => name)
const withStarter = (...classes) => ({ files: { ...starter('kit', classes), ...dependingOn('kit') } })

test('starters are found among declared dependencies and their starters, and nowhere else', async () => {
  const files = {
    'package.json': { dependencies: { '@acme/outer': '*', plain: '*' }, devDependencies: { tools: '*' } },
    ...starter('@acme/outer', [auto('Outer')], { dependencies: { inner: '*' }, devDependencies: { hoisted: '*' } }),
    ...starter(
      'inner',
      [auto('Inner')],
      { dependencies: { '@acme/outer': '*' } },
      'node_modules/@acme/outer/node_modules/inner',
    ),
    ...starter('tools', [auto('Tools')]),
    ...starter('hoisted', [auto('Hoisted')]),
    'node_modules/plain/package.json': { name: 'plain', dependencies: { hoisted: '*' } },
  }
  assert.deepEqual(evaluated(await boot([], { files })), ['Inner', 'Outer', 'Tools'])
})

test("starters are found through pnpm's links and above a workspace member", async () => {
  @AutoConfiguration()
  @ConditionalOnClass('driver')
  class Outer {}
  const store = (name) => `node_modules/.pnpm/${name}@1.0.0/node_modules`
  const workspace = sandbox({
    ...starter('outer', [Outer], { dependencies: { inner: '*', driver: '*' } }, `${store('outer')}/outer`),
    ...starter('inner', [auto('Inner')], {}, `${store('inner')}/inner`),
    [`${store('outer')}/driver/package.json`]: { name: 'driver' },
    'apps/shop/package.json': { name: 'shop', dependencies: { outer: '*' } },
  })
  for (const [target, path] of [
    [`${store('outer')}/outer`, 'node_modules/outer'],
    [`${store('inner')}/inner`, `${store('outer')}/inner`],
  ]) {
    mkdirSync(dirname(join(workspace, path)), { recursive: true })
    symlinkSync(join(workspace, target), join(workspace, path), 'junction')
  }
  const app = await boot([], { root: join(workspace, 'apps/shop') })
  assert.deepEqual(evaluated(app), ['Inner', 'Outer'])
  assert.ok(app.get(Outer))
})

test('the order is that of the manifest, then order, then before and after', async () => {
  const Z = auto('Z')
  const classes = [
    auto('Last', { order: 5 }),
    Z,
    auto('A', { after: ['B', 'NotInstalled'] }),
    auto('B'),
    auto('First', { order: -1 }),
    auto('Ahead', { order: 9, before: [Z] }),
  ]
  assert.deepEqual(evaluated(await boot([], withStarter(...classes))), ['First', 'Ahead', 'Z', 'B', 'A', 'Last'])
})

test('an imported auto-configuration still waits for its turn', async () => {
  const Late = auto('Late', { order: 1 })
  @Component()
  @Import(Late)
  class Importer {}
  assert.deepEqual(evaluated(await boot([Importer], withStarter(auto('Early')))), ['Early', 'Late'])
})

test('an ordering cycle is shown, and an exclusion resolves it', async () => {
  const options = withStarter(auto('A', { after: ['B'], before: ['C'] }), auto('B', { after: ['kit#C'] }), auto('C'))
  await assertFailure(boot([], options), 'AUTO_CONFIGURATION_CYCLE', 'A → B → C → A', 'A (kit) is declared before C')
  assert.deepEqual(evaluated(await boot([], { ...options, exclude: ['B'] })), ['A', 'C'])
})

test('exclusion works by class, name and setting, and explains a missing bean', async () => {
  @AutoConfiguration()
  class ClockAutoConfiguration {
    @Bean() now(): Date {
      return new Date()
    }
  }
  @Component()
  class User {
    constructor(readonly now: Date) {}
  }
  const options = withStarter(ClockAutoConfiguration, auto('B'), auto('C'), auto('D'))
  const app = await boot([], {
    ...options,
    exclude: [ClockAutoConfiguration],
    yml: 'spring.autoconfigure.exclude: [kit#B, org.example.C]',
  })
  assert.deepEqual(evaluated(app), ['D'])
  assertHas(
    String(app.conditions),
    'ClockAutoConfiguration, by run({ exclude })',
    'B, by vernal.autoconfigure.exclude (config/application.yml:1)',
  )
  await assertFailure(
    boot([User], { ...options, exclude: ['ClockAutoConfiguration'] }),
    'MISSING_BEAN',
    'Stop excluding ClockAutoConfiguration',
  )
  await assertFailure(
    boot([], { ...options, env: { VERNAL_AUTOCONFIGURE_EXCLUDE: 'ClokAutoConfiguration' } }),
    'UNKNOWN_EXCLUSION',
    'Did you mean ClockAutoConfiguration?',
    'VERNAL_AUTOCONFIGURE_EXCLUDE',
  )
})

test('two starters may use the same class name', async () => {
  const files = { ...starter('one', [auto('Setup')]), ...starter('two', [auto('Setup')]), ...dependingOn('one', 'two') }
  assert.deepEqual(
    (await boot([], { files, exclude: ['one#Setup'] })).conditions.entries.map(({ source }) => source),
    ['two'],
  )
  assert.equal((await boot([], { files })).conditions.entries.length, 2)
})

test('a broken manifest names the package and the cause', async () => {
  const cases = [
    [['./a.js'], 'is not an object'],
    [{ autoConfiguration: ['./a.js'] }, 'Did you mean autoConfigurations?'],
    [{ autoConfigurations: './a.js' }, 'a list of paths'],
    [{ autoConfigurations: ['./dist/gone.js'] }, './dist/gone.js, which does not exist'],
    [{ autoConfigurations: ['./a.js'] }, 'does not export an @AutoConfiguration() class'],
    [{ failureAnalyzers: ['./a.js'] }, 'extends FailureAnalyzer'],
    [{ applicationType: 'desktop' }, 'applicationType'],
  ]
  for (const [vernal, cause] of cases) {
    const files = {
      ...starter('kit', [], { vernal }),
      'node_modules/kit/a.js': 'export class A {}',
      ...dependingOn('kit'),
    }
    await assertFailure(boot([], { files }), 'BROKEN_MANIFEST', 'manifest of kit', cause, 'kit/package.json')
  }
  await assertFailure(
    boot([], { files: { ...dependingOn('kit'), 'node_modules/kit/package.json': '{' } }),
    'BROKEN_MANIFEST',
    'not valid JSON',
  )
  const { files } = withStarter(auto('A'))
  await assertFailure(
    boot([], { files: { ...files, 'node_modules/kit/A.js': "import 'absent-driver'" } }),
    'MODULE_LOAD_FAILED',
    'absent-driver',
    'only inside a @Bean method',
  )
})

test('a package.json with a byte-order mark is read', async () => {
  const { files } = withStarter(auto('A'))
  const root = write(sandbox(files), { 'package.json': `\uFEFF${JSON.stringify(files['package.json'])}` })
  assert.deepEqual(evaluated(await boot([], { root })), ['A'])
})

test('two copies of vernal or of a starter are refused', async () => {
  const { files } = withStarter(auto('A'))
  const copy = { 'node_modules/kit/node_modules/vernal/package.json': { name: 'vernal', version: '0.0.9' } }
  await assertFailure(
    boot([], { files: { ...files, ...copy } }),
    'DUPLICATE_PACKAGE',
    'two copies of vernal',
    /0\.0\.9 in .*, used by kit/,
    'peerDependencies',
  )
  const twice = {
    ...files,
    ...starter('top', [], { dependencies: { kit: '*' } }),
    ...starter('kit', [], {}, 'node_modules/top/node_modules/kit'),
    ...dependingOn('kit', 'top'),
  }
  await assertFailure(boot([], { files: twice }), 'DUPLICATE_PACKAGE', 'two copies of kit')
})

test('a declared starter that is not installed is a warning', async () => {
  await boot([], { files: dependingOn('acme-starter-mail') })
  assertHas(warnings().join(), 'acme-starter-mail is a dependency of the application, but is not installed')
})

test("a starter's failure analyzer explains its own errors, and a broken one hides nothing", async () => {
  class Refused extends Error {}
  class Broken extends FailureAnalyzer {
    analyze() {
      throw new Error('analyzer bug')
    }
  }
  class Analyzer extends FailureAnalyzer {
    analyze(error, environment) {
      if (error instanceof Refused)
        return { code: 'MAIL_REFUSED', problem: `${environment.get('host')} refused us.`, fix: 'Ask nicely.' }
    }
  }
  @Component()
  class Known {
    constructor() {
      throw new Error('wrapped', { cause: new Refused() })
    }
  }
  @Component()
  class Unknown {
    constructor() {
      throw new Error('other')
    }
  }
  const files = {
    ...starter('kit', [], { vernal: { failureAnalyzers: ['./a.js'] } }),
    'node_modules/kit/a.js': moduleOf(Broken, Analyzer),
    ...dependingOn('kit'),
  }
  await assertFailure(boot([Known], { files, yml: 'host: relay' }), 'MAIL_REFUSED', 'relay refused us.', 'Ask nicely.')
  await assertFailure(boot([Unknown], { files }), 'BEAN_CREATION_FAILED', 'other')
})

test("a name that is taken stops neither a starter's bean nor a configuration's own", async () => {
  @AutoConfiguration()
  class Clock {
    @Bean() clock(): Date {
      return new Date(0)
    }
  }
  @Component('clock')
  class Unrelated {}
  const app = await boot([Unrelated], withStarter(Clock))
  assert.deepEqual(
    [app.get('clock').constructor, app.get('kit#clock'), app.get('Clock').constructor],
    [Unrelated, new Date(0), Clock],
  )
})
