import assert from 'node:assert/strict'
import { symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { assertFailure, assertHas, boot, warnings } from '../support/boot.js'
import { sandbox } from '../support/sandbox.js'
import { environmentOf } from '../support/settings.js'

const originsOf = (environment, key) => environment.origins(key).map(({ origin }) => origin)

test('each source overrides those below it, and the origins tell the whole story', async () => {
  const paths = [
    'resources/application.yml',
    'resources/config/application.yml',
    'application.yml',
    'config/application.yaml',
    'config/application.yml',
    'config/application.properties',
    'resources/application-a.yml',
    'config/application-a.yml',
    'resources/application-b.yml',
  ]
  const environment = await environmentOf({
    files: {
      ...Object.fromEntries(paths.map((path) => [path, `app.name: ${path}`])),
      '.env': '\nAPP_NAME=dotenv\nVERNAL_PROFILES_ACTIVE=a,b',
    },
    defaultProperties: { app: { name: 'default' } },
    env: { APP_NAME: 'variable' },
    args: ['--app.name=flag'],
  })
  assert.equal(environment.get('app.name'), 'flag')
  const expected = [
    'defaultProperties',
    ...paths.map((path) => `${path}:1`),
    '.env:2',
    'environment variable APP_NAME',
    'command-line flag --app.name',
  ]
  assert.deepEqual(originsOf(environment, 'app.name').toReversed(), expected)
  assert.equal(process.env.APP_NAME, undefined)
})

test('the name and the locations can be changed', async () => {
  const files = {
    'config/application.yml': 'a: usual\nb: usual',
    'config/shop.yml': 'a: shop',
    'ops/application.yml': 'a: ops',
    'ops/one.properties': 'a=one',
    'ops/one-eu.properties': 'a=one-eu',
    'resources/packed.yml': 'a: packed',
  }
  const read = async (...args) => {
    const environment = await environmentOf({ files, args })
    return [environment.get('a'), environment.get('b')]
  }
  assert.deepEqual(await read('--vernal.config.name=shop'), ['shop', undefined])
  assert.deepEqual(await read('--spring.config.location=ops/'), ['ops', undefined])
  assert.deepEqual(await read('--vernal.config.location=file:ops/one.properties,classpath:packed.yml'), [
    'packed',
    undefined,
  ])
  assert.deepEqual(await read('--vernal.config.additional-location=ops,optional:gone/,optional:gone.yml'), [
    'ops',
    'usual',
  ])
  assert.deepEqual(
    await read('--vernal.config.additional-location=ops/one.properties', '--vernal.profiles.active=eu'),
    ['one-eu', 'usual'],
  )
  await assertFailure(
    read('--vernal.config.location=gone.yml'),
    'CONFIG_LOCATION',
    'does not exist',
    'optional:gone.yml',
    '--vernal.config.location',
  )
  await assertFailure(
    read('--vernal.config.import=vault://me:hunter2@host'),
    'CONFIG_LOCATION',
    '"vault:" is not supported',
  )
  await assertFailure(read('--vernal.config.import=package.json'), 'CONFIG_LOCATION', 'package.json[.yml]')
  await boot([], { yml: 'vernal.config.name: shop' })
  assertHas(warnings().join(), 'has no effect in a file')
})

test('an import overrides its importer, is relative to it, and is read once', async () => {
  const environment = await environmentOf({
    files: {
      'config/application.yml':
        'a: main\npart: db\nvernal.config.import: ["parts/${part}.yml", optional:none.yml, "file:plain[.properties]"]\n---\nb: later',
      'config/parts/db.yml': 'a: db\nb: db\nvernal.config.import: ../application.yml',
      'config/parts/db-dev.yml': 'c: dev',
      plain: 'd=plain',
    },
    args: ['--vernal.profiles.active=dev'],
  })
  assert.deepEqual(
    ['a', 'b', 'c', 'd'].map((key) => environment.get(key)),
    ['db', 'later', 'dev', 'plain'],
  )
  await assertFailure(
    boot([], { yml: '\nvernal.config.import: gone.yml' }),
    'CONFIG_LOCATION',
    'config/gone.yml',
    'config/application.yml:2',
  )
})

test('a config tree gives one literal, secret value per file, as Kubernetes mounts it', async () => {
  const root = sandbox({
    'config/application.yml': 'vernal.config.import: configtree:../mounted/',
    'mounted/..data/db.login': 'a${b}\r\n',
    'mounted/tls/certificate': 'one\ntwo\n',
    'mounted/MAIL_USER': 'me',
    'mounted/store': Buffer.from([0x30, 0x82, 0, 0xff]),
  })
  symlinkSync('..data/db.login', join(root, 'mounted/db.login'))
  symlinkSync('.', join(root, 'mounted/loop'))
  const environment = await environmentOf({ root })
  assert.deepEqual(
    ['db.login', 'tls.certificate', 'mail.user'].map((key) => environment.get(key)),
    ['a${b}', 'one\ntwo\n', 'me'],
  )
  assert.deepEqual(environment.origins('db.login'), [{ name: 'db.login', value: '******', origin: 'mounted/db.login' }])
  assert.throws(() => environment.get('store'), /mounted\/store is not UTF-8/)
  await assertFailure(boot([], { yml: 'vernal.config.import: configtree:gone/' }), 'CONFIG_LOCATION', 'does not exist')
})

test('profiles are chosen by active, default, include and group', async () => {
  const profiles = async (yml, env = {}) => (await environmentOf({ yml, env })).activeProfiles
  assert.deepEqual(await profiles(''), ['default'])
  assert.deepEqual(await profiles('vernal.profiles.default: dev'), ['dev'])
  assert.deepEqual(await profiles('spring.profiles: { default: dev, active: "${STAGE:}" }', { STAGE: 'a, b' }), [
    'a',
    'b',
  ])
  assert.deepEqual(
    await profiles('vernal.profiles: { active: a, include: x }', {
      VERNAL_PROFILES_INCLUDE: 'y',
      SPRING_PROFILES_ACTIVE: 'b',
    }),
    ['x', 'y', 'b'],
  )
  assert.deepEqual(
    await profiles('vernal.profiles: { active: [prod, z], group: { prod: [db, mq], db: "pool, prod" } }'),
    ['prod', 'db', 'pool', 'mq', 'z'],
  )
  assert.deepEqual(await profiles('vernal.profiles.active: constructor'), ['constructor'])
  await assertFailure(
    profiles('vernal.profiles.active: ../x'),
    'INVALID_CONFIGURATION',
    '"../x" (config/application.yml:1)',
  )
  await assertFailure(
    boot([], { files: { 'application-default.yml': 'vernal.profiles.active: b' } }),
    'INVALID_CONFIGURATION',
    'application-default.yml:1',
    'cannot be chosen',
  )
})

test('a document counts if its profile expression matches', async () => {
  const cases = {
    prod: true,
    '!prod': false,
    'prod & eu': true,
    'prod & !eu': false,
    'dev | eu': true,
    'prod & (us | eu)': true,
    '!(prod & eu)': false,
    'dev, eu': true,
  }
  const args = ['--vernal.profiles.active=prod,eu']
  for (const [expression, match] of Object.entries(cases)) {
    const files = {
      'application.yml': `a: no\n---\nvernal.config.activate.on-profile: "${expression}"\na: yes`,
      'application.properties': `b=no\n#---\nspring.config.activate.on-profile=${expression}\nb=yes`,
    }
    const environment = await environmentOf({ files, args })
    assert.deepEqual([environment.get('a', Boolean), environment.get('b', Boolean)], [match, match], expression)
  }
  assert.equal((await environmentOf({ yml: 'a: 1\n---\nspring.profiles: prod\na: 2', args })).get('a'), '2')
  for (const expression of ['a & b | c', '(a', 'a b', '', 'a &']) {
    await assertFailure(
      boot([], { yml: `---\nvernal.config.activate.on-profile: "${expression}"` }),
      'INVALID_CONFIGURATION',
      'not a profile expression',
      'application.yml:2',
    )
  }
})

test('file names are found in any letter case, unless that is ambiguous', async () => {
  assert.equal((await environmentOf({ files: { 'config/Application.YML': 'a: 1' } })).get('a'), '1')
  if (process.platform !== 'linux') return
  await assertFailure(
    boot([], { files: { 'Application.yml': '', 'application.yml': '' } }),
    'CONFIG_LOCATION',
    'differ only in letter case',
  )
})

test('a folder named .env is no file', async () => {
  assert.equal((await environmentOf({ files: { '.env/pyvenv.cfg': 'a=1' } })).get('a'), undefined)
})

test('an activation that is unknown or misspelt is an error, so that its document does not apply everywhere', async () => {
  for (const key of ['on-cloud-platform', 'on-profiles']) {
    await assertFailure(
      boot([], { yml: `a: 1\n---\nspring.config.activate.${key}: x\na: 2` }),
      'INVALID_CONFIGURATION',
      'application.yml:3',
      'can activate',
    )
  }
})

test('settings may come as JSON in one variable', async () => {
  const environment = await environmentOf({ env: { SPRING_APPLICATION_JSON: '{"a":{"b":1.10}}', A_B: 'lower' } })
  assert.deepEqual(environment.origins('a.b')[0], {
    name: 'a.b',
    value: '1.10',
    origin: 'environment variable SPRING_APPLICATION_JSON',
  })
  await assertFailure(
    boot([], { env: { VERNAL_APPLICATION_JSON: '{a' } }),
    'INVALID_CONFIGURATION',
    'expected a JSON object',
  )
})
