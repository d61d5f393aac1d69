import assert from 'node:assert/strict'
import { EventEmitter } from 'node:events'
import { test } from 'node:test'
import { setImmediate } from 'node:timers/promises'
import {
  Application,
  Bean,
  Component,
  Configuration,
  Environment,
  Import,
  Inject,
  InjectAll,
  InjectProvider,
  Lazy,
  Logger,
  ObjectProvider,
  Optional,
  Order,
  Primary,
  Qualifier,
  Repository,
  Scope,
  Service,
  token,
  Value,
} from 'vernal'
import { assertFailure, boot } from '../support/boot.js'

abstract class Store {}
@Repository()
class Disk extends Store {}
@Repository('ram')
class Memory extends Store {}

test('a singleton is shared, and answers to each class that it extends', async () => {
  @Service()
  class Shop {
    constructor(
      readonly store: Store,
      readonly disk: Disk,
    ) {}
  }
  const app = await boot([Shop, Disk])
  assert.ok(app.get(Shop).store instanceof Disk)
  assert.equal(app.get(Shop).store, app.get(Shop).disk)
  assert.equal(app.get('disk'), app.get(Store))
})

test('two applications share no bean', async () => {
  const [first, second, third] = [await boot([Disk]), await boot([Disk]), await boot([])]
  assert.notEqual(first.get(Disk), second.get(Disk))
  assert.throws(() => third.get(Disk), { code: 'MISSING_BEAN' })
})

test('a prototype is new for each injection and look-up', async () => {
  @Component()
  @Scope('prototype')
  class Cart {}
  @Component()
  class Till {
    constructor(
      readonly a: Cart,
      readonly b: Cart,
    ) {}
  }
  const app = await boot([Cart, Till])
  assert.equal(new Set([app.get(Till).a, app.get(Till).b, app.get(Cart), app.get(Cart)]).size, 4)
})

test('beans are chosen by primary, name, qualifier and token', async () => {
  const CLOCK = token<() => number>('clock')
  const BACKUP = token<Store>('backup')
  @Component({ provides: [BACKUP] })
  @Primary()
  @Qualifier('slow')
  class Tape extends Store {}
  @Configuration()
  class Beans {
    @Bean(CLOCK)
    clock() {
      return () => 0
    }
    @Bean('retries')
    zero(): number {
      return 0
    }
  }
  @Component()
  class User {
    @Inject() field!: Disk
    constructor(
      readonly primary: Store,
      @Qualifier('ram') readonly named: Store,
      @Qualifier('slow') readonly qualified: Store,
      @Inject(BACKUP) readonly backup: unknown,
      @Inject(CLOCK) readonly clock: () => number,
      @Inject('retries') readonly retries: number,
    ) {}
  }
  const app = await boot([User, Disk, Memory, Tape, Beans])
  const user = app.get(User)
  assert.deepEqual(
    [user.primary, user.named, user.qualified, user.backup, user.field].map((bean) => bean.constructor),
    [Tape, Memory, Tape, Tape, Disk],
  )
  assert.deepEqual([user.clock(), user.retries], [0, 0])
  assert.equal(app.get(Store, 'ram'), user.named)
})

test('an optional or defaulted parameter may stay without a bean', async () => {
  @Component()
  class User {
    constructor(
      @Optional() readonly absent?: Memory,
      @Optional() readonly present?: Disk,
      readonly limit = 3,
    ) {}
  }
  const app = await boot([User, Disk])
  assert.deepEqual({ ...app.get(User) }, { absent: undefined, present: app.get(Disk), limit: 3 })
})

test('lists are ordered, may be empty, and leave out the bean that asks', async () => {
  @Component()
  @Order(2)
  class Second extends Store {}
  @Component()
  @Order(-1)
  class First extends Store {}
  @Component()
  class All extends Store {
    constructor(
      @InjectAll(Store) readonly stores: Store[],
      @InjectAll(Date) readonly none: Date[],
    ) {
      super()
    }
  }
  const app = await boot([All, Disk, Second, First])
  assert.deepEqual(
    app.get(All).stores.map((store) => store.constructor),
    [First, Second, Disk],
  )
  assert.deepEqual(app.get(All).none, [])
  assert.deepEqual(
    app.getAll(Store).map((store) => store.constructor),
    [First, Second, All, Disk],
  )
})

