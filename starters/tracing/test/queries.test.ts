import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Kysely, sql, TransactionTemplate } from '@vernal/starter-sql'
import fc from 'fast-check'
import { assertLacks } from '../../../test/support/boot.js'
import { eventually } from '../../../test/support/eventually.js'
import { recorded } from '../../../test/support/recorded.js'
import { onEach, PACKAGES } from '../../sql/test/databases.js'
import { FAILED, idsOf, parentOf, TRACING, textOf, traced } from './support.js'

const files = { 'resources/db/migration/V1__tags.sql': 'create table tag2 (name varchar(40) primary key);' }

const BOOKS = `import { Column, CrudRepository, Entity, PrimaryGeneratedColumn } from '@vernal/starter-orm'
import { Repository } from 'vernal'
@Entity() export class Book { @PrimaryGeneratedColumn() id!: number; @Column() title!: string }
@Repository() export abstract class Books extends CrudRepository<Book> { abstract findByTitle(title: string): Promise<Book[]> }`
const library = await recorded({ 'src/books.ts': BOOKS }, [...PACKAGES, '@vernal/starter-orm', TRACING])

onEach(({ vendor, newUrl }) => {
  const open = async () => {
    const started = await traced([], {
      packages: PACKAGES,
      files,
      settings: { 'vernal.datasource.url': await newUrl() },
    })
    return { ...started, db: started.app.get(Kysely) }
  }

  test('a query has a span with its text, and no span has its parameters', async () => {
    const { app, db, tracer, spans, named } = await open()
    const add = (name) => sql`insert into tag2 values (${name})`.execute(db)
    await add('outside')
    const work = async () => {
      await app.get(TransactionTemplate).execute(() => add('private'))
      await add('private')
    }
    await assert.rejects(tracer.withSpan('work', work))
    const parent = await named('work')
    assert.deepEqual(
      spans.map((span) => [span.name, span.status.code, parentOf(span)]),
      [
        ['INSERT', 0, idsOf(parent).spanId],
        ['INSERT', FAILED, idsOf(parent).spanId],
        ['work', FAILED, undefined],
      ],
    )
    assert.deepEqual(spans[1].attributes, {
      'db.system.name': vendor,
      'db.operation.name': 'INSERT',
      'db.query.text': `insert into tag2 values (${vendor === 'postgresql' ? '$1' : '?'})`,
      'db.response.status_code': { postgresql: '23505', mysql: '1062', sqlite: 'SQLITE_CONSTRAINT_PRIMARYKEY' }[vendor],
      'error.type': 'DuplicateKeyError',
    })
    assertLacks(textOf(spans), 'private')
  })

  test("a repository's queries have spans", async () => {
    const settings = { 'vernal.datasource.url': await newUrl(), 'vernal.orm.ddl-auto': 'create' }
    const { app, tracer, spans, named } = await traced([], { ...library.options, settings })
    const books = app.get((await library.load('books.js')).Books)
    await tracer.withSpan('work', async () => {
      await books.save({ title: 'private' })
      assert.equal((await books.findByTitle('private')).length, 1)
    })
    await named('work')
    assert.deepEqual(
      spans.map(({ name }) => name),
      ['INSERT', 'SELECT', 'work'],
    )
    assertLacks(textOf(spans), 'private')
  })

  test('values that are written into a statement are left out', async () => {
    const { db, tracer, spans } = await open()
    const text = fc.string({ unit: fc.constantFrom(...'ab1 \'"`\\$-/*#\né') })
    const quotings = {
      sqlite: [(value) => `'${value.replaceAll("'", "''")}'`],
      mysql: ["'", '"'].map((quote) => (value) => quote + value.replace(/['"\\]/g, '\\$&') + quote),
      postgresql: [
        (value) => `'${value.replaceAll("'", "''")}'`,
        (value) => `E'${value.replace(/['\\]/g, '\\$&')}'`,
        (value) => `$x$${value}$x$`,
      ],
    }
    await fc.assert(
      fc.asyncProperty(text, fc.constantFrom(...quotings[vendor]), fc.nat(), async (value, quote, number) => {
        spans.length = 0
        const statement = `select ${quote(value)} as a1, ${number}.5e-1 as b /* it's */`
        const { rows } = await tracer.withSpan('work', () => sql.raw(statement).execute(db))
        assert.equal(rows[0].a1, value)
        await eventually(() => spans.length === 2)
        assert.equal(spans[0].attributes['db.query.text'], 'select ? as a1, ? as b ?')
      }),
      { seed: 18, numRuns: 40 },
    )
  })
})
