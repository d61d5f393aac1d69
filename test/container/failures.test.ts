import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { test } from 'node:test'
import {
  Bean,
  Component,
  ConditionalOnClass,
  ConditionalOnProperty,
  Configuration,
  EventListener,
  Inject,
  Lazy,
  type Logger,
  Primary,
  Qualifier,
  Service,
} from 'vernal'
import { assertFailure, boot } from '../support/boot.js'

abstract class Mailer {}
@Service()
class Signup {
  constructor(readonly mailer: Mailer) {}
}
@Component()
class Smtp extends Mailer {}
@Component()
class Sendmail extends Mailer {}

test('a missing bean names who needs it, at the line of its TypeScript source', async () => {
  const { place } = await assertFailure(
    boot([Signup]),
    'MISSING_BEAN',
    'parameter "mailer" of Signup',
    'of type Mailer',
    'Add @Component()',
  )
  const [file, line] = place.split(':')
  assert.equal(file, 'test/container/failures.test.ts')
  assert.equal(readFileSync(file, 'utf8').split('\n')[line - 1], 'class Signup {')
})

test('a missing bean names the conditions that ruled its candidates out', async () => {
  @Configuration()
  @ConditionalOnClass('nodemailer')
  class ByLibrary {
    @Bean() mailer(): Smtp {
      return new Smtp()
    }
  }
  @Component()
  @ConditionalOnProperty('mail.enabled')
  class BySwitch extends Mailer {}
  await assertFailure(
    boot([Signup, ByLibrary, BySwitch]),
    'MISSING_BEAN',
    'ByLibrary.mailer() would supply it',
    'npm install nodemailer',
    'Set mail.enabled=true',
  )
})

test('a missing bean says when the class was not found, or the name is misspelt', async () => {
  @Component()
  class ByClass {
    constructor(readonly smtp: Smtp) {}
  }
  @Component()
  class ByName {
    constructor(@Qualifier('sendmial') readonly mailer: Mailer) {}
  }
  await assertFailure(boot([ByClass]), 'MISSING_BEAN', 'Smtp is a component, but was not found')
  await assertFailure(boot([ByName, Sendmail]), 'MISSING_BEAN', 'Did you mean sendmail?')
})

test('the graph is checked before any bean is created, lazy beans included', async () => {
  let created = false
  @Component()
  class First {
    constructor() {
      created = true
    }
  }
  @Component()
  @Lazy()
  class Later {
    constructor(readonly mailer: Mailer) {}
  }
  await assertFailure(boot([First, Later]), 'MISSING_BEAN', 'Later')
  assert.equal(created, false)
})

test('ambiguous beans are listed with the ways to choose', async () => {
  await assertFailure(
    boot([Signup, Smtp, Sendmail]),
    'AMBIGUOUS_BEAN',
    '"smtp" (Smtp at',
    '"sendmail"',
    '@Primary()',
    "@Qualifier('smtp')",
  )
  @Component()
  @Primary()
  class A extends Mailer {}
  @Component()
  @Primary()
  class B extends Mailer {}
  await assertFailure(boot([Signup, A, B, Smtp]), 'AMBIGUOUS_BEAN', '2 are @Primary')
})

test('a cycle is shown with its path', async () => {
  @Component()
  class Entry {
    constructor(@Inject('b') readonly b) {}
  }
  @Configuration()
  class Beans {
    @Bean() b(@Inject('c') _c): Date {
      return new Date()
    }
    @Bean() c(@Inject('d') _d): Date {
      return new Date()
    }
    @Bean() d(@Inject('b') _b): Date {
      return new Date()
    }
  }
  await assertFailure(boot([Entry, Beans]), 'DEPENDENCY_CYCLE', 'circle: b → c → d → b', 'Beans.c()')

  @Configuration()
  class Calls {
    @Bean() x(): Smtp {
      return this.y()
    }
    @Bean() y(): Sendmail {
      return this.x()
    }
  }
  await assertFailure(boot([Calls]), 'DEPENDENCY_CYCLE', 'x → y → x')
})

test('a type that metadata cannot tell is reported with its cause', async () => {
  interface Clock {
    now(): number
  }
  @Component()
  class ByInterface {
    constructor(readonly clock: Clock) {}
  }
  @Component()
  class ByUnion {
    constructor(readonly smtp: Smtp | undefined) {}
  }
  @Component()
  class ByTypeImport {
    constructor(readonly logger: Logger) {}
  }
  @Component()
  class ByArray {
    constructor(readonly mailers: Mailer[]) {}
  }
  @Component()
  class ByString {
    constructor(readonly host: string) {}
  }
  class Undecorated {
    constructor(readonly smtp: Smtp) {}
  }
  @Component()
  class Inherits extends Undecorated {}
  @Configuration()
  class Inferred {
    @Bean() smtp() {
      return new Smtp()
    }
  }
  @Configuration()
  class Async {
    @Bean() async smtp(): Promise<Smtp> {
      return new Smtp()
    }
  }
  @Component()
  class Deaf {
    @EventListener() hear(_event: Clock) {}
  }
  const cases = [
    [ByInterface, '"clock"', 'an interface'],
    [ByUnion, '"smtp"', '@Optional()'],
    [ByTypeImport, '"logger"', 'import type'],
    [ByArray, '@InjectAll(Type)'],
    [ByString, '@Value('],
    [Undecorated, 'has a decorator', 'emitDecoratorMetadata'],
    [Inherits, 'a constructor of its own'],
    [Inferred, 'Inferred.smtp()', 'inferred'],
    [Async, '@Bean(Type)'],
    [Deaf, '@EventListener(SomeEvent)'],
  ]
  for (const [type, ...expected] of cases) await assertFailure(boot([type]), 'MISSING_METADATA', ...expected)
})

test('two beans with one name, and a @Bean that returns nothing, are refused', async () => {
  @Configuration()
  class Clash {
    @Bean() smtp(): Date {
      return new Date()
    }
  }
  await assertFailure(boot([Smtp, Clash]), 'DUPLICATE_BEAN_NAME', 'Smtp at', 'Clash.smtp()')
  @Configuration()
  class Empty {
    @Bean(Smtp) smtp() {}
  }
  await assertFailure(boot([Empty]), 'BEAN_CREATION_FAILED', 'returned undefined')
})
