import assert from 'node:assert/strict'
import { test } from 'node:test'
import {
  AutoConfiguration,
  allOf,
  anyOf,
  Bean,
  Component,
  Conditional,
  ConditionalOnBean,
  ConditionalOnClass,
  ConditionalOnMissingBean,
  ConditionalOnMissingClass,
  ConditionalOnNotWebApplication,
  ConditionalOnProperty,
  ConditionalOnResource,
  ConditionalOnSingleCandidate,
  ConditionalOnWebApplication,
  Configuration,
  Import,
  noneOf,
  Primary,
  Profile,
} from 'vernal'
import { assertFailure, assertHas, assertLacks, boot } from '../support/boot.js'
import { dependingOn, starter } from '../support/sandbox.js'

/** Applies a condition to a class and to a `@Bean` method, and returns the outcome that both must have. */
async function judge(condition, options = {}, components = []) {
  @AutoConfiguration()
  @condition
  class OnClass {}
  class Made {}
  @AutoConfiguration()
  class OnMethod {
    @Bean()
    @condition
    made(): Made {
      return new Made()
    }
  }
  const app = await boot([OnClass, OnMethod, ...components], options)
  const [onClass, onMethod] = ['OnClass', 'OnMethod.made()'].map((name) =>
    app.conditions.entries.find((entry) => entry.name === name),
  )
  assert.deepEqual(onClass.outcomes, onMethod.outcomes)
  assert.deepEqual([app.getAll(OnClass).length, app.getAll(Made).length], onClass.matched ? [1, 1] : [0, 0])
  return onClass.outcomes[0]
}

const matches = async (...args) => (await judge(...args)).match

const library = (name, json = {}) => ({
  [`node_modules/${name}/package.json`]: {
    name,
    type: 'module',
    exports: { '.': { import: './index.js' }, './sub': './index.js' },
    ...json,
  },
  [`node_modules/${name}/index.js`]: 'export class Client {}',
})

test('on-class needs a package that is declared and installed', async () => {
  const condition = ConditionalOnClass('lib')
  assert.equal(await matches(condition, { files: { ...library('lib'), ...dependingOn('lib') } }), true)
  assert.equal((await judge(condition)).reason, 'lib is not installed')
  assert.equal((await judge(condition, { files: dependingOn('lib') })).reason, 'lib is declared but not installed')
  const hoisted = await judge(condition, { files: library('lib') })
  assert.equal(hoisted.match, false)
  assertHas(hoisted.reason, 'neither the application nor a starter declares it')
  assert.equal(await matches(ConditionalOnMissingClass('lib'), { files: library('lib') }), true)
  assert.equal(
    await matches(ConditionalOnMissingClass('other', 'lib'), { files: { ...library('lib'), ...dependingOn('lib') } }),
    false,
  )
})

test("a starter's dependency counts as declared, and its optional peer does not", async () => {
  const files = (json) => ({ files: { ...dependingOn('kit'), ...starter('kit', [], json), ...library('lib') } })
  assert.equal(await matches(ConditionalOnClass('lib'), files({ dependencies: { lib: '*' } })), true)
  assert.equal(await matches(ConditionalOnClass('lib'), files({ devDependencies: { lib: '*' } })), false)
  const optionalPeer = { peerDependencies: { lib: '*' }, peerDependenciesMeta: { lib: { optional: true } } }
  assert.equal(await matches(ConditionalOnClass('lib'), files(optionalPeer)), false)
})

test('on-class looks for exports and subpaths, and loads a package only for an export', async () => {
  const files = {
    ...library('@acme/lib'),
    ...library('bomb'),
    'node_modules/bomb/index.js': 'throw new Error("loaded")',
    'node_modules/old/package.json': { name: 'old' },
    'node_modules/old/index.js': 'const api = { Pool: class {} }; module.exports = api',
    ...dependingOn('@acme/lib', 'old', 'bomb'),
  }
  const expected = {
    '@acme/lib#Client': true,
    '@acme/lib#Nope': false,
    '@acme/lib/sub': true,
    '@acme/lib/nope': false,
    'old#Pool': true,
    'old#toString': false,
    bomb: true,
    'node:fs#readFile': true,
    'node:nope': false,
  }
  for (const [specifier, match] of Object.entries(expected))
    assert.equal(await matches(ConditionalOnClass(specifier), { files }), match, specifier)
  await assertFailure(judge(ConditionalOnClass('bomb#Client'), { files }), 'CONDITION_FAILED', 'loaded')
})

