import assert from 'node:assert/strict'
import { test } from 'node:test'
import {
  ApplicationEventPublisher,
  Bean,
  Component,
  ConditionalOnProperty,
  Configuration,
  EventListener,
  Inject,
  Optional,
  Order,
  PostConstruct,
  Primary,
  Profile,
  Qualifier,
  Scope,
  Value,
} from 'vernal'
import { assertFailure, boot } from '../support/boot.js'

class Pen {
  constructor(readonly ink) {}
}

function Wrapped() {
  return (_target, _name, descriptor) => {
    const original = descriptor.value
    descriptor.value = function (...args) {
      return original.apply(this, args)
    }
  }
}

class Base {
  @Bean('mainPen')
  @Scope('prototype')
  @Profile('!none')
  @ConditionalOnProperty('base', { matchIfMissing: true })
  pen(@Value('${ink:blue}') ink: string, @Value('${tip:fine}') tip: string): Pen {
    return new Pen(`base ${ink} ${tip}`)
  }
  @Bean() other(): Pen {
    return new Pen('other')
  }
}

@Configuration()
class Derived extends Base {
  @Primary()
  @ConditionalOnProperty('derived', { matchIfMissing: true })
  override pen(ink: string, @Value('${nib:broad}') tip: string) {
    return new Pen(`derived ${ink} ${tip}`)
  }
}

test('an override of a @Bean method keeps what it does not restate', async () => {
  const app = await boot([Derived], { yml: 'base: false' })
  assert.equal(app.get(Pen).ink, 'derived blue broad')
  assert.notEqual(app.get('mainPen'), app.get('mainPen'))
  for (const yml of ['derived: false', 'vernal.profiles.active: none'])
    assert.equal((await boot([Derived], { yml })).get(Pen).ink, 'other')
})

test('a second @Bean declares the bean afresh', async () => {
  @Configuration()
  class Afresh extends Base {
    @Bean() override pen(): Pen {
      return new Pen('afresh')
    }
  }
  const app = await boot([Afresh], { yml: 'base: false' })
  assert.equal(app.get('pen'), app.get('pen'))
})

test('overrides of listeners, hooks and fields keep it too', async () => {
  class Saved {}
  const calls = []
  class Parent {
    @Inject() pen?: Pen
    @EventListener() on(_event: Saved) {}
    @PostConstruct() ready() {}
  }
  @Component()
  class First {
    @EventListener(Saved) @Order(2) on() {
      calls.push('first')
    }
  }
  @Component()
  class Child extends Parent {
    @Optional() override pen?: Pen = undefined
    @Order(1) override on() {
      calls.push('child')
    }
    @Order(1) override ready() {
      calls.push('ready')
    }
  }
  const app = await boot([First, Child])
  await app.get(ApplicationEventPublisher).publishEvent(new Saved())
  assert.deepEqual([calls, app.get(Child).pen], [['ready', 'child', 'first'], undefined])
})

test('a wrapped @Bean method still needs its beans', async () => {
  @Configuration()
  class Above {
    @Wrapped() @Bean('a') a(@Qualifier('absent') _pen: Pen): object {
      return {}
    }
  }
  @Configuration()
  class Below {
    @Bean('b') @Wrapped() b(_pen: Pen): object {
      return {}
    }
  }
  for (const type of [Above, Below]) await assertFailure(boot([type]), 'MISSING_BEAN', 'parameter "_pen"')
})
