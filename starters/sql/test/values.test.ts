import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Kysely, sql } from '@vernal/starter-sql'
import { PostMapping, RequestParam, RestController } from '@vernal/starter-web'
import fc from 'fast-check'
import { assertHas, warnings } from '../../../test/support/boot.js'
import { EDITION_2 } from '../../../test/support/sandbox.js'
import { SEEDED } from '../../../test/support/settings.js'
import { serve } from '../../web/test/serve.js'
import { flagsOf, inZone, MARIADB, migrations, onEach, open, PACKAGES, POSTGRES, SQLITE } from './databases.js'

const ZONES = ['Europe/Berlin', 'America/Chicago']
const at = (text) => new Date(text)
const DAY = at('2024-05-10T00:00:00Z')
const TIME = { postgresql: 'timestamp(3)', mysql: 'datetime(3)', sqlite: 'timestamp' }
const ZONED = { postgresql: 'timestamptz', mysql: 'timestamp(3) null', sqlite: 'timestamptz' }

/** The column's type, what is written, and what is read if that is something else. */
const CASES = [
  ['boolean', true],
  ['boolean', false],
  ['boolean', null],
  [{ mysql: 'bit', postgresql: 'bool', sqlite: 'bit' }, false],
  [{ mysql: 'bit', postgresql: 'bool', sqlite: 'bit' }, true],
  ['smallint', 1],
  ['integer', -7],
  ['bigint', 5],
  ['bigint', 5n, 5],
  ['bigint', Number.MAX_SAFE_INTEGER],
  ['bigint', 2n ** 53n + 1n],
  ['bigint', -(2n ** 63n)],
  ['decimal(10, 2)', '19.90', 19.9],
  ['decimal(10, 2)', 0.07],
  ['decimal(30, 10)', '1234.5000000000', 1234.5],
  ['decimal(19, 0)', '9007199254740993', 9007199254740993n],
  ['double precision', 0.1 + 0.2],
  ['varchar(40)', '2024-05-10T12:00:00.000Z'],
  ['varchar(40)', '{"a": 1}'],
  ['varchar(40)', '12345678901234567890'],
  ['date', DAY],
  ['date', '2024-05-10', DAY],
  ['date', at('2024-05-10T23:30:00Z'), DAY],
  ['date', at('1850-01-01T00:00:00Z')],
  ['date', null],
  ['time', '12:30:00'],
  [TIME, at('2024-05-10T23:30:00.123Z')],
  // The clocks of Berlin and of Chicago skip the first two, and show the third twice.
  [TIME, at('2024-03-31T02:30:00Z')],
  [TIME, at('2024-03-10T02:30:00Z')],
  [TIME, at('2024-10-27T00:30:00Z')],
  [TIME, at('9999-12-31T23:59:59Z')],
  [TIME, '2024-05-10 12:00:00', at('2024-05-10T12:00:00Z')],
  [TIME, '2024-05-10T12:00:00+02:00', at('2024-05-10T10:00:00Z')],
  [ZONED, at('2024-05-10T23:30:00.123Z')],
  ['json', { a: [1, 'é"\\', null], b: { c: true } }],
  ['json', [1, { a: 2 }]],
  ['json', []],
  ['json', true],
  ['json', '{"a": 1}', { a: 1 }],
  ['json', '"text"', 'text'],
  ['json', { id: 2n ** 63n + 1n, text: '12345678901234567890' }],
  ['json', { when: DAY }, { when: '2024-05-10T00:00:00.000Z' }],
  [{ postgresql: 'bytea', mysql: 'blob', sqlite: 'blob' }, Buffer.from([0, 255])],
]

/** The server's own zone is a third one. */
async function elsewhere(database) {
  const url = await database.newUrl()
  const { query, app } = await open(url)
  if (database === POSTGRES) await query(`alter database ${new URL(url).pathname.slice(1)} set timezone = 'Asia/Tokyo'`)
  if (database === MARIADB) await query("set global time_zone = '+09:00'")
  await app.close()
  return url
}

@RestController()
class DayController {
  constructor(readonly db: Kysely<unknown>) {}

  @PostMapping('/days')
  async add(@RequestParam('day') day: Date) {
    await this.db.insertInto('visit').values({ day }).execute()
    return this.db
      .selectFrom('visit')
      .select(['day', sql`cast(day as char(10))`.as('stored')])
      .execute()
  }
}

