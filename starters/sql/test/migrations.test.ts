import assert from 'node:assert/strict'
import { test } from 'node:test'
import fc from 'fast-check'
import { assertFailure, logs, warnings } from '../../../test/support/boot.js'
import { SEEDED } from '../../../test/support/settings.js'
import { MARIADB, migrations, onEach, open, POSTGRES, SQLITE } from './databases.js'

const V1 = { 'V1__notes.sql': 'create table note (id integer primary key);\n' }
const insert = (id) => `insert into note values (${id});\n`
const HISTORY = 'select version, state from vernal_schema_history order by version'
const migrate = (url, files, settings = {}) =>
  open(url, {
    files: migrations(files),
    settings: Object.fromEntries(Object.entries(settings).map(([key, value]) => [`sql.migration.${key}`, value])),
  })

/** As the first release wrote it. Every later release must open this, so it is never edited. */
const FORMAT_1 = [
  `create table vernal_schema_history (version varchar(100) not null primary key, script varchar(255) not null,
    checksum varchar(64) not null, state varchar(16) not null, installed_on varchar(32) not null, format integer not null)`,
  `insert into vernal_schema_history values ('1', '', '', 'baseline', '2026-01-01T00:00:00.000Z', 1),
    ('1.1', 'V1_1__first.sql', '5b23905068f1909231f121c466a0550df5c826421f5abc5cb1448dc7efb6099e', 'applied', '2026-01-01T00:00:01.000Z', 1)`,
  'create table note (id integer primary key)',
]

onEach((database) => {
  test('each migration is applied once, and a new one at the next start', async () => {
    const url = await database.newUrl()
    await migrate(url, { ...V1, 'V2__第一.sql': insert(1) })
    const { notes, query } = await migrate(url, { ...V1, 'V2__第一.sql': insert(1), 'more/v2_1__Next.SQL': insert(2) })
    assert.deepEqual(await notes(), [1, 2])
    assert.deepEqual(
      await query(HISTORY),
      ['1', '2', '2.1'].map((version) => ({ version, state: 'applied' })),
    )
  })

  test('a history of format 1 is read and continued, and one of a later format is left alone', async () => {
    const url = await database.newUrl()
    const { query } = await open(url)
    for (const statement of FORMAT_1) await query(statement)
    const files = { ...V1, 'V1_1__first.sql': '-- é\ninsert into note values (1);\n', 'V2__second.sql': insert(2) }
    assert.deepEqual(await (await migrate(url, files)).notes(), [2])
    await query("update vernal_schema_history set format = 2 where version = '2'")
    await assertFailure(migrate(url, files), 'MIGRATION_HISTORY_UNUSABLE', 'format 2', 'Upgrade')
  })

  test('instances that start together apply each migration once', async () => {
    const url = await database.newUrl()
    const files = { 'V1__runs.sql': 'create table run (id integer);' }
    for (let id = 2; id <= 9; id++) files[`V${id}__run.sql`] = `insert into run values (${id});`
    const [{ column }] = await Promise.all([1, 2, 3, 4].map(() => migrate(url, files)))
    assert.deepEqual(await column('select id from run order by id'), [2, 3, 4, 5, 6, 7, 8, 9])
    assert.equal(logs.filter(({ msg }) => msg.startsWith('Applied')).length, 9)
  })

  test('a migration that fails names its line, is rolled back, and runs once corrected', async () => {
    const url = await database.newUrl()
    const broken = { ...V1, 'V2__fill.sql': `${insert(1)}\n-- next\ninsert into nowhere values (2);` }
    await assertFailure(migrate(url, broken), 'MIGRATION_FAILED', 'V2__fill.sql:4', 'nowhere', 'rolled back')
    assert.deepEqual(await (await migrate(url, { ...V1, 'V2__fill.sql': insert(2) })).notes(), [2])
  })

  test('one that cannot be rolled back stops every start, until the advice is followed', async () => {
    const url = await database.newUrl()
    const start = {
      sqlite: 'vacuum;',
      postgresql: 'create index concurrently if not exists by_id on note (id);',
      mysql: 'create table if not exists tag (id integer);',
    }[database.vendor]
    const broken = { ...V1, 'V2__half.sql': `${start}\n${insert(1)}insert into nowhere values (2);` }
    await assertFailure(migrate(url, broken), 'MIGRATION_FAILED', 'V2__half.sql:3', 'cannot be rolled back')
    const corrected = { ...V1, 'V2__half.sql': `${start}\n${insert(2)}` }
    const { fix } = await assertFailure(migrate(url, corrected), 'MIGRATION_FAILED', 'did not finish')
    await (await open(url)).query(/delete from .*/.exec(fix)[0])
    await migrate(url, corrected)
    assert.deepEqual(await (await migrate(url, corrected)).notes(), [1, 2])
  })

  test('a database with tables and no history needs a baseline', async () => {
    const url = await database.newUrl()
    await (await open(url)).query('create table note (id integer)')
    const files = { ...V1, 'V2__a.sql': insert(2), 'V3__b.sql': insert(3) }
    await assertFailure(migrate(url, files), 'MIGRATION_HISTORY_MISSING', '(note)', 'baseline-on-migrate')
    await migrate(url, files, { 'baseline-on-migrate': true, 'baseline-version': 2 })
    assert.deepEqual(await (await migrate(url, files)).notes(), [3])
  })

  test("another starter's own tables need no baseline", async () => {
    const url = await database.newUrl()
    await (await open(url)).query('create table vernal_batch_lock (id integer)')
    assert.deepEqual(await (await migrate(url, { ...V1, 'V2__a.sql': insert(2) })).notes(), [2])
  })

  test("a migration's own transaction, schema or switched-off foreign keys do not reach the next one", async () => {
    const change = {
      sqlite: 'pragma foreign_keys = off;',
      postgresql: "select set_config('search_path', '', false);",
      mysql: 'use information_schema;',
    }[database.vendor]
    const url = await database.newUrl()
    const files = {
      ...V1,
      'V2__own.sql': `begin; ${insert(1)} commit; begin; ${insert(2)}`,
      'V2_1__undone.sql': `begin; ${insert(3)} rollback;`,
      'V3__session.sql': change,
      'V4__tags.sql': 'create table tag (note integer, foreign key (note) references note (id));',
    }
    await migrate(url, files)
    assert.deepEqual(await (await migrate(url, files)).notes(), [1, 2])
    await assertFailure(
      migrate(await database.newUrl(), { ...files, 'V5__stray.sql': 'insert into tag values (9);' }),
      'MIGRATION_FAILED',
      /foreign key/i,
    )
  })
})

