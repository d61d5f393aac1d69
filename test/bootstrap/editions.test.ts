import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { AutoConfiguration } from 'vernal'
import { assertFailure, assertHas, boot, warnings } from '../support/boot.js'
import { compiled, vernal } from '../support/processes.js'
import { CONNECTING, checkout, EDITION_2, STARTERS, starter } from '../support/sandbox.js'

@AutoConfiguration()
class Kit {}

const withKit = (vernalField, editionProperties = { 2: { 'kit.size': 2 }, 3: { 'kit.size': 3 } }) => ({
  'package.json': { vernal: vernalField, dependencies: { kit: '*' } },
  ...starter('kit', [Kit], { vernal: { edition: 2, editionProperties } }),
})

test("only the application's edition counts, and it changes defaults that any source overrides", async () => {
  const sizeUnder = async (field, options) =>
    (await boot([], { files: withKit(field), ...options })).environment.origins('kit.size')
  assert.deepEqual([await sizeUnder(undefined), await sizeUnder({ edition: 1 })], [[], []])
  const ofEdition = { name: 'kit.size', value: '2', origin: 'edition 2, for kit' }
  assert.deepEqual(await sizeUnder({ edition: 2 }), [ofEdition])
  const [own, overridden] = await sizeUnder({ edition: 2 }, { defaultProperties: { 'kit.size': 1 } })
  assert.deepEqual([own.value, overridden], ['1', ofEdition])
})

test('an edition that this release does not know is refused', async () => {
  await assertFailure(boot([], { files: withKit({ edition: 3 }) }), 'BROKEN_MANIFEST', 'edition 3', 'newer Vernal')
  await assertFailure(boot([], { files: withKit({ edition: '2' }) }), 'BROKEN_MANIFEST', 'without quotes')
  await assertFailure(boot([], { files: withKit({}, { 'kit.size': 2 }) }), 'BROKEN_MANIFEST', 'by edition')
})

test('vernal explain names the edition', async () => {
  const root = await compiled(EDITION_2, ['@vernal/starter-sql'])
  const { stdout } = await vernal(root, ['explain', 'vernal.datasource.values']).ended
  assertHas(stdout, '= portable\n  from edition 2, for @vernal/starter-sql\n  default: driver')
})

test('docs/guides/editions.md lists what edition 2 changes, and each is a declared key', async () => {
  const env = { VERNAL_SECURITY_USER_PASSWORD: 'not generated' }
  const app = await boot([], { files: EDITION_2, packages: STARTERS, exclude: CONNECTING, env })
  const changed = app.settings.keys().filter(({ values }) => values[0]?.origin.startsWith('edition 2'))
  const listed = readFileSync(join(checkout, 'docs/guides/editions.md'), 'utf8').matchAll(
    /^\| `((?:vernal|management)\.[\w.-]+)` \| `?(.*?)`? \| `?(.*?)`? \|/gm,
  )
  assert.deepEqual(
    Array.from(listed, (row) => row.slice(1).join()).sort(),
    changed
      .map((each) =>
        [
          each.key,
          each.type &&
            (each.overrode.find(({ origin }) => origin.startsWith('edition 1'))?.value ?? each.default ?? 'Not set'),
          each.values[0].value || 'Empty',
        ].join(),
      )
      .sort(),
  )
})

const PACKAGES = ['@vernal/starter-web', '@vernal/starter-sql']

test('a key whose neglect is unsafe is a warning in edition 1, and stops edition 2, with what to use', async () => {
  for (const [key, value, advice] of [
    ['server.ssl.bundle', 'web', 'server.ssl.certificate'],
    ['server.ssl.certificat', 'a.pem', 'Did you mean server.ssl.certificate?'],
    ['spring.ssl.bundle.pem.web.keystore.certificate', 'a.pem', 'no SSL bundles'],
    ['management.server.ssl.enabled', 'true', 'vernal add actuator'],
    ['spring.security.user.password', 'hunter2', 'vernal add security'],
    ['spring.flyway.url', 'jdbc:postgresql:other', 'vernal.datasource.url'],
    ['spring.flyway.validate-on-migrate', 'false', 'explain vernal.sql.migration'],
    ['spring.liquibase.change-log', 'classpath:db.xml', 'db/migration'],
    ['spring.datasource.hikari.data-source-properties.useSSL', 'true', 'sslmode'],
  ]) {
    const yml = `${key}: ${value}`
    await boot([], { yml, packages: PACKAGES })
    assertHas(warnings().at(-1), key, advice)
    await assertFailure(
      boot([], { yml, packages: PACKAGES, files: EDITION_2 }),
      'INVALID_CONFIGURATION',
      `${key} (config/application.yml:1)`,
      advice,
    )
  }
  const env = { SERVER_SSL_BUNDLE: 'web' }
  await assertFailure(
    boot([], { env, packages: PACKAGES, files: EDITION_2 }),
    'INVALID_CONFIGURATION',
    'variable SERVER_SSL_BUNDLE',
  )
  await boot([], { env, packages: PACKAGES, yml: 'vernal.config.strict: true' })
  assertHas(warnings().at(-1), 'SERVER_SSL_BUNDLE')
})

test('one that asks for nothing, or for what happens anyway, does not stop it', async () => {
  for (const yml of [
    'server.ssl: { enabled: false, bundle: web }',
    'spring.liquibase: { enabled: false, change-log: db.xml }',
    'spring.flyway: { clean-disabled: true, validate-on-migrate: true }',
    'spring.datasource.driver-class-name: org.h2.Driver',
    'server.ssl.bundle: web\nvernal.config.refuse-unsafe-settings: false',
  ]) {
    const before = warnings().length
    await boot([], { yml, packages: PACKAGES, files: EDITION_2 })
    assertHas(warnings()[before], 'Nothing reads this key')
  }
})
