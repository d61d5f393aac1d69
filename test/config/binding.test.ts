import assert from 'node:assert/strict'
import { test } from 'node:test'
import { types } from 'node:util'
import fc from 'fast-check'
import {
  AutoConfiguration,
  Component,
  ConditionalOnProperty,
  Configuration,
  ConfigurationProperties,
  DataSize,
  Duration,
  EnableConfigurationProperties,
  Property,
} from 'vernal'
import { assertFailure, boot, warnings } from '../support/boot.js'
import { bound, environmentOf, SEEDED } from '../support/settings.js'

enum Level {
  Low,
  VeryHigh,
}
enum Mode {
  Fast = 'fast-lane',
  Slow = 'slow',
}

/** Binds `app.value: <text>` to a field with these options. */
async function read(options, text) {
  @ConfigurationProperties('app')
  class One {
    @Property(options) value
  }
  return (await bound(One, { yml: text === undefined ? '' : `app:\n  value: ${text}` })).value
}

const KINDS = [
  [
    { type: String },
    {
      '0454545': '0454545',
      '1.10': '1.10',
      off: 'off',
      '1e3': '1e3',
      '2030-01-01': '2030-01-01',
      "' a '": ' a ',
      '': '',
      '~': '',
      "'null'": 'null',
    },
    ['[a]', '[]', '{}'],
  ],
  [
    { type: Number },
    { '010': 10, '-1.5': -1.5, '1e3': 1000, '0xFF': 255, "' 8 '": 8, '': undefined },
    ['80abc', '1,000', '1_000', 'Infinity', '1e999', '9007199254740993', 'true'],
  ],
  [{ type: BigInt }, { '9007199254740993': 9007199254740993n, '-1': -1n }, ['1.5', '1n']],
  [
    { type: Boolean },
    { true: true, ON: true, Yes: true, 1: true, False: false, off: false, no: false, 0: false },
    ['banana', 'y', '2'],
  ],
  [
    { enum: Level },
    { low: Level.Low, VERY_HIGH: Level.VeryHigh, 'very-high': Level.VeryHigh, 1: Level.VeryHigh },
    ['medium', '-1'],
  ],
  [{ enum: Mode }, { FAST_LANE: Mode.Fast, fast: Mode.Fast }, ['quick']],
  [
    { type: Date },
    {
      '2030-02-28': new Date('2030-02-28T00:00Z'),
      '2030-01-01 09:30': new Date('2030-01-01T09:30Z'),
      '2030-01-01T09:30:01.5+02': new Date('2030-01-01T07:30:01.500Z'),
    },
    ['2030-02-31', '2030-13-01', '01/02/2030', '2030-01-01T25:00'],
  ],
  [
    { type: URL },
    { 'https://example.com/a b': new URL('https://example.com/a%20b') },
    ['example.com', 'localhost:8080'],
  ],
  [
    { type: Duration },
    {
      '30s': Duration.ofSeconds(30),
      PT5M: Duration.ofMinutes(5),
      P1DT2H: Duration.ofHours(26),
      '1h30m': Duration.ofMinutes(90),
      '1.1s': Duration.ofMillis(1100),
      250: Duration.ofMillis(250),
      '-1': Duration.ofMillis(-1),
      '2D': Duration.ofDays(2),
      '500us': Duration.ofMillis(0.5),
    },
    ['30 seconds', 'P1M', 'PT', 's', '9999999999999d'],
  ],
  [{ type: Duration, unit: 's' }, { 30: Duration.ofSeconds(30) }, []],
  [
    { type: DataSize },
    {
      '10MB': DataSize.ofMegabytes(10),
      '1.5 kb': DataSize.ofBytes(1536),
      '2GiB': DataSize.ofGigabytes(2),
      12: DataSize.ofBytes(12),
    },
    ['10M', '1.5B', 'MB'],
  ],
  [{ type: DataSize, unit: 'KB' }, { 2: DataSize.ofKilobytes(2) }, []],
  [
    { type: [Number] },
    { '[1, 2]': [1, 2], '1, 2,': [1, 2], '[]': [], 3: [3] },
    ['[1, x]', '[1, [2]]', '{a: 1}', '[{a: 1}]', '[1, ~]', '{}'],
  ],
  [{ type: [String] }, { '["a,b", " c"]': ['a,b', ' c'] }, []],
  [{ type: [[Number]] }, { '[[1], [2, 3]]': [[1], [2, 3]] }, ['1']],
  [
    { type: { map: Duration } },
    { '{a: 1s, b: }': { a: Duration.ofSeconds(1) }, '{}': {} },
    ['[1s]', '1s', '{a: [1s]}', '[]'],
  ],
  [{ convert: (text) => new RegExp(text) }, { 'a+': /a+/ }, ['(']],
  [{ type: [String], convert: (text) => text.length }, { 'a, bb': [1, 2] }, []],
  [{ type: Number, format: 'port' }, { 0: 0, 65535: 65535 }, ['65536', '-1', '1.5']],
  [{ type: Number, format: 'int' }, { '-2': -2 }, ['1.5']],
  [{ type: Number, format: 'nat' }, { 0: 0 }, ['-1']],
  [{ type: [Number], min: 1, max: 3, minItems: 1, maxItems: 2 }, { '1, 3': [1, 3] }, ['0', '4', '[]', '1, 2, 3']],
  [{ type: Duration, max: Duration.ofMinutes(1) }, { '60s': Duration.ofMinutes(1) }, ['61s']],
  [
    { type: String, minLength: 2, maxLength: 3, pattern: /^[^b]+$/g },
    { aa: 'aa', '😀😀😀': '😀😀😀' },
    ['a', 'aaaa', 'ab'],
  ],
  [{ type: Number, validate: (value) => (value % 2 ? 'expected an even number' : undefined) }, { 2: 2 }, ['3']],
  [{ type: String, required: true }, { a: 'a' }, ["''"]],
]

