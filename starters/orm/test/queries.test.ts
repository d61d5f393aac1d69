import assert from 'node:assert/strict'
import { test } from 'node:test'
import { EntityNotFoundError, InvalidSortError, NonUniqueResultError, PageRequest, Sort } from '@vernal/starter-orm'
import fc from 'fast-check'
import { inZone, library, onEach, statementsOf, titles } from './library.js'

const ALL = ['Emma', 'Persuasion', '100% _pure_', 'Émile']

async function stocked(database) {
  const opened = await library(database)
  const [austen, rousseau] = await opened.authors.saveAll([
    { name: 'Austen', homeAddress: { city: 'Bath' } },
    { name: 'Rousseau' },
  ])
  const [old, love] = [{ name: 'old' }, { name: 'love' }]
  for (const book of [
    { title: ALL[0], pages: 400, author: austen, tags: [old, love], published: new Date('1815-12-23'), note: 'signed' },
    {
      title: ALL[1],
      pages: 250,
      author: austen,
      tags: [love],
      published: new Date('1817-12-20'),
      termsAndConditions: 'none',
    },
    { title: ALL[2], pages: 10, inPrint: false },
    { title: ALL[3], pages: 250, author: rousseau, tags: [old], note: 'torn' },
  ])
    await opened.books.save(book)
  return { ...opened, austen }
}

