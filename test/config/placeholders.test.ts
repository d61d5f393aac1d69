import assert from 'node:assert/strict'
import { test } from 'node:test'
import fc from 'fast-check'
import { ConfigurationProperties } from 'vernal'
import { assertFailure, assertLacks, boot } from '../support/boot.js'
import { bound, environmentOf, SEEDED } from '../support/settings.js'

@ConfigurationProperties('app')
class Settings {
  name = ''
  password = ''
}

test('placeholders take defaults, nest, and can be escaped', async () => {
  const environment = await environmentOf({
    yml: 'a: 1\nb: ${a}${a}\nname: a\nport: ${PORT:80}\ndb.url: ${DB_URL}',
    env: { DB_URL: 'x' },
  })
  const cases = {
    '${b}-${port}-${db.url}': '11-80-x',
    '${none:}': '',
    '${none:http://h:1/}': 'http://h:1/',
    '${none:${other:${a}}}': '1',
    '${a:${never.needed}}': '1',
    '${${name}}': '1',
    '${none:{"a":1}}': '{"a":1}',
    '\\${a} ${a}': '${a} 1',
    '$a ${ $& {a}': '$a ${ $& {a}',
  }
  for (const [text, expected] of Object.entries(cases))
    assert.equal(environment.resolvePlaceholders(text), expected, text)
})

test('a random value is in its range, and stays the same for one key', async () => {
  const environment = await environmentOf({ yml: 'id: ${random.uuid}\nsame: ${id}\nother: ${random.uuid}' })
  assert.match(environment.get('id'), /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/)
  assert.equal(environment.get('same'), environment.get('id'))
  assert.notEqual(environment.get('other'), environment.get('id'))
  const draws = (name) => new Set(Array.from({ length: 200 }, () => environment.resolvePlaceholders(`\${${name}}`)))
  assert.deepEqual(draws('random.int(2)'), new Set(['0', '1']))
  assert.deepEqual(draws('random.long[-1,1]'), new Set(['-1', '0']))
  assert.ok([...draws('random.int')].every((text) => (Number(text) | 0) === Number(text)))
  assert.ok([...draws('random.value')].every((text) => /^[0-9a-f]{32}$/.test(text)))
  assert.throws(() => draws('random.int(0)'), /empty range/)
})

test('an unresolved or circular placeholder stops start-up only in a value that is bound', async () => {
  await assertFailure(
    boot([Settings], { yml: '\napp.name: ${OWNER}' }),
    'INVALID_CONFIGURATION',
    'app.name',
    'application.yml:2',
    'Set the variable OWNER',
  )
  await assertFailure(
    boot([Settings], { yml: 'app.name: ${a}\na: ${user.nmae}\nuser.name: x' }),
    'INVALID_CONFIGURATION',
    '${user.nmae} in a (config/application.yml:2)',
    'Did you mean user.name?',
  )
  await assertFailure(
    boot([Settings], { yml: 'app.name: ${a}\na: ${b:x}\nb: ${a}' }),
    'INVALID_CONFIGURATION',
    'a → b → a',
  )
  const unrelated = {
    env: { PS1: '${nope}', APP_OTHER: '${APP_OTHER}', APP: '${x}', DEBUG: '${x}' },
    yml: 'unused: ${nope}',
  }
  assert.deepEqual(await bound(Settings, unrelated), { name: '', password: '' })
})

test('a password that looks like a placeholder is not quoted in the report', async () => {
  const error = await assertFailure(
    boot([Settings], { env: { APP_PASSWORD: 'ab${xyzzy}cd' } }),
    'INVALID_CONFIGURATION',
    'APP_PASSWORD',
    'write "\\${"',
  )
  assertLacks(error.message, 'xyzzy')
  await assertFailure(
    boot([Settings], { yml: 'app.password: ${DB_PASSWORD}' }),
    'INVALID_CONFIGURATION',
    'Set the variable DB_PASSWORD',
  )
})

test('runaway expansion is refused', async () => {
  const doubling = Array.from({ length: 40 }, (_, index) => `k${index + 1}: \${k${index}}\${k${index}}`).join('\n')
  await assertFailure(
    boot([Settings], { yml: `k0: x\n${doubling}\napp.name: \${k40}` }),
    'INVALID_CONFIGURATION',
    'more than 1 MiB',
  )
  assert.equal((await bound(Settings, { yml: `k0: ''\n${doubling}\napp.name: \${k40}` })).name, '')
  await assertFailure(
    boot([Settings], { yml: `app.name: ${'${a:'.repeat(5000)}${'}'.repeat(5000)}` }),
    'INVALID_CONFIGURATION',
    'nested more than 64 deep',
  )
})

test('property: escaping makes any text literal', async () => {
  const environment = await environmentOf({ yml: 'a: 1' })
  const text = fc.string({ unit: fc.constantFrom(...'a${}:\\'), maxLength: 12 })
  fc.assert(
    fc.property(text, (each) => environment.resolvePlaceholders(each.replaceAll('${', '\\${')) === each),
    { ...SEEDED, numRuns: 2000 },
  )
})
