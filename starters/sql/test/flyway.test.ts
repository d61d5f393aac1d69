import assert from 'node:assert/strict'
import { test } from 'node:test'
import { assertFailure, assertHas, logs, warnings } from '../../../test/support/boot.js'
import { migrations, onEach, open, POSTGRES, SERVERS, SQLITE } from './databases.js'

const FILES = {
  'V1__prices.sql': 'create table price (cents integer);\r\ninsert into price values (5);\r\n',
  'V2__to_cents.sql': 'update price set cents = cents * 100;\n',
}
const V3 = { 'V3__one_more.sql': 'update price set cents = cents + 1;' }
const COUNT = 'update price set cents = cents + 1000;'
const CHECKSUMS = { one: 913783729, two: 305953889, count: 472758628 }

const migrate = (url, files, settings = {}, options = {}) =>
  open(url, {
    ...options,
    files: migrations(files),
    settings: Object.fromEntries(Object.entries(settings).map(([key, value]) => [`flyway.${key}`, value])),
  })
const cents = async (starting) => (await (await starting).column('select cents from price'))[0]

const APPLIED = [
  ['1', 'prices', 'SQL', 'V1__prices.sql', CHECKSUMS.one, true],
  ['2', 'to cents', 'SQL', 'V2__to_cents.sql', CHECKSUMS.two, true],
]

/** A database that Flyway has brought to version 2. `record` adds to its history. */
async function underFlyway(database, rows = APPLIED, table = 'flyway_schema_history') {
  const url = await database.newUrl()
  const { db, query } = await open(url)
  await query('create table price (cents integer)')
  await query('insert into price values (500)')
  await query(`create table ${table} (installed_rank integer not null primary key, version varchar(50),
    description varchar(200) not null, type varchar(20) not null, script varchar(1000) not null, checksum integer,
    installed_by varchar(100), installed_on timestamp default current_timestamp, execution_time integer, success boolean not null)`)
  let rank = 0
  const record = ([version, description, type, script, checksum, success]) =>
    db
      .insertInto(table)
      .values({ installed_rank: ++rank, version, description, type, script, checksum, success })
      .execute()
  for (const row of rows) await record(row)
  return { url, record, query }
}

onEach((database) => {
  test("Flyway's history is taken over, and only what it lacks is applied", async () => {
    for (const settings of [{ 'baseline-on-migrate': true }, {}]) {
      const { url, query } = await underFlyway(database)
      const before = await query('select * from flyway_schema_history')
      for (const _start of [1, 2]) assert.equal(await cents(migrate(url, { ...FILES, ...V3 }, settings)), 501)
      assert.deepEqual(await query('select * from flyway_schema_history'), before)
    }
    assert.deepEqual(warnings(), [])
  })

  test('a failure under Flyway is refused, until the advice is followed', async () => {
    const { url, query } = await underFlyway(database, [
      ...APPLIED,
      ['3', 'one more', 'SQL', 'V3__one_more.sql', 1, false],
    ])
    const { fix } = await assertFailure(
      migrate(url, { ...FILES, ...V3 }),
      'MIGRATION_FAILED',
      'V3__one_more.sql failed under Flyway',
    )
    await query(/delete from .*/.exec(fix)[0])
    assert.equal(await cents(migrate(url, { ...FILES, ...V3 })), 501)
  })

  test('a repeatable migration runs after the others, and again when it or a placeholder has changed', async () => {
    const url = await database.newUrl()
    const files = {
      ...FILES,
      'R__b.sql': 'update price set cents = cents + ${Step};',
      'R__a.sql': 'update price set cents = cents * 2',
    }
    assert.equal(await cents(migrate(url, files, { 'placeholders.step': 1 })), 1001)
    assert.equal(await cents(migrate(url, files, { 'placeholders.step': 1 })), 1001)
    assert.equal(await cents(migrate(url, files, { 'placeholders.step': 7 })), 1008)
    await assertFailure(
      migrate(url, { ...FILES, 'R__a.sql': `${COUNT}\nupdate nowhere set a = 1` }),
      'MIGRATION_FAILED',
      'R__a.sql:2',
    )
    assert.equal(await cents(migrate(url, { ...FILES, 'R__a.sql': COUNT })), 2008)
  })

  test('a history of repeatable migrations in format 1 is read, and a later one is refused', async () => {
    const url = await database.newUrl()
    const { query } = await migrate(url, FILES)
    // As the first release with them wrote it. This is never edited.
    await query(`create table vernal_schema_history_repeatable (description varchar(200) not null primary key,
      script varchar(255) not null, checksum varchar(64) not null, installed_on varchar(32) not null, format integer not null)`)
    await query(`insert into vernal_schema_history_repeatable values
      ('count up', 'R__count_up.sql', '921f284fe29b2b809e6c89108b1e6c51a890b1b8c75184afa43e5a5c3ca7d875', '2026-01-01T00:00:00.000Z', 1)`)
    assert.equal(await cents(migrate(url, { ...FILES, 'R__count_up.sql': COUNT })), 500)
    await query('update vernal_schema_history_repeatable set format = 2')
    await assertFailure(migrate(url, { ...FILES, 'R__count_up.sql': COUNT }), 'MIGRATION_HISTORY_UNUSABLE', 'format 2')
  })

  test('a .sql.conf can take the transaction away', async () => {
    const url = await database.newUrl()
    const files = {
      ...FILES,
      'V3__half.sql': `${COUNT} update nowhere set a = 1`,
      'v3__HALF.sql.conf': '\uFEFF# No\r\nexecuteInTransaction = False\r\n',
    }
    await assertFailure(migrate(url, files), 'MIGRATION_FAILED', 'cannot be rolled back')
    assert.equal(await cents(open(url)), 1500)
  })
})

