import assert from 'node:assert/strict'
import { test } from 'node:test'
import { CamelCasePlugin, DuplicateKeyError, KyselyCustomizer, UnexpectedRollbackError } from '@vernal/starter-sql'
import { Component } from 'vernal'
import { library, onEach, SERVERS, SQLITE } from './library.js'

const NAMES = 'select name from author order by name'
const fail = () => Promise.reject(new Error('undo'))

onEach((database) => {
  test('repositories, the EntityManager and Kysely share one transaction', async () => {
    const { authors, manager, Author, db, column, transact } = await library(database)
    const work = async () => {
      await authors.save({ name: 'a' })
      await manager.save(Object.assign(new Author(), { name: 'b' }))
      await db.updateTable('author').set({ name: 'c' }).where('name', '=', 'b').execute()
      assert.equal(
        await manager
          .createQueryBuilder(Author, 'a')
          .where('a.name in (:...names)', { names: ['a', 'c'] })
          .getCount(),
        2,
      )
    }
    await assert.rejects(
      transact(() => work().then(fail)),
      /undo/,
    )
    assert.deepEqual(await column(NAMES), [])
    await transact(work)
    assert.deepEqual(await column(NAMES), ['a', 'c'])
    await assert.rejects(authors.addBoth('d', 'a'), DuplicateKeyError)
    assert.deepEqual(await column(NAMES), ['a', 'c'])
  })

  test('a nested transaction fails alone, and any other failure cannot be swallowed', async () => {
    const { authors, manager, column, transact } = await library(database)
    await transact(async () => {
      await authors.save({ name: 'a' })
      await assert.rejects(
        transact(() => authors.addBoth('b', 'a'), { propagation: 'nested' }),
        DuplicateKeyError,
      )
      await assert.rejects(
        manager.transaction(() => authors.save({ name: 'c' }).then(fail)),
        /undo/,
      )
      await authors.save({ name: 'd' })
    })
    await assert.rejects(
      transact(() => authors.addBoth('e', 'a').catch(() => undefined)),
      UnexpectedRollbackError,
    )
    await assert.rejects(
      transact(() => authors.save({ name: 'f' }), { readOnly: true }),
      /read.?only/i,
    )
    await assert.rejects(manager.dataSource.createQueryRunner().startTransaction(), /@Transactional/)
    assert.deepEqual(await column(NAMES), ['a', 'd'])
  })

  test("a repository's @Transactional() covers the methods that it declares", async () => {
    const { orders, lines, Line } = await library(database)
    const order = await orders.save({ lines: [new Line('tea')] })
    await lines.save({ id: order.lines[0].id, item: 'jam' })
    await assert.rejects(lines.deleteByItem('jam'), /read.?only/i)
  })

  test('forty transactions at once keep to themselves, on a pool of three', async () => {
    const { orders, Line, column, transact } = await library(database, { 'datasource.pool.max-size': 3 })
    const place = (at) =>
      transact(async () => {
        const order = await orders.save({ customer: `c${at}`, lines: [new Line(`a${at}`)] })
        const more = () => orders.save({ id: order.id, lines: [...order.lines, new Line('lost')] }).then(fail)
        await transact(more, { propagation: 'nested' }).catch(() => undefined)
        if (at % 2) await fail()
      })
    await Promise.allSettled(Array.from({ length: 40 }, (_, at) => place(at)))
    const even = Array.from({ length: 20 }, (_, at) => `a${at * 2}`)
    assert.deepEqual([(await column('select item from line')).sort(), await orders.count()], [even.sort(), 20])
  })
})

onEach((database) => {
  test('requires-new commits alone, and a row lock needs a transaction', async () => {
    const { authors, manager, Author, column, transact } = await library(database)
    const inner = () => transact(() => authors.save({ name: 'kept' }), { propagation: 'requires-new' })
    await assert.rejects(
      transact(() => authors.save({ name: 'lost' }).then(inner).then(fail)),
      /undo/,
    )
    assert.deepEqual(await column(NAMES), ['kept'])
    const lock = () => manager.createQueryBuilder(Author, 'a').setLock('pessimistic_write').getMany()
    await assert.rejects(lock(), /transaction is required/)
    assert.equal((await transact(lock)).length, 1)
  })
}, SERVERS)

test("a plugin of the Kysely bean does not touch an entity's columns", async () => {
  @Component()
  class CamelCase extends KyselyCustomizer {
    customize(db) {
      return db.withPlugin(new CamelCasePlugin())
    }
  }
  const { books, transact } = await library(SQLITE, {}, { components: [CamelCase] })
  await assert.rejects(
    transact(() => books.save({ title: 'lost' }).then(fail)),
    /undo/,
  )
  await books.save({ title: 'Emma', inPrint: false })
  assert.deepEqual(
    (await books.findAll()).map(({ inPrint }) => inPrint),
    [false],
  )
})

test('the EntityManager loads relations and compares dates as a repository does', async () => {
  const { books, manager, Book } = await library(SQLITE)
  const published = new Date('1815-12-23')
  const saved = await books.save({ title: 'Emma', published, tags: [{ name: 'old' }] })
  assert.deepEqual(await manager.findBy(Book, { published, inPrint: true }), [await books.getById(saved.id)])
})
