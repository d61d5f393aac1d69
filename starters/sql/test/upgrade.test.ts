import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { test } from 'node:test'
import { assertFailure, assertHas, logs, warnings } from '../../../test/support/boot.js'
import { inZone, MARIADB, migrations, onEach, open, POSTGRES, SERVERS, SQLITE } from './databases.js'

const TIMES = ['2024-01-10T12:00:00Z', '2024-07-10T12:00:00Z'].map((text) => new Date(text))
const ROWS = TIMES.map((time) => ({ plain: time, zoned: time }))
const V1 = {
  postgresql: 'create table event (plain timestamp, zoned timestamptz)',
  mysql: 'create table event (plain datetime, zoned timestamp null on update current_timestamp)',
  sqlite: 'create table event (plain timestamp, zoned timestamp)',
}
const choose = (zone) => ({ 'datasource.time-zone': zone })

/** A database that edition 1 has filled. `next` starts edition 2 on it. */
async function filled(database, files = { 'V1__events.sql': V1[database.vendor] }) {
  const url = await database.newUrl()
  const old = await open(url, { files: migrations(files) })
  if (!files['V1__events.sql']) await old.query(V1[database.vendor])
  await old.db.insertInto('event').values(ROWS).execute()
  logs.length = 0
  const next = (settings, more) => open(url, { edition: 2, files: migrations({ ...files, ...more }), settings })
  return { url, old, next }
}

async function loadZone({ column }, zone) {
  if ((await column(`select name from mysql.time_zone_name where name = '${zone}'`)).length > 0) return
  const input = execFileSync('mariadb-tzinfo-to-sql', [`/usr/share/zoneinfo/${zone}`, zone])
  execFileSync('mariadb', ['--no-defaults', `--socket=${await column('select @@socket')}`, '-uroot', 'mysql'], {
    input,
  })
}

const rowsOf = async (starting) => (await starting).query('select * from event order by plain')

onEach((database) => {
  for (const zone of ['Europe/Berlin', 'America/Chicago']) {
    test(`dates written in ${zone} are never shifted: start-up stops, and both ways on keep them`, async (t) => {
      inZone(t, zone)
      const { old, next } = await filled(database)
      const { fix } = await assertFailure(next(), 'DATES_IN_LOCAL_TIME', 'event.plain', 'time-zone=local')
      assert.deepEqual(await rowsOf(next(choose('local'))), ROWS)
      if (database === MARIADB) await loadZone(old, zone)
      const conversion = { 'V2__to_utc.sql': fix.match(/^.*;$/gm).join('\n') }
      assert.deepEqual(await rowsOf(next(choose('utc'), conversion)), ROWS)
      process.env.TZ = 'Asia/Tokyo'
      assert.deepEqual(await rowsOf(next({}, conversion)), ROWS)
    })
  }

  test('dates written in UTC, and a database that edition 2 has made, need no step', async (t) => {
    assert.deepEqual(await rowsOf((await filled(database)).next()), ROWS)
    inZone(t, 'Europe/Berlin')
    const url = await database.newUrl()
    const options = { edition: 2, files: migrations({ 'V1__events.sql': V1[database.vendor] }) }
    await (await open(url, options)).db.insertInto('event').values(ROWS).execute()
    assert.deepEqual(await rowsOf(open(url, options)), ROWS)
    assert.deepEqual(warnings(), [])
  })

  test('the marks of format 1 are read', async (t) => {
    inZone(t, 'Europe/Berlin')
    const { old, next } = await filled(database)
    const mark = (text) =>
      old.query(
        database === POSTGRES
          ? `comment on table vernal_schema_history is '${text}'`
          : `alter table vernal_schema_history comment '${text}'`,
      )
    await mark('vernal:1 dates=utc')
    await next()
    assert.deepEqual(warnings(), [])
    await mark('vernal:1 dates=unknown')
    await next()
    assertHas(warnings().join(), 'event.plain')
  })

  test('rows of unknown origin get a warning at each start, until the key is written', async (t) => {
    inZone(t, 'Europe/Berlin')
    const { next } = await filled(database, {})
    const baseline = [{ 'sql.migration.baseline-on-migrate': true }, { 'V2__nothing.sql': '' }]
    for (const options of [[], baseline, baseline]) await next(...options)
    assert.equal(warnings().filter((text) => text.includes('event.plain')).length, 3)
    await next(choose('utc'))
    assert.equal(warnings().length, 3)
  })
}, SERVERS)