for (const [index, [options, accepted, refused]] of KINDS.entries()) {
  test(`kind ${index}: ${Object.keys(accepted).join(' ')}`, async () => {
    for (const [text, expected] of Object.entries(accepted)) assert.deepEqual(await read(options, text), expected, text)
    for (const text of refused)
      await assertFailure(read(options, text), 'INVALID_CONFIGURATION', 'app.value', 'config/application.yml:2')
  })
}

class Pool {
  size = 5
  idle = Duration.ofSeconds(1)
}
class Tls {
  @Property({ required: true }) certificate!: string
}
const SHARED = Object.assign(new Pool(), { size: 7 })

class Common {
  @Property() region?: string
}
@ConfigurationProperties('app')
class Settings extends Common {
  loud = false
  tags = ['a', 'b']
  pool = SHARED
  @Property() tls?: Tls
  @Property({ type: { map: Number } }) limits: Record<string, number> = { a: 1, b: 2 }
  @Property({ type: [Pool] }) pools: Pool[] = []
  @Property({ type: [String] }) unique = new Set<string>()
  @Property({ type: { map: Number } }) ordered = new Map<string, number>()
}

test('defaults give the type, and a bound object is plain and shares nothing', async () => {
  const yml = 'app: { loud: on, region: eu, pool.idle: 2s, unique: [x, x], ordered: { 2: 1, 1: 2 } }'
  const settings = (await boot([Settings], { yml })).get(Settings)
  assert.deepEqual([settings.loud, settings.region, settings.tags, settings.tls], [true, 'eu', ['a', 'b'], undefined])
  assert.deepEqual(settings.pool, Object.assign(new Pool(), { size: 7, idle: Duration.ofSeconds(2) }))
  assert.deepEqual(
    [settings.unique, [...settings.ordered]],
    [
      new Set(['x']),
      [
        ['2', 1],
        ['1', 2],
      ],
    ],
  )
  assert.equal(SHARED.idle.millis, 1000)
  assert.ok(
    !types.isProxy(settings) &&
      Object.values(Object.getOwnPropertyDescriptors(settings)).every((each) => 'value' in each),
  )
})

test('a higher source replaces a list whole and merges a map', async () => {
  const files = {
    'application.yml': 'app: { tags: [x, y], limits: { b: 3, c: 4 }, pools: [{ size: 1, idle: 9s }, { size: 2 }] }',
  }
  const settings = await bound(Settings, {
    files,
    yml: 'app: { tags: [], limits: { c: 5 } }',
    env: { APP_POOLS_0_SIZE: '3' },
  })
  assert.deepEqual([settings.tags, settings.limits], [[], { a: 1, b: 3, c: 5 }])
  assert.deepEqual(settings.pools, [Object.assign(new Pool(), { size: 3 })])
  assert.deepEqual((await bound(Settings, { files, args: ['--app.tags=p', '--app.tags=q,r'] })).tags, ['p', 'q', 'r'])
  assert.deepEqual((await bound(Settings, { files, env: { APP_TAGS: '' } })).tags, [])
  await assertFailure(
    boot([Settings], { files, env: { APP_TAGS_1: 'z' } }),
    'INVALID_CONFIGURATION',
    'APP_TAGS_1',
    'app.tags[0] is missing',
  )
  await assertFailure(boot([Settings], { args: ['--app.tags[4000000000]=z'] }), 'INVALID_CONFIGURATION', 'is missing')
})

test('a flag without a value is a switch, and the last of a repeated flag counts', async () => {
  assert.equal((await bound(Settings, { args: ['--app.loud'] })).loud, true)
  assert.equal((await bound(Settings, { args: ['--app.region=a', '--app.region=b=c'] })).region, 'b=c')
  await assertFailure(boot([Settings], { args: ['--app.region', 'eu'] }), 'INVALID_CONFIGURATION', '--app.region=…')
})