test('@Bean methods are injected, awaited, inherited and may be static', async () => {
  class Pool {
    constructor(readonly store: Store) {}
  }
  class Base {
    label = 'base'
    @Bean()
    static epoch(): Date {
      return new Date(0)
    }
  }
  @Configuration()
  @Import(Disk)
  class Beans extends Base {
    @Bean(Pool)
    async pool(store: Store): Promise<Pool> {
      await setImmediate()
      return new Pool(store)
    }
  }
  @Component()
  class User {
    constructor(
      readonly pool: Pool,
      readonly epoch: Date,
    ) {}
  }
  const { pool, epoch } = (await boot([User, Beans])).get(User)
  assert.ok(pool.store instanceof Disk)
  assert.equal(epoch.getTime(), 0)
})

test('one @Bean method that calls another gets the singleton', async () => {
  const PAIR = token('pair')
  @Configuration()
  class Beans {
    @Bean(PAIR)
    async pair() {
      return [this.disk(), await this.memory()]
    }
    @Bean()
    disk(): Disk {
      return new Disk()
    }
    @Bean(Memory)
    async memory(): Promise<Memory> {
      return new Memory()
    }
  }
  const app = await boot([Beans])
  assert.equal(app.get(PAIR)[0], app.get(Disk))
  assert.equal(app.get(PAIR)[1], app.get(Memory))
})

test('a bean with a then method is not awaited', async () => {
  @Component()
  class Query {
    // biome-ignore lint/suspicious/noThenProperty: that is the case under test
    then(resolve) {
      resolve('rows')
    }
  }
  assert.ok((await boot([Query])).get(Query) instanceof Query)
})

test('constructors are inherited, except those of old-style base classes', async () => {
  @Component()
  class Base {
    constructor(readonly disk: Disk) {}
  }
  @Component()
  class Child extends Base {}
  @Component()
  class Bus extends EventEmitter {}
  const app = await boot([Child, Bus, Disk])
  assert.equal(app.get(Child).disk, app.get(Disk))
  assert.equal(app.get(Bus).getMaxListeners(), 10)
})

test('a provider gives a bean if available or unique, and creates a lazy one only then', async () => {
  let created = 0
  @Component()
  @Lazy()
  class Heavy {
    constructor() {
      created++
    }
  }
  @Component()
  class User {
    constructor(
      @InjectProvider(Heavy) readonly heavy: ObjectProvider<Heavy>,
      @InjectProvider(Store) readonly stores: ObjectProvider<Store>,
      @InjectProvider(Date) readonly none: ObjectProvider<Date>,
    ) {}
  }
  const { heavy, stores, none } = (await boot([User, Heavy, Disk, Memory])).get(User)
  assert.equal(created, 0)
  assert.equal(heavy.getIfAvailable(), heavy.getIfUnique())
  assert.equal(created, 1)
  assert.deepEqual([none.getIfAvailable(), none.getIfUnique(), stores.getIfUnique()], [undefined, undefined, undefined])
  assert.equal(stores.getAll().length, 2)
  assert.throws(() => stores.getIfAvailable(), { code: 'AMBIGUOUS_BEAN' })
  assert.throws(() => none.get(), { code: 'MISSING_BEAN' })
})

test('a provider has an asynchronous bean ready in a constructor, unless it is lazy', async () => {
  @Component()
  class User {
    disk
    constructor(
      @InjectProvider(Disk) disk: ObjectProvider<Disk>,
      @InjectProvider(Memory) readonly memory: ObjectProvider<Memory>,
    ) {
      this.disk = disk.get()
    }
  }
  @Configuration()
  class Beans {
    @Bean(Disk)
    async disk() {
      return new Disk()
    }
    @Bean(Memory)
    @Lazy()
    async memory() {
      return new Memory()
    }
  }
  const { disk, memory } = (await boot([User, Beans])).get(User)
  assert.ok(disk instanceof Disk)
  assert.throws(() => memory.get(), { code: 'ASYNC_BEAN' })
  assert.equal(await memory.getAsync(), memory.get())
})

