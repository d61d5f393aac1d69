import assert from 'node:assert/strict'
import { test } from 'node:test'
import { DuplicateKeyError, sql } from '@vernal/starter-sql'
import { inZone, MARIADB, migrations, onEach, open, POSTGRES, SQLITE } from './databases.js'

const day = (number) => new Date(`2024-05-${number}`)
const [NINE, NOON] = ['09', '12'].map((hour) => new Date(`2024-05-10T${hour}:00:00Z`))

/** A statement, and the first column of what it gives on every database. */
const CASES = [
  ['select id from ev where made in (select max(made) from ev group by u) order by id', [2, 3]],
  ['select id from ev where made not in (select max(made) from ev group by u)', [1]],
  ['select id from ev where (u, made) in (select u, max(made) from ev group by u) order by id', [2, 3]],
  ['select id from ev join (select u, max(made) as made from ev group by u) l using (u, made) order by id', [2, 3]],
  ['select id from ev natural join (select max(due) as due from ev) l', [3]],
  ['with l as (select min(due) as d from ev) select id from ev where due in (select d from l)', [1]],
  ['select due from ev except select max(due) from ev order by 1', [day(10), day(11)]],
  ['select min(due) as d from ev intersect select dy from holiday', [day(10)]],
  [
    'select id from (select id, date(made) as x from ev) s where x >= (select min(dy) from holiday) order by id',
    [1, 2, 3],
  ],
  ['select count(*) from (select due from ev union select dy from holiday) s', [3]],
  ['select id from ev join holiday on dy = due', [1]],
  ['select max(made) m from ev where u = 1', [NOON]],
  ['with l (m) as (select max(made) from ev where u = 1) select * from l', [NOON]],
  ['select (select min(made) from ev)', [NINE]],
  ['select last from latest order by last', [NOON, day(11)]],
  ['select lag(made) over (order by id) as before_it from ev order by id', [null, NINE, NOON]],
  ['select max(made) over (partition by u) as last from ev order by id', [NOON, NOON, day(11)]],
  ['select case when id = 2 then made end as m from ev order by id', [null, NOON, null]],
  ['select null as m union all select made from ev where id = 1', [null, NINE]],
  ['select date(made) from ev where id = 1', [day(10)]],
]

onEach((database) => {
  const time = database === MARIADB ? 'datetime(3)' : 'timestamp(3)'
  const schema = `create table ev (id integer primary key, u integer, made ${time}, due date);
    create table holiday (dy date primary key);
    create table shift (dy date, starts ${time}, ends ${time} default current_timestamp,
      check (ends >= starts), foreign key (dy) references holiday (dy));
    create view latest as select u, max(made) as last from ev group by u;
    insert into holiday values ('2024-05-10');
    insert into ev values (2, 1, '2024-05-10 12:00:00', '2024-05-11'), (3, 2, '2024-05-11 00:00:00', '2024-05-12')`
  const start = async () => open(await database.newUrl(), { edition: 2, files: migrations({ 'V1__a.sql': schema }) })

  test('dates from literals and from the application meet in subqueries, views, keys and checks', async (t) => {
    inZone(t, 'America/Chicago')
    const { db, query, column } = await start()
    await db
      .insertInto('ev')
      .values({ id: 1, u: 1, made: NINE, due: day(10) })
      .execute()
    for (const [text, expected] of CASES) assert.deepEqual(await column(text), expected, text)
    await assert.rejects(
      db
        .insertInto('holiday')
        .values({ dy: day(10) })
        .execute(),
      DuplicateKeyError,
    )
    await db
      .insertInto('shift')
      .values({ dy: day(10), starts: new Date(Date.now() - 60_000) })
      .execute()
    await query('insert into shift (dy) select min(due) from ev')
    assert.deepEqual(await column('select count(*) from shift group by dy'), [2])
  })

  test('an array is JSON where it ends up in a JSON column, and is never flattened into text', async () => {
    const { db, query, column } = await start()
    await query(`create table kv (doc ${database === POSTGRES ? 'jsonb' : 'json'}, words text)`)
    await query('insert into kv values (null, null)')
    const set = async (value) => {
      await sql`update kv set doc = ${value}`.execute(db)
      return (await column('select doc from kv'))[0]
    }
    assert.deepEqual(await set(sql`coalesce(${[3]}, doc)`), [3])
    assert.deepEqual(await set(sql`case when words is null then ${[7]} else doc end`), [7])
    if (database === POSTGRES) assert.deepEqual(await set(sql`doc || ${[]}`), [7])
    else await assert.rejects(set(sql`json_set('{}', '$.tags', ${['a']})`), /JSON.stringify/)
    await assert.rejects(sql`update kv set words = ${['a']}`.execute(db), /no JSON column/)
    if (database === MARIADB)
      assert.equal(
        (await sql`select id from ev where (id, u) in (${[[2, 1]]}) or id in (${[3, 4]})`.execute(db)).rows.length,
        2,
      )
    if (database === SQLITE) return
    await sql`update kv set words = ${new URL('http://localhost/a')}`.execute(db)
    assert.deepEqual(await column('select words from kv'), ['http://localhost/a'])
  })
})
