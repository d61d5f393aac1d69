import assert from 'node:assert/strict'
import { test } from 'node:test'
import { setImmediate as tick } from 'node:timers/promises'
import {
  Around,
  Aspect,
  Bean,
  Configuration,
  EventListener,
  Lazy,
  methodDecorator,
  OnDecorated,
  PostConstruct,
  Service,
  token,
} from 'vernal'
import { assertFailure, boot } from '../support/boot.js'
import { Tagged, Tagging } from './tagging.js'

test("an aspect may need an asynchronous bean, and one that is itself wrapped, before others' hooks run", async () => {
  const Prefix = token('Prefix')
  class Slow {
    @Tagged('inner') name() {
      return 'slow'
    }
  }
  @Configuration()
  class Making {
    @Bean(Slow) async slow() {
      await tick()
      return new Slow()
    }
    @Bean(Prefix) prefix() {
      return '>'
    }
  }
  @Aspect()
  class Needy {
    constructor(readonly slow: Slow) {}
    @Around(Tagged) tag(call) {
      return `${call.options}(${call.proceed()})`
    }
  }
  @Service()
  class Early {
    @PostConstruct() init() {
      this.seen = this.word()
    }
    @Tagged('early') word() {
      return 'w'
    }
  }
  const app = await boot([Early, Making, Needy])
  assert.deepEqual([app.get(Early).seen, app.get(Slow).name()], ['early(w)', 'inner(slow)'])
})

test('an aspect prepares once for each method at start-up, for lazy beans too, and may refuse', async () => {
  const prepared = []
  @Aspect()
  class Preparing {
    @Around(Tagged, { prepare: 'upper' })
    tag(_call, upper) {
      return upper
    }
    upper({ options, label }) {
      if (options === '') throw new Error('it needs a tag.')
      prepared.push(label)
      return options.toUpperCase()
    }
  }
  @Service()
  @Lazy()
  class Good {
    @Tagged('a') word() {}
  }
  @Service()
  @Lazy()
  class Bad {
    @Tagged('') word() {}
  }
  const app = await boot([Preparing, Good])
  assert.deepEqual(prepared, ['Good.word'])
  assert.deepEqual([app.get(Good).word(), app.get(Good).word(), prepared], ['A', 'A', ['Good.word']])
  const refusal = ['@Tagged() on Bad.word: it needs a tag.', /start-up\.test\.ts:\d+/]
  await assertFailure(boot([Preparing, Bad]), 'INVALID_DECLARATION', ...refusal)
})

test('a lazy aspect that nothing uses is never created', async () => {
  @Aspect()
  @Lazy()
  class Costly extends Tagging {
    constructor() {
      super()
      throw new Error('created')
    }
  }
  @Service()
  class Words {
    @Tagged('a') word() {}
  }
  await boot([Costly])
  await assertFailure(boot([Costly, Words]), 'BEAN_CREATION_FAILED', 'created')
})

test('@OnDecorated is handed each method once, and invoking it goes through its wrappers', async () => {
  const Command = methodDecorator('Command', { methodsOnly: true, options: (name: string) => name })
  @Aspect()
  class Commands {
    found = []
    @OnDecorated(Command) add(method) {
      this.found.push(method)
    }
  }
  class Base {
    @Command('greet') @Tagged('b') greet(name) {
      return `hi ${name}`
    }
  }
  class Real extends Base {
    @Command('late') late() {}
  }
  @Configuration()
  class Making {
    @Bean(Base) @Lazy() greeter() {
      return new Real()
    }
  }
  const app = await boot([Commands, Tagging, Making])
  const { found } = app.get(Commands)
  assert.equal(await found[0].invoke('Kim'), 'b(hi Kim)')
  assert.deepEqual(
    found.map(({ options, beanName }) => `${beanName} ${options}`),
    ['greeter greet', 'greeter late'],
  )
  assert.equal(app.get(Base).late, Real.prototype.late)
})

test('an aspect is told which methods are listeners, inherited ones included', async () => {
  class Ping {}
  class Base {
    @Tagged('a')
    @EventListener(Ping)
    hear() {}
  }
  @Service()
  class Ears extends Base {
    @Tagged('b')
    wiggle() {}
  }
  const seen = {}
  @Aspect()
  class Noting {
    @OnDecorated(Tagged)
    note({ name, isListener }) {
      seen[name] = isListener
    }
  }
  await boot([Noting, Ears])
  assert.deepEqual(seen, { hear: true, wiggle: false })
})