test("MySQL's TIMESTAMP is guarded when only the server is outside UTC", MARIADB.needs, async (t) => {
  const admin = await open(await MARIADB.newUrl())
  await admin.query("set global time_zone = '+09:00'")
  try {
    const { url, next } = await filled(MARIADB)
    const { problem, fix } = await assertFailure(next(), 'DATES_IN_LOCAL_TIME')
    assert.match(problem, /: event\.zoned\.$/)
    assert.deepEqual(await rowsOf(next(choose('utc'), { 'V2__to_utc.sql': fix.match(/^.*;$/gm).join('\n') })), ROWS)
    inZone(t, 'Europe/Berlin')
    await assertFailure(
      open(`${url}?serverTimezone=GMT%2B8`, { edition: 2 }),
      'INVALID_DATABASE_URL',
      'time-zone=local',
    )
  } finally {
    await admin.query('set global time_zone = system')
  }
})

test("SQLite's ISO dates are found as they were, and no row is rewritten", async (t) => {
  inZone(t, 'America/Chicago')
  const { old, next } = await filled(SQLITE)
  const { db } = await next()
  assert.deepEqual(await db.selectFrom('event').selectAll().where('plain', '=', TIMES[0]).execute(), [ROWS[0]])
  assert.deepEqual(await db.selectFrom('event').selectAll().where('plain', '<=', TIMES[1]).execute(), ROWS)
  await db.insertInto('event').values(ROWS[0]).execute()
  assert.deepEqual(
    await old.column('select plain from event'),
    [...TIMES, TIMES[0]].map((time) => time.toISOString()),
  )
})

test("SQLite's date columns keep the times that edition 1 put there, and their keys still match", async (t) => {
  inZone(t, 'Europe/Berlin')
  const url = await SQLITE.newUrl()
  const old = await open(url)
  await old.query('create table task (due date primary key)')
  await old.query('create table holiday (day date primary key)')
  const [due, day] = [[new Date('2024-05-10T14:00:00Z'), new Date(2024, 4, 12)], new Date('2024-05-10')]
  await old.db
    .insertInto('task')
    .values(due.map((each) => ({ due: each })))
    .execute()
  await old.db.insertInto('holiday').values({ day }).execute()
  const { db, query, column } = await open(url, { edition: 2 })
  for (const each of due)
    assert.deepEqual(await db.selectFrom('task').selectAll().where('due', '=', each).execute(), [{ due: each }])
  await assert.rejects(db.insertInto('holiday').values({ day: '2024-05-10' }).execute(), /UNIQUE/)
  await query('create table closed (day date references holiday)')
  await db.insertInto('closed').values({ day }).execute()
  assert.deepEqual(await column('select day from closed natural join holiday'), [day])
})

onEach((database) => {
  for (const zone of ['Europe/Berlin', 'America/Chicago']) {
    test(`the move from ${zone} to UTC passes a key on the column, and names what the database fills`, async (t) => {
      inZone(t, zone)
      const url = await database.newUrl()
      const type = database === POSTGRES ? 'timestamp' : 'datetime'
      const files = { 'V1__slots.sql': `create table slot (at ${type} primary key, made ${type} default now())` }
      const old = await open(url, { files: migrations(files) })
      const times = Array.from({ length: 12 }, (_, hour) => new Date(Date.UTC(2024, 0, 10, (hour * 5) % 12)))
      await old.db
        .insertInto('slot')
        .values(times.map((at) => ({ at })))
        .execute()
      const next = (settings, more) => open(url, { edition: 2, files: migrations({ ...files, ...more }), settings })
      const { fix } = await assertFailure(next(), 'DATES_IN_LOCAL_TIME', 'fills slot.made by default')
      if (database === MARIADB) await loadZone(old, zone)
      const moved = await next(choose('utc'), { 'V2__to_utc.sql': fix.match(/^.*;$/gm).join('\n') })
      assert.deepEqual(
        await moved.column('select at from slot order by at'),
        times.toSorted((a, b) => a - b),
      )
    })
  }
}, SERVERS)
