import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { JobQueue, jobType } from '@vernal/starter-jobs'
import { CamelCasePlugin, Kysely, KyselyCustomizer, sql, TransactionTemplate } from '@vernal/starter-sql'
import { testApplication } from '@vernal/starter-test'
import { ParseJSONResultsPlugin } from 'kysely'
import { Component } from 'vernal'
import { assertFailure, assertHas, closeAfterTest, logs, warnings } from '../../../test/support/boot.js'
import { eventually } from '../../../test/support/eventually.js'
import { EDITION_2, sandbox } from '../../../test/support/sandbox.js'
import { inZone, MARIADB, NOTES, POSTGRES, SQLITE } from '../../sql/test/databases.js'
import {
  EMPTY,
  handling,
  IN_PROCESS,
  JOBS,
  NO_WORKER,
  POSTGRESQL,
  REDIS,
  recording,
  start,
  withDatabase,
} from './support.js'

const Note = jobType('note')
const NO_SWEEP = { 'jobs.sweep-interval': '1d' }
const FAST_SWEEP = { 'jobs.sweep-interval': '10ms' }
/** As the first release stores a row's body. Never edit it. */
const VERSION_1 = '{"type":"note","attempts":3,"notBefore":0,"data":{"version":1,"payload":"[\\"kept\\"]"}}'

@Component()
class Plugins extends KyselyCustomizer {
  customize(db) {
    return db.withPlugin(new CamelCasePlugin({ upperCase: true })).withPlugin(new ParseJSONResultsPlugin())
  }
}

async function open(...args) {
  const started = await start(...args)
  const db = started.app.get(Kysely).withoutPlugins()
  const template = started.app.get(TransactionTemplate)
  const rows = () => db.selectFrom('vernal_outbox').selectAll().orderBy('id').execute()
  return { ...started, db, template, rows, transact: (...given) => template.execute(...given) }
}

const undone = (work) => assert.rejects(work, /undone/)
const undo = () => Promise.reject(new Error('undone'))