onEach(
  (database) => {
    test('a failed migration leaves no table behind', async () => {
      const url = await database.newUrl()
      await assertFailure(migrate(url, { 'V1__notes.sql': `${V1['V1__notes.sql']}nonsense;` }), 'MIGRATION_FAILED')
      assert.deepEqual(await (await migrate(url, V1)).notes(), [])
    })
  },
  [SQLITE, POSTGRES],
)

onEach(
  (database) => {
    test('a migration may take longer than a query may', async () => {
      const sleep = database === POSTGRES ? 'select pg_sleep(1.5)' : 'select sleep(1.5)'
      const files = migrations({ 'V1__slow.sql': sleep })
      const { query } = await open(await database.newUrl(), { files, settings: { 'datasource.query-timeout': '1s' } })
      await assert.rejects(query(sleep), /did not answer within 1s/)
    })
  },
  [POSTGRES, MARIADB],
)

test('a user who may not create the history table is told so', POSTGRES.needs, async () => {
  const url = await POSTGRES.newUrl()
  const { query } = await open(url)
  await query("create user reader password 'reading'")
  await query('revoke create on schema public from public')
  const starting = migrate(`${url}?user=reader&password=reading`, V1)
  await assertFailure(starting, 'MIGRATION_HISTORY_UNUSABLE', 'permission denied', 'tables in public')
})

test('a changed file is refused, and the advice accepts it', async () => {
  const url = await SQLITE.newUrl()
  const { query } = await migrate(url, V1)
  const edited = { 'V1__notes.sql': `-- Notes.\n${V1['V1__notes.sql']}`, 'V2__a.sql': insert(2) }
  const { fix } = await assertFailure(migrate(url, edited), 'MIGRATION_CHANGED', 'db/migration/V1__notes.sql')
  assert.deepEqual(await query('select * from note'), [])
  await query(/update .*/.exec(fix)[0])
  assert.deepEqual(await (await migrate(url, edited)).notes(), [2])
})

test('saving a file in another way is no change', async () => {
  const url = await SQLITE.newUrl()
  const text = "create table note (id text);\ninsert into note values ('é\n☃');\n"
  const crlf = text.replaceAll('\n', '\r\n')
  const utf16 = Buffer.from(`\uFEFF${crlf}`, 'utf16le')
  for (const saved of [utf16, text, `\uFEFF${text}`, crlf, text.trimEnd(), Buffer.from(utf16).swap16()])
    assert.deepEqual(await (await migrate(url, { 'V1__notes.sql': saved })).notes(), ['é\n☃'])
})

