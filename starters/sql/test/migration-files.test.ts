import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { describe, test } from 'node:test'
import { sql } from '@vernal/starter-sql'
import fc from 'fast-check'
import { assertFailure } from '../../../test/support/boot.js'
import { binary } from '../../../test/support/services.js'
import { SEEDED } from '../../../test/support/settings.js'
import { MARIADB, migrations, onEach, open, POSTGRES, SERVERS, SQLITE } from './databases.js'

const migrate = (url, files) => open(url, { files: migrations(files) })
const FAMILY = {
  'V1__family.sql': `create table parent (id integer primary key);
    create table child (parent integer, foreign key (parent) references parent (id) on delete cascade);
    insert into parent values (1), (2); insert into child values (1), (2);`,
}
const children = async (starting) => (await starting).column('select parent from child order by 1')
const rebuild = (where = '') => `create table fresh (id integer primary key, name text);
  insert into fresh select id, 'x' from parent ${where}; drop table parent; alter table fresh rename to parent;`

describe('sqlite foreign keys', () => {
  test("rebuilding a parent keeps its children's rows, and they cascade afterwards", async () => {
    const forms = [
      rebuild(),
      `pragma foreign_keys = on; ${rebuild()}`,
      `PRAGMA foreign_keys=OFF; begin; ${rebuild()} commit; PRAGMA foreign_keys=ON;`,
    ]
    for (const text of forms) {
      for (const url of [undefined, await SQLITE.newUrl()]) {
        const started = await migrate(url, { ...FAMILY, 'V2__rebuild.sql': text })
        assert.deepEqual(await children(started), [1, 2])
        await started.query('delete from parent where id = 1')
        assert.deepEqual(await children(started), [2])
      }
    }
  })

  test('a migration that leaves a broken reference fails, and is rolled back', async () => {
    const url = await SQLITE.newUrl()
    const renamedFirst =
      'alter table parent rename to old; create table parent (id integer primary key); drop table old'
    for (const text of [rebuild('where id = 1'), 'drop table parent', renamedFirst]) {
      await assertFailure(
        migrate(url, { ...FAMILY, 'V2__a.sql': text }),
        'MIGRATION_FAILED',
        'child refers to',
        'was rolled back',
      )
      assert.deepEqual(await children(open(url)), [1, 2])
    }
    const unchecked = { ...FAMILY, 'V2__a.sql': 'pragma foreign_keys = off; insert into child values (9)' }
    await assertFailure(migrate(url, unchecked), 'MIGRATION_FAILED', 'child refers to parent in 1 row')
  })

  test('a delete cascades in a migration that drops or rebuilds another parent', async () => {
    const other = `create table other (id integer primary key); create table part (id references other on delete cascade);
      create table loose (id references parent on delete set null);
      insert into other values (1); insert into part values (1); insert into loose values (1)`
    const text = `delete from parent where id = 1; insert into parent values (1);
      create table fresh (id integer primary key); insert into fresh values (1); drop table other; alter table fresh rename to other`
    const started = await migrate(undefined, { ...FAMILY, 'V2__other.sql': other, 'V3__a.sql': text })
    assert.deepEqual(await children(started), [2])
    assert.deepEqual(await started.column('select id from part union all select id from loose'), [1, null])
    assert.deepEqual(await started.query('select name from sqlite_temp_master'), [])
  })

  test('a delete still cascades, and a reference that was broken before stops nothing', async () => {
    const text = 'create table scratch (a); delete from parent where id = 1; drop table scratch'
    assert.deepEqual(await children(migrate(undefined, { ...FAMILY, 'V2__a.sql': text })), [2])
    const url = await SQLITE.newUrl()
    const { query } = await migrate(url, FAMILY)
    for (const statement of ['pragma foreign_keys = off', 'insert into child values (9)']) await query(statement)
    assert.deepEqual(await children(migrate(url, { ...FAMILY, 'V2__a.sql': rebuild() })), [1, 2, 9])
  })
})

test('a MySQL file that switches autocommit off or locks a table is applied once', MARIADB.needs, async () => {
  const url = await MARIADB.newUrl()
  const files = {
    ...FAMILY,
    'V2__dump.sql': 'SET AUTOCOMMIT = 0; START TRANSACTION; insert into child values (1); COMMIT;',
    'V3__locked.sql': 'lock tables child write; insert into child values (2);',
  }
  for (const _start of [1, 2]) assert.deepEqual(await children(migrate(url, files)), [1, 1, 2, 2])
})

