import assert from 'node:assert/strict'
import { test } from 'node:test'
import { setImmediate, setTimeout } from 'node:timers/promises'
import { Kysely, Transactional, TransactionTemplate, UnexpectedRollbackError } from '@vernal/starter-sql'
import { ApplicationEventPublisher, EventListener, PostConstruct, Scope, Service } from 'vernal'
import { assertFailure } from '../../../test/support/boot.js'
import { gate, NOTES, onEach, open, POSTGRES, SERVERS, SQLITE } from './databases.js'

const BROKEN = new Error('broken')
const NESTED = { propagation: 'nested' }
const isBroken = (error) => error === BROKEN
const ignore = () => {}
const openNotes = async (database, options) => open(await database.newUrl(), { files: NOTES, ...options })

@Service()
class Notes {
  constructor(readonly db: Kysely<unknown>) {}

  @Transactional()
  async add(id, fails = false) {
    await this.db.insertInto('note').values({ id }).execute()
    if (fails) throw BROKEN
    return id
  }

  @Transactional()
  async around(work) {
    return work()
  }

  addThroughThis(id) {
    return this.add(id, true)
  }
}

onEach((database) => {
  async function withService() {
    const opened = await openNotes(database, { components: [Notes] })
    return { ...opened, service: opened.app.get(Notes) }
  }

  test('a method commits when it returns, and rolls back when it throws', async () => {
    const { service, notes } = await withService()
    assert.equal(await service.add(1), 1)
    await assert.rejects(service.add(2, true), isBroken)
    await assert.rejects(service.addThroughThis(3), isBroken)
    assert.deepEqual(await notes(), [1])
  })

  test('an inner method, a derived instance and db.transaction() all join the outer transaction', async () => {
    const { service, db, notes } = await withService()
    const work = async () => {
      await service.add(1)
      await db.withoutPlugins().insertInto('note').values({ id: 2 }).execute()
      await db.transaction().execute((trx) => trx.insertInto('note').values({ id: 3 }).execute())
      assert.deepEqual(await notes(), [1, 2, 3])
      throw BROKEN
    }
    await assert.rejects(service.around(work), isBroken)
    assert.deepEqual(await notes(), [])
  })

  test('a failure that the outer method swallows still rolls everything back, and says so', async () => {
    const { service, db, add, notes } = await withService()
    for (const failing of [
      () => service.add(2, true),
      () => add(1),
      () => db.transaction().execute(() => Promise.reject(BROKEN)),
    ]) {
      const work = async () => {
        await add(1)
        await failing().catch(ignore)
        await assert.rejects(add(3), UnexpectedRollbackError)
      }
      await assert.rejects(service.around(work), (error) => error instanceof UnexpectedRollbackError && !!error.cause)
      assert.deepEqual(await notes(), [])
    }
  })

  test('nested work is rolled back alone, also beside other work, and is lost with the outer transaction', async () => {
    const { transact, add, notes } = await openNotes(database)
    const failAfter = (id) => transact(() => add(id).then(() => add(1)), NESTED)
    await transact(async () => {
      await add(1)
      const twoDeep = () => add(5).then(() => failAfter(6).catch(ignore))
      const results = await Promise.allSettled([failAfter(2), add(3), failAfter(4), transact(twoDeep, NESTED)])
      assert.deepEqual(
        results.map(({ status }) => status),
        ['rejected', 'fulfilled', 'rejected', 'fulfilled'],
      )
    })
    await assert.rejects(
      transact(() => transact(() => add(7), NESTED).then(() => Promise.reject(BROKEN))),
      isBroken,
    )
    assert.deepEqual(await notes(), [1, 3, 5])
  })

  test('concurrent transactions and plain queries keep apart', async () => {
    const { transact, add, notes } = await openNotes(database)
    const ids = Array.from({ length: 60 }, (_, id) => id)
    async function work(id) {
      await add(id)
      await setImmediate()
      if (id % 3 === 0) throw BROKEN
    }
    await Promise.allSettled(ids.map((id) => (id % 3 === 1 ? add(id) : transact(() => work(id)))))
    assert.deepEqual(
      await notes(),
      ids.filter((id) => id % 3 !== 0),
    )
  })

  test('after a pause, a transaction has its own queries and no others', async () => {
    const { service, db, notes } = await withService()
    const add = (id) => db.insertInto('note').values({ id }).execute()
    const slowly = (id) => setTimeout(25).then(() => add(id))
    for (const id of [1, 2, 3]) {
      const outside = slowly(-id)
      const work = service.around(() => slowly(id).then(() => id === 3 && Promise.reject(BROKEN)))
      await Promise.allSettled([work, outside])
      await setTimeout(25)
    }
    assert.deepEqual(await notes(), [-3, -2, -1, 1, 2])
  })

  test('what outlives a failed savepoint is refused even after a pause', async () => {
    const { service, app, db, notes } = await withService()
    let late
    const failing = () => {
      late = setTimeout(60).then(() => db.insertInto('note').values({ id: 1 }).execute())
      throw BROKEN
    }
    await service.around(() => app.get(TransactionTemplate).execute(failing, NESTED).catch(ignore))
    await assert.rejects(late, UnexpectedRollbackError)
    await service.add(2)
    assert.deepEqual(await notes(), [2])
  })

  test('a query that outlives a rollback is refused, and one that outlives a commit runs by itself', async () => {
    const { transact, add, notes } = await openNotes(database)
    const { opened, open } = gate()
    const late = []
    await transact(() => void late.push(opened.then(() => add(1))))
    await transact(() => {
      late.push(opened.then(() => add(2)))
      late.push(opened.then(() => transact(() => add(3))))
      late.push(opened.then(() => transact(() => add(4), { propagation: 'requires-new' })))
      throw BROKEN
    }).catch(ignore)
    open()
    assert.deepEqual(
      (await Promise.allSettled(late)).map(({ reason }) => reason?.name),
      [undefined, 'UnexpectedRollbackError', 'UnexpectedRollbackError', undefined],
    )
    assert.deepEqual(await notes(), [1, 4])
  })

  test('the commit waits for a method or query that was not awaited', async () => {
    const { transact, add, notes } = await openNotes(database)
    const slowFailure = () => add(1).then(() => setTimeout(20).then(() => Promise.reject(BROKEN)))
    await assert.rejects(
      transact(() => void transact(slowFailure).catch(ignore)),
      { cause: BROKEN },
    )
    await assert.rejects(
      transact(() => void Promise.allSettled([add(2), add(2)])),
      UnexpectedRollbackError,
    )
    assert.deepEqual(await notes(), [])
  })

  test('a read-only transaction refuses writes, and leaves its connection writable', async () => {
    const { transact, add, notes } = await openNotes(database)
    await assert.rejects(
      transact(() => add(1), { readOnly: true }),
      /read.?only/i,
    )
    await add(2)
    assert.deepEqual(await transact(notes, { readOnly: true }), [2])
    await add(3)
  })

  test('a loop over a stream may query in the same transaction', async () => {
    const { transact, db, add, notes } = await openNotes(database)
    await Promise.all([add(1), add(2)])
    await transact(async () => {
      for await (const { id } of db.selectFrom('note').selectAll().stream()) await add(id + 10)
    })
    assert.deepEqual(await notes(), [1, 2, 11, 12])
  })

  test("Kysely's own transactions and savepoints work", async () => {
    const { db, notes } = await openNotes(database)
    const trx = await db.startTransaction().execute()
    await trx.insertInto('note').values({ id: 1 }).execute()
    const saved = await trx.savepoint('one').execute()
    await saved.insertInto('note').values({ id: 2 }).execute()
    await saved.rollbackToSavepoint('one').execute()
    await saved.releaseSavepoint('one').execute()
    await trx.commit().execute()
    assert.deepEqual(await notes(), [1])
  })
})

