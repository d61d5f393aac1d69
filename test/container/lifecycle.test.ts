import assert from 'node:assert/strict'
import { test } from 'node:test'
import { setImmediate } from 'node:timers/promises'
import {
  ApplicationEventPublisher,
  ApplicationReadyEvent,
  ApplicationRunner,
  ApplicationStartedEvent,
  Bean,
  BeanPostProcessor,
  CommandLineRunner,
  Component,
  Configuration,
  ContextClosedEvent,
  EventListener,
  GracefulShutdown,
  InjectProvider,
  Lazy,
  Lifecycle,
  ObjectProvider,
  Order,
  PostConstruct,
  PreDestroy,
  PriorityBeanPostProcessor,
  Scope,
  token,
} from 'vernal'
import { assertFailure, assertHas, boot, logs } from '../support/boot.js'

function tracing() {
  const calls = []
  class Traced {
    @PostConstruct()
    async open() {
      await setImmediate()
      calls.push(`open ${this.constructor.name}`)
    }
    @PreDestroy()
    async shut() {
      await setImmediate()
      calls.push(`shut ${this.constructor.name}`)
    }
  }
  return { calls, Traced }
}

test('beans open after their dependencies and close before them, once', async () => {
  const { calls, Traced } = tracing()
  @Component()
  class Pool extends Traced {}
  @Component()
  @Lazy()
  class Cache extends Traced {}
  @Component()
  @Scope('prototype')
  class Session extends Traced {
    constructor(_pool: Pool) {
      super()
    }
  }
  @Component()
  class Shop extends Traced {
    constructor(
      _session: Session,
      @InjectProvider(Cache) readonly cache: ObjectProvider<Cache>,
    ) {
      super()
    }
  }
  const app = await boot([Shop, Cache, Session, Pool])
  await app.get(Shop).cache.getAsync()
  await Promise.all([app.close(), app.close()])
  assert.deepEqual(calls, [
    'open Pool',
    'open Session',
    'open Shop',
    'open Cache',
    'shut Shop',
    'shut Cache',
    'shut Pool',
  ])
})

test('a failed start closes what it had opened', async () => {
  const { calls, Traced } = tracing()
  @Component()
  class Pool extends Traced {}
  @Component()
  class Broken {
    constructor(_pool: Pool) {
      throw new Error('out of order')
    }
  }
  const error = await assertFailure(
    boot([Broken, Pool]),
    'BEAN_CREATION_FAILED',
    '"broken"',
    'out of order',
    /lifecycle\.test\.ts:\d+/,
  )
  assert.equal(error.cause.message, 'out of order')
  assert.deepEqual(calls, ['open Pool', 'shut Pool'])
})

test('what a @Bean method returns is closed by its usual method, a named one, or not at all', async () => {
  const calls = []
  const resource = (name) => ({
    begin: () => calls.push(`begin ${name}`),
    close: () => calls.push(`close ${name}`),
    end: () => calls.push(`end ${name}`),
  })
  const shared = resource('shared')
  const ANY = token('any')
  @Configuration()
  class Beans {
    @Bean(ANY) usual() {
      return shared
    }
    @Bean(ANY) again() {
      return shared
    }
    @Bean(ANY, { initMethod: 'begin', destroyMethod: 'end' }) named() {
      return resource('named')
    }
    @Bean(ANY, { destroyMethod: false }) kept() {
      return resource('kept')
    }
  }
  @Component()
  class Account {
    close() {
      calls.push('closed an account')
    }
    [Symbol.asyncDispose]() {
      calls.push('dispose')
    }
  }
  await (await boot([Beans, Account])).close()
  assert.deepEqual(calls, ['begin named', 'dispose', 'end named', 'close shared'])

  @Configuration()
  class Misspelt {
    @Bean(ANY, { destroyMethod: 'edn' }) named() {
      return resource('named')
    }
  }
  await assertFailure(boot([Misspelt]), 'INVALID_DECLARATION', 'no method "edn"')
})

test('shutdown goes on past a hook that throws or hangs, and reports both', async () => {
  const { calls, Traced } = tracing()
  @Component()
  class Pool extends Traced {}
  @Component()
  class Throws {
    @PreDestroy() shut() {
      throw new Error('stuck lid')
    }
  }
  @Component()
  class Hangs {
    @PreDestroy() shut() {
      return new Promise(() => {})
    }
  }
  const app = await boot([Pool, Throws, Hangs], { args: ['--vernal.lifecycle.timeout-per-shutdown-phase=200ms'] })
  await assert.rejects(app.close(), (error) => error.errors.length === 2)
  assert.deepEqual(calls, ['open Pool', 'shut Pool'])
  assertHas(
    logs.map(({ msg }) => msg).join('\n'),
    '"hangs" failed: it did not finish within 200ms',
    '"throws" failed: stuck lid',
  )
})

test('no singleton is created after closing', async () => {
  @Component()
  @Lazy()
  class Late {}
  const app = await boot([Late])
  await app.close()
  assert.throws(() => app.get(Late), { code: 'CLOSED' })
})

