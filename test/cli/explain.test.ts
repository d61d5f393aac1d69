import assert from 'node:assert/strict'
import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { assertHas, assertLacks } from '../support/boot.js'
import { compiled, vernal } from '../support/processes.js'
import { write } from '../support/sandbox.js'

const root = await compiled(
  {
    'src/main.ts':
      "import { run } from 'vernal'\nconsole.log('noise')\nawait run({ scan: import.meta.dirname, exclude: ['ErrorMvcAutoConfiguration'] })",
    'src/shop.ts': `import { writeFileSync } from 'node:fs'
import { WebServerFactory } from '@vernal/starter-web'
import { Component, ConditionalOnProperty, ConfigurationProperties, Property } from 'vernal'
setInterval(() => {}, 1000)
@ConfigurationProperties('shop')
export class ShopProperties {
  @Property({ doc: 'On the sign.' }) name: string = 'Corner'
  @Property({ secret: true }) pin: string = 'default-hunter2'
  @Property({ type: [String] }) tags: string[] = []
  @Property({ type: { map: String } }) headers: Record<string, string> = {}
  size = 1
}
@Component()
export class OwnFactory extends WebServerFactory { constructor(properties: ShopProperties) { super(); writeFileSync('created', '') } }
@Component()
@ConditionalOnProperty('mail.enabled')
export class Mailer {}`,
    'application.yml': 'shop: { tags: [x, y], name: "${OLD_TOKEN:hunter2}", headers: { A: low, B: kept } }',
    'config/application.yml':
      'shop:\n  name: Main\n  pin: hunter2\n  tags: [z]\n  headers: { A: high, Authorization: hunter2 }\n  nmae: typo\ndb.url: pg://me:hunter2@db\nlogging.file.name: app.log',
    'config/application-prod.yml': 'shop.name: ${SIGN}\nshop.size: big',
  },
  ['@vernal/starter-web'],
)

async function explain(...args) {
  const result = await vernal(join(root, 'src'), ['explain', ...args], { SIGN: 'Neon', UNRELATED: 'hunter2' }).ended
  assertLacks(result.output, 'hunter2')
  return result
}

test('a key: its value, its origin, and what it overrode', async () => {
  const { stdout } = await explain('shop.name', '--vernal.profiles.active=prod')
  assert.equal(
    stdout,
    `shop.name = Neon
  from config/application-prod.yml:1, from environment variable SIGN
  overrides Main, from config/application.yml:2
  overrides ******, from application.yml:1
  default: Corner
  type: string, declared by application
  On the sign.
`,
  )
  assertHas((await explain('SERVER_PORT')).stdout, 'server.port = 8080\n  from its default')
  assertHas((await explain('shop.size', '--spring.profiles.active=prod')).stdout, 'expected a number')
  assertHas((await explain('db.url')).stdout, 'pg://me:******@db')
})

test('a list is overridden whole, and a map key by key', async () => {
  const { keys } = JSON.parse((await explain('shop', '--json')).stdout)
  const values = (key) =>
    ['values', 'overrode'].map((side) => keys.find((each) => each.key === key)[side].map(({ value }) => value))
  assert.deepEqual(values('shop.tags'), [['z'], ['y', 'x']])
  assert.deepEqual(values('shop.headers'), [['high', 'kept', '******'], ['low']])
  assert.deepEqual(values('shop.pin'), [['******'], []])
  assertHas((await explain('shop.headers.A')).stdout, 'shop.headers.A = high', 'overrides low')
})

test('a bean or auto-configuration: why it exists or does not, and what would change that', async () => {
  assertHas(
    (await explain('mailer')).stdout,
    'does not exist',
    'mail.enabled is not set',
    'To change that: Set mail.enabled=true.',
  )
  assertHas(
    (await explain('Mailer', '--mail.enabled=on')).stdout,
    '"mailer" exists',
    'at shop.ts:17',
    'To change that: Change mail.enabled.',
  )
  assertHas(
    (await explain('WebServerFactory')).stdout,
    'It displaces WebServerAutoConfiguration.webServerFactory()',
    'Remove OwnFactory to get the default back',
  )
  assertHas(
    (await explain('WebServerAutoConfiguration')).stdout,
    '@vernal/starter-web is installed',
    'vernal.autoconfigure.exclude',
  )
  assertHas((await explain('ErrorMvcAutoConfiguration')).stdout, 'excluded by run({ exclude })')
})

test('the whole report, as text and JSON, creates no bean and no log file', async () => {
  assertHas(
    (await explain()).stdout,
    'Starters: @vernal/starter-web',
    'shop.name = Main',
    'CONDITION REPORT',
    'Did you mean shop.name?',
  )
  const report = JSON.parse((await explain('--json')).stdout)
  assert.deepEqual([report.profiles, report.files], [['default'], ['application.yml', 'config/application.yml']])
  assert.equal(report.beans.find(({ name }) => name === 'mailer').exists, false)
  assert.equal(report.conditions.exclusions[0].name, 'ErrorMvcAutoConfiguration')
  assert.deepEqual(
    ['created', 'src/created', 'app.log'].filter((name) => existsSync(join(root, name))),
    [],
  )
})

test('an unknown name exits with 1 and a suggestion', async () => {
  const { code, stderr } = await explain('Mailr')
  assert.equal(code, 1)
  assertHas(stderr, /Did you mean mailer\?/i)
})

test('an entry file that never calls run() is an error, not a hang', async () => {
  const { code, stderr } = await vernal(await compiled({ 'src/main.ts': 'export {}' }), ['explain']).ended
  assert.equal(code, 1)
  assertHas(stderr, 'did not call run()')
})

test('a default is reported even for a map entry or a secret', async () => {
  assertHas((await explain('logging.level.root')).stdout, '{"root":"info"}', 'from its default')
  assertHas((await explain('shop.pin')).stdout, 'default: ******')
})

test('a stale build is compiled first, with a fresh schema and a warning about implements', async () => {
  const app = write(await compiled({}), {
    'src/mail.ts': `import { AutoConfiguration, Bean, ConditionalOnMissingBean, ConditionalOnProperty, Service } from 'vernal'
export abstract class Mailer {}
@Service() export class Mine implements Mailer {}
@AutoConfiguration() @ConditionalOnProperty('mail.enabled')
export class Defaults { @Bean() @ConditionalOnMissingBean() mailer(): Mailer { return {} } }`,
  })
  assertHas(
    (await vernal(app, ['explain', 'mine']).ended).stderr,
    'Mine (src/mail.ts:3) implements Mailer',
    'extends Mailer',
  )
  assertHas(readFileSync(join(app, 'config/application.schema.json'), 'utf8'), '"mail.enabled"')
})
