import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Component, ConditionalOnProperty, ConfigurationProperties, Property, Value } from 'vernal'
import { assertFailure, assertHas, assertLacks, boot, warnings } from '../support/boot.js'

class Host {
  address = ''
}
@ConfigurationProperties('shop')
class Shop {
  port = 80
  open = true
  @Property({ secret: true }) pin: number = 0
  @Property({ minLength: 20 }) apiKey?: string
  @Property({ convert: JSON.parse, secret: true }) account?: object
  @Property() database?: URL
  @Property({ type: [Host] }) hosts: Host[] = []
  @Property({ type: { map: Host } }) sites: Record<string, Host> = {}
}

test('all invalid values are reported together, each with key, value, origin and what was expected', async () => {
  @ConfigurationProperties('till')
  class Till {
    @Property({ min: 1 }) count: number = 1
  }
  @Component()
  class Clerk {
    @Value('${clerk.age}') age!: number
  }
  const options = {
    yml: 'shop:\n  port: ${PORT}\ntill.count: 0\nlogging.level.root: loud',
    env: { PORT: '80abc', SHOP_OPEN: 'banana' },
    args: ['--clerk.age=old'],
  }
  await assertFailure(
    boot([Shop, Till, Clerk], options),
    'INVALID_CONFIGURATION',
    '5 settings',
    /shop\.port = "80abc" \(config\/application\.yml:2, from environment variable PORT\)\s+expected a number/,
    /shop\.open = "banana" \(environment variable SHOP_OPEN\)\s+expected true or false/,
    /till\.count = "0" \(config\/application\.yml:3\)\s+expected at least 1/,
    'logging.level.root = "loud"',
    'clerk.age = "old" (command-line flag --clerk.age)',
  )
})

test('secrets are masked, however they reach a value', async () => {
  const yml =
    'shop:\n  pin: x1secret\n  api-key: x2secret\n  port: ${DB_PASSWORD}\n  open: ${OTHER_TOKEN:x4secret}\n  account: x5secret\n  database: "pg://me:x6secret@h:port/db?password=x7secret"'
  const error = await assertFailure(
    boot([Shop], { yml, env: { DB_PASSWORD: 'x3secret' } }),
    'INVALID_CONFIGURATION',
    '6 settings',
    'shop.pin = ******',
  )
  assertLacks(error.stack, 'secret')
})

test("a secret in a bean's own error is masked", async () => {
  @Component()
  class Driver {
    constructor(shop: Shop) {
      throw new Error(`rejected ${shop.apiKey} for postgres://me:p@ss@db/x`)
    }
  }
  const error = await assertFailure(
    boot([Shop, Driver], { env: { SHOP_APIKEY: 'k'.repeat(20) } }),
    'BEAN_CREATION_FAILED',
    'rejected ****** for postgres://me:******@db/x',
  )
  assertLacks(error.message, 'kkkk')
})

test('a value cannot forge lines in a report', async () => {
  const error = await assertFailure(
    boot([Shop], { env: { SHOP_PORT: 'x\nFix:\x1b[2J' } }),
    'INVALID_CONFIGURATION',
    'x\\nFix:\\u001b[2J',
  )
  assertLacks(error.message, '\x1b')
})

test('an unknown key under an owned prefix warns, with a suggestion', async () => {
  const cases = {
    'shop.prot: 1': 'Did you mean shop.port?',
    'shop.hosts: [{ adress: a }]': 'Did you mean shop.hosts[0].address?',
    'shop.sites: { a.com: { adress: a } }': 'Did you mean shop.sites.a.com.address?',
    'shop.port.number: 1': 'Did you mean shop.port?',
    'shop: {port:1}': 'Did you mean shop.port?',
    'shop.hosts.x: 1\n#': undefined,
    'shpo.port: 1': 'Did you mean shop.port?',
    'vernal.shop.port: 1': 'Did you mean shop.port?',
    'spring.aplication.name: x': 'Did you mean vernal.application.name?',
    'spring.jpa.open-in-view: true': 'Nothing reads this key.',
  }
  for (const [yml, advice] of Object.entries(cases)) {
    const before = warnings().length
    await boot([Shop], { yml })
    assert.equal(warnings().length, before + 1, yml)
    assertHas(warnings().at(-1), '(config/application.yml:1)', advice ?? 'Nothing reads')
  }
  await boot([Shop], { args: ['--shop.prot=1'] })
  assertHas(warnings().at(-1), 'command-line flag --shop.prot')
})

test('keys that something reads, keys of no owner, and variables cause no warning', async () => {
  @Component()
  @ConditionalOnProperty('shop.extras.enabled')
  class Extras {
    @Value('${shop.extras.size}') size!: number
  }
  const yml =
    'shop: { extras: { enabled: false, size: 1 }, base: 8, port: "${shop.base}0" }\nmine.whatever: 1\nvernal.config.strict: true'
  await boot([Shop, Extras], { yml, env: { SHOP_PROT: '1' }, files: { '.env': 'SHOP_OTHER=1' }, args: ['--verbose'] })
  assert.deepEqual(warnings(), [])
})

test('strict mode makes an unknown key fatal, along with the invalid values', async () => {
  await assertFailure(
    boot([Shop], { yml: 'vernal.config.strict: true\nshop: { prot: 1, open: x }' }),
    'INVALID_CONFIGURATION',
    '2 settings',
    'Did you mean shop.port?',
  )
})

test('a key of one of our starters that is not installed says which to install', async () => {
  await boot([], { yml: 'server.port: 9000' })
  assertHas(warnings().join(), 'server.port (config/application.yml:1)', 'Install @vernal/starter-web')
})

