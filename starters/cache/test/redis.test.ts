import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { Redis } from '@vernal/starter-redis'
import { assertLacks, logs, warnings } from '../../../test/support/boot.js'
import { eventually } from '../../../test/support/eventually.js'
import { recorded } from '../../../test/support/recorded.js'
import { startRedis } from '../../../test/support/services.js'
import { gate } from '../../sql/test/databases.js'
import { Prices } from './prices.js'
import { CACHE, MEMORY, REDIS, redisServer } from './stores.js'

class Item {}

/** Version 1. Every later release reads this, or takes it for a miss, and evicts it by this key. */
const KEY = 'fixture:prices::{"id":7,"tags":["a",1n]}'
const ENTRY =
  '{"version":1,"generation":"1766000000000000","owner":"prices.find","classes":["Item"],"data":' +
  '[[1,8],{"name":2,"at":3,"total":4,"bytes":5,"self":1,"note":-1},"Tea",["Date","2026-01-02T03:04:05.000Z"],' +
  '["BigInt","12"],["Buffer",6],[7],"aGk=",[1]]}'

describe('in Redis', REDIS.needs, () => {
  test('an entry has its stored form, and one that is damaged or of another version is a miss', async () => {
    const app = await REDIS.open([Prices], { 'cache.redis.key-prefix': 'fixture:' })
    const [prices, redis] = [app.get(Prices), app.get(Redis)]
    const key = { tags: ['a', 1n], id: 7 }
    const item = Object.assign(new Item(), { name: 'Tea', at: new Date('2026-01-02T03:04:05Z'), total: 12n })
    Object.assign(item, { bytes: Buffer.from('hi'), self: item, note: undefined })
    prices.source = () => item
    await redis.hset('fixture:prices', 'generation', '1766000000000000')
    await prices.find(key)
    assert.equal(await redis.get(KEY), ENTRY)
    assert.ok((await redis.pttl(KEY)) > 3_000_000)
    await redis.set(KEY, ENTRY.replace('Tea', 'Mate'))
    const found = await prices.find(key)
    assert.deepEqual([found.name, found.at, found.self === found, found instanceof Item], ['Mate', item.at, true, true])
    for (const text of [
      ENTRY.replace('"version":1', '"version":2'),
      ENTRY.slice(0, -9),
      'null',
      ENTRY.replace('Item', 'Gone'),
    ]) {
      await redis.set(KEY, text)
      assert.equal(await prices.find(key), item)
      assert.equal(await redis.get(KEY), ENTRY)
    }
  })

  test("instances share entries, and one's eviction overtakes another's load", async () => {
    const settings = { 'cache.redis.key-prefix': 'shared:' }
    const [one, two] = [
      (await REDIS.open([Prices], settings)).get(Prices),
      (await REDIS.open([Prices], settings)).get(Prices),
    ]
    const long = 'k'.repeat(5000)
    await one.find(long)
    assert.deepEqual([await two.find(long), await two.find(`${long}!`), two.loads], ['string 1', 'string 1', 1])
    const slow = gate()
    one.source = () => slow.opened
    const overtaken = one.find('a')
    await eventually(() => one.loads === 2)
    await two.evict('a')
    one.source = () => 'new'
    assert.equal(await one.find('a'), 'new')
    slow.open('old')
    assert.deepEqual([await overtaken, await two.find('a')], ['old', 'new'])
  })

  test("keys start with the application's name, and the type memory leaves Redis alone", async () => {
    const settings = { 'data.redis.url': (await redisServer()).url, 'application.name': 'shop' }
    const keysAfter = async (type) => {
      const app = await MEMORY.open(
        [Prices],
        { ...settings, 'cache.type': type },
        { packages: ['@vernal/starter-redis'] },
      )
      await app.get(Prices).find(1)
      return (await app.get(Redis).keys('shop*')).sort()
    }
    assert.deepEqual(await keysAfter('caffeine'), [])
    assert.deepEqual(await keysAfter('AUTO'), ['shop:cache:prices', 'shop:cache:prices::1'])
  })

  test('a release reads the classes that its types name, and no entry whose members were others', async () => {
    const source = (member) => ({
      'src/items.ts': `import { Cacheable } from '${CACHE}'
        import { Service } from 'vernal'
        export class Item { ${member} = Math.random() }
        @Service() export class Items { @Cacheable('items') async find(): Promise<Item[] | null> { return [new Item()] } }`,
    })
    const packages = [CACHE, '@vernal/starter-redis']
    const releases = await Promise.all(['price', 'price', 'cost'].map((member) => recorded(source(member), packages)))
    const found = []
    for (const { options, load } of releases) {
      const app = await REDIS.open([], { 'cache.redis.key-prefix': 'releases:' }, options)
      const { Item, Items } = await load('items.js')
      const [item] = await app.get(Items).find()
      assert.ok(item instanceof Item)
      found.push({ ...item })
    }
    assert.deepEqual([found[1], Object.keys(found[2])], [found[0], ['cost']])
  })

  test('an outage falls through to the method, and the evictions that it missed are made up for', async () => {
    const server = await startRedis()
    const settings = { 'data.redis.url': server.url, 'cache.redis.key-prefix': 'outage:' }
    const app = await REDIS.open([Prices], settings)
    const prices = app.get(Prices)
    await prices.find('secret-key')
    await server.stop()
    assert.deepEqual(await Promise.all([prices.find('secret-key'), prices.find('secret-key')]), [
      'string 2',
      'string 2',
    ])
    await prices.evict('secret-key')
    await prices.put('b', 'secret-value')
    await server.start()
    prices.source = () => 'new'
    await eventually(async () => {
      const { loads } = prices
      assert.equal(await prices.find('secret-key'), 'new')
      return prices.loads === loads
    })
    assert.ok(warnings().some((warning) => warning.includes('Redis cannot serve the caches')))
    assertLacks(JSON.stringify(logs), 'secret-')

    await server.stop()
    await prices.clear()
    await app.close()
    assert.ok(
      logs.some(({ level, msg }) => level === 'error' && msg.includes('missed evictions from the cache prices')),
    )
  })

  test('a server that hangs, or is full, fails no call, and a full one still evicts', async () => {
    const server = await startRedis()
    const app = await REDIS.open([Prices], { 'data.redis.url': server.url, 'data.redis.timeout': '1s' })
    const [prices, redis] = [app.get(Prices), app.get(Redis)]
    await prices.find(1)
    await redis.config('SET', 'maxmemory', '1')
    assert.equal(await prices.find(2), 'number 2')
    await prices.evict(1)
    assert.deepEqual(await redis.keys('*::*'), [])
    server.freeze()
    assert.equal(await prices.find(1), 'number 3')
    server.thaw()
  })
})
