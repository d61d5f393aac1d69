import assert from 'node:assert/strict'
import { test } from 'node:test'
import {
  Around,
  Aspect,
  Bean,
  ConditionalOnProperty,
  Configuration,
  CustomScope,
  methodDecorator,
  OnDecorated,
  Scope,
  Service,
} from 'vernal'
import { assertFailure, assertHas, boot, warnings } from '../support/boot.js'
import { vernal } from '../support/processes.js'
import { recorded } from '../support/recorded.js'

const Logged = methodDecorator('Logged')
const Queued = methodDecorator('Queued', { asyncOnly: true, methodsOnly: true })

@Aspect()
class Logging {
  @Around(Logged)
  async log(call) {
    return call.proceed()
  }
}

@Service()
class Orders {
  @Logged() async place() {}
}

const refused = (components, ...expected) => assertFailure(boot(components), 'INEFFECTIVE_DECORATOR', ...expected)
const declaring = (declare, ...expected) =>
  assertFailure(Promise.resolve().then(declare), 'INVALID_DECLARATION', ...expected)

test('a decorator in a place that cannot be wrapped is refused as it is applied', async () => {
  await declaring(
    () => {
      class Shop {
        @Logged() static open() {}
        close() {}
      }
      return Shop
    },
    '@Logged() on Shop.open: it is not an instance method',
    /effect\.test\.ts:\d+/,
  )
  await declaring(() => {
    class Shop {
      @Logged() name: string
    }
    return Shop
  }, 'not an instance method')
  await declaring(() => Queued()(class Shop {}), 'it is a class', 'an async method')
  const advising = (decorator) => () => decorator(Logging.prototype, 'log', {})
  await declaring(advising(Around(undefined)), 'import each other')
  await declaring(advising(Around(Service)), 'not a decorator that methodDecorator() has made')
  await declaring(advising(OnDecorated(Orders)), 'not a decorator')
  await declaring(advising(Around(Logged, { prepare: 'typo' })), 'no method "typo"')
  await declaring(advising(Around(Logged, { order: 1 })), 'order is not one of its options')
})

test('a decorator without an aspect stops start-up, with the reason that a condition gives', async () => {
  @Aspect()
  @ConditionalOnProperty('logged.enabled')
  class Switched extends Logging {}
  await refused([Orders], '@Logged() on Orders.place has no effect: no aspect', /effect\.test\.ts:\d+/)
  await refused([Orders, Switched], 'Switched, does not exist', 'logged.enabled', 'vernal.aop.warn-only')
})

test('vernal.aop.warn-only makes it a warning, and a slice of the starters says nothing', async () => {
  await boot([Orders], { overrides: { starters: [] } })
  assert.deepEqual(warnings(), [])
  await boot([Orders], { yml: 'vernal.aop.warn-only: [Other, "@logged"]' })
  assert.equal(warnings().length, 1)
  assertHas(warnings()[0], 'Orders.place has no effect', 'effect.test.ts')
})

test('each other way to have no effect stops start-up', async () => {
  @Configuration()
  class Making {
    @Bean('made') @Logged() made(): object {
      return {}
    }
  }
  await refused([Logging, Making], 'it is a @Bean method')
  @Service()
  @Logged()
  class Plain {
    sum() {}
  }
  await refused([Logging, Plain], 'the class has no async method')
  @Service()
  class Twice {
    @Logged() @Logged() async place() {}
  }
  await refused([Logging, Twice], 'it is there twice')
  @Service()
  class Frozen extends Orders {
    constructor() {
      super()
      Object.freeze(this)
    }
  }
  await refused([Logging, Frozen], 'frozen')
  @Service()
  class Empty {
    @Logged() field
  }
  await refused([Logging, Empty], 'the field holds no function')
  @Service()
  class Synchronous {
    @Logged() sum(): number {
      return 1
    }
  }
  await refused([Logging, Synchronous], 'Synchronous.sum() does not return a promise', 'Logging.log()')
})

test('a method that is handed to an aspect needs a bean that exists outside a scope', async () => {
  @Aspect()
  class Queue extends CustomScope {
    name = 'job'
    get() {}
    @OnDecorated(Queued) add() {}
  }
  @Service()
  @Scope('job')
  class Scoped {
    @Queued() async run() {}
  }
  await refused([Queue, Scoped], 'only within its scope')
})

