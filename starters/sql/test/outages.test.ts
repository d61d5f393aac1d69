import assert from 'node:assert/strict'
import { test } from 'node:test'
import { DatabaseUnavailableError, Kysely, QueryTimeoutError, sql, Transactional } from '@vernal/starter-sql'
import { PathVariable, PostMapping, RestController } from '@vernal/starter-web'
import { assertFailure, assertHas, logs } from '../../../test/support/boot.js'
import { EDITION_2 } from '../../../test/support/sandbox.js'
import { serve } from '../../web/test/serve.js'
import { eventually, flagsOf, NOTES, onEach, open, PACKAGES, SERVERS } from './databases.js'

const SHORT = { 'datasource.query-timeout': '1s', 'datasource.pool.connection-timeout': '2s' }

@RestController()
class NoteController {
  constructor(readonly db: Kysely<unknown>) {}

  @PostMapping('/notes/{id}')
  @Transactional()
  async add(@PathVariable('id') id: number) {
    await this.db.insertInto('note').values({ id }).execute()
    return { id }
  }
}

onEach((database) => {
  async function serveNotes(settings, files) {
    const url = await database.newUrl()
    const send = await serve([NoteController], {
      files: { ...NOTES, ...files },
      packages: [...PACKAGES, '@vernal/starter-actuator'],
      args: [...flagsOf({ 'datasource.url': url, ...settings }), '--server.error.include-message=always'],
    })
    const add = (id) => send(`/notes/${id}`, { method: 'POST' })
    const statuses = async (...ids) =>
      (await Promise.all([send('/actuator/health'), ...ids.map(add)])).map(({ status }) => status)
    return { url, add, statuses, db: send.app.get(Kysely) }
  }

  test('a stopped server gives 503 and errors without any wait, and both recover', async () => {
    const server = await database.server()
    // With limits longer than the test's own, an answer cannot have come from a timeout.
    const { url, statuses } = await serveNotes({
      'datasource.query-timeout': '1h',
      'datasource.pool.connection-timeout': '1h',
    })
    assert.deepEqual(await statuses(1, 2, 3), [200, 200, 200, 200])
    await server.stop()
    const many = Array.from({ length: 30 }, (_, index) => 100 + index)
    const whileDown = await statuses(...many).finally(server.start)
    assert.deepEqual(whileDown, [503, ...many.map(() => 500)])
    assert.deepEqual(await statuses(4, 5), [200, 200, 200])
    assert.deepEqual(await (await open(url)).notes(), [1, 2, 3, 4, 5])
  })

  test('in edition 2 a stopped server and a full pool give 503, and the log does not repeat it for ever', async () => {
    const server = await database.server()
    const limits = { 'datasource.pool.max-size': 1, 'datasource.pool.connection-timeout': '500ms' }
    const { add, db, statuses } = await serveNotes(limits, EDITION_2)
    const held = await db.startTransaction().execute()
    assert.equal((await add(1)).status, 503)
    await held.rollback().execute()
    assert.deepEqual([(await add(1)).status, (await add(1)).status], [200, 500])
    await server.stop()
    try {
      await assert.rejects(sql`select 1`.execute(db), DatabaseUnavailableError)
      assert.deepEqual(new Set(await statuses(...Array.from({ length: 40 }, (_, id) => id + 2))), new Set([503]))
      assert.ok(logs.filter(({ msg }) => msg.includes('POST /notes')).length < 30)
    } finally {
      await server.start()
    }
    assert.equal((await add(2)).status, 200)
  })

  test('queries that time out on a locked table are cancelled, and the pool stays within max-size', async () => {
    const url = await database.newUrl()
    const isPostgres = database.vendor === 'postgresql'
    // Long enough for a busy machine to set a new connection up.
    const settings = { 'datasource.query-timeout': '600ms', 'datasource.pool.max-size': 3 }
    const { add, notes } = await open(url, { files: NOTES, settings })
    const admin = await open(url, { settings: { 'datasource.pool.max-size': 1 } })
    await admin.query(isPostgres ? 'begin; lock table note' : 'lock tables note write')
    const others = async () => {
      if (isPostgres) await admin.query('select pg_stat_clear_snapshot()')
      return admin.column(
        isPostgres
          ? "select query from pg_stat_activity where datname = current_database() and pid <> pg_backend_pid() and backend_type = 'client backend'"
          : "select coalesce(info, '') from information_schema.processlist where db = database() and id <> connection_id() and command <> 'Killed'",
      )
    }
    let results
    void Promise.allSettled(Array.from({ length: 12 }, (_, id) => add(id))).then((all) => {
      results = all
    })
    const counts = []
    await eventually(async () => counts.push((await others()).length) && results)
    for (const { reason } of results) assert.ok(reason instanceof QueryTimeoutError, reason)
    assert.equal(Math.max(...counts), 3)
    await eventually(async () => !(await others()).some((text) => text.startsWith('insert')))
    await admin.query(isPostgres ? 'commit' : 'unlock tables')
    await add(99)
    assert.deepEqual(await notes(), [99])
  })

  test("a timeout ends its transaction, even where the server's own limit is off", async () => {
    const url = await database.newUrl()
    const { add, transact, query } = await open(url, {
      files: NOTES,
      settings: { 'datasource.query-timeout': '300ms' },
    })
    const stuck = transact(async () => {
      await add(1)
      if (database.vendor === 'mysql') await query('set max_statement_time = 0')
      await query(database.vendor === 'mysql' ? 'select sleep(3000)' : 'select pg_sleep(3000)')
    })
    await assert.rejects(stuck, QueryTimeoutError)
    // This waits for the row's lock.
    const other = await open(url)
    await other.add(1)
    assert.deepEqual(await other.notes(), [1])
  })

  test('a connection that has turned read-only, as after a failover, is replaced', async () => {
    const { add, query, notes } = await open(await database.newUrl(), {
      files: NOTES,
      settings: { 'datasource.pool.max-size': 1 },
    })
    await query(
      database.vendor === 'mysql' ? 'set session transaction read only' : 'set default_transaction_read_only = on',
    )
    await assert.rejects(add(1), /read.only/i)
    await add(2)
    assert.deepEqual(await notes(), [2])
  })

  test('a frozen server gives 503 and errors at the timeouts, and both recover', async (t) => {
    const server = await database.server()
    const { url, add, statuses } = await serveNotes({ ...SHORT, 'datasource.pool.max-size': 1 })
    assert.deepEqual(await statuses(1), [200, 200])
    server.freeze()
    t.after(server.thaw)
    assertHas((await add(2)).json.message, 'did not answer within 1s')
    assertHas((await add(3)).json.message, 'connection became available within 2s')
    assert.deepEqual(await statuses(4, 5), [503, 500, 500])
    server.thaw()
    await eventually(async () => (await statuses())[0] === 200)
    assert.deepEqual(await statuses(6), [200, 200])
    assert.deepEqual(await (await open(url)).notes(), [1, 6])
  })

  test('a frozen server holds up neither start-up nor shutdown', async (t) => {
    const server = await database.server()
    const url = await database.newUrl()
    const { app } = await open(url, { settings: SHORT })
    server.freeze()
    t.after(server.thaw)
    await Promise.all([app.close(), assertFailure(open(url, { settings: SHORT }), 'DATABASE_UNREACHABLE', 'within 2s')])
  })

  test('a transaction whose server restarts between two statements writes nothing', async () => {
    const server = await database.server()
    const { transact, add, notes } = await open(await database.newUrl(), { files: NOTES })
    await assert.rejects(
      transact(async () => {
        await add(1)
        await server.stop()
        await server.start()
        await add(2)
      }),
      /connection/i,
    )
    assert.deepEqual(await notes(), [])
  })
}, SERVERS)
