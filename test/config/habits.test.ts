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
    '${UNSET:-"q"}': 'q',
    '${UNSET:-\'a "b"\'}c': 'a "b"c',
    '${UNSET:-"${SET} \\"x\\""}': 'set "x"',
    '"${UNSET:-\\"q\\"}"': '"q"',
    '${UNSET:-a #b} # note': 'a #b',
    '${UNSET:a #b}': 'a #b',
    "${UNSET:-it's}": "it's",
    '${UNSET:{"a":1}}': '{"a":1}',
    '${SET:=other}': 'set',
    '${my-key}${shop.max-size}${MY-KEY}': 'a1a',
    '${NO-KEY:none}': 'none',
    '${UNSET:plain}': 'plain',
    '${shop.offset:-1}': '-1',
    "'${UNSET:-default}'": '${UNSET:-default}',
  }
  const read = async (text) =>
    (
      await environmentOf({
        yml: 'my-key: a\nshop.max-size: 1',
        files: { '.env': `EMPTY=\nVALUE=${text}` },
        env: { SET: 'set' },
      })
    ).get('VALUE')
  for (const [text, value] of Object.entries(cases)) assert.equal(await read(text), value, text)
  assert.deepEqual(warnings(), [])
  await assert.rejects(read('${EMPTY:?give it}'), /the variable EMPTY must be set: give it/)
  const refusals = {
    '${UNSET:=hunter2}': 'cannot set the variable UNSET. Write ${UNSET:-…}',
    '${UNSET-hunter2}': 'write ${UNSET:-…}',
    '${SET+hunter2}': 'write ${SET:+…}',
    '${UNSET-http://hunter2}': 'write ${UNSET:-…}',
    '${UNSET:-"a}b"}': 'a brace between quotes',
    '${no-key}': 'Set the key no-key',
  }
  for (const [text, message] of Object.entries(refusals))
    await assert.rejects(read(text), (error) => error.message.includes(message), text)
  await assert.rejects(read('${DB_PASSWORD-hunter2}'), (error) => !error.message.includes('hunter2'))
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