onEach((database) => {
  const typeOf = (type) => type[database.vendor] ?? type

  for (const zone of ZONES) {
    test(`each column type gives the same value, in ${zone}`, async (t) => {
      const url = await elsewhere(database)
      inZone(t, zone)
      const { db, query } = await open(url, { edition: 2 })
      await query(`create table sample (id integer, ${CASES.map(([type], index) => `c${index} ${typeOf(type)}`)})`)
      const rowOf = (pick) => Object.fromEntries(CASES.map((each, index) => [`c${index}`, pick(each)]))
      const [written, expected] = [rowOf((each) => each[1]), rowOf((each) => each.at(-1))]
      await db
        .insertInto('sample')
        .values([{ id: 1, ...written }, { id: 2 }])
        .execute()
      await db.updateTable('sample').set(written).where('id', '=', 2).execute()
      await sql`insert into sample values (3, ${sql.join(Object.values(written))})`.execute(db)
      const all = [1, 2, 3].map((id) => ({ id, ...expected }))
      assert.deepEqual(await query('select * from sample order by id'), all)
      const streamed = []
      if (database !== POSTGRES) {
        for await (const row of db.selectFrom('sample').selectAll().orderBy('id').stream()) streamed.push(row)
        assert.deepEqual(streamed, all)
      }
      assert.deepEqual(await query('select count(*) as n, sum(id) as total, avg(id) as mean from sample'), [
        { n: 3, total: 6, mean: 2 },
      ])
      assert.deepEqual(warnings(), [])
    })

    test(`a day from a request is stored as that day, in ${zone}`, async (t) => {
      const args = flagsOf({ 'datasource.url': await elsewhere(database) })
      inZone(t, zone)
      const files = { ...EDITION_2, ...migrations({ 'V1__visits.sql': 'create table visit (day date)' }) }
      const send = await serve([DayController], { files, packages: PACKAGES, args })
      const [{ day, stored }] = (await send('/days?day=2024-05-10', { method: 'POST' })).json
      assert.deepEqual([day, stored.slice(0, 10)], ['2024-05-10T00:00:00.000Z', '2024-05-10'])
    })

    test(`dates of the database's and the application's compare and sort as instants, in ${zone}`, async (t) => {
      const url = await elsewhere(database)
      inZone(t, zone)
      const schema = `create table event (id integer, day date, made ${typeOf(TIME)} default current_timestamp);
        insert into event (id) values (1);
        insert into event values (2, '2024-05-10', '2024-05-10 09:00:00'), (4, null, '2024-05-10 11:00:00')`
      const { db, column, query } = await open(url, { edition: 2, files: migrations({ 'V1__events.sql': schema }) })
      const hour = (number) => at(`2024-05-10T${number}:00:00Z`)
      const soon = new Date(Date.now() + 60_000)
      await db
        .insertInto('event')
        .values([
          { id: 3, day: DAY, made: hour(10) },
          { id: 5, made: new Date(Date.now() - 120_000) },
        ])
        .execute()
      const ids = async (...where) =>
        (
          await db
            .selectFrom('event')
            .select('id')
            .where(...where)
            .orderBy('id')
            .execute()
        ).map(({ id }) => id)
      assert.deepEqual(await ids('made', '>', new Date(Date.now() - 60_000)), [1])
      assert.deepEqual(await ids('made', '>', soon), [])
      assert.deepEqual(await ids('made', '<', hour(11)), [2, 3])
      assert.deepEqual(await ids('made', '=', hour(11)), [4])
      assert.deepEqual(await ids('event.made', 'in', [hour('09'), hour(10)]), [2, 3])
      assert.deepEqual(await ids((row) => row.between('made', hour(10), hour(11))), [3, 4])
      assert.deepEqual(await ids(sql`(made, id) > (${hour(10)}, ${3})`), [1, 4, 5])
      assert.deepEqual(await ids('day', '=', DAY), [2, 3])
      assert.deepEqual(await ids('day', '>=', hour(10)), [2, 3])
      assert.deepEqual(await ids(sql`id = 5 and made < current_timestamp`), [5])
      assert.deepEqual(await column('select id from event order by made desc, id'), [1, 5, 4, 3, 2])
      assert.deepEqual(
        await query('select max(made) as last, min(e.day) as first from event e where id in (2, 3, 4)'),
        [{ last: hour(11), first: DAY }],
      )
      const [now] = await column('select made from event where id = 1')
      assert.ok(Math.abs(now - Date.now()) < 600_000, String(now))
    })
  }

  test('what a column cannot hold is refused, and nothing is stored', async () => {
    const { db, query } = await open(await database.newUrl(), { edition: 2 })
    await query(`create table thing (words text, doc json, made ${typeOf(TIME)})`)
    const add = (row) => db.insertInto('thing').values(row).execute()
    await assert.rejects(
      add({ words: sql.val({ a: 1 }) }),
      /An object cannot be a value of words, which is no JSON column/,
    )
    await assert.rejects(add({ doc: { seen: new Set([1]) } }), /Map or Set/)
    await assert.rejects(add({ doc: { ratio: Number.NaN } }), /NaN/)
    await assert.rejects(add({ made: at('never') }), /invalid Date/)
    assert.deepEqual(await query('select * from thing'), [])
  })

  test('no digit of a decimal is lost', async () => {
    const { db, query, column } = await open(await database.newUrl(), { edition: 2 })
    await query('create table price (amount decimal(40, 20))')
    const digits = (max) => fc.stringMatching(new RegExp(`^[1-9]\\d{0,${max}}$`))
    const reversed = (text) => [...text].reverse().join('')
    const decimals = fc.tuple(fc.constantFrom('', '-'), digits(18), fc.option(digits(18)))
    const property = fc.asyncProperty(decimals, async ([sign, whole, fraction]) => {
      const amount = sign + whole + (fraction ? `.${reversed(fraction)}` : '')
      await query('delete from price')
      const refusal = await db
        .insertInto('price')
        .values({ amount })
        .execute()
        .then(() => undefined, String)
      if (refusal)
        return assert.ok(database === SQLITE && amount.length > 16 && refusal.includes('would round'), refusal)
      const [read] = await column('select amount from price')
      assert.equal(typeof read === 'string' ? read.replace(/0+$/, '') : String(read), amount)
      if (amount.length < 16) assert.equal(typeof read, 'number')
    })
    await fc.assert(property, {
      ...SEEDED,
      examples: [[['', '12345678901234567', '1234567']], [['', '9007199254740993', null]]],
    })
  })

  test("edition 1 keeps the driver's values, stores JSON, and warns outside UTC", async (t) => {
    const url = await database.newUrl()
    await open(url)
    assert.deepEqual(warnings(), [])
    inZone(t, 'Europe/Berlin')
    const { db, query } = await open(url)
    assertHas(warnings().join(), 'Europe/Berlin', 'vernal.datasource.time-zone')
    await query('create table old (flag boolean, day date, price decimal(5, 2), doc json)')
    await db
      .insertInto('old')
      .values({ flag: true, day: '2024-05-10', price: 1.5, doc: sql.val([{ a: 1 }]) })
      .execute()
    const local = at('2024-05-09T22:00:00Z')
    const expected = {
      sqlite: { flag: 1, day: '2024-05-10', price: 1.5, doc: '[{"a":1}]', n: 1 },
      postgresql: { flag: true, day: local, price: '1.50', doc: [{ a: 1 }], n: '1' },
      mysql: { flag: 1, day: local, price: '1.50', doc: [{ a: 1 }], n: 1 },
    }
    assert.deepEqual(await query('select old.*, (select count(*) from old) as n from old'), [expected[database.vendor]])
  })
})

test("PostgreSQL's arrays and far dates follow the same rules", POSTGRES.needs, async (t) => {
  inZone(t, 'America/Chicago')
  const { db, query } = await open(await POSTGRES.newUrl(), { edition: 2 })
  await query('create table lists (days date[], counts bigint[], docs jsonb, far timestamp)')
  const row = { days: [DAY, null], counts: [[1], [2n ** 60n + 1n]], docs: ['a'], far: at('-000043-03-15T12:00:00Z') }
  await db.insertInto('lists').values(row).execute()
  assert.deepEqual(await db.selectFrom('lists').selectAll().where('docs', '@>', '["a"]').execute(), [row])
})
