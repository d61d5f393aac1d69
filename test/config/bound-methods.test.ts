import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Bean, Configuration, ConfigurationProperties, Duration, Property } from 'vernal'
import { assertFailure, assertHas, assertLacks, boot, warnings } from '../support/boot.js'
import { recorded } from '../support/recorded.js'

class Client {
  host = 'localhost'
  port = 80
  timeout = Duration.ofSeconds(1)
  @Property({ secret: true }) phrase: string = ''
  opened = ''
  open() {
    this.opened = `${this.host}:${this.port}`
  }
}

const made = new Set()

@Configuration()
class Clients {
  @Bean({ initMethod: 'open' }) @ConfigurationProperties('shop.first') first(): Client {
    return [...made.add(Object.assign(new Client(), { port: 8080 }))].at(-1)
  }
  @ConfigurationProperties('shop.second') @Bean(Client) async second() {
    return new Client()
  }
}

test("a @Bean method's result is bound before it is initialised, with its own values as the defaults", async () => {
  const app = await boot([Clients], {
    yml: 'shop: { first: { host: a, phrase: open-sesame }, second: { timeout: 5s, prot: 1 } }',
    env: { SHOP_SECOND_PORT: '81' },
  })
  const [first, second] = [app.get('first'), app.get('second')]
  assert.deepEqual([made.has(first), first.opened, second.port, second.timeout.millis], [true, 'a:8080', 81, 5000])
  assertHas(warnings().join(), 'shop.second.prot', 'shop.second.port')
  const report = app.settings.boundProperties()
  assert.equal(report.find(({ prefix }) => prefix === 'shop.second').properties.port, 81)
  assertLacks(JSON.stringify([report, app.settings.sources()]), 'open-sesame')
})

test('a wrong value, and a method that cannot be bound, stop start-up', async () => {
  await assertFailure(
    boot([Clients], { yml: 'shop.second.port: many' }),
    'INVALID_CONFIGURATION',
    'shop.second.port',
    'application.yml:1',
  )
  @Configuration()
  class NoBean {
    @ConfigurationProperties('a') client(): Client {
      return new Client()
    }
  }
  await assertFailure(boot([NoBean]), 'INVALID_DECLARATION', 'NoBean.client()', 'Add @Bean()')
  class Built {
    constructor(readonly host) {}
  }
  @Configuration()
  class Arguments {
    @Bean() @ConfigurationProperties('a') built(): Built {
      return new Built('')
    }
  }
  await assertFailure(boot([Arguments]), 'INVALID_DECLARATION', 'the constructor of Built takes arguments')
})

test('with recorded types it may return an interface', async () => {
  const { options } = await recorded({
    'src/a.ts': `import { Bean, Configuration, ConfigurationProperties } from 'vernal'
export interface Options { host: string; retries: number; tags?: string[] }
@Configuration()
export class Wiring {
  @Bean() @ConfigurationProperties('shop') options(): Options { return { host: 'a', retries: 1 } }
}`,
  })
  const app = await boot([], { ...options, args: ['--shop.retries=3', '--shop.tags=x,y'] })
  assert.deepEqual(app.get('options'), { host: 'a', retries: 3, tags: ['x', 'y'] })
})

test('a plain object that two methods return is copied, and an instance is refused', async () => {
  const { options } = await recorded({
    'src/a.ts': `import { Bean, Configuration, ConfigurationProperties } from 'vernal'
export interface Options { host: string; pool: { size: number }; labels: Record<string, string> }
const USUAL: Options = Object.freeze({ host: 'usual', pool: { size: 1 }, labels: { a: 'b' } })
@Configuration()
export class Wiring {
  @Bean() @ConfigurationProperties('one') one(): Options { return USUAL }
  @Bean() @ConfigurationProperties('two') two(): Options { return USUAL }
  @Bean() usual(): Options { return USUAL }
}`,
  })
  const app = await boot([], { ...options, args: ['--one.host=a', '--one.pool.size=2', '--two.labels.c=d'] })
  assert.deepEqual(JSON.parse(JSON.stringify(['one', 'two', 'usual'].map((name) => app.get(name)))), [
    { host: 'a', pool: { size: 2 }, labels: { a: 'b' } },
    { host: 'usual', pool: { size: 1 }, labels: { a: 'b', c: 'd' } },
    { host: 'usual', pool: { size: 1 }, labels: { a: 'b' } },
  ])

  const shared = new Client()
  @Configuration()
  class Sharing {
    @Bean() @ConfigurationProperties('one') one(): Client {
      return shared
    }
    @Bean() @ConfigurationProperties('two') two(): Client {
      return shared
    }
  }
  await assertFailure(boot([Sharing]), 'INVALID_CONFIGURATION', 'Sharing.two()', 'bound to one already')
})

test("the class's default is not reported for a key whose default a method gives", async () => {
  const app = await boot([Clients])
  const port = app.settings.keys().find(({ key }) => key === 'shop.first.port')
  assert.deepEqual([app.get('first').port, port.default, port.defaultFrom], [8080, undefined, 'Clients.first()'])
})