test('on-property', async () => {
  const cases = [
    [{}, undefined, false],
    [{}, '', false],
    [{}, 'anything', true],
    [{}, 'FALSE', false],
    [{}, 'off', false],
    [{}, '[x]', true],
    [{ matchIfMissing: true }, undefined, true],
    [{ matchIfMissing: true }, 'no', false],
    [{ havingValue: 'redis' }, 'Redis', true],
    [{ havingValue: 'redis' }, 'memory', false],
    [{ havingValue: 'true' }, 'yes', true],
    [{ havingValue: false }, 'off', true],
    [{ havingValue: 2 }, '2', true],
  ]
  for (const [options, value, match] of cases) {
    const yml = value === undefined ? '' : `app.storeKind: ${value}`
    assert.equal(
      await matches(ConditionalOnProperty('app.store-kind', options), { yml }),
      match,
      `${JSON.stringify(options)} ${value}`,
    )
  }
})

test('on-property shows the origin, masks a secret, and refuses a misspelt switch', async () => {
  const { reason } = await judge(ConditionalOnProperty('app.api-key'), { env: { APP_API_KEY: 'hunter2' } })
  assertHas(reason, 'environment variable APP_API_KEY')
  assertLacks(reason, 'hunter2')
  await assertFailure(
    judge(ConditionalOnProperty('app.enabled'), { yml: 'app.enabled: flase' }),
    'INVALID_CONFIGURATION',
    '"flase" (config/application.yml:1)',
  )
})

test('bean conditions go by type, supertype, name and single candidate', async () => {
  abstract class Store {}
  @Component()
  class Disk extends Store {}
  @Component()
  class Tape extends Store {}
  @Component()
  @Primary()
  class Main extends Store {}
  const cases = [
    [ConditionalOnBean(Store), [Disk], true],
    [ConditionalOnBean(Disk, Tape), [Disk], false],
    [ConditionalOnBean('disk'), [Disk], true],
    [ConditionalOnBean({ name: ['disk', 'tape'] }), [Disk], false],
    [ConditionalOnMissingBean(Store), [], true],
    [ConditionalOnMissingBean(Store), [Disk], false],
    [ConditionalOnMissingBean(Tape, 'disk'), [Disk], false],
    [ConditionalOnMissingBean({ type: Store, ignored: Disk }), [Disk], true],
    [ConditionalOnSingleCandidate(Store), [], false],
    [ConditionalOnSingleCandidate(Store), [Disk], true],
    [ConditionalOnSingleCandidate(Store), [Disk, Tape], false],
    [ConditionalOnSingleCandidate(Store), [Disk, Main], true],
  ]
  for (const [index, [condition, components, match]] of cases.entries())
    assert.equal(await matches(condition, {}, components), match, `case ${index}`)
})

test("on-resource looks in the application's and the starters' resources", async () => {
  const files = {
    'resources/a.sql': '',
    'node_modules/kit/resources/b.sql': '',
    'top.txt': '',
    ...starter('kit', []),
    ...dependingOn('kit'),
  }
  assert.equal(
    await matches(ConditionalOnResource('classpath:a.sql', 'classpath:/${name:b}.sql', 'file:top.txt'), { files }),
    true,
  )
  assert.equal(await matches(ConditionalOnResource('classpath:../top.txt'), { files }), false)
  assert.equal((await judge(ConditionalOnResource('classpath:c.sql'), { files })).fix, 'Create resources/c.sql.')
})