test('a section with every key commented out, and variables that merely share its name, change nothing', async () => {
  const settings = await bound(Settings, {
    yml: 'app:\n  pool:\n  tls:\n  limits:\nlogging:\n  file:\nvernal:\n  profiles:',
    env: { APP: 'x', APP_POOL: 'y', APP_TLS_OTHER: 'z', APP_LOUD_ER: '9' },
  })
  assert.deepEqual(settings, { ...new Settings() })
  assert.deepEqual(warnings(), [])
})

test('an optional section demands its required keys once it is used', async () => {
  await assertFailure(
    boot([Settings], { yml: 'app.tls.certifcate: x' }),
    'INVALID_CONFIGURATION',
    'app.tls.certificate',
    'Is app.tls.certifcate (config/application.yml:1) a misspelling',
  )
  await assertFailure(
    read({ type: Number, required: true }),
    'INVALID_CONFIGURATION',
    'a value is required',
    'APP_VALUE',
  )
})

test('a disabled feature demands none of its settings', async () => {
  @ConfigurationProperties('mail')
  class Mail {
    @Property({ required: true }) host!: string
    port = 25
  }
  @AutoConfiguration()
  @ConditionalOnProperty('mail.enabled')
  @EnableConfigurationProperties(Mail)
  class InStarter {}
  @Configuration()
  @ConditionalOnProperty('mail.enabled')
  @EnableConfigurationProperties(Mail)
  class Enables {}
  @Component()
  @ConditionalOnProperty('mail.enabled')
  class Uses {
    constructor(readonly mail: Mail) {}
  }
  for (const components of [[InStarter], [Mail, Enables], [Mail, Uses]]) {
    await boot(components, { yml: 'mail: { enabled: false, port: "${UNSET}" }' })
    assert.deepEqual(warnings(), [])
    await assertFailure(boot(components, { yml: 'mail.enabled: true' }), 'INVALID_CONFIGURATION', 'mail.host')
  }
  await assertFailure(boot([Mail]), 'INVALID_CONFIGURATION', 'mail.host')
})

test('a field whose type cannot be known is named, with the fix', async () => {
  @ConfigurationProperties('app')
  class NoDefault {
    host?: string
  }
  @ConfigurationProperties('app')
  class Union {
    @Property() host: string | undefined
  }
  @ConfigurationProperties('app')
  class EmptyList {
    hosts: string[] = []
  }
  @ConfigurationProperties('app')
  class Literal {
    titles: Record<string, string> = { a: 'b' }
  }
  await assertFailure(boot([NoDefault]), 'MISSING_METADATA', 'NoDefault.host', '@Property({ type: String })')
  await assertFailure(boot([Union]), 'MISSING_METADATA', 'Union.host', 'union')
  await assertFailure(boot([EmptyList]), 'MISSING_METADATA', '{ type: [String] }')
  await assertFailure(boot([Literal]), 'MISSING_METADATA', '{ map: String }')
})

test('the environment binds on request', async () => {
  const environment = await environmentOf({ yml: 'a: { size: 2 }\nlist: [1]' })
  assert.equal(environment.bind(Pool, 'a').size, 2)
  assert.deepEqual(
    [environment.get('a', { map: Number }), environment.get('list', [Number]), environment.get('none', Number)],
    [{ size: 2 }, [1], undefined],
  )
  assert.deepEqual(
    ['a', 'list', 'none'].map((key) => environment.has(key)),
    [true, true, false],
  )
})

test('property: numbers, durations and sizes read back as they print', async () => {
  fc.assert(
    fc.property(fc.integer({ min: -1e12, max: 1e12 }), fc.constantFrom(1, 1000, 1024), (amount, factor) => {
      assert.equal(Duration.parse(String(Duration.ofMillis(amount * factor))).millis, amount * factor)
      assert.equal(DataSize.parse(String(DataSize.ofBytes(amount * factor))).bytes, amount * factor)
    }),
    { ...SEEDED, numRuns: 500 },
  )
  const numbers = fc.array(fc.double({ noNaN: true, min: -1e15, max: 1e15 }).filter((value) => !Object.is(value, -0)))
  await fc.assert(
    fc.asyncProperty(numbers, async (values) =>
      assert.deepEqual(await read({ type: [Number] }, JSON.stringify(values)), values),
    ),
    SEEDED,
  )
})

test('an empty variable does not undo what a file has set', async () => {
  const { loud, region } = await bound(Settings, {
    yml: 'app: { loud: true, region: eu }',
    env: { APP_LOUD: '', APP_REGION: '' },
  })
  assert.deepEqual([loud, region], [true, ''])
})
