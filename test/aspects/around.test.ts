import assert from 'node:assert/strict'
import { test } from 'node:test'
import {
  ApplicationEventPublisher,
  Around,
  Aspect,
  Bean,
  Configuration,
  EventListener,
  Lazy,
  methodDecorator,
  Order,
  PostConstruct,
  Scope,
  Service,
  token,
} from 'vernal'
import { boot } from '../support/boot.js'
import { Tagged, Tagging } from './tagging.js'

const Framed = methodDecorator('Framed', { repeatable: true, options: (frame: string) => frame })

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