test('a legacy encoding is refused until it is named', async () => {
  const files = { 'V1__notes.sql': Buffer.from("create table note as select 'é' as id", 'latin1') }
  await assertFailure(migrate(undefined, files), 'UNREADABLE_FILE', 'V1__notes.sql')
  assert.deepEqual(await (await migrate(undefined, files, { encoding: 'windows-1252' })).notes(), ['é'])
})

test('a missing file is refused, unless it is newer than all that the application has', async () => {
  const url = await SQLITE.newUrl()
  await migrate(url, { ...V1, 'V2__a.sql': insert(2), 'V3__b.sql': insert(3) })
  await assertFailure(migrate(url, { ...V1, 'V3__b.sql': insert(3) }), 'MIGRATION_MISSING', 'V2__a.sql')
  await migrate(url, V1)
  assert.deepEqual(warnings(), ['The database has had migrations that are newer than this application: 2, 3'])
})

test('a version below an applied one needs out-of-order', async () => {
  const url = await SQLITE.newUrl()
  await migrate(url, { ...V1, 'V3__b.sql': insert(3) })
  const files = { ...V1, 'V2__a.sql': insert(2), 'V3__b.sql': insert(3) }
  await assertFailure(migrate(url, files), 'MIGRATION_OUT_OF_ORDER', 'V2__a.sql', 'V3__b.sql')
  assert.deepEqual(await (await migrate(url, files, { 'out-of-order': true })).notes(), [2, 3])
})

test('duplicate versions and misnamed files are refused, and other files are passed over', async () => {
  await assertFailure(migrate(undefined, { ...V1, 'V01.0__b.sql': '' }), 'DUPLICATE_MIGRATION', 'V1__notes', 'V01.0__b')
  for (const name of ['V2_add.sql', 'R_views.sql', 'U2__undo.sql', 'afterMigrate.sql', '2__add.sql'])
    await assertFailure(migrate(undefined, { ...V1, [name]: '' }), 'INVALID_SQL_SCRIPT', name)
  const others = { 'README.md': '', '._V1__notes.sql': '\0', 'V1__notes.sql~': '', 'V2__empty.sql': '-- nothing' }
  assert.deepEqual(await (await migrate(undefined, { ...V1, ...others })).notes(), [])
})

test('versions are ordered as numbers, part by part', async () => {
  const version = fc.tuple(fc.bigInt(1n, 10n ** 20n), fc.bigInt(0n, 12n))
  const versions = fc.uniqueArray(fc.oneof(version, fc.tuple(fc.bigInt(1n, 11n), fc.bigInt(0n, 12n))), {
    selector: String,
  })
  const property = fc.asyncProperty(versions, fc.constantFrom('.', '_', '.0'), async (all, between) => {
    const files = all.map((parts) => [`V${parts.join(between)}__a.sql`, `insert into run values ('${parts}')`])
    const { column } = await migrate(undefined, {
      'V0.1__runs.sql': 'create table run (id text)',
      ...Object.fromEntries(files),
    })
    const sorted = all.toSorted((a, b) => Number(a[0] - b[0] || a[1] - b[1]))
    assert.deepEqual(await column('select id from run order by rowid'), sorted.map(String))
  })
  await fc.assert(property, { ...SEEDED, numRuns: 15 })
})

test('the folders, the table and the switch can be set', async () => {
  const files = { 'sqlite/V1__notes.sql': V1['V1__notes.sql'], 'mysql/V1__notes.sql': 'nonsense' }
  const locations = 'filesystem:resources/db/migration/{vendor},optional:classpath:none'
  const { column } = await migrate(undefined, files, { locations, table: 'changes' })
  assert.deepEqual(await column('select script from changes'), ['V1__notes.sql'])
  await assertFailure(migrate(undefined, V1, { locations: 'classpath:db/typo' }), 'INVALID_SQL_SCRIPT', 'db/typo')
  assert.deepEqual(await (await migrate(undefined, V1, { enabled: false })).query('select * from sqlite_master'), [])
})

test("another tool's history table is not taken for ours", async () => {
  const url = await SQLITE.newUrl()
  await (await open(url)).query("create table flyway_schema_history as select '1' as version, 1 as success")
  await assertFailure(migrate(url, V1, { table: 'flyway_schema_history' }), 'MIGRATION_HISTORY_UNUSABLE')
})