test('an aspect of a class needs a bean of it, and the methods that it lists', async () => {
  @Aspect()
  class Watching {
    @Around(Orders, { methods: ['plaec'] }) watch() {}
  }
  await refused([Watching], '@Around() on Watching.watch', 'no bean has the class Orders')
  await refused([Watching, Logging, Orders], 'Orders has no method "plaec"')
})

const ASPECTS = `import { Around, Aspect, type BeanMethod, type MethodCall, methodDecorator, OnDecorated, Order } from 'vernal'
  export const Audited = methodDecorator('Audited', { options: (action: string) => ({ action }) })
  export const Nightly = methodDecorator('Nightly', { asyncOnly: true })
  @Aspect() export class Auditing {
    @Around(Audited) @Order(7) async record(call: MethodCall<{ action: string }>) { return call.proceed() }
    @OnDecorated(Nightly) plan(_method: BeanMethod) {}
  }`
const IMPORTS = `import { Around, Aspect, Bean, Configuration, Lazy, type MethodCall, Service } from 'vernal'
  import { Audited, Nightly } from './aspects.js'\n`
const build = (code) => recorded({ 'src/aspects.ts': ASPECTS, 'src/shop.ts': IMPORTS + code })

test('a scanned class that is no bean, and a plain method by its recorded type, stop start-up', async () => {
  const cases = [
    ["class Helper { @Audited('a') async run() {} }\nexport const helper = new Helper()", 'Helper is not a bean'],
    ['export class Forgot { @Around(Audited) run(_call: MethodCall) {} }', 'Give Forgot @Aspect()'],
    ["@Service() export class Sums { @Audited('a') sum() { return 1 } }", 'Sums.sum() does not return a promise'],
  ]
  for (const [code, reason] of cases)
    await assertFailure(boot([], (await build(code)).options), 'INEFFECTIVE_DECORATOR', reason, 'shop.ts:3')
})

test('vernal explain lists what wraps each method, and a class that a lazy @Bean may make is let be', async () => {
  const { root, options } = await build(`
    export interface Mailer { send(): Promise<void> }
    class Smtp implements Mailer { @Audited('send') async send() {} }
    @Configuration() export class Mail { @Bean() @Lazy() mailer(): Mailer { return new Smtp() } }
    @Service() @Audited('any') export class Shop { @Nightly() async close() {} count() { return 1 } }
    @Aspect() export class Tracing { @Around(Shop) trace(call: MethodCall) { return call.proceed() } }`)
  await boot([], options)
  const { output } = await vernal(root, ['explain', 'shop']).ended
  const expected = `
  close() is wrapped by, from the outside in:
    @Around(Shop): Tracing.trace() from application, order 0
    @Audited() on the class: Auditing.record() from application, order 7
  close() is handed to:
    @Nightly(): Auditing.plan() from application
  count() is wrapped by:
    @Around(Shop): Tracing.trace() from application, order 0
`
  assertHas(output, expected)
})

test("with recorded types, a class's async aspect covers the methods that only return a promise", async () => {
  const { options, load } = await build(`
    class Base { inherited() { return Promise.resolve('ran') } }
    @Service() @Nightly() export class Shop extends Base { own(): Promise<string> { return this.inherited() } plain() { return 'ran' } }
    @Aspect() export class Denying {
      @Around(Shop) async deny(call: MethodCall) { return 'denied ' + call.method.name }
      @Around(Nightly) mark(call: MethodCall) { return call.proceed() }
    }`)
  const shop = (await boot([], options)).get((await load('shop.js')).Shop)
  assert.deepEqual([await shop.own(), await shop.inherited(), shop.plain()], ['denied own', 'denied inherited', 'ran'])
})

test('a slice lets be a class whose configuration it has left out', async () => {
  const { root } = await build("export class Rates { @Audited('a') async load() {} }")
  const app = await boot([], { root, overrides: { starters: [], classesIn: 'dist' } })
  assert.ok(app.classes.some(({ name }) => name === 'Rates'))
})
