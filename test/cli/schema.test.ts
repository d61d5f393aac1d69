import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { pathToFileURL } from 'node:url'
import Ajv from 'ajv'
import fc from 'fast-check'
import { load } from 'js-yaml'
import { assertLacks, boot } from '../support/boot.js'
import { compiled, vernal } from '../support/processes.js'
import { checkout, STARTERS } from '../support/sandbox.js'
import { SEEDED } from '../support/settings.js'

const root = await compiled(
  {
    'src/shop.ts': `import { ConfigurationProperties, DataSize, Duration, Property } from 'vernal'
class Shelf {
  height = 1
  @Property({ type: [Shelf] }) parts: Shelf[] = []
}
@ConfigurationProperties('shop')
export class Shop {
  @Property({ doc: 'On the sign.' }) name: string = 'Corner'
  password = 'hunter2'
  open = true
  serial = 1n
  wait = Duration.ofSeconds(90)
  room = DataSize.ofMegabytes(1)
  @Property({ min: 1, format: 'int' }) tills: number = 1
  @Property({ enum: ['self-service', 'staffed', 1] }) kind = 'staffed'
  @Property() since?: Date
  @Property({ type: [Number] }) sizes: number[] = []
  @Property({ type: { map: Boolean } }) flags = {}
  @Property({ type: { map: Shelf } }) shelves = {}
  front = new Shelf()
}`,
  },
  ['@vernal/starter-web'],
)
assert.equal((await vernal(root, ['schema']).ended).code, 0)
const text = readFileSync(join(root, 'config/application.schema.json'), 'utf8')
const schema = JSON.parse(text)
const accepts = new Ajv({ strict: false }).compile(schema)
const { Shop } = await import(pathToFileURL(join(root, 'dist/shop.js')))

test("the schema has the application's and the starters' keys, with docs and defaults but no secret", () => {
  const definition = (key) => schema.definitions[schema.properties[key].$ref.split('/').at(-1)]
  assert.deepEqual([definition('shop.name').description, definition('shop.name').default], ['On the sign.', 'Corner'])
  assert.deepEqual(
    ['shop.wait', 'server.port', 'spring.config.strict'].map((key) => definition(key).default),
    ['90s', 8080, false],
  )
  assert.ok(definition('shop').properties['front.height'])
  assertLacks(text, 'hunter2')
})

test('it accepts placeholders, dotted keys and other spellings, and flags wrong values', () => {
  const good = [
    'server: { port: "${PORT:80}" }',
    'server.port: 1\nmine: 2',
    'shop: { front.height: 2, Open: on, kind: SELF_SERVICE }',
    'shop.shelves: { a.height: 2, b: { parts: [{ height: 1 }] } }',
    'logging.level: { a: { b: DEBUG }, c.d: off }',
    'logging.file: a.log',
    'server:',
  ]
  const bad = [
    'server.port: 80abc',
    'server: { port: 70000 }',
    'shop.open: banana',
    'shop: { kind: robot }',
    'shop.wait: soon',
    'shop.shelves: { a: { parts: [{ height: tall }] } }',
    'spring.config.strict: maybe',
  ]
  for (const yml of good) assert.ok(accepts(load(yml)), yml)
  for (const yml of bad) assert.ok(!accepts(load(yml)), yml)
})

test('property: whatever the binder accepts, the schema accepts', async () => {
  const keys = [
    'name',
    'open',
    'serial',
    'wait',
    'room',
    'tills',
    'kind',
    'since',
    'sizes',
    'flags',
    'shelves',
    'front',
  ]
  const scalar = fc.constantFrom(
    '1',
    '0',
    '-3',
    '1.5',
    '1e3',
    '0x10',
    '"7"',
    '" 7 "',
    'Yes',
    'OFF',
    'true',
    '',
    '~',
    '""',
    '"${n}"',
    '"${none:}"',
    '30s',
    '1h 30m',
    'pt5m',
    '10 mb',
    '2GiB',
    'Staffed',
    'selfService',
    '2030-01-31',
    '2030-01-31 09:30Z',
    '"1, 2"',
  )
  const value = fc.oneof(
    { arbitrary: scalar, weight: 4 },
    scalar.map((each) => `[${each}]`),
    fc
      .tuple(fc.constantFrom('a', 'a.b', '0', 'height', 'a.height'), scalar)
      .map(([key, each]) => `{ ${key}: ${each} }`),
    fc.constant('{}'),
  )
  let accepted = 0
  const property = fc.asyncProperty(
    fc.constantFrom(...keys),
    value,
    fc.constantFrom('shop.', 'shop:\n  '),
    async (key, written, head) => {
      const yml = `n: 1\nvernal.config.strict: true\n${head}${key}: ${written}`
      if (!(await boot([Shop], { yml }).catch(() => undefined))) return
      accepted++
      assert.ok(accepts(load(yml)), yml)
    },
  )
  await fc.assert(property, { ...SEEDED, numRuns: 700 })
  assert.ok(accepted > 100)
})

test("the key reference and the example's schema are current", async () => {
  const everything = await compiled({}, STARTERS)
  const hint = 'run npm run generate'
  assert.equal(
    readFileSync(join(checkout, 'docs/reference/keys.md'), 'utf8'),
    (await vernal(everything, ['schema', '--markdown']).ended).stdout,
    hint,
  )
  const example = await vernal(join(checkout, 'examples/staff'), ['schema', '--out', '-']).ended
  assert.equal(readFileSync(join(checkout, 'config/application.schema.json'), 'utf8'), example.stdout, hint)
})
