import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Cacheable, CacheEvict, CacheManager, CachePut } from '@vernal/starter-cache'
import { Model, WebServer } from '@vernal/starter-web'
import { Scope, Service } from 'vernal'
import { assertFailure, assertHas, boot, logs, warnings } from '../../../test/support/boot.js'
import { recorded } from '../../../test/support/recorded.js'
import { Prices } from './prices.js'
import { CACHE, MEMORY } from './stores.js'

const { open } = MEMORY

test('an application that caches nothing hears nothing of it', async () => {
  const app = await open([])
  assert.deepEqual([app.get(CacheManager).cacheNames, logs], [[], []])
})

test('a decorator with wrong arguments is refused where it is written', async () => {
  const on = (decorator) => Promise.resolve().then(() => decorator(class Shop {}))
  for (const [decorator, reason] of [
    [Cacheable({ name: 'a' }), "a cache's name comes first"],
    [Cacheable('a:b'), "a cache's name"],
    [Cacheable('a', 'b'), 'one name'],
    [Cacheable('a', { key: '#id' }), 'key must be a function'],
    [Cacheable('a', { condition: async () => false }), 'condition must not be async'],
    [CacheEvict('a', { allEntrys: true }), 'Did you mean allEntries?'],
    [CacheEvict('a', { allEntries: true, key: String }), 'key and allEntries do not go together'],
  ])
    await assertFailure(on(decorator), 'INVALID_DECLARATION', 'Shop', reason)
})

test('an eviction or put whose arguments can never be a key stops start-up', async () => {
  @Service()
  class TooMany {
    @Cacheable('a') async find(_id: number) {}
    @CacheEvict('a') async update(_id: number, _price: number) {}
  }
  @Service()
  class OtherType {
    @Cacheable('a') async find(_id: number) {}
    @CachePut('a') async update(_id: string) {}
  }
  await assertFailure(open([TooMany]), 'INEFFECTIVE_DECORATOR', 'TooMany.update', 'TooMany.find', 'key:')
  await assertFailure(open([OtherType]), 'INEFFECTIVE_DECORATOR', '@CachePut() on OtherType.update')

  const shop = `import { Cacheable, CacheEvict } from '${CACHE}'
    import { Service } from 'vernal'
    @Service() export class Fine {
      @Cacheable('b') async find(id: number, currency?: string) { return [id, currency] }
      @CacheEvict('b') async remove(_id: number) {}
      @CacheEvict('b') async removeAll(..._ids: number[]) {}
    }
    @Service() export class Shop {
      @Cacheable('a') async find(id: number) { return id }
      @CacheEvict('a') async save(_item: { id: number }) {}
    }`
  const { options } = await recorded({ 'src/shop.ts': shop }, [CACHE])
  await assertFailure(boot([], options), 'INEFFECTIVE_DECORATOR', 'Shop.save', 'shop.ts:10')
})

test('a put of a method that returns nothing stops start-up', async () => {
  const shop = `import { CachePut } from '${CACHE}'
    import { Service } from 'vernal'
    @Service() export class Shop { @CachePut('a') async save(_id: number) {} }`
  const { options } = await recorded({ 'src/shop.ts': shop }, [CACHE])
  await assertFailure(boot([], options), 'INVALID_DECLARATION', 'Shop.save', 'returns nothing')
})

test('a misspelt name is a warning, and stops start-up if the names are listed', async () => {
  @Service()
  class Misspelt {
    @CacheEvict('price', { allEntries: true }) async clear() {}
  }
  await open([Prices, Misspelt], { 'cache.caches.prises.max-entries': 5 })
  assertHas(warnings().join('\n'), /Misspelt\.clear.*Did you mean prices/, /"prises".*Did you mean prices/)
  await assertFailure(open([Prices, Misspelt], { 'cache.cache-names': 'prices' }), 'INVALID_DECLARATION', '"price"')
  await assertFailure(open([], { 'cache.cache-names': 'a b' }), 'INVALID_CONFIGURATION', 'cache-names')
})

test('the type redis needs the starter, and an excluded cache is no silent one', async () => {
  await assertFailure(open([], { 'cache.type': 'redis' }), 'MISSING_BEAN', 'vernal add redis')
  const excluded = open([Prices], {}, { exclude: ['CacheAutoConfiguration'] })
  await assertFailure(excluded, 'INEFFECTIVE_DECORATOR', 'CacheAspect', 'exclude')
})

test('hits and misses are metrics, and the endpoint lists and clears the caches', async () => {
  const yml = 'management.endpoints.web.exposure.include: prometheus,caches'
  const packages = ['@vernal/starter-web', '@vernal/starter-actuator']
  const app = await open([Prices], { 'cache.max-entries': 2 }, { packages, yml })
  const send = (url, method = 'GET') => app.get(WebServer).fastify.inject({ url: `/actuator/${url}`, method })
  const prices = app.get(Prices)
  for (const key of [1, 1, 1, 1, 1, 2, 3]) await prices.find(key)
  await prices.evict(9)
  await send('prometheus')
  assertHas(
    (await send('prometheus')).body,
    'cache_gets_total{cache="prices",result="hit"} 4\n',
    'cache_gets_total{cache="prices",result="miss"} 3\n',
    'cache_puts_total{cache="prices"} 3\n',
    'cache_removals_total{cache="prices"} 1\n',
    'cache_evictions_total{cache="prices"} 1\n',
    'cache_size{cache="prices"} 2\n',
  )
  const caches = { prices: { target: 'memory', entries: 2, hits: 4, misses: 3 } }
  assert.deepEqual((await send('caches')).json(), { cacheManagers: { cacheManager: { caches } } })
  for (const url of ['caches/prices', 'caches']) {
    await prices.find(1)
    assert.equal((await send(url, 'DELETE')).statusCode, 204)
    assert.equal((await send('caches/prices')).json().entries, 0)
  }
  for (const method of ['GET', 'DELETE']) assert.equal((await send('caches/other', method)).statusCode, 404)
  assert.deepEqual(app.get(CacheManager).cacheNames, ['prices'])
})

test("a handler that fills a Model is refused, and a request's bean gets a warning", async () => {
  const packages = ['@vernal/starter-web']
  @Service()
  class Pages {
    @Cacheable('a', { key: () => 'home' }) async home(_model: Model) {}
  }
  await assertFailure(open([Pages], {}, { packages }), 'INVALID_DECLARATION', 'Pages.home', 'its Model empty')
  @Service()
  @Scope('request')
  class Cart {
    @Cacheable('a') async total() {}
    @Cacheable('b', { key: () => 'all' }) async rates() {}
  }
  await open([Cart], {}, { packages })
  assert.equal(warnings().length, 1)
  assertHas(warnings()[0], 'Cart.total', '"request"')
})

test('an argument that is left out counts as its default', async () => {
  const shop = `import { Cacheable, CacheEvict } from '${CACHE}'
    import { Service } from 'vernal'
    @Service() export class Shop {
      calls = 0
      @Cacheable('a') async find(id: number, language = 'en') { return id + language + ++this.calls }
      @CacheEvict('a', { key: (id, language) => [id, language] }) async change(_id: number, _language = 'en') {}
    }`
  const shops = (await boot([], (await recorded({ 'src/shop.ts': shop }, [CACHE])).options)).get('shop')
  assert.deepEqual(
    [await shops.find(1), await shops.find(1, 'en'), await shops.find(1, 'de')],
    ['1en1', '1en1', '1de2'],
  )
  await shops.change(1)
  assert.equal(await shops.find(1, 'en'), '1en3')
})
