import assert from 'node:assert/strict'
import { test } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import { Cacheable, CacheEvict, CachePut } from '@vernal/starter-cache'
import { Kysely, Transactional, TransactionTemplate } from '@vernal/starter-sql'
import { Async } from '@vernal/starter-tasks'
import { testApplication } from '@vernal/starter-test'
import { Service } from 'vernal'
import { closeAfterTest } from '../../../test/support/boot.js'
import { sandbox } from '../../../test/support/sandbox.js'
import { gate, onEach, PACKAGES, SERVERS } from '../../sql/test/databases.js'
import { CACHE, inEachStore, REDIS, redisServer } from './stores.js'

const files = {
  'resources/db/migration/V1__stock.sql':
    'create table stock (id integer primary key, amount integer); insert into stock values (1, 10);',
}

@Service()
class Stock {
  loads = 0
  constructor(readonly db: Kysely<unknown>) {}

  @Cacheable('stock')
  async amount(id) {
    this.loads++
    return (await this.db.selectFrom('stock').select('amount').where('id', '=', id).executeTakeFirst()).amount
  }

  async write(id, amount) {
    await this.db.updateTable('stock').set({ amount }).where('id', '=', id).execute()
    return amount
  }

  @CacheEvict('stock', { key: (id) => id })
  change(id, amount): Promise<number> {
    return this.write(id, amount)
  }

  @CachePut('stock', { key: (id) => id })
  @Transactional()
  put(id, amount): Promise<number> {
    return this.write(id, amount)
  }

  @CacheEvict('stock', { key: (id) => id })
  @Transactional({ propagation: 'requires-new' })
  changeApart(id, amount): Promise<number> {
    return this.write(id, amount)
  }

  @CacheEvict('stock', { key: (id) => id })
  async around(_id, work) {
    await work()
  }
}

inEachStore((store) => {
  async function open(database) {
    const app = await store.open([Stock], { 'datasource.url': await database.newUrl() }, { packages: PACKAGES, files })
    const template = app.get(TransactionTemplate)
    const transact = (work, options?) => template.execute(work, options)
    const undone = (work, options?) =>
      assert.rejects(
        transact(async () => {
          await work()
          throw new RangeError('undo')
        }, options),
        RangeError,
      )
    return { stock: app.get(Stock), template, transact, undone, outside: (work) => template.outside(work) }
  }

  onEach((database) => {
    test('changes wait for the commit, their own transaction sees them, and a rollback leaves the entry', async () => {
      const { stock, transact, undone, outside } = await open(database)
      await stock.amount(1)
      for (const change of ['change', 'put']) await undone(() => stock[change](1, 99))
      assert.deepEqual([await stock.amount(1), stock.loads], [10, 1])
      await transact(async () => {
        await stock.change(1, 11)
        assert.deepEqual([await stock.amount(1), await outside(() => stock.amount(1))], [11, 10])
      })
      assert.equal(await stock.amount(1), 11)
      const { loads } = stock
      await stock.put(1, 12)
      assert.deepEqual([await stock.amount(1), stock.loads], [12, loads])
    })

    test("an eviction follows Kysely's own transaction too", async () => {
      const { stock, outside } = await open(database)
      await stock.amount(1)
      await stock.db.transaction().execute(async (trx) => {
        await stock.around(1, () => trx.updateTable('stock').set({ amount: 11 }).execute())
        assert.deepEqual([await outside(() => stock.amount(1)), stock.loads], [10, 1])
      })
      assert.equal(await stock.amount(1), 11)
    })

    test('what follows a commit reads the new value, although it was registered before the eviction', async () => {
      const { stock, transact, template } = await open(database)
      const seen = []
      for (const [change, amount] of [
        ['change', 11],
        ['put', 12],
      ]) {
        await stock.amount(1)
        await transact(async () => {
          template.afterCommit(async () => seen.push(await stock.amount(1)))
          await transact(() => stock[change](1, amount), { propagation: 'nested' })
        })
      }
      assert.deepEqual(seen, [11, 12])
    })

    test('what a transaction loads is its own until it commits', async () => {
      const { stock, transact, undone } = await open(database)
      const writeAndRead = () => stock.write(1, 99).then(() => stock.amount(1))
      await undone(writeAndRead)
      await transact(async () => {
        await undone(writeAndRead, { propagation: 'nested' })
        assert.deepEqual(
          [...(await Promise.all([stock.amount(1), stock.amount(1)])), await stock.amount(1)],
          [10, 10, 10],
        )
      })
      assert.deepEqual([await stock.amount(1), stock.loads], [10, 3])
    })

    test('a transaction waits for no load outside it', async () => {
      const { stock, transact, outside } = await open(database)
      let waiting
      await transact(async () => {
        waiting = outside(() => stock.amount(1))
        assert.equal(await stock.amount(1), 10)
      })
      assert.equal(await waiting, 10)
    })
  })

  onEach((database) => {
    test('a load from a snapshot that is older than an eviction is not stored', async () => {
      const { stock, transact } = await open(database)
      const [begun, changed] = [gate(), gate()]
      const reading = transact(
        async () => {
          await stock.db.selectFrom('stock').selectAll().execute()
          begun.open()
          await changed.opened
          return stock.amount(1)
        },
        { isolation: 'repeatable read' },
      )
      await begun.opened
      changed.open(await stock.change(1, 11))
      assert.deepEqual([await reading, await stock.amount(1)], [10, 11])
    })

    test('what an independent transaction has committed is evicted, although the outer one is rolled back', async () => {
      const { stock, transact, undone } = await open(database)
      await stock.amount(1)
      await undone(() => stock.changeApart(1, 11))
      assert.equal(await stock.amount(1), 11)
      await undone(() => stock.around(1, () => transact(() => stock.write(1, 12), { propagation: 'requires-new' })))
      assert.equal(await stock.amount(1), 12)
    })
  }, SERVERS)
})

test("a test's rollback, and its end, leave nothing in the cache", REDIS.needs, async () => {
  const root = sandbox(files, [...PACKAGES, CACHE, '@vernal/starter-redis'])
  const properties = { 'vernal.data.redis.url': (await redisServer()).url, 'vernal.cache.redis.key-prefix': 'undone:' }
  const start = async () =>
    closeAfterTest(await testApplication({ root, components: [Stock], properties, rollback: true }))
  const first = await start()
  await first.get(Stock).put(1, 11)
  await first.rollback()
  assert.equal(await first.get(Stock).amount(1), 10)
  await first.get(Stock).put(1, 12)
  await first.close()
  assert.equal(await (await start()).get(Stock).amount(1), 10)
})

test("a test's rollback waits for what is running in the background", async () => {
  @Service()
  class Later {
    constructor(readonly stock: Stock) {}
    @Async() async write() {
      await sleep(50)
      await this.stock.write(1, 11)
    }
  }
  const root = sandbox(files, [...PACKAGES, CACHE, '@vernal/starter-tasks'])
  const app = closeAfterTest(await testApplication({ root, components: [Stock, Later], rollback: true }))
  const writing = app.get(Later).write()
  await app.rollback()
  await writing
  assert.equal(await app.get(Stock).amount(1), 10)
})