test("Flyway's baselines, Java and undone migrations, repeatables and other table name are understood", async () => {
  const rows = [
    [null, '<< Flyway Schema Creation >>', 'SCHEMA', '"main"', null, true],
    ['1', '<< Flyway Baseline >>', 'BASELINE', '<< Flyway Baseline >>', null, true],
    ['1.5', 'in java', 'JDBC', 'db.migration.V1_5__in_java', null, true],
    ['1.7', 'gone', 'SQL', 'V1_7__gone.sql', 1, true],
    ['1.7', 'gone', 'DELETE', 'V1_7__gone.sql', 1, true],
    ['2.0', ...APPLIED[1].slice(1)],
    ['3', 'one more', 'SQL', 'V3__one_more.sql', 1, true],
    ['3', 'one more', 'UNDO_SQL', 'U3__one_more.sql', 2, true],
    [null, 'count up', 'SQL', 'R__count_up.sql', CHECKSUMS.count, true],
    [null, 'double', 'SQL', 'R__double.sql', 1, true],
  ]
  const { url } = await underFlyway(SQLITE, rows, 'changes')
  const files = { ...FILES, ...V3, 'R__count_up.sql': COUNT, 'R__double.sql': 'update price set cents = cents * 2' }
  for (const _start of [1, 2]) assert.equal(await cents(migrate(url, files, { table: 'changes' })), 1002)
  assert.deepEqual(warnings(), [])
})

test('what Flyway applies later is not applied again, and a file that has changed or gone is named', async () => {
  const { url, record } = await underFlyway(SQLITE)
  await assertFailure(
    migrate(url, { 'V2__to_cents.sql': FILES['V2__to_cents.sql'] }),
    'MIGRATION_MISSING',
    'V1__prices.sql',
  )
  await record(['3', 'one more', 'SQL', 'V3__one_more.sql', 12345, true])
  // This instance is older than the database, so it leaves the repeatable ones alone too.
  assert.equal(await cents(migrate(url, { ...FILES, 'R__count_up.sql': COUNT })), 500)
  logs.length = 0
  assert.equal(await cents(migrate(url, { ...FILES, ...V3 })), 500)
  assertHas(warnings().join(), 'V3__one_more.sql has changed since Flyway applied it')
})

