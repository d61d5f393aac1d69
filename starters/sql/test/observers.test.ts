import assert from 'node:assert/strict'
import { test } from 'node:test'
import { DuplicateKeyError, QueryObserver } from '@vernal/starter-sql'
import { Component } from 'vernal'
import { logs } from '../../../test/support/boot.js'
import { NOTES, open } from './databases.js'

test('an observer hears of the start and end of each statement, and cannot fail one', async () => {
  const heard = []
  @Component()
  class Broken extends QueryObserver {
    queryStarted({ sql }) {
      const fail = () => assert.fail('broken')
      return sql.startsWith('select') ? fail() : fail
    }
  }
  @Component()
  class Listener extends QueryObserver {
    queryStarted({ sql, vendor }) {
      return (error) => heard.push([vendor, sql, error?.constructor])
    }
  }
  const { db, add } = await open(undefined, { files: NOTES, components: [Broken, Listener] })
  await add(1)
  await assert.rejects(
    db.transaction().execute((trx) => trx.insertInto('note').values({ id: 1 }).execute()),
    DuplicateKeyError,
  )
  for await (const _row of db.selectFrom('note').select('id').stream()) break
  const insert = 'insert into "note" ("id") values (?)'
  assert.deepEqual(heard, [
    ['sqlite', insert, undefined],
    ['sqlite', insert, DuplicateKeyError],
    ['sqlite', 'select "id" from "note"', undefined],
  ])
  assert.equal(logs.filter(({ msg }) => msg === 'A QueryObserver failed.').length, 3)
})
