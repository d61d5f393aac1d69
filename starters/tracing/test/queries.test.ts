import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Kysely, sql, TransactionTemplate } from '@vernal/starter-sql'
import fc from 'fast-check'
import { assertLacks } from '../../../test/support/boot.js'
import { eventually } from '../../../test/support/eventually.js'
import { onEach, PACKAGES } from '../../sql/test/databases.js'
import { FAILED, idsOf, parentOf, textOf, traced } from './support.js'

const files = { 'resources/db/migration/V1__tags.sql': 'create table tag2 (name varchar(40) primary key);' }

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