for (const [database, backend] of [
  [SQLITE, IN_PROCESS],
  [SQLITE, REDIS],
  [POSTGRES, REDIS],
  [MARIADB, REDIS],
  [POSTGRES, POSTGRESQL],
]) {
  const newPlace = async () =>
    backend === POSTGRESQL ? backend.place() : withDatabase(await backend.place(), await database.newUrl())
  const skip = database.needs.skip || backend.needs.skip

  describe(`from ${database.vendor} to ${backend.name}`, { skip }, () => {
    test('runs a job if and only if its transaction commits, and outside of that', async (t) => {
      inZone(t, 'Pacific/Chatham')
      const seen = []
      const handler = handling(Note, (text) => seen.push(template.isActive() ? 'in a transaction' : text))
      const { jobs, transact, template } = await open(await newPlace(), [handler, Plugins], NO_SWEEP, {
        files: EDITION_2,
      })
      const long = `\0\ud800😀${'x'.repeat(70_000)}`
      await undone(transact(() => jobs.enqueue(Note, 'rolled back').then(undo)))
      await transact(async () => {
        await jobs.enqueue(Note, long)
        await undone(transact(() => jobs.enqueue(Note, 'savepoint rolled back').then(undo), { propagation: 'nested' }))
        await transact(() => jobs.enqueue(Note, 'savepoint'), { propagation: 'nested' })
        await jobs.enqueue(Note, 'delayed', { delay: '1h' })
        assert.deepEqual([seen, await template.outside(() => jobs.counts(Note))], [[], EMPTY])
      })
      await transact(() => void jobs.enqueue(Note, 'not awaited'))
      await eventually(() => seen.length >= 3)
      await jobs.whenIdle()
      assert.deepEqual(seen.sort(), [long, 'not awaited', 'savepoint'])
      assert.deepEqual(await jobs.counts(Note), { ...EMPTY, delayed: 1 })
    })

    test('works in a test that rolls back', async () => {
      const { packages, settings } = await newPlace()
      const handler = handling(Note, (id) => app.get(Kysely).insertInto('note').values({ id }).execute())
      const properties = Object.fromEntries(Object.entries(settings).map(([key, value]) => [`vernal.${key}`, value]))
      const root = sandbox(NOTES, [JOBS, ...packages])
      const app = closeAfterTest(await testApplication({ root, components: [handler], properties, rollback: true }))
      const notes = () => app.get(Kysely).selectFrom('note').selectAll().execute()
      await app.get(TransactionTemplate).execute(() => app.get(JobQueue).enqueue(Note, 7))
      await app.get(JobQueue).whenIdle()
      assert.deepEqual((await notes()).length, 1)
      await app.rollback()
      assert.deepEqual(await notes(), [])
    })

    test('is refused in a read-only transaction', async () => {
      const { jobs, transact } = await open(await newPlace(), [recording(Note)[0]], NO_SWEEP)
      await assert.rejects(
        transact(() => jobs.enqueue(Note, 'a'), { readOnly: true }),
        /cannot be enqueued in a read-only/,
      )
    })

    test("follows Kysely's own transaction, and one that it is given unless it runs in process", async () => {
      const [handler, seen] = recording(Note)
      const { app, jobs, db } = await open(await newPlace(), [handler, Plugins], NO_SWEEP)
      const inPlain = (text, then = () => undefined) =>
        app
          .get(Kysely)
          .transaction()
          .execute(() => jobs.enqueue(Note, text).then(then))
      await assert.rejects(jobs.enqueue(Note, 'none', { transaction: db }), /must be the trx/)
      await undone(inPlain('rolled back', undo))
      await inPlain('committed')
      await eventually(() => seen.length > 0)
      for (const end of ['rollback', 'commit']) {
        const transaction = await app.get(Kysely).startTransaction().execute()
        const enqueued = jobs.enqueue(Note, end, { transaction })
        await (backend === IN_PROCESS ? assert.rejects(enqueued, /Use @Transactional\(\)/) : enqueued)
        await transaction[end]().execute()
      }
      await jobs.whenIdle()
      assert.deepEqual(seen, backend === IN_PROCESS ? ['committed'] : ['committed', 'commit'])
    })

    if (backend === IN_PROCESS) return

    test('sweeps rows of version 1 past bad ones, and runs none twice if its row outlives it', async () => {
      const place = await newPlace()
      const [handler, seen] = recording(Note)
      const settings = { ...FAST_SWEEP, 'jobs.keep-completed': 0 }
      const { db, rows, jobs } = await open(place, [handler], settings)
      const destination = `${place.settings['jobs.namespace'] ?? 'vernal'}:jobs`
      const row = (id, version, body) => ({ destination, id, version, body })
      const insert = (values) => db.insertInto('vernal_outbox').values(values).execute()
      const bad = [
        row('a-newer', 2, VERSION_1),
        ...Array.from({ length: 120 }, (_, index) => row(`b${index}`, 1, '{"type":')),
        { ...row('c-foreign', 1, VERSION_1), destination: 'other:jobs' },
      ]
      // The second time is what a kill leaves between adding the job and deleting its row.
      for (const values of [[...bad, row('good', 1, VERSION_1)], [row('good', 1, VERSION_1)]]) {
        await insert(values)
        await eventually(async () => (await rows()).length === bad.length)
        await jobs.whenIdle()
        assert.deepEqual(seen, ['kept'])
      }
      const errors = logs.filter(({ level }) => level === 'error').map(({ msg }) => msg)
      // The newer one, and the first ten of the damaged.
      assert.equal(errors.length, 11)
      assertHas(
        errors.join(),
        'a-newer stays in vernal_outbox: it is in version 2',
        'b0 stays in vernal_outbox: it is dam',
      )
    })

    test('lets two instances start and relay at once, and a first migration come later', async () => {
      const place = await newPlace()
      const [handler, seen] = recording(Note, { concurrency: 4 })
      const settings = { ...FAST_SWEEP, 'jobs.keep-completed': 0 }
      const both = await Promise.all([open(place, [handler], settings), open(place, [handler], settings)])
      const numbers = Array.from({ length: 120 }, (_, index) => index)
      for (let from = 0; from < numbers.length; from += 20) {
        const { jobs, transact } = both[(from / 20) % 2]
        await transact(() => Promise.all(numbers.slice(from, from + 20).map((each) => jobs.enqueue(Note, each))))
      }
      for (const { jobs } of both) await jobs.whenIdle()
      assert.deepEqual(
        seen.sort((a, b) => a - b),
        numbers,
      )
      const { db } = await open(place, [], { 'jobs.initialize-schema': 'never' }, { files: NOTES })
      assert.deepEqual(await db.selectFrom('note').selectAll().execute(), [])
    })
  })
}

