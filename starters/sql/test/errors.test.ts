import assert from 'node:assert/strict'
import { test } from 'node:test'
import {
  DataAccessError,
  DeadlockError,
  DuplicateKeyError,
  ForeignKeyViolationError,
  Kysely,
  NotNullViolationError,
  QueryTimeoutError,
} from '@vernal/starter-sql'
import { ExceptionHandler, PostMapping, ResponseEntity, RestController } from '@vernal/starter-web'
import pg from 'pg'
import { serve } from '../../web/test/serve.js'
import { flagsOf, gate, migrations, NOTES, onEach, open, PACKAGES, POSTGRES, SQLITE } from './databases.js'

const files = migrations({
  'V1__tables.sql': `
    create table note (id integer primary key, name varchar(9) not null unique);
    create table tag (note integer, foreign key (note) references note (id) on delete restrict);
    insert into note values (1, 'a'), (2, 'b'); insert into tag values (1)`,
})
const CLASSES = [DuplicateKeyError, ForeignKeyViolationError, NotNullViolationError, DeadlockError, QueryTimeoutError]
const classesOf = (error) => CLASSES.filter((type) => error instanceof type)
const thrownBy = (work) =>
  work.then(
    () => assert.fail('it succeeded'),
    (error) => error,
  )

@RestController()
class Notes {
  constructor(readonly db: Kysely<unknown>) {}

  @PostMapping('/notes')
  async add() {
    await this.db.insertInto('note').values({ id: 1 }).execute()
  }

  @ExceptionHandler(DuplicateKeyError)
  duplicate() {
    return ResponseEntity.status(409).body('taken')
  }

  @ExceptionHandler(Error)
  other() {
    return ResponseEntity.status(500).body('other')
  }
}

onEach((database) => {
  test("each broken constraint has one class, and keeps the driver's code", async () => {
    const { query } = await open(await database.newUrl(), { files })
    for (const [statement, type] of [
      ["insert into note values (1, 'c')", DuplicateKeyError],
      ["update note set name = 'a'", DuplicateKeyError],
      ['insert into tag values (9)', ForeignKeyViolationError],
      ['delete from note', ForeignKeyViolationError],
      ['update note set name = null', NotNullViolationError],
      ['insert into note (id) values (3)', NotNullViolationError],
      ['select nothing_at_all from note'],
    ]) {
      const error = await thrownBy(query(statement))
      assert.deepEqual(
        [classesOf(error), error instanceof DataAccessError],
        [type ? [type] : [], Boolean(type)],
        statement,
      )
      assert.equal(error instanceof pg.DatabaseError, database === POSTGRES)
    }
    const codes = { postgresql: '23505', mysql: 'ER_DUP_ENTRY', sqlite: 'SQLITE_CONSTRAINT_UNIQUE' }
    assert.equal((await thrownBy(query("update note set name = 'a'"))).code, codes[database.vendor])
  })

  test('an exception handler is chosen by that class', async () => {
    const args = flagsOf({ 'datasource.url': await database.newUrl() })
    const send = await serve([Notes], { files: NOTES, packages: PACKAGES, args })
    await send('/notes', { method: 'POST' })
    assert.equal((await send('/notes', { method: 'POST' })).text, 'taken')
  })

  test('the loser of a conflict gets a DeadlockError', async () => {
    const url = await database.newUrl()
    const [one, two] = [await open(url, { files }), await open(url)]
    const touch = (side, id) => side.query(`update note set name = '${id}x' where id = ${id}`)
    if (database === SQLITE) {
      for (const statement of ['begin', 'select * from note']) await one.query(statement)
      await touch(two, 1)
      return assert.deepEqual(classesOf(await thrownBy(touch(one, 2))), [DeadlockError])
    }
    const gates = [gate(), gate()]
    const cross = (side, index) =>
      side.transact(async () => {
        await touch(side, index + 1)
        gates[index].open()
        await gates[1 - index].opened
        await touch(side, 2 - index)
      })
    const results = await Promise.allSettled([one, two].map(cross))
    assert.deepEqual(
      results.flatMap(({ reason }) => classesOf(reason)),
      [DeadlockError],
    )
  })

  test('a wait for a lock that is too long is a QueryTimeoutError', async () => {
    const url = await database.newUrl()
    const holder = await open(url, { files })
    const limit = database === SQLITE ? 'datasource.pool.connection-timeout' : 'datasource.query-timeout'
    const waiter = await open(url, { settings: { [limit]: '300ms' } })
    const touch = (side) => side.query("update note set name = 'z' where id = 1")
    await holder.transact(async () => {
      await touch(holder)
      assert.deepEqual(classesOf(await thrownBy(touch(waiter))), [QueryTimeoutError])
      assert.deepEqual(classesOf(await thrownBy(waiter.transact(() => touch(waiter)))), [QueryTimeoutError])
    })
  })
})

onEach(
  (database) => {
    test('a constraint that fails at the commit has its class too', async () => {
      const { query, transact } = await open(await database.newUrl(), { files: NOTES })
      await query('create table late (note integer references note (id) deferrable initially deferred)')
      await assert.rejects(
        transact(() => query('insert into late values (1)')),
        ForeignKeyViolationError,
      )
    })
  },
  [SQLITE, POSTGRES],
)