onEach((database) => {
  test('each file starts from a clean session', async () => {
    const unchecked = {
      mysql: 'SET FOREIGN_KEY_CHECKS=0;',
      postgresql: 'set session_replication_role = replica;',
      sqlite: 'pragma foreign_keys = off;',
    }
    const files = {
      ...FAMILY,
      'V2__dirty.sql': `${unchecked[database.vendor]} create temporary table child (parent integer);`,
      'V3__stray.sql': 'insert into child values (9)',
    }
    await assertFailure(migrate(await database.newUrl(), files), 'MIGRATION_FAILED', 'V3__stray.sql:1', /foreign key/i)
  })

  test('a CR between quotes is data unless it is how the file ends its lines, and checksums are as ever', async () => {
    for (const [saved, expected] of [
      ["create table t (a text);\ninsert into t values ('a\rb\r\nc');\n", 'a\rb\r\nc'],
      ["create table t (a text); -- x\r\ninsert into t values ('a\rb\r\nc');\r\n", 'a\rb\nc'],
      ["create table t (a text); insert into t -- x\rvalues ('a\rb');\r", 'a\nb'],
      ["create table t (a text);\ninsert into t -- x\rvalues ('a\rb');\n", 'a\rb'],
    ]) {
      const { column } = await migrate(await database.newUrl(), { 'V1__a.sql': saved })
      assert.deepEqual(await column('select a from t'), [expected])
      const checksum = createHash('sha256').update(saved.replace(/\r\n?/g, '\n').trimEnd()).digest('hex')
      assert.deepEqual(await column('select checksum from vernal_schema_history'), [checksum])
    }
  })
})

onEach((database) => {
  test("the output of the database's own dump tool is a migration, whatever its rows hold", async () => {
    const [source, target] = [await database.newUrl(), await database.newUrl()]
    const { db, query } = await open(source)
    const isPostgres = database === POSTGRES
    const key = isPostgres ? 'generated always as identity' : 'auto_increment'
    await query(
      `create table said (id integer ${key} primary key, words text, raw ${isPostgres ? 'bytea' : 'varbinary(9)'}, doc json)`,
    )
    const unit = fc.constantFrom(...'\t\n\r\v\b\\\'".;Nué☃', '\\.', '\n\\.\n', '--', '$$', '/*')
    const rows = fc
      .sample(fc.option(fc.string({ unit })), { ...SEEDED, numRuns: 600 })
      .map((words) => ({ words, raw: Buffer.from([0, 39, 92]), doc: sql.val({ words }) }))
    await db.insertInto('said').values(rows).execute()
    const dump = isPostgres
      ? execFileSync(binary('pg_dump'), [source])
      : execFileSync(binary('mariadb-dump'), [
          '--no-defaults',
          `--socket=${(await query('select @@socket as s'))[0].s}`,
          '-uroot',
          '--hex-blob',
          new URL(source).pathname.slice(1),
        ])
    const copy = await migrate(target, {
      'V1__dump.sql': dump,
      'V2__next.sql': "insert into said (words) values ('next')",
    })
    const all = await copy.query('select * from said order by id')
    assert.equal(all.pop().id, 601)
    assert.deepEqual(all, await query('select * from said order by id'))
  })
}, SERVERS)

test("psql's guards are passed over, and its other commands are refused by name", POSTGRES.needs, async () => {
  const url = await POSTGRES.newUrl()
  for (const [text, ...expected] of [
    ['select 1;\n\\connect shop\n', '\\connect', 'V1__a.sql:2'],
    ['copy t from stdin with csv;\n1\n\\.\n', 'without options'],
    ['copy t from stdin;\n1\n', 'never closed'],
  ])
    await assertFailure(migrate(url, { 'V1__a.sql': text }), 'INVALID_SQL_SCRIPT', ...expected)
  const text = '\\restrict a1\r\ncreate table t (a text);\r\nCOPY t FROM stdin;\r\nx\r\n\r\n\\.\r\n\\unrestrict a1\r\n'
  assert.deepEqual(await (await migrate(url, { 'V1__a.sql': text })).column('select a from t'), ['x', ''])
})

test('in edition 1, a name that is built into Flyway stays text until placeholders are asked for', async () => {
  const files = migrations({ 'V1__a.sql': "create table t (a); insert into t values ('${flyway:filename}')" })
  const stored = async (settings) => (await open(undefined, { files, settings })).column('select a from t')
  assert.deepEqual(await stored(), ['${flyway:filename}'])
  assert.deepEqual(await stored({ 'sql.migration.placeholders.other': 'x' }), ['V1__a.sql'])
})