test('post-processors see beans around their initialisation, in order, and may replace them', async () => {
  const { calls, Traced } = tracing()
  @Component()
  class Plain extends Traced {}
  @Component()
  @Order(2)
  class Wraps extends BeanPostProcessor {
    async postProcessAfterInitialization(bean, name) {
      return name === 'plain' ? { wrapped: bean } : bean
    }
  }
  @Component()
  @Order(1)
  class Watches extends BeanPostProcessor {
    postProcessBeforeInitialization(_bean, name) {
      calls.push(`before ${name}`)
    }
    postProcessAfterInitialization(bean) {
      calls.push(`after ${bean.constructor.name}`)
    }
  }
  const app = await boot([Plain, Wraps, Watches])
  assert.ok(app.get(Plain).wrapped instanceof Plain)
  await app.close()
  assert.deepEqual(calls, ['before plain', 'open Plain', 'after Plain', 'shut Plain'])
})

test('listeners get events of their class in order, and errors reach the publisher', async () => {
  class Sold {}
  class SoldOut extends Sold {}
  const calls = []
  @Component()
  class Listeners {
    @EventListener()
    async any(event: Sold) {
      await setImmediate()
      calls.push(`any ${event.constructor.name}`)
    }
    @EventListener(SoldOut)
    @Order(1)
    first() {
      calls.push('first')
    }
    @EventListener()
    fails(_event: Date) {
      throw new Error('not today')
    }
  }
  const events = (await boot([Listeners])).get(ApplicationEventPublisher)
  await events.publishEvent(new Sold())
  const publishing = events.publishEvent(new SoldOut())
  assert.deepEqual(calls, ['any Sold', 'first'])
  await publishing
  assert.deepEqual(calls, ['any Sold', 'first', 'any SoldOut'])
  await assert.rejects(events.publishEvent(new Date()), /not today/)
})

test('start-up and shutdown happen in the documented order', async () => {
  const calls = []
  class Early {}
  @Component()
  class Publisher {
    constructor(readonly events: ApplicationEventPublisher) {}
    @PostConstruct() announce() {
      return this.events.publishEvent(new Early())
    }
    @PreDestroy() shut() {
      calls.push('destroy')
    }
  }
  @Component()
  class Worker extends Lifecycle {
    start({ openPorts }) {
      calls.push(`start ${openPorts}`)
    }
    stop() {
      calls.push('stop')
    }
    @EventListener(Early, ApplicationStartedEvent, ApplicationReadyEvent, ContextClosedEvent)
    hear(event) {
      calls.push(event.constructor.name)
    }
  }
  @Component()
  class Structured extends ApplicationRunner {
    run({ options, nonOptionArgs }) {
      calls.push(`${options.get('size')} ${nonOptionArgs}`)
    }
  }
  @Component()
  @Order(1)
  class Plain extends CommandLineRunner {
    async run(...args) {
      calls.push(args.join(' '))
    }
  }
  const app = await boot([Publisher, Worker, Structured, Plain], { args: ['--size=1', 'in.csv', '--', '--size=2'] })
  await app.close()
  assert.deepEqual(calls, [
    'Early',
    'start false',
    'ApplicationStartedEvent',
    '--size=1 in.csv -- --size=2',
    '1 in.csv,--size=2',
    'ApplicationReadyEvent',
    'ContextClosedEvent',
    'stop',
    'destroy',
  ])
})

test('a runner that throws fails the start', async () => {
  @Component()
  class Job extends ApplicationRunner {
    run() {
      throw new Error('no input')
    }
  }
  await assertFailure(boot([Job]), 'START_FAILED', 'no input', /lifecycle\.test\.ts:\d+/)
})

test('a client is disconnected, and never told to shut its server down', async () => {
  const calls = []
  @Configuration()
  class Clients {
    @Bean(token('client')) client() {
      return { shutdown: () => calls.push('shutdown'), disconnect: () => calls.push('disconnect') }
    }
  }
  await (await boot([Clients])).close()
  assert.deepEqual(calls, ['disconnect'])
})

test('a priority post-processor sees what the others depend on, and may need no bean itself', async () => {
  const seen = []
  @Component()
  class Needed {}
  @Component()
  class Ordinary extends BeanPostProcessor {
    constructor(readonly needed: Needed) {
      super()
    }
  }
  @Component()
  class First extends PriorityBeanPostProcessor {
    postProcessAfterInitialization(_bean, name) {
      seen.push(name)
    }
  }
  @Component()
  class Needy extends PriorityBeanPostProcessor {
    constructor(readonly needed: Needed) {
      super()
    }
  }
  await boot([Needed, Ordinary, First])
  assert.deepEqual(seen, ['needed', 'ordinary'])
  await assertFailure(boot([Needed, Needy]), 'INVALID_DECLARATION', 'needy', 'needed', '@InjectProvider')
})

test('shutdown waits for work under way before it closes a bean, and fails if that work does', async () => {
  const events = []
  @Component()
  class Store {
    @PreDestroy()
    close() {
      events.push('closed')
    }
  }
  const app = await boot([Store])
  const shutdown = app.get(GracefulShutdown)
  const afterSignal = new Promise((resolve) =>
    shutdown.signal.addEventListener('abort', () => globalThis.setImmediate(resolve)),
  )
  await assert.rejects(shutdown.waitFor('Earlier', Promise.reject(new Error('over'))))
  void shutdown.waitFor(
    'Saving',
    afterSignal.then(() => events.push('saved')),
  )
  void shutdown.waitFor(
    'Sending',
    afterSignal.then(() => Promise.reject(new Error('lost'))),
  )
  await assert.rejects(app.close(), ({ errors }) => errors.join() === 'Error: lost')
  assert.deepEqual(events, ['saved', 'closed'])
})