onEach((database) => {
  test('requires-new commits although the outer transaction rolls back', async () => {
    const { transact, add, notes } = await openNotes(database)
    const work = async () => {
      await add(1)
      await transact(() => add(2), { propagation: 'requires-new' })
      throw BROKEN
    }
    await assert.rejects(transact(work), isBroken)
    assert.deepEqual(await notes(), [2])
  })

  test('the isolation level decides whether a transaction sees what others commit', async () => {
    const { transact, add, notes } = await openNotes(database)
    const seesNew = (id) => async () => {
      await notes()
      await transact(() => add(id), { propagation: 'requires-new' })
      return (await notes()).includes(id)
    }
    assert.equal(await transact(seesNew(1), { isolation: 'read committed' }), true)
    assert.equal(await transact(seesNew(2), { isolation: 'repeatable read' }), false)
  })
}, SERVERS)

onEach(
  (database) => {
    test('a commit that fails is reported, and the connection serves on', async () => {
      const { transact, query, add, notes } = await openNotes(database, { settings: { 'datasource.pool.max-size': 1 } })
      await query('create table tag (note integer references note (id) deferrable initially deferred)')
      await assert.rejects(
        transact(() => add(1).then(() => query('insert into tag values (9)'))),
        /foreign key/i,
      )
      await transact(() => add(2))
      assert.deepEqual(await notes(), [2])
    })
  },
  [SQLITE, POSTGRES],
)