onEach((database) => {
  test('each word of a name means what it does in Spring Data', async (t) => {
    inZone(t, 'America/Chicago')
    const { books, austen } = await stocked(database)
    const rows = [
      ['findByTitleEndingWith', ['e'], [3]],
      ['findByTitleEndingWith', ['', Sort.by('pages', 'author.name').descending()], [0, 3, 1, 2]],
      ['findByTitleContaining', ['%'], [2]],
      ['findByTitleContaining', ['_'], [2]],
      ['findByTitleContaining', ["' or 1=1 --"], []],
      ['findByTitleNotContaining', ['m'], [1, 2]],
      ['findByTitleContainingIgnoreCase', ['SUAS'], [1]],
      ['findByTitleIgnoreCase', ['eMMA'], [0]],
      ['findByTitleIgnoreCase', ['e*'], []],
      ['findByTitleInIgnoreCase', [['emma', 'PERSUASION']], [0, 1]],
      ['findByTitleAndPagesAllIgnoreCase', ['EMMA', 400], [0]],
      ['findByTitleLike', ['_m%'], [0, 3]],
      ['findByTitleLike', ['%\\%%'], [2]],
      ['findByNote', ['torn'], [3]],
      ['findByNote', [null], [1, 2]],
      ['findByNoteNot', ['torn'], [0]],
      ['findByNoteNot', [null], [0, 3]],
      ['findByNoteIsNull', [], [1, 2]],
      ['findByNoteIsNotNull', [], [0, 3]],
      ['findByPagesLessThan', [250], [2]],
      ['findByPagesLessThan', [250.5], [1, 2, 3]],
      ['findByPagesGreaterThanEqual', [250], [0, 1, 3]],
      ['findByPagesBetween', [10, 250], [1, 2, 3]],
      ['findByPagesIn', [[10, 400]], [0, 2]],
      ['findByPagesIn', [[]], []],
      ['findByPagesNotIn', [new Set([250])], [0, 2]],
      ['findByPagesNotIn', [new Set()], [0, 1, 2, 3]],
      ['findByPublished', [new Date('1815-12-23T23:00:00Z')], [0]],
      ['findByPublishedAfter', [new Date('1815-12-23')], [1]],
      ['findByInPrintFalse', [], [2]],
      ['findByTermsAndConditionsAndInPrintTrue', ['none'], [1]],
      ['findByTitleOrPagesGreaterThanAndInPrint', [ALL[2], 300, true], [0, 2]],
      ['findByAuthor', [austen], [0, 1]],
      ['findByAuthorId', [austen.id], [0, 1]],
      ['findByAuthorIsNull', [], [2]],
      ['findByAuthor_NameOrderByPagesDesc', ['Austen'], [0, 1]],
      ['findByAuthorHomeAddressCity', ['Bath'], [0, 1]],
      ['findByTagsContaining', [{ name: 'old' }], [0, 3]],
      ['findByTagsIsEmpty', [], [2]],
      ['findTop2ByInPrintTrueOrderByAuthorNameDescTitle', [], [3, 0]],
      ['longerThan', [100], [0, 1, 3]],
    ]
    for (const [method, args, expected] of rows)
      assert.deepEqual(
        titles(await books[method](...args)),
        expected.map((at) => ALL[at]),
        method,
      )
  })

  test('one result is what its type says when there is none, and several are an error', async () => {
    const { books } = await stocked(database)
    assert.deepEqual(
      [(await books.findByTitle('Emma')).pages, await books.findByTitle('x'), await books.readByPages(1)],
      [400, null, undefined],
    )
    await assert.rejects(books.getByTitle('x'), EntityNotFoundError)
    await assert.rejects(books.readByPages(250), NonUniqueResultError)
    assert.deepEqual((await books.findFirstByOrderByPagesDesc()).tags.length, 2)
  })

  test('count, exists and delete go by the same words', async () => {
    const { books, authors, column } = await stocked(database)
    assert.deepEqual([await books.countByTagsName('old'), await authors.countByBooksTagsName('love')], [2, 1])
    assert.deepEqual([await books.existsByTitle('Emma'), await books.existsByTitle('x')], [true, false])
    assert.deepEqual(
      (await books.removeByInPrintFalse()).map(({ id, title }) => [id, title]),
      [[3, ALL[2]]],
    )
    assert.deepEqual([await books.deleteByTitleContaining('%'), await books.deleteByTitleContaining('m')], [0, 2])
    assert.deepEqual(
      [titles(await books.findAll()), await column('select book_id from book_tags')],
      [['Persuasion'], [2]],
    )
  })

  test('a value that is missing or of another type never widens a query', async () => {
    const { books, Author } = await stocked(database)
    for (const [method, ...args] of [
      ['findByNote', undefined],
      ['findByNote', 0],
      ['findByNote', { title: 1 }],
      ['deleteByTitleContaining', undefined],
      ['deleteByTitleContaining', null],
      ['findByPagesIn', [1, undefined]],
      ['findByPagesNotIn', undefined],
      ['findByPagesLessThan', null],
      ['findByAuthor', new Author()],
      ['findByTitleStartingWith', 'E', undefined],
      ['longerThan', undefined],
      ['search', '', undefined, PageRequest.of(0, 1)],
    ])
      await assert.rejects(books[method](...args), new RegExp(`TypeError: The argument \\w+ of Books.${method}`))
    await assert.rejects(books.findByPagesIn(Array(30_001).fill(1)), /more than 30000 items/)
    assert.equal(await books.count(), 4)
  })

  test('any text is found as itself', async () => {
    const { books } = await library(database)
    const text = fc.string({ unit: fc.constantFrom(...'ab%_!\\*?[]^\'"$:-'), maxLength: 3 })
    const stored = fc.sample(text, { seed: 16, numRuns: 150 }).map((each) => `a${each}b`)
    await books.saveAll(stored.map((title) => ({ title })))
    const agrees = fc.asyncProperty(text, async (part) => {
      const expected = stored.filter((title) => title.includes(part))
      assert.deepEqual(titles(await books.findByTitleContaining(part)), expected)
      assert.deepEqual(titles(await books.findByTitleContainingIgnoreCase(part.toUpperCase())), expected)
      assert.deepEqual(titles((await books.search(part, null, PageRequest.of(0, 200))).content), expected)
    })
    await fc.assert(agrees, { seed: 16, numRuns: 40 })
  })

  test('pages have a stable order, whole collections, and a fixed number of statements', async () => {
    const { books } = await library(database)
    const { tags } = await books.save({ title: 'other', tags: [{ name: 'a' }, { name: 'b' }, { name: 'c' }] })
    const saved = await books.saveAll(Array.from({ length: 45 }, (_, at) => ({ title: `n${at}`, pages: at % 2, tags })))
    const expected = titles(saved.toSorted((a, b) => b.pages - a.pages))
    const pages = []
    const counts = []
    for (const number of [0, 1, 2, 3]) {
      const request = PageRequest.of(number, 20, Sort.by('pages').descending())
      counts.push(
        (await statementsOf(async () => pages.push(await books.findByTitleStartingWith('n', request)))).length,
      )
    }
    assert.deepEqual(counts, [3, 3, 2, 2])
    assert.deepEqual(
      pages.flatMap(({ content }) => titles(content)),
      expected,
    )
    assert.deepEqual(
      { ...pages[2].map(({ tags: { length } }) => length) },
      { content: [3, 3, 3, 3, 3], totalElements: 45, totalPages: 3, number: 2, size: 20 },
    )
    assert.deepEqual(
      pages.map((page) => [page.hasPrevious(), page.hasNext(), page.totalElements]),
      [
        [false, true, 45],
        [true, true, 45],
        [true, false, 45],
        [true, false, 45],
      ],
    )
    const tagged = await books.findDistinctByTagsNameIn(['a', 'b'], PageRequest.of(1, 2))
    assert.deepEqual(
      [titles(tagged.content), tagged.totalElements, tagged.content[0].tags.length],
      [['n1', 'n2'], 46, 3],
    )
  })

  test('a sort takes only what has one visible value', async () => {
    const { books } = await stocked(database)
    for (const property of ['titel', 'tags.name', 'author.password', 'id; drop table book', '__proto__', ''])
      await assert.rejects(books.findAll(Sort.by(property)), InvalidSortError)
    await assert.rejects(books.findAll(Sort.by('titel')), /Did you mean title\?/)
    await assert.rejects(books.findAll(Sort.by(...Array(11).fill('id'))), /at most 10/)
    await assert.rejects(books.findAll({ pageNumber: 0, pageSize: '1; --', sort: Sort.by() }), RangeError)
    await books.save({ title: 'anna' })
    const sorted = await books.findByTitleEndingWith(
      'a',
      Sort.by({ property: 'title', direction: 'asc', ignoreCase: true }),
    )
    assert.deepEqual(titles(sorted), ['anna', 'Emma'])
  })

  test('@Query gives entities, pages, values, rows and counts', async (t) => {
    inZone(t, 'America/Chicago')
    const { books } = await stocked(database)
    const [emma] = await books.longerThan(300)
    assert.deepEqual([emma.author.name, emma.tags.length], ['Austen', 2])
    const page = await books.search('', null, PageRequest.of(1, 2, Sort.by('pages')))
    assert.deepEqual([titles(page.content), page.totalElements], [[ALL[3], ALL[0]], 4])
    assert.deepEqual(titles((await books.search('m', 'torn', PageRequest.of(0, 9))).content), [ALL[3]])
    await assert.rejects(books.search('', null, PageRequest.of(0, 2, Sort.by('pages desc'))), InvalidSortError)
    assert.deepEqual([await books.titles([], []), await books.titles([10], [10, 250])], [ALL, [ALL[0], ALL[2]]])
    const repeated = await books.oncePerTag('O', PageRequest.of(0, 2))
    assert.deepEqual([titles(repeated.content), repeated.totalElements], [['Emma', 'Emma'], 4])
    assert.deepEqual([await books.mostPages(300), await books.mostPages(1)], [250, null])
    assert.deepEqual(await books.shelves(), [
      { authorName: 'Austen', bookCount: 2, newest: new Date('1817-12-20') },
      { authorName: 'Rousseau', bookCount: 1, newest: null },
    ])
    assert.deepEqual([await books.lengthen(5, true), await books.mostPages(999)], [3, 405])
  })
})

test('on SQLite, letter case counts unless it is to be ignored, in any alphabet', async () => {
  const { books } = await stocked({ newUrl: () => undefined })
  assert.deepEqual(titles(await books.findByTitleContaining('EMMA')), [])
  assert.deepEqual(titles(await books.findByTitleIgnoreCase('éMILE')), ['Émile'])
})