describe('the outbox', REDIS.needs, () => {
  test('commits while the queue is away, and counts a delay from the enqueuing', async (t) => {
    const place = withDatabase(await REDIS.place(), await SQLITE.newUrl())
    const [handler, seen] = recording(Note)
    const { jobs, transact, rows } = await open(place, [handler], FAST_SWEEP)
    const server = await REDIS.server()
    await server.stop()
    const id = await transact(() => jobs.enqueue(Note, 'kept'))
    const clock = t.mock.method(Date, 'now', () => Math.round(performance.timeOrigin + performance.now()) - 3_600_000)
    const delayed = jobs.enqueue.bind(jobs, Note, 'an hour ago', { delay: '1h' })
    await transact(() => delayed().finally(() => clock.mock.restore()))
    await eventually(() => /The outbox keeps its rows/.test(warnings()))
    const destination = `${place.settings['jobs.namespace']}:jobs`
    assert.deepEqual({ ...(await rows())[1] }, { destination, id, version: 1, body: VERSION_1 })
    await server.start()
    await eventually(async () => seen.length === 2 && (await rows()).length === 0)
    assert.deepEqual(seen.sort(), ['an hour ago', 'kept'])
  })

  test('gets past a queue that refuses a whole batch', async () => {
    const Broken = jobType('broken')
    const place = withDatabase(await REDIS.place(), await SQLITE.newUrl())
    const [handler, seen] = recording(Note)
    const { jobs, transact, redis } = await open(place, [handler], FAST_SWEEP)
    await redis().hset(`${place.settings['jobs.namespace']}:jobs:broken:id`, 'not', 'a number')
    await transact(async () => {
      for (let count = 0; count < 110; count++) await jobs.enqueue(Broken)
      await jobs.enqueue(Note, 'behind them')
    })
    await eventually(() => seen.length === 1)
    assertHas(warnings().join(), 'WRONGTYPE')
  })

  test('leaves no marks behind, and only as many completed jobs as it is told', async (t) => {
    const place = withDatabase(await REDIS.place(), await SQLITE.newUrl())
    const { jobs, transact, redis } = await open(place, [recording(Note)[0]], {
      ...FAST_SWEEP,
      'jobs.keep-completed': 2,
    })
    for (let count = 0; count < 5; count++) await transact(() => jobs.enqueue(Note))
    await jobs.whenIdle()
    const prefix = `${place.settings['jobs.namespace']}:jobs:note`
    const marks = async () => (await redis().keys(`${prefix}:de:*`)).length
    assert.deepEqual([await marks(), await redis().zcard(`${prefix}:completed`)], [5, 2])
    const later = Date.now() + 61_000
    t.mock.method(Date, 'now', () => later)
    await eventually(async () => (await marks()) === 0)
  })

  test('is relayed before an instance that only enqueues ends', async () => {
    const place = await REDIS.place()
    const { app, jobs, transact, db } = await open(withDatabase(place, ''), [], { ...NO_WORKER, ...NO_SWEEP })
    await transact(() => Promise.all(Array.from({ length: 250 }, () => jobs.enqueue(Note))))
    await db.transaction().execute((transaction) => jobs.enqueue(Note, undefined, { transaction }))
    await app.close()
    assert.equal((await (await start(place)).jobs.counts(Note)).waiting, 251)
  })

  test('says so if it is missing and may not be created', async () => {
    const place = withDatabase(await REDIS.place(), await SQLITE.newUrl())
    await assertFailure(start(place, [], { 'jobs.initialize-schema': 'never' }), 'JOB_OUTBOX_UNUSABLE', 'vernal_outbox')
  })
})

test('serves a PostgreSQL user who may create nothing', POSTGRES.needs, async () => {
  const place = await POSTGRESQL.place()
  await assertFailure(start(place, [], { 'jobs.initialize-schema': 'never' }), 'JOB_QUEUE_UNUSABLE', 'it is missing')
  const owner = await open(place, [], { ...NO_WORKER, ...NO_SWEEP })
  await sql`create user clerk password 'clerk-password';
    grant usage on schema vernal_jobs to clerk;
    grant select, insert, update, delete on all tables in schema vernal_jobs to clerk;
    grant usage on all sequences in schema vernal_jobs to clerk;
    grant select, insert, delete on vernal_outbox to clerk`.execute(owner.db)
  const url = place.settings['datasource.url'].replace(/\/\/.*@/, '//')
  const login = { 'datasource.url': url, 'datasource.username': 'clerk', 'datasource.password': 'clerk-password' }
  await assertFailure(
    start(place, [], { ...login, 'jobs.namespace': 'new' }),
    'JOB_QUEUE_UNUSABLE',
    'permission denied',
  )
  const [handler, seen] = recording(Note)
  const { jobs, transact } = await open(place, [handler], login)
  await transact(() => jobs.enqueue(Note, 'done'))
  await jobs.whenIdle()
  assert.deepEqual(seen, ['done'])
})
