import assert from 'node:assert/strict'
import { test } from 'node:test'
import { EntityNotFoundError, OptimisticLockError, PageRequest, Sort } from '@vernal/starter-orm'
import { DataAccessError, DuplicateKeyError, ForeignKeyViolationError } from '@vernal/starter-sql'
import { warnings } from '../../../test/support/boot.js'
import { inZone, library, onEach, statementsOf, titles } from './library.js'

const items = ({ lines }) => lines.map(({ item }) => item)

onEach((database) => {
  test('an entity is saved, found, changed and deleted', async () => {
    const { books, Book, query } = await library(database)
    assert.deepEqual(warnings(), [])
    const book = Object.assign(new Book(), { title: 'Emma' })
    assert.equal(await books.save(book), book)
    assert.equal(book.id, 1)
    assert.deepEqual(await books.findById(1), book)
    assert.deepEqual(await query('select title, in_print, author_id from book'), [
      { title: 'Emma', in_print: true, author_id: null },
    ])

    await books.save(Object.assign(book, { note: 'signed' }))
    assert.equal((await books.getById(1)).note, 'signed')
    assert.deepEqual([await books.count(), await books.existsById(1), await books.existsById(2)], [1, true, false])
    await books.delete(book)
    assert.deepEqual([book.id, await books.findById(1), await books.count()], [1, null, 0])
    await books.deleteById(1)
    await assert.rejects(books.getById(1), EntityNotFoundError)
    await assert.rejects(books.save(book), OptimisticLockError)
  })

  test('a plain object makes an entity, or changes just the fields that it has', async () => {
    const { books, Book } = await library(database)
    const made = await books.save({ title: 'Emma', note: 'signed', pages: 400, unmapped: 1 })
    assert.ok(made instanceof Book && !('unmapped' in made))
    const changed = await books.save({ id: made.id, pages: 401, title: undefined })
    assert.deepEqual([changed.title, changed.note, (await books.getById(made.id)).pages], ['Emma', 'signed', 401])
    assert.equal((await books.save({ id: 0, title: 'Zero' })).id, 2)
  })

  test('many are saved together or not at all, and are listed by id or by a sort', async () => {
    const { books, authors } = await library(database)
    await assert.rejects(authors.saveAll([{ name: 'a' }, { name: 'a' }]), DuplicateKeyError)
    assert.equal(await authors.count(), 0)
    const saved = await books.saveAll(['b', 'c', 'a'].map((title) => ({ title })))
    assert.deepEqual(
      saved.map(({ id }) => id),
      [1, 2, 3],
    )
    assert.deepEqual(titles(await books.findAll()), ['b', 'c', 'a'])
    assert.deepEqual(titles(await books.findAll(Sort.by('title').descending())), ['c', 'b', 'a'])
    assert.deepEqual(titles(await books.findAllById([3, 9, 1])), ['b', 'a'])
    await books.deleteAll([])
    await assert.rejects(books.deleteAll(undefined), TypeError)
    await books.deleteAll([saved[0]])
    assert.equal(await books.count(), 2)
    const tags = [{ name: 'shared' }]
    await books.saveAll(Array.from({ length: 1100 }, (_, at) => ({ title: `n${at}`, tags })))
    assert.equal(await books.countByTagsName('shared'), 1100)
    await books.deleteAll()
    assert.equal(await books.count(), 0)
  })

  test('an id that no row could have finds nothing, and one of another type is refused', async () => {
    const { books, invoices } = await library(database)
    await books.save({ title: 'Emma' })
    for (const id of [2 ** 40, 1.5, -1, 1e30]) assert.equal(await books.findById(id), null)
    assert.equal(await invoices.findById('no uuid'), null)
    for (const id of [undefined, null, '1abc', {}, [1], Number.NaN]) {
      await assert.rejects(books.findById(id), TypeError)
      await assert.rejects(books.deleteById(id), TypeError)
    }
    await assert.rejects(books.delete(1), /deleteById/)
    assert.equal(await books.count(), 1)
  })

  test('saving cascades, and only orphanRemoval deletes what has left a collection', async () => {
    const { orders, Order, Line, column } = await library(database)
    const lines = [new Line('Tea'), new Line('Jam')]
    const { id } = await orders.save({ customer: ' Ada ', lines, remarks: [{ text: 'soon' }], invoice: { total: 9.5 } })
    const order = await orders.getById(id)
    assert.deepEqual([order.customer, items(order), order.invoice.total], ['Ada', ['tea', 'jam'], 9.5])
    assert.match(order.invoice.id, /^[\da-f-]{36}$/)
    assert.ok(order.lines[0] instanceof Line)

    order.lines = [Object.assign(order.lines[1], { item: 'honey' }), new Line('Milk')]
    order.remarks = []
    await orders.save(order)
    assert.deepEqual(await column('select item from line order by id'), ['honey', 'milk'])
    assert.deepEqual(await column('select text from remark'), ['soon'])

    await orders.delete(Object.assign(new Order(), { id }))
    for (const table of ['orders', 'line', 'remark', 'invoice'])
      assert.deepEqual(await column(`select id from ${table}`), [])
  })

  test('relations are loaded as their types say, and what is not loaded is not saved', async () => {
    const { books, authors, column } = await library(database)
    const author = await authors.save({ name: 'Austen', password: 'secret', homeAddress: { city: 'Bath' } })
    const { id } = await books.save({ title: 'Emma', author, tags: [{ name: 'old' }, { name: 'good' }] })
    const book = await books.getById(id)
    assert.deepEqual(JSON.parse(JSON.stringify([book.author, book.tags])), [
      { id: 1, name: 'Austen', homeAddress: { city: 'Bath' }, isSelected: false },
      [{ name: 'good' }, { name: 'old' }],
    ])
    await authors.save(Object.assign(book.author, { name: 'Jane' }))
    assert.deepEqual(await column('select password from author'), ['secret'])
    const [nested] = (await authors.findByName('Jane')).books
    assert.deepEqual([nested.title, nested.tags.length, nested.author], ['Emma', 2, undefined])
    await books.save(nested)
    await assert.rejects(authors.delete(author), ForeignKeyViolationError)

    await books.save(Object.assign(book, { author: undefined, tags: book.tags.slice(1) }))
    assert.deepEqual(
      [await column('select author_id from book'), await column('select tag_name from book_tags')],
      [[null], ['old']],
    )
    assert.equal((await books.getById(id)).author, undefined)
  })

  test('an id may have several columns', async () => {
    const { stocks, books } = await library(database)
    const { tags } = await books.save({ title: 'Emma', tags: [{ name: 'a' }, { name: 'b' }] })
    await stocks.saveAll([2, 1, 3].map((shelf) => ({ shop: 'north', shelf, tags })))
    await stocks.save({ shop: 'north', shelf: 2, count: 7 })
    assert.equal((await stocks.getById({ shop: 'north', shelf: 2 })).count, 7)
    await assert.rejects(stocks.deleteById({ shop: 'north' }), TypeError)
    const { content } = await stocks.findAll(PageRequest.of(0, 2))
    assert.deepEqual(
      content.map((each) => [each.shelf, each.tags.length]),
      [
        [1, 2],
        [2, 2],
      ],
    )
  })

  test('dates and the version are kept up, and an unchanged entity is not written', async (t) => {
    inZone(t, 'Asia/Kolkata')
    const { orders } = await library(database)
    t.mock.timers.enable({ apis: ['Date'], now: new Date('2030-03-04T05:06:07.089Z') })
    const order = await orders.save({ customer: 'Ada' })
    t.mock.timers.setTime(Date.parse('2030-03-05T00:00:00.001Z'))
    const sent = await statementsOf(() => orders.save(order))
    assert.deepEqual([order.version, sent.filter((sql) => !sql.startsWith('SELECT'))], [1, []])
    await orders.save(Object.assign(order, { customer: 'Bob' }))
    for (const { version, createdAt, updatedAt } of [order, await orders.getById(order.id)])
      assert.deepEqual(
        [version, createdAt.toISOString(), updatedAt.toISOString()],
        [2, '2030-03-04T05:06:07.089Z', '2030-03-05T00:00:00.001Z'],
      )
  })

  test('a stale entity is refused, also in a cascade and by the EntityManager', async () => {
    const { orders, lines, manager, Line, Order } = await library(database)
    const { id } = await orders.save({ customer: 'Ada', lines: [new Line('tea')] })
    const [mine, theirs] = [await orders.getById(id), await orders.getById(id)]
    await orders.save(Object.assign(theirs, { customer: 'Bob' }))
    const isConflict = (error) => error instanceof OptimisticLockError && error instanceof DataAccessError
    await assert.rejects(orders.save(mine), isConflict)
    await assert.rejects(manager.save(mine), isConflict)
    await assert.rejects(orders.delete(mine), isConflict)
    await assert.rejects(orders.save({ id, version: 1, customer: 'Cy' }), isConflict)
    await assert.rejects(
      orders.save(Object.assign(new Order(), { id, customer: 'Cy', lines: undefined })),
      /without its version/,
    )

    await lines.save({ id: theirs.lines[0].id, item: 'jam' })
    theirs.lines[0].item = 'milk'
    await assert.rejects(orders.save(Object.assign(theirs, { customer: 'Di' })), /This Line has been changed/)
    const stored = await orders.getById(id)
    assert.deepEqual([stored.customer, stored.version, items(stored)], ['Bob', 2, ['jam']])
  })

  test('of concurrent changes to one version, exactly one is saved', async () => {
    const { orders } = await library(database)
    const { id } = await orders.save({ customer: 'Ada' })
    const copies = await Promise.all(Array.from({ length: 20 }, () => orders.getById(id)))
    const results = await Promise.allSettled(
      copies.map((copy, at) => orders.save(Object.assign(copy, { customer: `c${at}` }))),
    )
    assert.equal(results.filter(({ reason }) => reason instanceof OptimisticLockError).length, 19)
    const { customer, version } = await orders.getById(id)
    assert.deepEqual([customer, version], [`c${results.findIndex(({ status }) => status === 'fulfilled')}`, 2])
  })
})
