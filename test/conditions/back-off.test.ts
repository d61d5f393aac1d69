import assert from 'node:assert/strict'
import { test } from 'node:test'
import {
  AutoConfiguration,
  Bean,
  Component,
  ConditionalOnBean,
  ConditionalOnMissingBean,
  ConditionalOnProperty,
  Configuration,
} from 'vernal'
import { assertHas, boot, warnings } from '../support/boot.js'
import { dependingOn, starter } from '../support/sandbox.js'

abstract class Mailer {}
class Smtp extends Mailer {}

@AutoConfiguration()
class MailAutoConfiguration {
  @Bean(Mailer)
  @ConditionalOnMissingBean()
  async mailer(): Promise<Mailer> {
    return new Smtp()
  }
}

@Component()
class Pigeon extends Mailer {}

const files = { ...starter('acme-starter-mail', [MailAutoConfiguration]), ...dependingOn('acme-starter-mail') }

test("a starter's default steps aside for the user's bean, and the report says so", async () => {
  assert.ok((await boot([], { files })).get(Mailer) instanceof Smtp)
  const app = await boot([Pigeon], { files })
  assert.ok(app.get(Mailer) instanceof Pigeon)
  const entry = app.conditions.entries.find(({ name }) => name === 'MailAutoConfiguration.mailer()')
  assert.deepEqual([entry.matched, entry.source, entry.displacedBy[0].name], [false, 'acme-starter-mail', 'pigeon'])
  assertHas(
    String(app.conditions),
    /MailAutoConfiguration\.mailer\(\) was displaced by "pigeon" \(Pigeon at .*back-off\.test\.ts:\d+\)/,
  )
  assert.deepEqual(warnings(), [])
})

test("the order of the user's files decides nothing", async () => {
  @Configuration()
  class Defaults {
    @Bean() @ConditionalOnMissingBean() fallback(): Mailer {
      return new Smtp()
    }
  }
  @Component()
  @ConditionalOnBean(Mailer)
  class Newsletter {}
  for (const components of [
    [Newsletter, Defaults, Pigeon],
    [Pigeon, Defaults, Newsletter],
    [MailAutoConfiguration, Newsletter, Pigeon],
  ]) {
    const app = await boot(components)
    assert.deepEqual([app.get(Mailer).constructor, app.getAll(Newsletter).length], [Pigeon, 1])
  }
  assert.equal((await boot([Newsletter, Defaults])).getAll(Newsletter).length, 1)
  assert.deepEqual(warnings(), [])
})

test("a call to a @Bean method that stepped aside gets the user's bean", async () => {
  @AutoConfiguration()
  class Defaults {
    @Bean() @ConditionalOnMissingBean() mailer(): Mailer {
      return new Smtp()
    }
    @Bean() outbox(): Set<Mailer> {
      return new Set([this.mailer()])
    }
  }
  const app = await boot([Defaults, Pigeon])
  assert.ok(app.get(Set).has(app.get(Pigeon)))
})

test('a bean that comes too late for a condition is a warning that names the missing after', async () => {
  @AutoConfiguration()
  @ConditionalOnBean(Mailer)
  class Alerts {}
  const app = await boot([Alerts], { files })
  assert.equal(app.getAll(Alerts).length, 0)
  assertHas(
    warnings().join(),
    '@ConditionalOnBean(Mailer) on Alerts did not match',
    'Add after: [MailAutoConfiguration] to the @AutoConfiguration of Alerts',
  )
  assert.deepEqual(app.conditions.warnings, warnings())
})

test('a default that should have stepped aside for a later bean is a warning too', async () => {
  @AutoConfiguration({ order: 1 })
  class Later {
    @Bean() other(): Pigeon {
      return new Pigeon()
    }
  }
  await boot([Later], { files })
  assertHas(warnings().join(), 'on MailAutoConfiguration.mailer() matched only because', 'after: [Later]')
})

test("a user's bean that waits for a starter's is told to become an auto-configuration", async () => {
  @Component()
  @ConditionalOnBean(Mailer)
  class Newsletter {}
  await boot([Newsletter], { files })
  assertHas(warnings().join(), 'make Newsletter an @AutoConfiguration({ after: [MailAutoConfiguration] })')
})

test('there is no warning for a declared order, or for a bean that was ruled out', async () => {
  @AutoConfiguration({ after: [MailAutoConfiguration] })
  @ConditionalOnBean(Mailer)
  class Alerts {
    @Bean() second(): Pigeon {
      return new Pigeon()
    }
  }
  @AutoConfiguration({ order: 1 })
  class Off {
    @Bean() @ConditionalOnProperty('never') third(): Pigeon {
      return new Pigeon()
    }
  }
  assert.equal((await boot([Alerts, Off], { files })).getAll(Mailer).length, 2)
  assert.deepEqual(warnings(), [])
})
