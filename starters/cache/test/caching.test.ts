import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Cacheable, CacheEvict, CacheManager, CachePut } from '@vernal/starter-cache'
import { Service } from 'vernal'
import { assertHas, warnings } from '../../../test/support/boot.js'
import { eventually } from '../../../test/support/eventually.js'
import { gate } from '../../sql/test/databases.js'
import { Prices } from './prices.js'
import { inEachStore, MEMORY } from './stores.js'

inEachStore(({ open }) => {
  const openPrices = async (settings?) => (await open([Prices], settings)).get(Prices)

  test('a result is kept by its key, until it is put, evicted or cleared', async () => {
    const prices = await openPrices()
    const both = async () => [await prices.find(1), await prices.find('1')]
    assert.deepEqual([await both(), await both()], Array(2).fill(['number 1', 'string 2']))
    await prices.evict(1)
    assert.deepEqual(await both(), ['number 3', 'string 2'])
    await prices.put('1', 'first')
    await prices.put('1', 'second')
    assert.deepEqual(await both(), ['number 3', 'second'])
    await prices.clear()
    assert.deepEqual([await both(), await both()], Array(2).fill(['number 4', 'string 5']))
    assert.deepEqual(warnings(), [])
  })

  test('concurrent misses load once, each gets a value of its own, and an error is shared and not kept', async () => {
    const prices = await openPrices()
    const many = () => Promise.allSettled(Array.from({ length: 50 }, () => prices.find('a')))
    // Answered only after the fifty look-ups before it.
    const afterLookUps = () => prices.put('other', 0)
    prices.source = () => afterLookUps().then(() => Promise.reject(new RangeError('away')))
    assert.ok((await many()).every(({ reason }) => reason instanceof RangeError))
    assert.equal(prices.loads, 1)
    prices.source = () => ({ amount: 5 })
    const values = (await many()).map(({ value }) => value)
    assert.deepEqual([prices.loads, new Set(values).size, values[49]], [2, 50, { amount: 5 }])
  })

  test('no caller can spoil a value for the next', async () => {
    const prices = await openPrices()
    const fresh = () => ({ tags: ['a'], at: new Date(0), by: new Map([['k', { n: 1 }]]), bytes: Buffer.from('ab') })
    prices.source = fresh
    for (let round = 0; round < 3; round++) {
      const value = await prices.find('a')
      assert.deepEqual(value, fresh())
      value.tags.push('b')
      value.at.setTime(1)
      value.by.get('k').n++
      value.bytes.fill(0)
    }
    const given = fresh()
    await prices.put('b', given)
    given.tags.pop()
    assert.deepEqual([await prices.find('b'), prices.loads], [fresh(), 1])
  })

  for (const [change, expected] of [
    [(prices) => prices.evict('a'), 'new'],
    [(prices) => prices.clear(), 'new'],
    [(prices) => prices.put('a', 'put'), 'put'],
  ]) {
    test(`a load that ${change} overtakes is neither stored nor shared with later calls`, async () => {
      const prices = await openPrices()
      const slow = gate()
      prices.source = () => slow.opened
      const overtaken = prices.find('a')
      await eventually(() => prices.loads === 1)
      await change(prices)
      prices.source = () => 'new'
      assert.equal(await prices.find('a'), expected)
      slow.open('old')
      assert.deepEqual([await overtaken, await prices.find('a')], ['old', expected])
    })
  }

  test('of two puts that overlap, neither stays, since either may be the newer', async () => {
    const prices = await openPrices()
    const slow = gate()
    const first = prices.put('a', slow.opened)
    await prices.put('a', 'second')
    await prices.find('b')
    slow.open('first')
    await first
    assert.equal(await prices.find('a'), 'string 2')
  })

  test('methods that share a cache do not get each other’s results, and one eviction serves both', async () => {
    @Service()
    class Catalog {
      calls = 0
      @Cacheable('items') async name(id: number) {
        return `name ${id} ${++this.calls}`
      }
      @Cacheable('items') async price(id: number) {
        return `price ${id} ${++this.calls}`
      }
      @Cacheable('items') async sum(...ids) {
        return `${ids.length} arguments`
      }
      @CacheEvict('items') async change(_id: number) {}
    }
    const catalog = (await open([Catalog])).get(Catalog)
    assert.deepEqual(await Promise.all([catalog.name(1), catalog.price(1)]), ['name 1 1', 'price 1 2'])
    assert.match(await catalog.name(1), /^name/)
    await catalog.change(1)
    const { calls } = catalog
    assert.equal(await catalog.name(1), `name 1 ${calls + 1}`)
    const sums = [await catalog.sum(1, 2), await catalog.sum([1, 2]), await catalog.sum(), await catalog.sum([])]
    assert.deepEqual(sums.map(Number.parseFloat), [2, 1, 0, 1])
  })

  test('key, keyOfResult, condition, unless and beforeInvocation have their effects', async () => {
    @Service()
    class Users {
      calls = 0
      @Cacheable('users', { key: (id) => id, condition: (id) => id > 0, unless: (user) => user === null })
      async find(id, _signal?) {
        this.calls++
        return id === 404 ? null : { id, call: this.calls }
      }
      @CachePut('users', { keyOfResult: (user) => user.id, unless: (user) => user.isDraft })
      async create(user) {
        return user
      }
      @CacheEvict('users', { key: (user) => user.id })
      async renumber(user, id) {
        user.id = id
      }
      @CacheEvict('users', { key: (id) => id, condition: (_id, isReal) => isReal })
      async failing(_id, _isReal) {
        throw new Error('failed')
      }
      @CacheEvict('users', { beforeInvocation: true })
      async failingEarly(id) {
        await this.find(id)
        throw new Error('failed')
      }
    }
    const users = (await open([Users])).get(Users)
    async function loadsOf(...ids) {
      const before = users.calls
      for (const id of ids) await users.find(id, new AbortController().signal)
      return users.calls - before
    }
    assert.deepEqual([await loadsOf(1, 1, 2, 2), await loadsOf(0, 0), await loadsOf(404, 404)], [2, 2, 2])
    await users.create({ id: 3 })
    assert.equal(await loadsOf(3), 0)
    await users.create({ id: 3, isDraft: true })
    assert.equal(await loadsOf(3), 1)
    await users.renumber({ id: 1 }, 2)
    assert.equal(await loadsOf(1, 2, 3), 2)
    await assert.rejects(users.failing(1, true))
    assert.equal(await loadsOf(1), 0)
    const { calls } = users
    await assert.rejects(users.failingEarly(1))
    assert.deepEqual([users.calls - calls, await loadsOf(1)], [1, 1])
  })

  test('an entry expires, each cache has its own lifetime, and Spring’s key is read', async () => {
    const app = await open([Prices], { 'cache.redis.time-to-live': '20ms', 'cache.caches.KEPT.time-to-live': 0 })
    const kept = app.get(CacheManager).getCache('kept')
    await kept.put(1, 'kept')
    await eventually(async () => (await app.get(Prices).find(1)) === 'number 3')
    assert.equal(await kept.get(1, () => 'lost'), 'kept')
  })

  test('a value that is too large is not kept, takes the older one with it, and is logged once', async () => {
    const prices = await openPrices({ 'cache.max-size': '1KB' })
    await prices.find('a')
    for (const _ of [1, 2]) await prices.put('a', 'x'.repeat(2000))
    assert.equal(await prices.find('a'), 'string 2')
    assert.equal(warnings().length, 1)
    assertHas(warnings()[0], 'Prices.put()', 'max-size')
  })

  test('the CacheManager reaches the entries of the decorators', async () => {
    const app = await open([Prices])
    const [prices, manager] = [app.get(Prices), app.get(CacheManager)]
    const cache = manager.getCache('prices')
    await prices.find(1)
    assert.equal(await cache.get(1, () => 'loaded'), 'number 1')
    await cache.put(2, undefined)
    await cache.evict(1)
    assert.deepEqual([await prices.find(2), await prices.find(1)], [undefined, 'number 2'])
    await cache.clear()
    assert.deepEqual([await cache.get(2, () => 'loaded'), manager.cacheNames], ['loaded', ['prices']])
    await assert.rejects(cache.evict(undefined), /its key is undefined/)
  })
})