test('on-web-application follows the starters and the setting', async () => {
  const files = { ...starter('kit', [], { vernal: { applicationType: 'web' } }), ...dependingOn('kit') }
  assert.equal(await matches(ConditionalOnWebApplication()), false)
  assert.equal(await matches(ConditionalOnNotWebApplication()), true)
  assert.equal(
    await matches(ConditionalOnWebApplication(), { files, yml: 'spring.main.web-application-type: SERVLET' }),
    true,
  )
  assert.equal(
    await matches(ConditionalOnWebApplication(), { files, yml: 'vernal.main.web-application-type: none' }),
    false,
  )
})

test('@Profile takes names and expressions', async () => {
  const args = ['--vernal.profiles.active=prod,eu']
  assert.equal(await matches(Profile('dev', 'prod & eu'), { args }), true)
  assert.equal(await matches(Profile('!prod'), { args }), false)
  assert.equal(await matches(Profile('default')), true)
  await assertFailure(judge(Profile('a &')), 'CONDITION_FAILED', 'not a profile expression')
})

test('conditions of your own, and any-of, all-of and none-of', async () => {
  const yes = async ({ environment }) => ({ match: true, reason: `it is ${environment.get('day')}` })
  const no = () => ({ match: false, reason: 'it rains', fix: 'Wait.' })
  const options = { yml: 'day: Monday' }
  assert.deepEqual(await judge(Conditional(yes), options), {
    condition: '@Conditional(yes)',
    match: true,
    reason: 'it is Monday',
  })
  assert.equal(await matches(Conditional(yes, no), options), false)
  assert.equal(await matches(Conditional(anyOf(no, ConditionalOnProperty('day'))), options), true)
  assert.equal(await matches(Conditional(allOf(yes, noneOf(no, ConditionalOnClass('lib')))), options), true)
  assert.equal(await matches(noneOf(no, yes), options), false)
  assert.equal((await judge(anyOf(no, ConditionalOnProperty('sun.enabled')))).fix, 'Wait. Or: Set sun.enabled=true.')
  await assertFailure(judge(Conditional(() => true)), 'CONDITION_FAILED', 'must return { match')
})

test('evaluating a condition creates no bean', async () => {
  const calls = []
  @Component()
  class Eager {
    constructor() {
      calls.push('created')
    }
  }
  await judge(
    Conditional(({ findBeans }) => {
      calls.push(findBeans(Eager)[0].name)
      return { match: true, reason: 'looked' }
    }),
    {},
    [Eager],
  )
  assert.deepEqual([...new Set(calls)], ['eager', 'created'])
  assert.equal(calls.at(-1), 'created')
})

test("a class's condition is judged before its own imports, and rules them out with it", async () => {
  @Component()
  class Part {}
  @AutoConfiguration()
  @ConditionalOnMissingBean(Part)
  @Import(Part)
  class Supplies {}
  @Configuration()
  @ConditionalOnProperty('never')
  @Import(Part)
  class Off {}
  assert.equal((await boot([Supplies])).getAll(Part).length, 1)
  assert.equal((await boot([Off])).getAll(Part).length, 0)
  assert.equal((await boot([Off, Supplies])).getAll(Part).length, 1)
})

test('a class that is imported through a function is loaded only once the conditions match', async () => {
  @Component()
  class Late {}
  const importing = (load) => {
    @AutoConfiguration()
    @ConditionalOnProperty('late')
    @Import(load)
    class Importer {}
    return [Importer]
  }
  const absent = importing(async () => (await import('no-such-package')).Late)
  assert.deepEqual((await boot(absent)).getAll(Late), [])
  const args = ['--late=true']
  const app = await boot(
    importing(async () => Late),
    { args },
  )
  assert.ok(app.get(Late) instanceof Late)
  await assertFailure(boot(absent, { args }), 'MODULE_LOAD_FAILED', 'no-such-package', 'Guard Importer')
  const wholeModule = importing(() => import('node:os'))
  await assertFailure(boot(wholeModule, { args }), 'INVALID_DECLARATION', 'imports an object', 'Return the class')
})
