import assert from 'node:assert/strict'
import { test } from 'node:test'
import fc from 'fast-check'
import { recorded } from '../../../test/support/recorded.js'
import { open } from '../../sql/test/databases.js'
import { ORM, onEach } from './library.js'

/** Names that begin with, end in or contain the words of a query. */
const PROPERTIES = [
  'size',
  'order',
  'origin',
  'android',
  'notes',
  'isbn',
  'loggedOut',
  'toAndFro',
  'inStock',
  'description',
  'byline',
  'x_y',
]
const WORDS = {
  '': [1, (own, a) => own === a],
  Is: [1, (own, a) => own === a],
  IsNot: [1, (own, a) => own !== null && own !== a],
  LessThan: [1, (own, a) => own !== null && own < a],
  IsLessThanEqual: [1, (own, a) => own !== null && own <= a],
  GreaterThan: [1, (own, a) => own !== null && own > a],
  Between: [2, (own, a, b) => own !== null && own >= a && own <= b],
  Null: [0, (own) => own === null],
  IsNotNull: [0, (own) => own !== null],
}

const small = fc.integer({ min: 0, max: 3 })
const criterion = fc.record({
  property: fc.constantFrom(...PROPERTIES),
  word: fc.constantFrom(...Object.keys(WORDS)),
  values: fc.tuple(small, small),
})
const query = fc.record({
  groups: fc.array(fc.array(criterion, { minLength: 1, maxLength: 3 }), { minLength: 1, maxLength: 3 }),
  direction: fc.constantFrom('', 'OrderByIdDesc', 'OrderByIdAsc'),
})
const QUERIES = fc.sample(query, { seed: 16, numRuns: 120 }).map(({ groups, direction }, at) => {
  const spelled = ({ property, word }) => property[0].toUpperCase() + property.slice(1) + word
  const name = `findRows${at}By${groups.map((group) => group.map(spelled).join('And')).join('Or')}${direction}`
  const args = groups.flat().flatMap(({ word, values }) => values.slice(0, WORDS[word][0]))
  const finds = (row) =>
    groups.some((group) => group.every(({ property, word, values }) => WORDS[word][1](row[property], ...values)))
  return { name, args, finds, isReversed: direction.endsWith('Desc') }
})
const ROWS = fc.sample(fc.record(Object.fromEntries(PROPERTIES.map((name) => [name, fc.option(small)]))), {
  seed: 16,
  numRuns: 40,
})

const SOURCE = `import { Column, CrudRepository, Entity, PrimaryGeneratedColumn } from '@vernal/starter-orm'
import { Repository } from 'vernal'
@Entity() export class Row {
  @PrimaryGeneratedColumn() id!: number
  ${PROPERTIES.map((name) => `@Column() ${name}: number | null = null`).join('\n')}
}
@Repository() export abstract class Rows extends CrudRepository<Row> {
  ${QUERIES.map(({ name, args }) => `abstract ${name}(${args.map((_, at) => `a${at}: number`)}): Promise<Row[]>`).join('\n')}
}`
const building = recorded({ 'src/rows.ts': SOURCE }, ORM)

onEach((database) => {
  test('any name that is put together from properties and words finds what they say', async () => {
    const { app } = await open(await database.newUrl(), {
      ...(await building).options,
      settings: { 'orm.ddl-auto': 'create' },
    })
    const rows = app.get('rows')
    const saved = await rows.saveAll(ROWS)
    for (const { name, args, finds, isReversed } of QUERIES) {
      const expected = saved.filter(finds)
      assert.deepEqual(await rows[name](...args), isReversed ? expected.reverse() : expected, name)
    }
  })
})
