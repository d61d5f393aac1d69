import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { Ajv } from 'ajv'
import { assertFailure, assertHas, boot } from '../support/boot.js'
import { vernal } from '../support/processes.js'
import { recorded, sources } from '../support/recorded.js'
import { write } from '../support/sandbox.js'

const { root, options, load } = await recorded(sources('test/types/sources/settings.ts'))

function start(yml) {
  write(root, { 'config/application.yml': yml })
  return boot([], options)
}

test('unions, enums, lists, maps and interfaces bind with no option', async () => {
  const app = await start(`shop:
  name: Corner
  motto: null
  code: 007
  mode: CLOSED
  level: high
  workers: 4
  admins: a@example.com, b@example.com
  days: [mon, Tue]
  limits: { small: 1 }
  timeouts: { low: 2s }
  servers: [{ host: a.example, port: 25 }, { host: b.example }]
  colour: purple`)
  const { timeouts, ...plain } = app.get((await load('settings.js')).ShopProperties)
  assert.equal(timeouts.get(0).millis, 2000)
  assert.deepEqual(plain, {
    name: 'Corner',
    motto: null,
    code: '007',
    mode: 'closed',
    level: 1,
    workers: 4,
    admins: ['a@example.com', 'b@example.com'],
    days: new Set(['mon', 'tue']),
    limits: { small: 1 },
    servers: [{ host: 'a.example', port: 25 }, { host: 'b.example' }],
    backup: undefined,
    note: null,
    colour: 'purple',
  })
})

test('every value that breaks its type or its tags is reported at once', async () => {
  const yml = `shop:
  mode: shut
  workers: 1.5
  admins: [a@example.com, nobody, c@example.com]
  limits: { small: 0.5 }
  timeouts: { medium: 2s }
  servers: [{ port: 70000 }]
  backup: { host: -x }`
  await assertFailure(
    start(yml),
    'INVALID_CONFIGURATION',
    /shop\.mode.*\n.*one of closed, open/,
    /shop\.workers.*\n.*one of auto, or a whole number/,
    /shop\.admins\[1\].*\n.*an email address/,
    /shop\.admins\b.*\n.*a size between 0 and 2/,
    /shop\.limits\.small.*\n.*a whole number/,
    /shop\.timeouts\.medium.*\n.*one of Low, High/,
    /shop\.servers\[0\]\.host.*\n.*a value is required/,
    /shop\.servers\[0\]\.port.*\n.*at most 65535/,
    /shop\.backup\.host.*\n.*a host name/,
    /shop\.name.*\n.*a value is required/,
  )
})

test("doc comments and types reach the editor's schema and explain", async () => {
  const schema = JSON.parse(readFileSync(join(root, 'config/application.schema.json'), 'utf8'))
  const docs = ['shop.mode', 'shop.backup.host', 'shop.colour'].map((key) => schema.definitions[key].description)
  assert.deepEqual(docs, ['How orders are taken.', 'The name to connect to.', 'Any text.'])
  const accepts = new Ajv({ strict: false }).compile(schema)
  assert.ok(accepts({ shop: { mode: 'open', workers: 'auto', servers: [{ port: 1 }] } }))
  for (const shop of [{ mode: 'shut' }, { workers: 'many' }, { servers: [{ port: 0 }] }])
    assert.ok(!accepts({ shop }), JSON.stringify(shop))
  write(root, { 'config/application.yml': 'shop.name: x' })
  assertHas((await vernal(root, ['explain', 'shop.workers']).ended).stdout, 'type: auto | integer')
})

test('types that no setting can have are reported together, each with its line', async () => {
  const broken = await recorded({
    'src/broken.ts': `import { ConfigurationProperties } from 'vernal'
@ConfigurationProperties('a') export class A {
  pair?: [string, number]
  either?: { x: string } | string
}
@ConfigurationProperties('b') export class B {
  anything?: unknown
}`,
  })
  await assertFailure(
    boot([], broken.options),
    'MISSING_METADATA',
    /A\.pair .*src\/broken\.ts:3/,
    /A\.either .*src\/broken\.ts:4/,
    /B\.anything .*src\/broken\.ts:7/,
  )
})

test('a required setting of a feature that is off is not asked for, though its class is imported as a type', async () => {
  const app = await recorded({
    'src/settings.ts':
      "import { ConfigurationProperties } from 'vernal'\n@ConfigurationProperties('mail') export class Mail { host!: string }",
    'src/mailer.ts': `import { Component, Profile } from 'vernal'
import type { Mail } from './settings.js'
@Component() @Profile('mail') export class Mailer { constructor(readonly mail: Mail) {} }`,
  })
  await boot([], app.options)
  await assertFailure(
    boot([], { ...app.options, args: ['--vernal.profiles.active=mail'] }),
    'INVALID_CONFIGURATION',
    'mail.host',
  )
})
