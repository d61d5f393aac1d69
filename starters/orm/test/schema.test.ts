import assert from 'node:assert/strict'
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { assertFailure, assertHas, assertLacks, logs, warnings } from '../../../test/support/boot.js'
import { vernal } from '../../../test/support/processes.js'
import { recorded, TSCONFIG } from '../../../test/support/recorded.js'
import { open } from '../../sql/test/databases.js'
import { LIBRARY, library, ORM, onEach, SQLITE } from './library.js'

const note = (fields) => `
import { Column, CrudRepository, Entity, Index, ManyToOne, PrimaryGeneratedColumn, CreateDateColumn, VersionColumn } from '@vernal/starter-orm'
import { Repository } from 'vernal'
@Entity() export class Folder { @PrimaryGeneratedColumn() id!: number }
@Entity() export class StickyNote { @PrimaryGeneratedColumn() id!: number; ${fields} }
@Repository() export abstract class Notes extends CrudRepository<StickyNote> {}`
const builds = new Map()
const built = (fields, files = {}) => {
  const key = JSON.stringify([fields, files])
  if (!builds.has(key)) builds.set(key, recorded({ 'src/notes.ts': note(fields), ...files }, ORM))
  return builds.get(key)
}
const FIRST = '@Column({ length: 10 }) fullText!: string; @Column() old: string = "x"'
const SECOND =
  '@Column({ length: 20 }) fullText!: string; @Index() @Column({ default: 3 }) rank?: number; @ManyToOne() folder?: Folder'

async function start(fields, url, settings, files) {
  const opened = await open(url, { ...(await built(fields, files)).options, settings })
  return { ...opened, notes: opened.app.get('notes') }
}
const mode = (name) => ({ 'orm.ddl-auto': name })

