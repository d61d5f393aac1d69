import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { sql } from '@vernal/starter-sql'
import fc from 'fast-check'
import { logs, warnings } from '../../../test/support/boot.js'
import { checkout } from '../../../test/support/sandbox.js'
import { SEEDED } from '../../../test/support/settings.js'
import { open, SQLITE } from './databases.js'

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
  await query(/^create index .*?;/ms.exec(readFileSync(join(checkout, 'docs/starters/sql.md'), 'utf8'))[0])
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

test('a column with two spellings sorts by the instant, and start-up gives the statement that mends it', async () => {
  const url = await SQLITE.newUrl()
  const old = await open(url)
  await old.query('create table t (id integer, made timestamp, due date)')
  await old.query(`insert into t values (1, '2024-05-10 12:00:00', '2024-05-10'),
    (2, '2024-05-10T09:00:00.250Z', '2024-05-10T00:00:00.000Z')`)
  const { db, query, column } = await open(url, { edition: 2 })
  const [noon, nine] = [new Date('2024-05-10T12:00:00Z'), new Date('2024-05-10T09:00:00.250Z')]
  for (const text of [
    'select made from t order by 1',
    'select made, * from t order by 1',
    'select made as m from t where id = 1 union all select made from t where id = 2 order by m',
  ])
    assert.deepEqual(await column(text), [nine, noon], text)
  assert.deepEqual(await column('select * from t order by 2'), [2, 1])
  assert.deepEqual(await column('select id from t where due in (select due d from t where id = 1 order by d)'), [1, 2])
  assert.deepEqual(await query('select id, max(made) m from t'), [{ id: 1, m: noon }])
  assert.deepEqual((await sql`select id from t where case made when ${noon} then 1 end`.execute(db)).rows, [{ id: 1 }])

  for (const mend of warnings()
    .join()
    .match(/update .*?;/g))
    await query(mend)
  assert.deepEqual(await old.query('select made, due from t'), [
    { made: '2024-05-10 12:00:00', due: '2024-05-10' },
    { made: '2024-05-10 09:00:00.250', due: '2024-05-10' },
  ])
  logs.length = 0
  await open(url, { edition: 2 })
  assert.deepEqual(warnings(), [])
})

test("a new column gets SQLite's own spelling, and JSON is neither rounded nor invalid", async () => {
  const url = await SQLITE.newUrl()
  const { db, query } = await open(url, { edition: 2 })
  await query('create table t (made timestamp, due date, doc json)')
  const add = (row) => db.insertInto('t').values(row).execute()
  for (const made of [new Date('2024-05-10T09:00:00Z'), '2024-05-10T11:00:00.250+02:00'])
    await add({ made, due: new Date(made) })
  await assert.rejects(add({ doc: 'hi' }), /must be JSON/)
  await assert.rejects(add({ doc: '12345678901234567890' }), /would round/)
  await assert.rejects(add({ doc: '0.1234567890123456789012' }), /would round/)
  assert.deepEqual(await (await open(url)).query('select made, due from t'), [
    { made: '2024-05-10 09:00:00', due: '2024-05-10' },
    { made: '2024-05-10 09:00:00.250', due: '2024-05-10' },
  ])
})

test('a WITH query hides the table of its name, and a result keeps the name that it was written with', async () => {
  const { query, column } = await open(undefined, { edition: 2 })
  await query('create table a as select 1 as id')
  await query('alter table a add value timestamp default "2024-05-10"')
  await query("create table b as select '12' as value union select '10:30'")
  assert.deepEqual(await column('with a as (select value from b) select value from a order by value'), ['10:30', '12'])
  assert.deepEqual(await query("select value > '2024-01-01', not id, id+1 from a"), [
    { "value > '2024-01-01'": 1, 'not id': 0, 'id+1': 2 },
  ])
})
