import assert from 'node:assert/strict'
import { test } from 'node:test'
import { isDeepStrictEqual } from 'node:util'
import { Cacheable, CacheEvict } from '@vernal/starter-cache'
import fc from 'fast-check'
import { Service } from 'vernal'
import { assertHas, warnings } from '../../../test/support/boot.js'
import { Prices } from './prices.js'
import { inEachStore, MEMORY, REDIS } from './stores.js'

const KINDS = { withBigInt: true, withMap: true, withSet: true, withNullPrototype: true, maxDepth: 3 }
const values = fc.oneof(
  fc.anything({ ...KINDS, withTypedArray: true, stringUnit: 'binary' }),
  fc.date({ noInvalidDate: true }),
  fc.uint8Array().map((bytes) => Buffer.from(bytes)),
  fc.webUrl().map((url) => [new URL(url)]),
  fc.constantFrom('\ud800', '\0', '</script>'),
)

class Owner {
  pets = []
  get count() {
    return this.pets.length
  }
}
class Pet {
  constructor(readonly owner) {}
}
class Money {
  #cents = 5
  get cents() {
    return this.#cents
  }
}

inEachStore(({ open }) => {
  test('any data comes back as it went in', async () => {
    const prices = (await open([Prices])).get(Prices)
    let key = 0
    const comesBack = fc.asyncProperty(values, async (value) => {
      prices.source = () => value
      await prices.find(++key)
      assert.deepEqual(await prices.find(key), value)
    })
    await fc.assert(comesBack, { seed: 17, numRuns: 300 })
    // Redis is not given objects with a key called __proto__.
    assert.ok(prices.loads - key < 10)
  })

  test('instances keep their classes, and a graph its circles', async () => {
    const prices = (await open([Prices])).get(Prices)
    const owner = new Owner()
    owner.pets.push(new Pet(owner), new Pet(owner))
    prices.source = () => [owner, owner]
    await prices.find(1)
    const [first, second] = await prices.find(1)
    assert.ok(first !== owner && first === second && first.pets[1].owner === first && first.pets[0] instanceof Pet)
    assert.deepEqual([first.count, prices.loads], [2, 1])
  })

  test('what a copy would change is given to its caller whole, is not kept, and is named in the log', async () => {
    const deep = Array.from({ length: 100_000 }).reduce((inner) => [inner], [])
    for (const [value, reason] of [
      [{ total: [new Money()] }, 'result.total[0] is an instance of Money, which has #private members'],
      [{ format() {} }, 'result.format is a function'],
      [new (class Rows extends Array {})(), 'result is an instance of Rows'],
      [new Map([['secret', Promise.resolve()]]), 'result[…] is an instance of Promise'],
      [Object.defineProperty({}, 'hidden', { value: 1 }), 'has hidden properties'],
      [Object.assign([1], { count: 1 }), 'named properties'],
      [deep, 'is nested more than 500 deep'],
    ]) {
      const prices = (await open([Prices])).get(Prices)
      prices.source = () => value
      const results = [...(await Promise.all([prices.find(1), prices.find(1)])), await prices.find(1)]
      assert.ok(results.every((result) => result === value))
      assert.equal(prices.loads, 3)
      assertHas(warnings().at(-1), 'Prices.find()', reason)
    }
    assert.equal(warnings().length, 7)
  })
})

test('in memory a frozen value is shared, even with private members, but not one that holds a Date', async () => {
  const prices = (await MEMORY.open([Prices])).get(Prices)
  const frozen = [Object.freeze({ list: Object.freeze([1]) }), Object.freeze(new Money()), Object.freeze([new Date()])]
  prices.source = (at) => frozen[at]
  for (const at of [0, 1, 2]) await prices.find(at)
  for (const at of [0, 1, 2]) assert.equal((await prices.find(at)) === frozen[at], at < 2)
  assert.equal(prices.loads, 3)
})

test('Redis is given neither private members nor two classes of one name', REDIS.needs, async () => {
  const prices = (await REDIS.open([Prices])).get(Prices)
  const Other = class Pet {}
  prices.source = (at) => [Object.freeze(new Money()), new Pet(1), new Other()][at]
  for (const at of [0, 1, 2, 0, 1]) await prices.find(at)
  assert.ok((await prices.find(2)) instanceof Other)
  assert.equal(prices.loads, 5)
})

test('two keys meet only if they are equal', async () => {
  const prices = (await MEMORY.open([Prices])).get(Prices)
  const small = fc.constantFrom(1, '1', 1n, true, 'true', null, 'null', '', ',', '"', '1,1', Number.NaN, new Date(1))
  const keys = fc.anything({
    values: [small],
    key: fc.constantFrom('a', 'b', 'a":1,"b'),
    maxKeys: 2,
    maxDepth: 2,
    withMap: true,
    withSet: true,
  })
  prices.source = (key) => key
  const getsItsOwn = fc.asyncProperty(keys, async (key) => isDeepStrictEqual(await prices.find(key), key))
  await fc.assert(getsItsOwn, { seed: 17, numRuns: 3000 })
  const { loads } = prices
  assert.ok(loads < 2500)
  for (const key of [{ x: 1, y: 2 }, { y: 2, x: 1 }, Object.assign(new Owner(), { x: 1, y: 2 })]) await prices.find(key)
  assert.equal(prices.loads, loads + 2)
})

test('a key that cannot be told from others is refused, and a failed eviction clears the cache', async () => {
  @Service()
  class Mistaken {
    @Cacheable('prices', { key: (item) => item.di }) async find(_item) {}
    @CacheEvict('prices', { key: (item) => item.di }) async change(_item) {}
  }
  const app = await MEMORY.open([Prices, Mistaken])
  const [prices, mistaken] = [app.get(Prices), app.get(Mistaken)]
  await assert.rejects(prices.find({ filter: () => 1 }), /Prices\.find\(\).*its key\.filter is a function\. Give/)
  await assert.rejects(prices.find(new Money()), /#private/)
  await assert.rejects(prices.find(new (class Blank {})()), /shows no fields/)
  await assert.rejects(mistaken.find({ id: 1 }), /its key is undefined/)
  await prices.find(1)
  await assert.rejects(mistaken.change({ id: 1 }), /its key is undefined/)
  assert.equal(await prices.find(1), 'number 2')
})
