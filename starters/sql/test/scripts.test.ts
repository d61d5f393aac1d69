import assert from 'node:assert/strict'
import { test } from 'node:test'
import fc from 'fast-check'
import { assertFailure, assertHas, assertLacks, logs, warnings } from '../../../test/support/boot.js'
import { SEEDED } from '../../../test/support/settings.js'
import { NOTES, onEach, open, SQLITE } from './databases.js'

const SCHEMA = 'create table if not exists note (id integer primary key);'
const insert = (id) => `insert into note values (${id});\n`
const init = (url, files, settings = {}) =>
  open(url, {
    files: Object.fromEntries(Object.entries(files).map(([name, text]) => [`resources/${name}`, text])),
    settings: Object.fromEntries(Object.entries(settings).map(([key, value]) => [`sql.init.${key}`, value])),
  })

const TRICKY = [';', "'", '"', '`', '\\', '--', '-- ', '#', '/*', '*/', '$$', '$a$', '\n', '[', ']', '(', '?', '$1']
const WORDS = [' begin ', '; end', '\ndelimiter //\n', 'é', ' ', 'x']
const content = fc.array(fc.constantFrom(...TRICKY, ...WORDS), { maxLength: 8 }).map((parts) => parts.join(''))

const doubled = (text) => `'${text.replaceAll("'", "''")}'`
const escaped = (text) => text.replace(/['"\\]/g, '\\$&')
const oneLine = (text) => text.replaceAll('\n', ' ')
const inert = (text) => text.replaceAll('*', '')
const COMMENTS = [() => '', (text) => `-- ${oneLine(text)}\n`, (text) => `/* ${inert(text)} */`]

/** Each way in which a database lets a text be quoted, a name be quoted, and a comment be written. */
const SYNTAX = {
  sqlite: {
    texts: [doubled],
    names: [(text) => `"${text.replaceAll('"', '""')}"`, (text) => `[${text.replaceAll(']', '')}]`],
    comments: [...COMMENTS, (text) => `/* /* ${inert(text)} */`],
  },
  postgresql: {
    texts: [doubled, (text) => `E'${escaped(text)}'`, (text) => `$tag$${text}$tag$`],
    names: [(text) => `"${text.replaceAll('"', '""')}"`, () => 'a$$b'],
    comments: [...COMMENTS, (text) => `/* /* ${inert(text)} */ ; ' */`],
  },
  mysql: {
    texts: [(text) => doubled(text.replaceAll('\\', '\\\\')), (text) => `"${escaped(text)}"`],
    names: [(text) => `\`${text.replaceAll('`', '``')}\``],
    comments: [...COMMENTS, (text) => `#${oneLine(text)}\n`],
  },
}

/** Each script leaves 1, 2 and 3 in `note`. */
const ROUTINES = {
  sqlite: `
    create table source (id integer, "end" integer);
    CREATE TEMP TRIGGER copy AFTER INSERT ON source WHEN case when new.id > 0 then 1 end BEGIN
      insert into note values (case when new.end then 1 else 0 end); -- end;
      insert into note values (2);
    END;
    insert into source values (1, 1); insert into note values (3)`,
  postgresql: `
    create function one() returns integer language plpgsql as $$ begin perform 'a;'; return 1; end; $$;
    create procedure two() language sql begin atomic
      insert into note values (case when true then 2 end); select 1;
    end;
    create table source (id integer);
    create rule copy as on insert to source do instead (insert into note values (one()); insert into note values (3));
    do $body$ begin call two(); end $body$;
    insert into source values (0)`,
  mysql: `
    create table event (begin integer, end integer);
    DELIMITER $$
    create procedure one() begin if true then insert into note values (1); end if; end$$
    DELIMITER ;
    create definer = current_user() trigger copy after insert on event for each row begin
      declare continue handler for not found begin end;
      if new.begin then begin insert into note values (case when new.end then 2 end); end; end if;
      case 1 when 1 then set @a = 1; end case;
    end;
    /*!40101 insert into note values (1--2) */;
    call one(); insert into event values (1, 1)`,
}

onEach((database) => {
  test('quotes and comments, whatever they hold, never end a statement or hide its end', async () => {
    const { texts, names, comments } = SYNTAX[database.vendor]
    const written = (ways) => fc.tuple(fc.constantFrom(...ways), content).map(([write, text]) => write(text))
    const row = fc.record({
      text: content,
      quote: fc.constantFrom(...texts),
      name: fc.tuple(fc.constantFrom(...names), content).map(([write, text]) => write(`n${text.slice(0, 20)}n`)),
      gaps: fc.array(written(comments), { minLength: 3, maxLength: 3 }),
    })
    const url = await database.newUrl()
    const property = fc.asyncProperty(fc.array(row, { maxLength: 25, size: 'max' }), async (rows) => {
      const statements = rows.map(
        ({ text, quote, name, gaps }, id) =>
          `${gaps[0]}insert into said select ${id}, ${gaps[1]} ${quote(text)} as ${name} ${gaps[2]}`,
      )
      const files = {
        'schema.sql': 'create table if not exists said (id integer, words text);; delete from said',
        'data.sql': statements.join(';'),
      }
      const { app, column } = await init(url, files, { mode: 'always' })
      assert.deepEqual(
        await column('select words from said order by id'),
        rows.map(({ text }) => text),
      )
      await app.close()
    })
    await fc.assert(property, { ...SEEDED, numRuns: 20 })
  })

  test('the bodies of triggers and routines stay whole', async () => {
    const files = { 'schema.sql': SCHEMA, 'data.sql': ROUTINES[database.vendor] }
    assert.deepEqual(await (await init(await database.newUrl(), files, { mode: 'always' })).notes(), [1, 2, 3])
  })

  test('a script that fails names its line, and leaves no rows', async () => {
    const url = await database.newUrl()
    const files = { 'schema.sql': SCHEMA, 'data.sql': insert(1) + insert(1) }
    await assertFailure(init(url, files, { mode: 'always' }), 'SQL_SCRIPT_FAILED', 'resources/data.sql:2')
    assert.deepEqual(await (await open(url)).notes(), [])
  })
})

test('what is never closed is reported at its start', async () => {
  for (const [text, what] of [
    ["select 'a;\n\n", "quote '"],
    ['/* a;\n\n', 'comment'],
    ['create trigger t after insert on note begin\n select 1;', 'BEGIN'],
  ])
    await assertFailure(init(undefined, { 'schema.sql': `${SCHEMA}\n${text}` }), 'INVALID_SQL_SCRIPT', what, '.sql:2')
})

test('a failure on the default database says that this is SQLite', async () => {
  const forH2 = 'create sequence note_ids start with 1;'
  const rows = [
    ['schema.sql', forH2, 'SQL_SCRIPT_FAILED'],
    ['db/migration/V1__ids.sql', forH2, 'MIGRATION_FAILED'],
    ['db/migration/R__ids.sql', forH2, 'MIGRATION_FAILED'],
    ['data.sql', "insert into note values ($$it's$$);", 'INVALID_SQL_SCRIPT'],
    ['db/migration/V1__ids.sql', "insert into note values ($$it's$$);", 'INVALID_SQL_SCRIPT'],
  ]
  for (const [name, text, code] of rows) {
    await assertFailure(init(undefined, { [name]: text }), code, 'is SQLite, and not H2', 'set vernal.datasource.url')
    const chosen = await assertFailure(init(await SQLITE.newUrl(), { [name]: text }, { mode: 'always' }), code)
    assertLacks(chosen.message, 'H2')
  }
  logs.length = 0
  await init(undefined, { 'schema.sql': forH2 }, { 'continue-on-error': true })
  assertHas(logs.map(({ msg }) => msg).join(), 'is SQLite, and not H2')
})

test('a no-break space is pointed out', async () => {
  const files = { 'schema.sql': SCHEMA.replace(' ', '\u00a0') }
  await assertFailure(init(undefined, files), 'SQL_SCRIPT_FAILED', 'no-break space')
})

test('scripts run by default only in memory, and after the migrations', async () => {
  const files = { ...NOTES, 'resources/Data.SQL': insert(1) }
  assert.deepEqual(await (await open(undefined, { files })).notes(), [1])
  assert.deepEqual(await (await open(undefined, { files, settings: { 'sql.init.mode': 'never' } })).notes(), [])
  assert.deepEqual(await (await open(await SQLITE.newUrl(), { files })).notes(), [])
  assertHas(JSON.stringify(logs), 'Not running Data.SQL')
})

test('the platform, the locations, the separator and the encoding can be set', async () => {
  const files = {
    'schema-lite.sql': SCHEMA,
    'schema-other.sql': 'x',
    'data-lite.sql': insert(1),
    'data.sql': insert(2),
  }
  assert.deepEqual(await (await init(undefined, files, { platform: 'lite' })).notes(), [1, 2])

  const { notes } = await init(
    undefined,
    {
      'data.sql': 'nonsense',
      'a/tables.sql': 'create table note (id text) ^; ',
      'b/1.sql': Buffer.from("insert into note values ('é^;')^;insert into note values ('a')", 'latin1'),
      'b/2.sql': "delete from note where id = 'a'",
    },
    {
      'schema-locations': 'classpath:a/tables.sql,optional:classpath:none.sql',
      'data-locations': 'file:resources/b/*.sql',
      separator: '^;',
      encoding: 'ISO-8859-1',
    },
  )
  assert.deepEqual(await notes(), ['é^;'])
  await assertFailure(init(undefined, {}, { 'data-locations': 'classpath:none.sql' }), 'INVALID_SQL_SCRIPT', 'none.sql')
})

test('continue-on-error logs a statement that fails, and goes on', async () => {
  const files = { 'schema.sql': SCHEMA, 'data.sql': insert(1) + insert(1) + insert(2) }
  assert.deepEqual(await (await init(undefined, files, { 'continue-on-error': true })).notes(), [1, 2])
  assert.deepEqual(warnings(), ['resources/data.sql:2 failed: UNIQUE constraint failed: note.id'])
})

test('an id that would number itself elsewhere, and does not in SQLite, is warned of', async () => {
  const tables = ['bigint auto_increment', 'SERIAL', 'identity', 'integer']
  await init(undefined, {
    'schema.sql': tables.map((id, at) => `create table t${at} (id ${id} primary key);`).join(''),
  })
  const named = logs.filter(({ level }) => level === 'warn').map(({ msg }) => /does not number (\S+)/.exec(msg)?.[1])
  assert.deepEqual(named, ['t0.id', 't1.id', 't2.id'])
})
