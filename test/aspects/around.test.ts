import assert from 'node:assert/strict'
import { test } from 'node:test'
import { setImmediate as tick } from 'node:timers/promises'
import {
  ApplicationEventPublisher,
  Around,
  Aspect,
  Bean,
  Configuration,
  EventListener,
  Lazy,
  methodDecorator,
  OnDecorated,
  Order,
  PostConstruct,
  Scope,
  Service,
  token,
} from 'vernal'
import { assertFailure, boot } from '../support/boot.js'

const Tagged = methodDecorator('Tagged', { options: (tag: string) => tag })
const Framed = methodDecorator('Framed', { repeatable: true, options: (frame: string) => frame })

@Aspect()
class Tagging {
  @Around(Tagged)
  tag(call) {
    return `${call.options}(${call.proceed()})`
  }
}

test('a decorated method is wrapped, for calls on this too, and the others are untouched', async () => {
  @Service()
  class Words {
    #ending = '!'
    @Tagged('b')
    shout(word) {
      return word + this.#ending
    }
    twice(word) {
      return this.shout(word) + this.shout(word)
    }
  }
  const words = (await boot([Tagging, Words])).get(Words)
  assert.equal(words.twice('a'), 'b(a!)b(a!)')
  assert.equal(words.twice, Words.prototype.twice)
  assert.deepEqual([words.shout.name, words.shout.length, Object.keys(words)], ['shout', 1, []])
  assert.equal(new Words().shout('a'), 'a!')
})

test("a method's decorator comes before its class's, and a subclass's before the one that it inherits", async () => {
  class Root {
    inherited() {}
    @Tagged('own')
    overridden() {}
    @Tagged('old')
    restated() {}
  }
  @Tagged('base')
  class Base extends Root {
    ofBase() {}
  }
  @Service()
  @Tagged('leaf')
  class Leaf extends Base {
    ofLeaf() {}
    *[Symbol.iterator]() {
      yield 'item'
    }
    overridden() {}
    @Tagged('new')
    restated() {}
  }
  @Aspect()
  class Telling {
    @Around(Tagged)
    tell({ options, method }) {
      return `${options} ${method.decoratedOn} ${method.label}`
    }
  }
  const leaf = (await boot([Telling, Leaf])).get(Leaf)
  assert.deepEqual([...leaf], ['item'])
  assert.deepEqual(
    ['inherited', 'ofBase', 'ofLeaf', 'overridden', 'restated'].map((name) => leaf[name]()),
    [
      'base subclass Leaf.inherited',
      'base class Leaf.ofBase',
      'leaf class Leaf.ofLeaf',
      'own method Leaf.overridden',
      'new method Leaf.restated',
    ],
  )
})

test('the lowest order is outermost, none counts as 0, and a repeated decorator goes from the top down', async () => {
  @Aspect()
  @Order(5)
  class Framing {
    @Around(Framed)
    frame(call) {
      return `${call.options}[${call.proceed()}]`
    }
    @Around(Tagged)
    @Order(-1)
    first(call) {
      return `first<${call.proceed()}>`
    }
  }
  @Service()
  class Words {
    @Framed('top')
    @Framed('bottom')
    @Tagged('tag')
    word() {
      return 'w'
    }
  }
  for (const aspects of [
    [Framing, Tagging],
    [Tagging, Framing],
  ])
    assert.equal((await boot([...aspects, Words])).get(Words).word(), 'first<tag(top[bottom[w]])>')
})

test('an advice may change the arguments, and proceed twice or never', async () => {
  @Aspect()
  class Meddling {
    @Around(Tagged)
    meddle(call) {
      if (call.options === 'never') throw new RangeError('refused')
      if (call.options === 'spread') return call.proceed(1)
      return [call.proceed([call.args[0] + 1]), call.proceed()]
    }
  }
  @Service()
  class Numbers {
    @Tagged('twice') same(n) {
      return n
    }
    @Tagged('never') async refused() {}
    @Tagged('spread') mistaken() {}
  }
  const numbers = (await boot([Meddling, Numbers])).get(Numbers)
  assert.deepEqual(numbers.same(1), [2, 1])
  await assert.rejects(numbers.refused(), RangeError)
  assert.throws(() => numbers.mistaken(), /one array/)
})

test('an aspect of a class wraps the beans that extend it, and an async one leaves plain methods alone', async () => {
  const seen = []
  abstract class Store {
    async save() {}
    count() {
      return 1
    }
  }
  @Service()
  class Files extends Store {
    async load() {}
  }
  @Aspect()
  class Watching {
    @Around(Store)
    async all(call) {
      seen.push(`all ${call.method.name}`)
      return call.proceed()
    }
    @Around(Store, { methods: ['count'] })
    some(call) {
      seen.push(`some ${call.method.name}`)
      return call.proceed()
    }
  }
  const files = (await boot([Watching, Files])).get(Files)
  await files.save()
  await files.load()
  assert.equal(files.count(), 1)
  assert.deepEqual(seen, ['all save', 'all load', 'some count'])
})

test('fields, listeners, hooks, prototypes and what a @Bean method makes are wrapped, each once', async () => {
  const seen = []
  class Ping {}
  @Aspect()
  class Noting {
    @Around(Tagged)
    note(call) {
      seen.push(call.options)
      return call.proceed()
    }
  }
  class Made {
    @Tagged('field') field = () => 1
    @PostConstruct() @Tagged('hook') init() {}
    @EventListener(Ping) @Tagged('listener') on() {}
  }
  @Service()
  @Scope('prototype')
  class Fresh {
    @Tagged('fresh') self() {
      return this
    }
  }
  const [First, Second] = [token('First'), token('Second')]
  const made = new Made()
  @Configuration()
  class Making {
    @Bean(First) first() {
      return made
    }
    @Bean(Second) @Lazy() second() {
      return made
    }
  }
  const app = await boot([Making, Fresh, Noting])
  await app.get(ApplicationEventPublisher).publishEvent(new Ping())
  app.get(Second).field()
  for (const fresh of [app.get(Fresh), app.get(Fresh)]) assert.equal(fresh.self(), fresh)
  assert.deepEqual(seen, ['hook', 'listener', 'field', 'fresh', 'fresh'])
})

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
  const refusal = ['@Tagged() on Bad.word: it needs a tag.', /around\.test\.ts:\d+/]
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