test('on SQLite, what would wait for its own connection fails with the reason', async () => {
  const { transact, db, add, notes } = await openNotes(SQLITE, {
    settings: { 'datasource.pool.connection-timeout': '200ms' },
  })
  await assert.rejects(
    transact(() => transact(ignore, { propagation: 'requires-new' })),
    /one writer/,
  )
  await assert.rejects(
    db.transaction().execute(() => add(1)),
    /within 200ms .* through trx/,
  )
  await add(2)
  assert.deepEqual(await notes(), [2])
})

test("two applications share no data, and neither joins the other's transaction", async () => {
  const [first, second] = await Promise.all([1, 2].map(() => open(undefined, { files: NOTES, components: [Notes] })))
  const work = async () => {
    await first.add(1)
    await second.app.get(Notes).add(2)
    throw BROKEN
  }
  await assert.rejects(first.app.get(Notes).around(work), isBroken)
  assert.deepEqual([await first.notes(), await second.notes()], [[], [2]])
})

test('on a class it covers each async method, with those of subclasses, and a method may differ', async () => {
  @Transactional({ readOnly: true })
  class Base {
    async read(work) {
      return work()
    }
    @Transactional()
    async write(work) {
      return work()
    }
    plain() {
      return 1
    }
  }
  @Service()
  @Scope('prototype')
  class Derived extends Base {
    async more(work) {
      return work()
    }
  }
  const { app, add, notes } = await open(undefined, { files: NOTES, components: [Derived] })
  const bean = app.get(Derived)
  for (const method of ['read', 'more'])
    await assert.rejects(
      bean[method](() => add(1)),
      /readonly/,
    )
  await bean.write(() => add(2))
  assert.deepEqual([bean.plain(), await notes()], [1, [2]])
})

test('a @PostConstruct method finds the tables, and may be transactional', async () => {
  @Service()
  class Seeder {
    constructor(readonly db: Kysely<unknown>) {}
    @PostConstruct()
    async seed() {
      await this.db.insertInto('note').values({ id: 1 }).execute()
      await this.fail().catch(ignore)
    }
    @Transactional()
    async fail() {
      await this.db.insertInto('note').values({ id: 2 }).execute()
      throw BROKEN
    }
  }
  assert.deepEqual(await (await open(undefined, { files: NOTES, components: [Seeder] })).notes(), [1])
})

test('an event listener may be transactional', async () => {
  class Noted {}
  @Service()
  class Listener {
    constructor(readonly db: Kysely<unknown>) {}
    @EventListener(Noted)
    @Transactional()
    async onNoted() {
      await this.db.insertInto('note').values({ id: 1 }).execute()
      throw BROKEN
    }
  }
  const { app, notes } = await open(undefined, { files: NOTES, components: [Listener] })
  await assert.rejects(app.get(ApplicationEventPublisher).publishEvent(new Noted()), /broken/)
  assert.deepEqual(await notes(), [])
})

test('a use that could not work is refused where it is declared', async () => {
  const declaring = (declare) => Promise.resolve().then(declare)
  function synchronous() {
    class Sums {
      @Transactional() total(): number {
        return 1
      }
    }
    return Sums
  }
  await assertFailure(declaring(synchronous), 'INVALID_DECLARATION', 'Sums.total', 'does not return a promise')
  const onGetter = () => Transactional()(Notes.prototype, 'total', { get: ignore })
  await assertFailure(declaring(onGetter), 'INVALID_DECLARATION', 'not an instance method')
  const unknown = () => Transactional({ rollbackFor: Error })(class Orders {})
  await assertFailure(declaring(unknown), 'INVALID_DECLARATION', 'Orders', 'rollbackFor')
  const { transact } = await open()
  await assert.rejects(transact(ignore, { isolation: 'serializable; select 1' }), /isolation must be one of/)
})