onEach((database) => {
  test('a database that is kept is only warned about, until something is asked for', async () => {
    const url = await database.newUrl()
    const { notes } = await start(FIRST, url)
    assertHas(warnings().join(), 'The table sticky_note is missing.', 'vernal migration')
    await assert.rejects(notes.count(), /sticky_note/)
    logs.length = 0
    await start(FIRST, url, mode('none'))
    assert.deepEqual(warnings(), [])
    await assertFailure(start(FIRST, url, mode('validate')), 'SCHEMA_MISMATCH', '- The table folder is missing.')
  })

  test('update adds, and drops and changes nothing', async () => {
    const url = await database.newUrl()
    await (await start(FIRST, url, { 'orm.generate-ddl': true })).notes.save({ fullText: 'kept' })
    await assertFailure(start(SECOND, url, mode('validate')), 'SCHEMA_MISMATCH', 'sticky_note.rank is missing')
    await assertFailure(
      start(`${SECOND}; @Column() due!: Date`, url, mode('update')),
      'SCHEMA_MISMATCH',
      'sticky_note.due',
      'no value',
    )
    const { query } = await start(SECOND, url, mode('update'))
    assert.deepEqual(
      { ...(await query('select * from sticky_note'))[0] },
      { id: 1, full_text: 'kept', old: 'x', rank: 3, folder_id: null },
    )
    assertHas(warnings().join(), 'No field is stored in sticky_note.old', /full_text is .*\(10\).* needs .*\(20\)/)
    await assert.rejects(query('update sticky_note set folder_id = 7'), /foreign key/i)
  })

  test('create starts afresh, and create-drop leaves only the tables of others', async () => {
    const url = await database.newUrl()
    const first = await library(database, { 'orm.ddl-auto': 'create' }, { url })
    await first.query('create table other (id integer)')
    await first.books.save({ title: 'Emma', tags: [{ name: 'old' }] })
    await first.app.close()
    const second = await library(database, { 'orm.ddl-auto': 'create-drop' }, { url })
    assert.equal(await second.books.count(), 0)
    await second.books.save({ title: 'Emma', tags: [{ name: 'old' }] })
    await second.app.close()
    const { db } = await open(url)
    assert.deepEqual(
      (await db.introspection.getTables()).map(({ name }) => name),
      ['other'],
    )
  })

  test('validate takes a table that was written by hand, and refuses a column of another kind', async () => {
    const url = await database.newUrl()
    const { query } = await open(url)
    await query('create table folder (id integer primary key)')
    await query(
      'create table sticky_note (id integer primary key, full_text varchar(10) not null, OLD varchar(50) not null)',
    )
    await start(FIRST, url, mode('validate'))
    assert.deepEqual(
      warnings().filter((text) => text.includes('sticky_note')),
      [],
    )
    await assertFailure(start('@Column() old!: boolean', url, mode('validate')), 'SCHEMA_MISMATCH', 'needs boolean')
  })

  test('a fraction is never rounded into a column of whole numbers without a word', async () => {
    const url = await database.newUrl()
    await start("@Column('integer') rank!: number; @Column('decimal') price!: string", url, mode('create'))
    const { notes } = await start("@Column() rank!: number; @Column('decimal') price!: string", url)
    assert.equal(
      warnings().some((text) => text.includes('would round a fraction')),
      database.vendor === 'mysql',
    )
    const { id } = await notes.save({ rank: 1, price: '0.0000001' })
    assert.equal((await notes.getById(id)).price, '0.0000001')
  })

  test('a version, a date, a time and an enum can be added to a table that has rows', async () => {
    const url = await database.newUrl()
    await (await start(FIRST, url, mode('update'))).notes.save({ fullText: 'kept' })
    const more = `@VersionColumn() version!: number; @CreateDateColumn() made!: Date; @Column('time') at?: string
      @Column('enum', { enum: ['a', 'b'], default: 'a' }) mood?: 'a' | 'b'`
    const { notes } = await start(`${FIRST}; ${more}`, url, mode('update'))
    await notes.save({ id: 1, at: '09:30' })
    const { version, made, at, mood } = await notes.getById(1)
    assert.deepEqual([version, made.getTime() > Date.parse('2025'), at, mood], [2, true, '09:30:00', 'a'])
  })

  test('vernal migration writes what the library needs, and then nothing', async () => {
    const { root, options } = await recorded(LIBRARY, ORM)
    const url = await database.newUrl()
    const write = (name) =>
      vernal(root, ['migration', name, `--vernal.datasource.url=${url}`, '--vernal.orm.ddl-auto=create']).ended
    assertHas((await write('first tables')).output, 'Wrote resources/db/migration/V1__first_tables.sql')
    const early = await write('again')
    assert.equal(early.code, 1)
    assertHas(early.output, 'has not had V1__first_tables.sql')
    const { app } = await open(url, { ...options, settings: mode('validate') })
    assert.deepEqual([warnings(), (await app.get('samples').save({})).id], [[], 1])
    assertHas((await write('again')).output, 'no migration was written')
    assert.deepEqual(readdirSync(join(root, 'resources/db/migration')), ['V1__first_tables.sql'])
  })

  test('vernal migration leaves what could lose data as comments', async () => {
    const url = await database.newUrl()
    await (await start(FIRST, url, mode('update'))).notes.save({ fullText: 'kept' })
    const { root, options } = await recorded({ 'src/notes.ts': note(SECOND) }, ORM)
    const flags = [`--vernal.datasource.url=${url}`, '--vernal.sql.migration.locations=classpath:db/{vendor}']
    const { output } = await vernal(root, ['migration', 'more', ...flags]).ended
    assertHas(output, 'only comments', 'sticky_note.old')
    const text = readFileSync(join(root, `resources/db/${database.vendor}/V1__more.sql`), 'utf8')
    assertHas(text, /^-- ALTER TABLE .*DROP COLUMN .old/m, /^CREATE INDEX .ix_sticky_note_rank/m)
    const settings = {
      'sql.migration.locations': 'classpath:db/{vendor}',
      'sql.migration.baseline-on-migrate': true,
      'sql.migration.baseline-version': 0,
    }
    const { query } = await open(url, { ...options, settings })
    await query("update sticky_note set full_text = 'more than ten'")
    assert.deepEqual(
      { ...(await query('select * from sticky_note'))[0] },
      { id: 1, full_text: 'more than ten', old: 'x', rank: 3, folder_id: null },
    )
  })

  test('a decimal column can be made nullable', async () => {
    const url = await database.newUrl()
    const price = "@Column('decimal', { precision: 12, scale: 2 }) price!: number"
    await (await start(price, url, mode('update'))).notes.save({ price: 1.25 })
    const { root, options } = await recorded({ 'src/notes.ts': note(`${price} | null`) }, ORM)
    await vernal(root, ['migration', 'free', `--vernal.datasource.url=${url}`]).ended
    const settings = { 'sql.migration.baseline-on-migrate': true, 'sql.migration.baseline-version': 0 }
    const { app, column } = await open(url, { ...options, settings })
    await app.get('notes').save({ price: null })
    assert.deepEqual(await column('select price from sticky_note order by id'), [1.25, null])
  })

  test('no database makes a value up for a new column', async () => {
    const url = await database.newUrl()
    await (await start(FIRST, url, mode('update'))).notes.save({ fullText: 'kept' })
    const { root, options } = await recorded({ 'src/notes.ts': note(`${FIRST}; @Column() rank!: number`) }, ORM)
    await vernal(root, ['migration', 'rank', `--vernal.datasource.url=${url}`]).ended
    assertHas(
      readFileSync(join(root, 'resources/db/migration/V1__rank.sql'), 'utf8'),
      /^-- .* fails where the table has rows/m,
    )
    const settings = { 'sql.migration.baseline-on-migrate': true, 'sql.migration.baseline-version': 0 }
    await assertFailure(open(url, { ...options, settings }), 'MIGRATION_FAILED', 'V1__rank.sql')
  })
})

