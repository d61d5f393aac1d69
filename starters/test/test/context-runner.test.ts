import assert from 'node:assert/strict'
import { afterEach, test } from 'node:test'
import { ApplicationContextRunner } from '@vernal/starter-test'
import { WebServer } from '@vernal/starter-web'
import {
  AutoConfiguration,
  Bean,
  ConditionalOnClass,
  ConditionalOnMissingBean,
  ConditionalOnProperty,
  PreDestroy,
} from 'vernal'
import { assertFailure } from '../../../test/support/boot.js'
import { checkout, moduleOf, sandbox } from '../../../test/support/sandbox.js'

class Mailer {
  isClosed = false
  @PreDestroy() close() {
    this.isClosed = true
  }
}
class Queue {}

@AutoConfiguration()
@ConditionalOnClass('nodemailer')
@ConditionalOnProperty('mail.enabled', { matchIfMissing: true })
class MailAutoConfiguration {
  @Bean() @ConditionalOnMissingBean() mailer(): Mailer {
    return new Mailer()
  }
  @Bean() @ConditionalOnClass('pino') @ConditionalOnProperty('mail.queue') queue(): Queue {
    return new Queue()
  }
}

const bare = new ApplicationContextRunner().withConfiguration(MailAutoConfiguration)
const runner = bare.withPackages('nodemailer')

afterEach(() => process.chdir(checkout))

test('packages, properties and beans decide which beans there are, and no runner changes another', async () => {
  await bare.run((context) => context.expectNoBean(Mailer))
  await runner.withProperties({ 'mail.enabled': false }).run((context) => context.expectNoBean(Mailer))
  const queued = runner.withProperties({ mail: { queue: 'a' } }).withProperties({ mail: { enabled: true } })
  await queued.run((context) => context.expectSingleBean(Queue))
  await queued.withoutPackages('pino').run((context) => context.expectNoBean(Queue))
  const own = new Mailer()
  await runner.withBean(Mailer, own).run((context) => assert.equal(context.expectSingleBean(Mailer), own))
  await runner.run((context) => assert.notEqual(context.expectSingleBean(Mailer), own))
})

test('a failed expectation says why, and the context is closed all the same', async () => {
  let mailer
  const checking = runner.run((context) => {
    mailer = context.get(Mailer)
    context.expectNoBean(Mailer)
  })
  await assert.rejects(
    checking,
    /Expected no bean of type Mailer, but found 1:\n- "mailer" from MailAutoConfiguration.mailer\(\)/,
  )
  assert.equal(mailer.isClosed, true)
  await assert.rejects(
    runner.withoutPackages('nodemailer').run((context) => context.expectSingleBean(Mailer)),
    /the test has made nodemailer absent/,
  )
  const two = runner.withBean(Mailer, new Mailer()).withBean(Mailer, new Mailer(), 'second')
  await assert.rejects(
    two.run((context) => context.expectSingleBean(Mailer)),
    /found 2:.*"second"/s,
  )
  await assertFailure(runner.withProperties({ 'mail.enabled': 'flase' }).run(), 'INVALID_CONFIGURATION', 'mail.enabled')
})

test("it reads the package's own manifest, and neither its settings nor starters that were not asked for", async () => {
  const files = {
    'package.json': { vernal: { autoConfigurations: ['./mail.js'] } },
    'mail.js': moduleOf(MailAutoConfiguration),
    'config/application.yml': 'mail.enabled: false',
    '.env': 'MAIL_ENABLED=false',
  }
  process.chdir(sandbox(files, ['@vernal/starter-web']))
  const own = new ApplicationContextRunner().withPackages('nodemailer')
  await own.run((context) => [context.expectSingleBean(Mailer), context.expectNoBean(WebServer)])
  await own.withStarters('web').run((context) => context.expectSingleBean(WebServer))
  await own
    .withStarters('web')
    .withoutPackages('@vernal/starter-web')
    .run((context) => context.expectNoBean(WebServer))
})
