import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { Component, LogContributor, Logger, LoggerFactory, LogLevels, Value } from 'vernal'
import { assertFailure, assertHas, assertLacks, boot, logs } from '../support/boot.js'
import { compiled, launchMain } from '../support/processes.js'
import { sandbox, write } from '../support/sandbox.js'

@Component()
class Shop {
  constructor(
    readonly logger: Logger,
    @Value('${db.password:}') readonly password: string,
  ) {}
}

const talker = await compiled({
  'src/talker.ts': `import { Component, Logger } from 'vernal'
@Component()
export class Talker { constructor(log: Logger) { log.info({ user: 'a\\nb' }, 'hello\\nERROR forged \\x1b[2J'); log.error(new Error('oh no')) } }`,
})

test('levels are set by name, and inherited along dots', async () => {
  const yml = 'logging.level: { root: WARN, acme: debug, acme.noisy: off }'
  const app = await boot([Shop], { yml, env: { LOGGING_LEVEL_SHOP: 'trace' } })
  const loggers = app.get(LoggerFactory)
  loggers.getLogger('other').info('hidden')
  loggers.getLogger('other').warn('one')
  loggers.getLogger('acme.mail').debug({ to: 'x' }, 'two %s', 'sent')
  loggers.getLogger('acme.noisy.part').fatal('hidden')
  app.get(Shop).logger.trace('three')
  assert.deepEqual(
    logs.map(({ logger, level, msg }) => [logger, level, msg]),
    [
      ['other', 'warn', 'one'],
      ['acme.mail', 'debug', 'two sent'],
      ['Shop', 'trace', 'three'],
    ],
  )
  await assertFailure(
    boot([], { yml: 'logging.level.acme: verbose' }),
    'INVALID_CONFIGURATION',
    'logging.level.acme = "verbose"',
    'one of trace, debug',
  )
})

test('a log file is created below the application and appended to', async () => {
  const root = sandbox({ 'config/application.yml': 'logging.file.name: logs/app.log' })
  for (const text of ['first', 'second']) (await boot([Shop], { root })).get(Shop).logger.info(text)
  const written = readFileSync(join(root, 'logs/app.log'), 'utf8').trim().split('\n')
  assert.deepEqual(
    written.map((line) => JSON.parse(line).msg),
    ['first', 'second'],
  )
  await assertFailure(
    boot([], { yml: 'logging.file.name: config' }),
    'INVALID_CONFIGURATION',
    'cannot be written',
    'application.yml:1',
  )
})

test('a logged error or message shows no secret that the application has read', async () => {
  const { logger, password } = (await boot([Shop], { env: { DB_PASSWORD: 'hunter2' } })).get(Shop)
  logger.error(Object.assign(new Error(`login with ${password} failed`), { config: { url: 'redis://me:other@cache' } }))
  logger.info(`using ${password}`)
  assertLacks(JSON.stringify(logs), 'hunter2', ':other@')
  assert.deepEqual(
    logs.map(({ msg }) => msg),
    ['login with ****** failed', 'using ******'],
  )
})

test('off a terminal every line is JSON, with no banner', async () => {
  const { stdout } = await launchMain(talker).ended
  assert.deepEqual(
    stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).logger),
    ['Talker', 'Talker', 'vernal'],
  )
})

test('the text format has a banner, and logged text cannot forge a line', async () => {
  const { stdout } = await launchMain(talker, ['--logging.format=text']).ended
  assertHas(
    stdout,
    /Vernal \d+\.\d+\.\d+/,
    /\d\d:\d\d:\d\d\.\d{3} {2}INFO \[Talker\] hello\\nERROR forged \\u001b\[2J user="a\\nb"\n/,
    '\n    Error: oh no\n',
  )
  assertLacks(
    (await launchMain(talker, ['--logging.format=text', '--vernal.main.banner-mode=off']).ended).stdout,
    'Vernal ',
  )
})

test('banner.txt replaces the banner, with placeholders but no secrets', async () => {
  write(talker, {
    'resources/banner.txt': Buffer.from('\uFEFFHi ${who} ${nobody} ${db.password}', 'utf16le'),
    'other.txt': 'Other',
  })
  const args = ['--vernal.main.banner-mode=console', '--who=you', '--db.password=hunter2']
  assert.ok((await launchMain(talker, args).ended).stdout.startsWith('Hi you ${nobody} ${db.password}\n'))
  assert.ok(
    (await launchMain(talker, [...args, '--vernal.banner.location=file:other.txt']).ended).stdout.startsWith('Other\n'),
  )
})

test('an error is logged in whichever place it is passed, and logged settings are masked', async () => {
  const shop = (await boot([Shop], { env: { DB_PASSWORD: 'hun"ter2' } })).get(Shop)
  shop.logger.error('failed for %s', 'me', new Error('first'))
  shop.logger.error({ error: new Error('second'), settings: { password: shop.password } }, 'failed')
  assert.deepEqual(
    [logs[0].msg, logs[0].err.message, logs[1].error.message, logs[1].settings],
    ['failed for me', 'first', 'second', { password: '******' }],
  )
})

test('levels are listed, and change at run time for loggers and children that are in use', async () => {
  const app = await boot([Shop], { yml: 'logging.level.acme: warn', env: { LOGGING_LEVEL_SHOP: 'error' } })
  const levels = app.get(LogLevels)
  const mail = app.get(LoggerFactory).getLogger('acme.mail.smtp')
  const child = mail.child({ job: 1 })
  const described = () => levels.list().map(({ name, configured, effective }) => `${name} ${configured} ${effective}`)
  assert.deepEqual(described(), [
    'root info info',
    'Shop error error',
    'acme warn warn',
    'acme.mail undefined warn',
    'acme.mail.smtp undefined warn',
    'vernal undefined info',
  ])
  levels.set('acme.mail', 'debug')
  mail.debug('one')
  child.debug('two')
  levels.set('acme.mail', undefined)
  child.info('hidden')
  levels.set('ROOT', 'off')
  levels.set('acme', undefined)
  mail.fatal('hidden')
  levels.set('root', undefined)
  mail.info('three')
  assert.deepEqual(
    logs.map(({ msg }) => msg),
    ['one', 'two', 'three'],
  )
  assert.throws(() => levels.set('acme', 'loud'), /"loud" is no log level/)
})

test('a LogContributor adds fields below those of the entry, and its failure costs no entry', async () => {
  let fields
  @Component()
  class Tenant extends LogContributor {
    logFields() {
      return fields()
    }
  }
  fields = () => undefined
  const logger = (await boot([Tenant])).get(LoggerFactory).getLogger('shop')
  const other = (await boot()).get(LoggerFactory).getLogger('other')
  logs.length = 0
  fields = () => Object.freeze({ tenant: 'acme' })
  logger.info('plain')
  logger.info({ tenant: 'own' }, 'own')
  logger.error(new Error('failed'))
  other.info('other')
  fields = () => assert.fail('broken')
  logger.info('kept')
  assert.deepEqual(
    logs.map(({ msg, tenant }) => `${msg} ${tenant}`),
    ['plain acme', 'own own', 'failed acme', 'other undefined', 'kept undefined'],
  )
  assert.equal(logs[2].err.message, 'failed')
  assert.equal(logs[4].logContributorError, 'Tenant: broken')
})