test('memory is bounded by count and by size, and the least recently used entry goes', async () => {
  const prices = (await MEMORY.open([Prices], { 'cache.caches.prices.max-entries': 2 })).get(Prices)
  for (const key of [1, 2, 1, 3, 1]) await prices.find(key)
  assert.deepEqual([prices.loads, await prices.find(2)], [3, 'number 4'])
  const sized = (await MEMORY.open([Prices], { 'cache.caches.prices.max-size': '5KB' })).get(Prices)
  sized.source = () => 'x'.repeat(1000)
  for (const key of [1, 2, 1, 2, 3, 1]) await sized.find(key)
  assert.equal(sized.loads, 4)
})

test('with the type none, every call runs', async () => {
  const prices = (await MEMORY.open([Prices], { 'cache.type': 'none' })).get(Prices)
  await prices.put(1, 'put')
  await Promise.all([prices.find(1), prices.find(1)])
  assert.equal(await prices.find(1), 'number 3')
})

inEachStore(({ open }) => {
  test('a cached method may call another with the same cache and key', async () => {
    @Service()
    class Layers {
      @Cacheable('a', { key: (id) => id }) async outer(id) {
        await null
        return this.inner(id)
      }
      @Cacheable('a', { key: (id) => id }) async inner(id) {
        return id
      }
    }
    assert.equal(await (await open([Layers])).get(Layers).outer(1), 1)
  })
})

test('calls that wait for a load which hangs go on with one more', async (t) => {
  const prices = (await MEMORY.open([Prices])).get(Prices)
  t.mock.timers.enable({ apis: ['setTimeout'] })
  prices.source = () => (prices.loads === 1 ? gate().opened : 'second')
  const [, ...waiting] = [1, 1, 1, 1].map((key) => prices.find(key))
  t.mock.timers.tick(30_000)
  assert.deepEqual([await Promise.all(waiting), prices.loads, warnings().length], [Array(3).fill('second'), 2, 1])
})

test('an eviction whose keys are of another kind than all that are read is logged once', async () => {
  const prices = (await MEMORY.open([Prices])).get(Prices)
  await prices.evict('1')
  await prices.find(1)
  await prices.evict(2)
  assert.deepEqual(warnings(), [])
  for (const _ of [1, 2]) await prices.evict('1')
  await prices.put([1, 'en'], 0)
  assert.equal(warnings().length, 2)
  assertHas(warnings().join(), /Prices.evict\(\).* is a string.* has been a number/, /Prices.put\(\).* is an array/)
})