test('a YAML mistake shows its line and cause', async () => {
  const cases = [
    ['shop:\n\tport: 1', 2, 'indented with a tab'],
    ['shop:\n  port: 1\n  port: 2', 3, 'already set at config/application.yml:2'],
    ['shop:\n  port: 1\nshop:\n  open: true', 3, 'Duplicate key "shop"'],
    ['shop.port: 1\nshop:\n  port: 2', 3, 'Duplicate key "shop.port"'],
    ['shop:\n  port:8080\n  open: true', 2, 'no space after the colon', '2 |   port:8080'],
    ['shop:\n  open: true\n  port:8080\n', 3, 'no space after the colon'],
    ['shop.port:8080', 1, 'no space after the colon'],
    ['shop:\n  port: 1\n    open: true', 3, 'not valid YAML'],
    ['shop:\n\u00a0\u00a0port: 1', 2, 'no-break'],
    ['a: 1\nshop.port=1', 2, 'uses "="'],
    ['a: "open\nb: 1', 2, 'not valid YAML'],
    ['a: @me', 1, 'must be quoted'],
    ['a: [${b}]', 1, 'placeholder inside'],
    ['a: *', 1, 'must be quoted'],
    ['a: *gone', 1, 'must name an anchor'],
    ['a: &lost', 1, 'is an anchor'],
    ['a: !prod', 1, 'YAML tag'],
    ['a: "C:\\data"', 1, 'single quotes'],
    ['- a', 1, 'found a list'],
    ['a:\n  [b.c]: 1', 2, 'where a key should'],
  ]
  for (const [yml, line, ...expected] of cases) {
    const { place } = await assertFailure(boot([Shop], { yml }), 'CONFIG_SYNTAX', ...expected)
    assert.equal(place, `config/application.yml:${line}`, yml)
  }
})

test('port:8080 alone in its section is valid YAML, and is still caught', async () => {
  await assertFailure(
    boot([Shop], { yml: 'shop:\n  port:8080' }),
    'INVALID_CONFIGURATION',
    '"port:8080" (config/application.yml:2)',
    'space after the colon',
  )
  await assertFailure(
    boot([Shop], { yml: 'shop.hosts:\n  - address:x' }),
    'INVALID_CONFIGURATION',
    'space after the colon',
  )
  await boot([], { yml: 'mine:\n  size:3' })
  assertHas(warnings().join(), 'config/application.yml:2', 'no space after the colon')
  assert.equal((await boot([Shop], { yml: 'shop.database:\n  jdbc:h2:mem' })).get(Shop).database.href, 'jdbc:h2:mem')
})

test('a broken line does not show its secret', async () => {
  const broken = [
    'db:\n\tpassword: hunter2',
    'shop:\n\tpin: hunter2',
    'db:\n  password: @hunter2',
    'db:\n  password: *hunter2',
    'db:\n  password: !hunter2',
    'db:\n  a: 1\n  password:hunter2',
    'db:\n\turl: pg://me:hunter2@h',
    'secret: |\n    a\n  hunter2',
    'db: { password: hunter2, ]',
    'credentials:\n  a: 1\n  b: @hunter2',
    'shop:\n  pin:hunter2',
  ]
  for (const yml of broken) {
    const error = await boot([Shop], { yml }).then(
      () => assert.fail(yml),
      (thrown) => thrown,
    )
    assertLacks(error.stack, 'hunter2')
  }
  assertLacks(
    (await assertFailure(boot([], { files: { '.env': 'hunter2' } }), 'CONFIG_SYNTAX', '.env:1')).stack,
    'hunter2',
  )
})

test('text in braces is refused without being quoted back', async () => {
  const error = await assertFailure(
    boot([Shop], { yml: 'shop.api-key: {hunter2}' }),
    'INVALID_CONFIGURATION',
    'must be in quotes',
  )
  assertLacks(error.message + warnings(), 'hunter2')
})

test('secrets are known by their key or their shape', async () => {
  const values = {
    'git.url': 'https://hunter2@git.example/x',
    'sentry.dsn': 'hunter2',
    'stripe.apiKeyLive': 'hunter2',
    'tls.private-key-pem': 'hunter2',
    'db.one': 'jdbc:oracle:thin:scott/hunter2@db:1521/x',
    'db.two': 'Server=db;Password=a hunter2;Pooling=true',
    'app.pasword': 'hunter2',
    'app.headers.Cookie': 'hunter2',
  }
  const { environment } = await boot([], { defaultProperties: { ...values, 'app.keyboard': 'dvorak' } })
  for (const key of Object.keys(values)) assertLacks(environment.origins(key)[0].value, 'hunter2')
  assert.equal(environment.origins('app.keyboard')[0].value, 'dvorak')
})

test('habits from the shell, Java and web pages are pointed out', async () => {
  const yml = 'a: ${NAME:-fallback}\nb: ${SIZE:-1}'
  await boot([Shop], { yml, args: ['-Dspring.profiles.active=dev'], files: { '.env': 'SHOP_PROT=1' } })
  assert.equal(warnings().length, 3)
  assertHas(warnings().join(), "not the shell's", '--spring.profiles.active=…', 'SHOP_PROT (.env:1)')
  await assertFailure(boot([], { yml: '```yaml\na: 1\n```' }), 'CONFIG_SYNTAX', 'Markdown fence')
  await assertFailure(boot([Shop], { yml: 'shop:\n  port:\u00a01' }), 'INVALID_CONFIGURATION', 'space after the colon')
})