test('in memory the tables are created before data.sql, unless a schema.sql or a migration is there to do it', async () => {
  const data = { 'resources/data.sql': "insert into sticky_note (full_text, old) values ('seed', '')" }
  assert.equal(await (await start(FIRST, undefined, {}, data)).notes.count(), 1)
  const view = { 'resources/schema.sql': 'create index by_text on sticky_note (full_text)' }
  await assertFailure(start(FIRST, undefined, {}, view), 'SQL_SCRIPT_FAILED', 'no such table')
  assert.equal(
    await (await start(FIRST, undefined, { 'jpa.defer-datasource-initialization': true }, view)).notes.count(),
    0,
  )

  const migration = { 'resources/db/migration/V2.1__folders.sql': 'create table folder (id integer primary key);' }
  await start(FIRST, undefined, {}, migration)
  assertHas(warnings().join(), 'The table sticky_note is missing.')
  const namesake = "import { Component } from 'vernal'\n@Component() export class MigrationWriter {}"
  const { root } = await built(FIRST, { ...migration, 'src/writer.ts': namesake })
  await vernal(root, ['migration', 'notes']).ended
  assert.equal(
    readFileSync(join(root, 'resources/db/migration/V3__notes.sql'), 'utf8'),
    'CREATE TABLE "sticky_note" (\n  "id" integer PRIMARY KEY AUTOINCREMENT NOT NULL,\n  "full_text" varchar(10) NOT NULL,\n  "old" text NOT NULL\n);\n',
  )
  assert.equal((await vernal(root, ['migration', '../up']).ended).code, 2)
})

test('a private field is mapped by its type too', async () => {
  const fields =
    '@Column() private rank: number | null = null; @Column() protected memo?: string; @ManyToOne() private folder?: Folder'
  const tsconfig = TSCONFIG.replace('"strict": true', '"strict": true, "exactOptionalPropertyTypes": true')
  const { notes } = await start(fields, undefined, {}, { 'tsconfig.json': tsconfig })
  await notes.save({})
  assert.deepEqual({ ...(await notes.getById(1)) }, { id: 1, rank: null, memo: undefined, folder: undefined })
})

test("Spring's keys work", async () => {
  const args = [
    `--spring.datasource.url=${await SQLITE.newUrl()}`,
    '--spring.jpa.hibernate.ddl-auto=update',
    '--spring.jpa.show-sql=true',
    '--spring.jpa.hibernate.naming.physical-strategy=org.hibernate.boot.model.naming.PhysicalNamingStrategyStandardImpl',
  ]
  const { app } = await open(undefined, { ...(await built(FIRST)).options, args })
  await app.get('notes').save({ fullText: 'private' })
  assertHas(logs.at(-1).msg, 'INSERT INTO "StickyNote"("id", "fullText", "old")')
  assertLacks(JSON.stringify(logs), 'private')
})

test('tables that were created for the entities of the first release open unchanged', async () => {
  const url = await SQLITE.newUrl()
  const { query } = await open(url, { edition: 2 })
  const fixture = readFileSync('starters/orm/test/library/tables-1.sql', 'utf8')
  for (const statement of fixture.split(/;\n/).filter((each) => each.trim())) await query(statement)
  const { books } = await library(SQLITE, mode('validate'), { url })
  assert.deepEqual(warnings(), [])
  const { author, tags, published } = await books.getById(1)
  assert.deepEqual([author.homeAddress.postCode, tags[0].name, published], ['BA1', 'old', new Date('1815-12-23')])
})
