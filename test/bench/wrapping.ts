// A wrapped call beside a plain one, and a cache's hit beside its library's own, in one process.
import assert from 'node:assert/strict'
import { Counted, Timed } from '@vernal/starter-actuator'
import { Cacheable } from '@vernal/starter-cache'
import { Redis } from '@vernal/starter-redis'
import { LRUCache } from 'lru-cache'
import { Around, Aspect, createApplication, methodDecorator, Service } from 'vernal'
import { sandbox } from '../support/sandbox.js'
import { startRedis } from '../support/services.js'
import { count } from './choices.js'
import { median } from './statistics.js'

const ROUNDS = count('ROUNDS', 15)
const KEYS = 1000
const Passed = methodDecorator('Passed')
const row = (id) => ({ id, name: `Product ${id}`, cents: id * 3, inStock: true, tags: ['new', 'sale'], note: null })

@Aspect()
class Passing {
  @Around(Passed) pass(call) {
    return call.proceed()
  }
}

@Service()
class Shop {
  async plain(id) {
    return id
  }
  @Passed() async wrapped(id) {
    return id
  }
  @Timed() async timed(id) {
    return id
  }
  @Counted() async counted(id) {
    return id
  }
  @Cacheable('numbers') async number(id) {
    return id
  }
  @Cacheable('rows') async row(id) {
    return row(id)
  }
  @Cacheable('pages') async page(id) {
    return Array.from({ length: 20 }, (_, at) => row(id + at))
  }
}

const server = await startRedis()
const start = (type) =>
  createApplication({
    root: sandbox(
      {},
      ['cache', 'redis', 'web', 'actuator'].map((name) => `@vernal/starter-${name}`),
    ),
    components: [Passing, Shop],
    args: [`--vernal.cache.type=${type}`, `--vernal.data.redis.url=${server.url}`, '--logging.level.root=warn'],
  })
const apps = [await start('memory'), await start('redis')]
const [shop, shared] = apps.map((app) => app.get(Shop))
const [byHand, redis] = [new Shop(), apps[1].get(Redis)]

/** What one would write with lru-cache alone. It copies nothing, so callers share one object. */
function inLru(method) {
  const cache = new LRUCache({ max: 10_000, ttl: 3_600_000 })
  return async (id) => cache.get(id) ?? cache.set(id, await byHand[method](id)).get(id)
}

function inRedis(method) {
  return async (id) => {
    const text = await redis.get(`bare:${method}:${id}`)
    if (text !== null) return JSON.parse(text)
    const value = await byHand[method](id)
    await redis.set(`bare:${method}:${id}`, JSON.stringify(value))
    return value
  }
}

const CASES = [
  ['a method that nothing wraps', 200_000, (id) => byHand.plain(id), (id) => shop.plain(id)],
  ['one aspect that only proceeds', 200_000, (id) => byHand.plain(id), (id) => shop.wrapped(id)],
  ['@Timed', 100_000, (id) => byHand.plain(id), (id) => shop.timed(id)],
  ['@Counted', 100_000, (id) => byHand.plain(id), (id) => shop.counted(id)],
  ['a number from memory', 100_000, inLru('number'), (id) => shop.number(id)],
  ['a row from memory', 100_000, inLru('row'), (id) => shop.row(id)],
  ['20 rows from memory', 20_000, inLru('page'), (id) => shop.page(id)],
  ['a row from Redis', 2000, inRedis('row'), (id) => shared.row(id)],
  ['20 rows from Redis', 1000, inRedis('page'), (id) => shared.page(id)],
]

/** Nanoseconds for one awaited call, by the clock. */
async function time(call, calls) {
  const began = performance.now()
  for (let at = 0; at < calls; at++) await call(at % KEYS)
  return ((performance.now() - began) * 1e6) / calls
}

for (const [name, calls, bare, vernal] of CASES) {
  for (const _ of ['miss', 'hit']) assert.deepEqual(await vernal(3), await bare(3))
  const times = new Map([bare, vernal].map((side) => [side, []]))
  // The first three fill the caches, and warm up.
  for (let round = -3; round < ROUNDS; round++) {
    for (const side of round % 2 ? [vernal, bare] : [bare, vernal]) {
      const nanos = await time(side, calls)
      if (round >= 0) times.get(side).push(nanos)
    }
  }
  const [without, within] = [...times.values()].map((each) => median(each).toFixed(0))
  console.log(`${name}: ${within} ns, and ${without} ns by hand`)
}

await Promise.all(apps.map((app) => app.close()))
await server.stop()