test('a lazy parameter breaks a cycle', async () => {
  @Component()
  class Hen {
    constructor(@Lazy() @Inject(() => Egg) readonly egg) {}
  }
  @Component()
  class Egg {
    #colour = 'brown'
    constructor(readonly hen: Hen) {}
    colour() {
      return this.#colour
    }
  }
  const app = await boot([Hen, Egg])
  assert.equal(app.get(Hen).egg.colour(), 'brown')
  assert.ok(app.get(Hen).egg instanceof Egg)
  assert.equal(app.get(Hen).egg.hen, app.get(Hen))
})

test('@Value converts to the declared type, with defaults, in parameters and fields', async () => {
  @Component()
  class User {
    @Value('${app.loud:off}') loud!: boolean
    constructor(
      @Value('${app.port:25}') readonly port: number,
      @Value('http://${app.host}:${app.port:25}') readonly address: string,
      @Value('${app.tags}', { type: [String] }) readonly tags: string[],
      @Value('${app.sizes:1, 2}', { type: [Number] }) readonly sizes: number[],
      @Value('${app.none:}') readonly none: string,
    ) {}
  }
  const app = await boot([User], { yml: 'app: { host: mail, tags: [a, b] }' })
  assert.deepEqual(
    { ...app.get(User) },
    { loud: false, port: 25, address: 'http://mail:25', tags: ['a', 'b'], sizes: [1, 2], none: '' },
  )
  await assertFailure(
    boot([User], { yml: 'app: { port: x }' }),
    'INVALID_CONFIGURATION',
    'app.port = "x" (config/application.yml:1)',
    'Set the key app.host',
    '"tags" of User',
  )
})

test("the kernel's own beans can be injected, and a class of the same name does not clash", async () => {
  const OwnLogger = Object.defineProperty(class {}, 'name', { value: 'Logger' })
  @Component()
  class User {
    constructor(
      readonly application: Application,
      readonly environment: Environment,
      readonly logger: Logger,
    ) {}
  }
  const app = await boot([User, OwnLogger])
  assert.equal(app.get(User).application, app)
  assert.equal(app.get(User).environment, app.environment)
  assert.equal(app.get(User).logger.isLevelEnabled('info'), true)
  assert.ok(app.get('logger') instanceof OwnLogger)
})

test('a chain of 5,000 beans starts', async () => {
  const chain = []
  for (let index = 0; index < 5000; index++) {
    class Link {
      constructor(readonly next) {}
    }
    Reflect.defineMetadata('design:paramtypes', chain.slice(-1), Link)
    Component(`link${index}`)(Link)
    chain.push(Link)
  }
  const app = await boot(chain.toReversed())
  assert.equal(app.get('link4999').next, app.get('link4998'))
})

test('@Value takes its default for an empty value, and refuses what only looks like a placeholder', async () => {
  const inject = async (expression, env = {}) => {
    @Component()
    class User {
      @Value(expression) size!: number
    }
    return (await boot([User], { env })).get(User).size
  }
  assert.equal(await inject('${app.size:7}', { APP_SIZE: '' }), 7)
  assert.equal(await inject('${app.size:#{null}}'), undefined)
  assert.equal(await inject('${app.size:#{null}}', { APP_SIZE: '2' }), 2)
  await assertFailure(inject('${app.size}', { APP_SIZE: '' }), 'INVALID_CONFIGURATION', 'it is empty')
  await assertFailure(inject('#{1 + 2}'), 'INVALID_CONFIGURATION', 'not supported')
  await assertFailure(inject('app.size', { APP_SIZE: '2' }), 'INVALID_CONFIGURATION', "write '${app.size}'")
})

test('an unknown scope is refused', async () => {
  @Component()
  @Scope('thread')
  class Odd {}
  await assertFailure(boot([Odd]), 'INVALID_DECLARATION', 'unknown scope "thread"')
})