test("a baseline above Flyway's last version is refused", async () => {
  const { url } = await underFlyway(SQLITE)
  const baseline = (version) =>
    migrate(url, { ...FILES, ...V3 }, { 'baseline-on-migrate': true, 'baseline-version': version })
  await assertFailure(baseline(3), 'MIGRATION_HISTORY_UNUSABLE', 'ends at version 2', 'V3__one_more.sql')
  assert.equal(await cents(baseline(2)), 501)
})

test('target stops at a version', async () => {
  const url = await SQLITE.newUrl()
  const upTo = (target) => cents(migrate(url, { ...FILES, ...V3 }, { target }))
  await assertFailure(upTo('1.5'), 'MIGRATION_MISSING', 'target is 1.5')
  for (const [target, expected] of [
    ['1.5?', 5],
    ['current', 5],
    ['next', 500],
    ['2', 500],
    ['1', 500],
    ['LATEST', 501],
  ])
    assert.equal(await upTo(target), expected, target)
})

test('placeholders are replaced, and in edition 2 one without a value is refused', async () => {
  const words = async (text, settings, options, more) =>
    (
      await (
        await migrate(
          undefined,
          { 'V1__a.sql': `-- \${unused}\ncreate table t as select '${text}' as a`, ...more },
          settings,
          options,
        )
      ).column('select a from t')
    )[0]
  const given = { 'placeholders.shopName': '$& co' }
  assert.equal(
    await words('${shopname} ${other} ${flyway:filename} ${flyway:defaultSchema}', given),
    '$& co ${other} V1__a.sql main',
  )
  assert.equal(await words('${shop_name}', {}, { env: { SPRING_FLYWAY_PLACEHOLDERS_SHOP_NAME: 'env' } }), 'env')
  assert.equal(await words('${shopName}', { ...given, 'placeholder-replacement': false }), '${shopName}')
  assert.equal(
    await words(
      '${a} #[shopName]',
      { ...given, 'placeholder-prefix': '#[', 'placeholder-suffix': ']' },
      { edition: 2 },
    ),
    '${a} $& co',
  )
  await assertFailure(
    words('${other}', given, { edition: 2 }),
    'INVALID_SQL_SCRIPT',
    'placeholders.other',
    'V1__a.sql:2',
  )
  assert.equal(
    await words('${other}', given, { edition: 2 }, { 'V1__a.sql.conf': 'placeholderReplacement=false' }),
    '${other}',
  )
})

test('a .sql.conf may name an encoding, and what it cannot honour is refused', async () => {
  const files = (conf) => ({
    'V1__a.sql': Buffer.from("create table t as select 'é' as a", 'latin1'),
    'V1__a.sql.conf': `encoding=ISO-8859-1\n${conf}`,
  })
  assert.deepEqual(await (await migrate(undefined, files(''))).column('select a from t'), ['é'])
  for (const line of ['shouldExecute=${env}==test', 'executeInTransaction=flase'])
    await assertFailure(migrate(undefined, files(line)), 'INVALID_SQL_SCRIPT', 'V1__a.sql.conf', line.split('=')[0])
})

onEach((database) => {
  test('schemas are created, and the first has the tables and the history', async () => {
    const url = await database.newUrl()
    const files = {
      ...FILES,
      'V3__who.sql': "create table audit_log.who as select '${flyway:user} ${flyway:defaultSchema}' as name",
    }
    for (const settings of [{ schemas: 'shop,audit_log' }, { schemas: 'audit_log', 'default-schema': 'shop' }]) {
      const { column } = await migrate(url, files, { ...settings, 'placeholder-replacement': true })
      assert.deepEqual(await column('select cents from shop.price'), [500])
      assert.deepEqual(await column('select name from audit_log.who'), ['vernal shop'])
      assert.deepEqual(await column('select version from shop.vernal_schema_history order by 1'), ['1', '2', '3'])
    }
  })

  test('migrations that have begun in the usual schema stay there, with a warning', async () => {
    const url = await database.newUrl()
    await migrate(url, FILES)
    assert.equal(await cents(migrate(url, { ...FILES, ...V3 }, { schemas: 'elsewhere' })), 501)
    assertHas(warnings().join(), `have their history in ${database === POSTGRES ? 'public' : 'test'}`)
  })
}, SERVERS)
