import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { sql } from '@vernal/starter-sql'
import fc from 'fast-check'
import { checkout } from '../../../test/support/sandbox.js'
import { SEEDED } from '../../../test/support/settings.js'
import { open } from './databases.js'

const START = Date.parse('2024-05-10T00:00:00Z')
const hours = fc.integer({ min: 0, max: 60 }).map((hour) => new Date(START + hour * 3_600_000))
const SPELLINGS = [
  (date) => date.toISOString(),
  (date) => date.toISOString().slice(0, 19).replace('T', ' '),
  (date) => `${new Date(+date + 13 * 3_600_000).toISOString().slice(0, 16)}+13:00`,
  (date) => `${new Date(+date - 11 * 3_600_000).toISOString().slice(0, 19)}-11:00`,
]
const spelled = fc.tuple(hours, fc.constantFrom(...SPELLINGS))

test('any condition picks from dates in any spelling the rows that it picks from numbers', async () => {
  const [dates, numbers] = [await open(undefined, { edition: 2 }), await open()]
  await dates.query('create table t (id integer primary key, a timestamp, "end" datetime)')
  await dates.query('create index by_a on t (a)')
  await numbers.query('create table t (id integer primary key, a integer, "end" integer)')
  for (const [id, row] of fc.sample(fc.tuple(spelled, fc.option(spelled)), { ...SEEDED, numRuns: 40 }).entries()) {
    const literals = (write) => row.map((each) => (each ? write(...each) : 'null'))
    await dates.query(`insert into t values (${id}, ${literals((date, spell) => `'${spell(date)}'`)})`)
    await numbers.query(`insert into t values (${id}, ${literals(Number)})`)
  }
  const COLUMNS = [
    'a',
    't.a',
    '"t"."end"',
    'end',
    '(a)',
    'coalesce(end, a)',
    '(select max(u.a) from t u where u.id < t.id)',
  ]
  const column = fc.constantFrom(...COLUMNS)
  const named = fc.constantFrom(...COLUMNS.slice(0, 4))
  const sign = fc.constantFrom('=', '<', '<=', '>', '>=', '<>', 'is', 'is not')
  const { condition } = fc.letrec((tie) => ({
    condition: fc.oneof(
      { maxDepth: 3 },
      fc.tuple(column, sign, hours),
      fc.tuple(hours, sign, column),
      fc.tuple(named, sign, column),
      fc.tuple(column, fc.constantFrom('between', 'not between'), hours, fc.constant('and'), hours),
      fc.tuple(column, fc.constantFrom('in (', 'not in ('), hours, fc.constant(','), hours, fc.constant(')')),
      fc.tuple(column, fc.constantFrom('is null', 'is not null', '/* ? */ notnull')),
      fc.tuple(tie('condition'), fc.constantFrom('and', 'or', 'and not', "-- '\n or"), tie('condition')),
      fc
        .tuple(fc.constant('case when'), tie('condition'), fc.constant('then id % 2 else 1 end + 0 = 1'))
        .filter((each) => !each.flat(9).some((piece) => /(^|\()end/.test(piece))),
      fc.tuple(fc.constant('('), tie('condition'), fc.constant(')')),
    ),
  }))
  const order = fc.constantFrom('id', 'a, id', 't."end" desc, id', 'shown desc nulls last, id')
  const property = fc.asyncProperty(condition, order, async (pieces, terms) => {
    const ids = async ({ db }, write) => {
      const where = sql.join(
        pieces.flat(9).map((piece) => (piece instanceof Date ? write(piece) : sql.raw(piece))),
        sql` `,
      )
      const { rows } = await sql`select id, a as shown from t where ${where} order by ${sql.raw(terms)}`.execute(db)
      return rows.map(({ id }) => id)
    }
    assert.deepEqual(await ids(dates, (date) => date), await ids(numbers, Number))
  })
  await fc.assert(property, { ...SEEDED, numRuns: 400 })
})

test("a range uses the column's index, and the manual's index serves the order", async () => {
  const { db, query } = await open(undefined, { edition: 2 })
  await query('create table event (id integer primary key, made timestamp)')
  await query('create index by_made on event (made)')
  const planOf = async (text) =>
    (await sql`explain query plan select * from event ${text}`.execute(db)).rows.map(({ detail }) => detail).join()
  const now = new Date()
  for (const condition of [sql`made > ${now}`, sql`${now} = made`, sql`made between ${now} and ${now}`])
    assert.match(await planOf(sql`where ${condition}`), /SEARCH event USING .*INDEX by_made/)
  assert.match(await planOf(sql`order by made desc limit 5`), /TEMP B-TREE/)
  await query(/^create index .*?;/ms.exec(readFileSync(join(checkout, 'docs/sql.md'), 'utf8'))[0])
  assert.doesNotMatch(await planOf(sql`order by made desc limit 5`), /TEMP B-TREE/)
})

test('what is no date in a date column stays as it is, and a text column compares with a Date', async () => {
  const { db, query, column } = await open(undefined, { edition: 2 })
  await query('create table mixed (made timestamp, flag boolean, doc json, stamp text default current_timestamp)')
  await query("insert into mixed (made, flag, doc) values (1715342400000, 2, '{oops'), ('2024-02-31', 'true', '7')")
  assert.deepEqual(await query('select made, flag, doc from mixed where made > 0 order by made'), [
    { made: 1715342400000, flag: 2, doc: '{oops' },
    { made: '2024-02-31', flag: true, doc: 7 },
  ])
  const recent = db
    .selectFrom('mixed')
    .select('stamp')
    .where('stamp', '>', new Date(Date.now() - 60_000))
  assert.deepEqual(
    (await recent.execute()).map(({ stamp }) => stamp),
    await column('select stamp from mixed'),
  )
  assert.deepEqual(Object.keys((await query('select max( made ) from mixed'))[0]), ['max( made )'])
  assert.equal((await query('select made from mixed union all select made from mixed order by made')).length, 4)
})

test('an upsert and RETURNING know their columns', async () => {
  const { db, query } = await open(undefined, { edition: 2 })
  await query('create table daily (day date primary key, doc json, open boolean)')
  const day = new Date('2024-05-10')
  for (const hour of [9, 17]) {
    const row = await db
      .insertInto('daily')
      .values({ day: new Date(+day + hour * 3_600_000), doc: sql.val({ hour }), open: true })
      .onConflict((conflict) => conflict.column('day').doUpdateSet({ doc: sql.val([hour]), open: false }))
      .returningAll()
      .executeTakeFirst()
    assert.deepEqual(row, hour === 9 ? { day, doc: { hour }, open: true } : { day, doc: [hour], open: false })
  }
})
