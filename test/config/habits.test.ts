import assert from 'node:assert/strict'
import { test } from 'node:test'
import { anyOf, Component, Profile } from 'vernal'
import { assertFailure, assertHas, assertLacks, boot, logs, warnings } from '../support/boot.js'
import { environmentOf } from '../support/settings.js'

test("a .env file has the shell's defaults", async () => {
  const cases = {
    '${UNSET:-default}': 'default',
    '"${EMPTY:-two words}"': 'two words',
    '${SET:-default}': 'set',
    '${UNSET:-${SET}:80}': 'set:80',
    '${UNSET:-}': '',
    '${UNSET:--1}': '-1',
    '${VALUE:-8080}': '8080',
    '${SET:+other}${UNSET:+none}': 'other',
    '${SET:?give it}': 'set',
    '${UNSET:plain}': 'plain',
    '${shop.offset:-1}': '-1',
    "'${UNSET:-default}'": '${UNSET:-default}',
  }
  const read = async (text) =>
    (await environmentOf({ files: { '.env': `EMPTY=\nVALUE=${text}` }, env: { SET: 'set' } })).get('VALUE')
  for (const [text, value] of Object.entries(cases)) assert.equal(await read(text), value, text)
  assert.deepEqual(warnings(), [])
  await assert.rejects(read('${EMPTY:?give it}'), /the variable EMPTY must be set: give it/)
})

test('a variable can be imported as a document', async () => {
  const importing = (location, env, files) =>
    boot([], { yml: `spring.config.import: "${location}"\nshop.name: own`, env, files })
  const nameIn = async (...args) => (await importing(...args)).environment.get('shop.name')
  assert.equal(await nameIn('optional:env:SETTINGS', {}), 'own')
  assert.equal(await nameIn('env:SETTINGS', { SETTINGS: '\ufeffshop.name=a\r\nshop.size=1' }), 'a')
  assert.equal(await nameIn('env:SETTINGS[.yaml]', {}, { '.env': 'SETTINGS="shop:\\n  name: b"' }), 'b')
  await assertFailure(importing('env:SETTINGS', {}), 'CONFIG_LOCATION', 'not set', 'optional:env:SETTINGS')
  const app = await importing('env:SETTINGS', { SETTINGS: 'shop.name=a\nshop.password=pw1' })
  assert.equal(app.environment.origins('shop.name')[0].origin, 'env:SETTINGS:1')
  assertLacks(JSON.stringify([app.settings.sources(), app.settings.keys()]), 'pw1')
})

test('an active profile that nothing names is warned of', async () => {
  @Component()
  @anyOf(Profile('eu & !cloud'))
  class Regional {}
  const files = { 'config/application-prod.yml': '', 'config/application-staging.yml': 'a: 1' }
  const yml = 'vernal.profiles.group.live: [prod]\n---\nvernal.config.activate.on-profile: "!demo"'
  const warningsFor = async (profiles) => {
    logs.length = 0
    await boot([Regional], { files, yml, args: [`--vernal.profiles.active=${profiles}`] })
    return warnings()
  }
  assert.deepEqual(await warningsFor('live,staging,demo,cloud,default'), [])
  assertHas(
    (await warningsFor('prdo')).join(),
    'The profile "prdo" (command-line flag --vernal.profiles.active)',
    'Did you mean prod?',
  )
  assertHas((await warningsFor('production')).join(), /There are: .*prod, staging/)
})
