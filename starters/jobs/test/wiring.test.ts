import assert from 'node:assert/strict'
import { test } from 'node:test'
import { JobHandler, JobQueue, jobType, UnrecoverableJobError } from '@vernal/starter-jobs'
import { Redis } from '@vernal/starter-redis'
import { Kysely, sql } from '@vernal/starter-sql'
import { testApplication } from '@vernal/starter-test'
import { Bean, Configuration, Lazy } from 'vernal'
import { assertFailure, assertHas, assertLacks, closeAfterTest, logs, warnings } from '../../../test/support/boot.js'
import { sandbox } from '../../../test/support/sandbox.js'
import { NEEDS_POSTGRES_AND_REDIS } from '../../../test/support/services.js'
import { handling, IN_PROCESS, JOBS, NO_WORKER, POSTGRESQL, REDIS, recording, start, withDatabase } from './support.js'

const Mail = jobType('mail')
const NOWHERE = await IN_PROCESS.place()
const said = () => logs.findLast(({ msg }) => /^Jobs (are|run)/.test(msg)).msg

test('says that jobs in process are not durable, and refuses what would never run', async () => {
  const { jobs } = await start(NOWHERE)
  assertHas(warnings().join(), 'Jobs run in process and are not durable, since the application has no Redis')
  await assert.rejects(jobs.enqueue(Mail), /mail would never run/)
  await assertFailure(start(NOWHERE, [], NO_WORKER), 'INVALID_CONFIGURATION', 'No job would ever run')
  await assertFailure(start(NOWHERE, [], { 'jobs.backend': 'redis' }), 'INVALID_CONFIGURATION', 'vernal add redis')
  const onSqlite = start(withDatabase(NOWHERE, ''), [], { 'jobs.backend': 'postgresql' })
  await assertFailure(onSqlite, 'INVALID_CONFIGURATION', 'postgres://')
})

test('refuses mistakes in declarations and options', async () => {
  assert.throws(() => jobType('a:b'), /cannot name a job type/)
  assert.throws(() => jobType('a', { attemps: 2 }), /Did you mean attempts/)
  assert.throws(() => jobType('a', { attempts: 0 }), /attempts of the job type a must be a whole number from 1/)
  assert.throws(() => jobType('a', { backoff: 'soon' }), /backoff of the job type a must be a duration/)
  assert.throws(() => handling('mail', () => 1), /must be a job type/)
  assert.throws(() => handling(Mail, () => 1, { concurrency: 1.5 }), /concurrency must be a whole number/)
  assert.throws(() => handling(Mail, () => 1, { attempts: 2 }), /attempts is not an option of a handler/)
  const twice = start(NOWHERE, [recording(Mail)[0], recording(Mail)[0]])
  await assertFailure(twice, 'INVALID_DECLARATION', 'handles the job type mail already')
  await assertFailure(start(NOWHERE, [], { 'jobs.namespace': 'My shop' }), 'INVALID_CONFIGURATION', 'small letters')
  const { jobs, failed } = await start(NOWHERE, [recording(Mail)[0]])
  for (const delay of [-1, Number.NaN, 'later', new Date(), '9999d'])
    await assert.rejects(jobs.enqueue(Mail, 1, { delay }), /delay must be a duration/)
  await assert.rejects(jobs.enqueue(Mail, 1, { dealy: 1 }), /Did you mean delay/)
  await assert.rejects(failed.list(Mail, { limit: 0 }), /limit must be/)
})

test('keeps the latest 1,000 failures in process', async () => {
  const failing = handling(Mail, () => Promise.reject(new UnrecoverableJobError('no')))
  const { jobs, failed } = await start(NOWHERE, [failing], { 'logging.level.vernal.jobs': 'off' })
  for (let number = 0; number <= 1000; number++) await jobs.enqueue(Mail, number)
  await jobs.whenIdle()
  assert.deepEqual([await failed.count(Mail), (await failed.list(Mail, { offset: 999 }))[0].payload], [1000, 1])
})

test(
  'stays with the server that has had the jobs, and warns of those left behind',
  NEEDS_POSTGRES_AND_REDIS,
  async () => {
    const [redis, postgres] = [await REDIS.place(), await POSTGRESQL.place()]
    const both = withDatabase(redis, postgres.settings['datasource.url'])
    await (await start(both)).jobs.enqueue(Mail)
    assertHas(said(), 'kept in Redis', 'Redis goes before PostgreSQL')
    assert.deepEqual(warnings(), [])

    await (await start(postgres, [], { 'jobs.namespace': redis.settings['jobs.namespace'] })).jobs.enqueue(Mail)
    assertHas(said(), /kept in PostgreSQL, in the schema app_\d+_jobs, since the application has no other/)
    await start(both)
    assertHas(said(), 'kept in PostgreSQL', 'they have been there before')
    assertHas(warnings().join(), 'Redis still has jobs, which this instance will not run: 1')
    await start(both, [], { 'jobs.backend': 'redis' })
    assertHas(said(), 'kept in Redis', 'vernal.jobs.backend is redis')
    assertHas(warnings().join(), 'PostgreSQL still has jobs')
    await start(both, [], { 'jobs.backend': 'in-process' })
    assertHas(said(), 'not durable, since vernal.jobs.backend is in-process')
  },
)

test("follows an application's own Redis bean, and starts a lazy bean's handler late", REDIS.needs, async () => {
  const { port } = await REDIS.server()
  const seen = []
  class Late {
    @JobHandler(Mail)
    send(text) {
      seen.push(text)
    }
  }
  @Configuration()
  class Own {
    @Bean(Redis)
    redis() {
      return new Redis({ host: '127.0.0.1', port, db: 3, keyPrefix: 'own:' })
    }
    @Bean('late')
    @Lazy()
    late(): object {
      return new Late()
    }
  }
  const { app, jobs, redis } = await start(await REDIS.place(), [Own], { 'jobs.namespace': 'shop' })
  await jobs.enqueue(Mail, 'hello')
  assert.equal(await redis().llen('shop:jobs:mail:wait'), 1)
  app.get('late')
  await jobs.whenIdle()
  assert.deepEqual(seen, ['hello'])
})

test('listens on one connection to PostgreSQL for any number of types', POSTGRESQL.needs, async (t) => {
  const onWarning = t.mock.fn()
  process.on('warning', onWarning)
  t.after(() => process.off('warning', onWarning))
  const types = Array.from({ length: 15 }, (_, index) => jobType(`type-${index}`))
  const handlers = types.map((type) => recording(type))
  const components = handlers.map(([handler]) => handler)
  const { app, jobs } = await start(await POSTGRESQL.place(), components, { 'datasource.pool.max-size': 2 })
  await Promise.all(types.map((type) => jobs.enqueue(type, type.name)))
  await jobs.whenIdle()
  assert.deepEqual(
    handlers.map(([, seen]) => seen),
    types.map(({ name }) => [name]),
  )
  const { rows } = await sql`select 1 from pg_stat_activity where datname = current_database()`.execute(app.get(Kysely))
  assert.ok(rows.length <= 2 + 2 + 1, `${rows.length} connections`)
  assert.equal(onWarning.mock.callCount(), 0)
})

test('has an endpoint and metrics, which show no payload', async () => {
  let isBroken = true
  const handler = handling(Mail, () => isBroken && Promise.reject(new UnrecoverableJobError('no such mailbox')))
  const root = sandbox({}, [JOBS, '@vernal/starter-web', '@vernal/starter-actuator'])
  const properties = { 'management.endpoints.web.exposure.include': 'jobs,prometheus' }
  const app = closeAfterTest(await testApplication({ root, components: [handler], properties }))
  const ask = async (path, method) => (await app.fetch(`/actuator/jobs${path}`, { method })).json()
  const jobs = app.get(JobQueue)
  const [first, second] = [await jobs.enqueue(Mail, 'private'), await jobs.enqueue(Mail, 'private')]
  await jobs.whenIdle()
  const { backend, types } = await ask('')
  assert.deepEqual([backend, types.mail], ['in-process', { waiting: 0, delayed: 0, active: 0, failed: 2 }])
  const list = JSON.stringify(await ask('/mail/failed'))
  assertHas(list, first, second, 'no such mailbox')
  assertLacks(list, 'private')
  assertHas(
    await (await app.fetch('/actuator/prometheus')).text(),
    'jobs_queued{type="mail",state="failed"} 2',
    'jobs_attempts_seconds_count{type="mail",outcome="failed"} 2',
  )
  assert.equal((await app.fetch('/actuator/jobs/unknown/failed')).status, 404)
  isBroken = false
  assert.deepEqual(await ask(`/mail/failed/${first}`, 'POST'), { retried: true })
  assert.deepEqual(await ask(`/mail/failed/${second}`, 'DELETE'), { removed: true })
  assert.deepEqual(await ask(`/mail/failed/${second}`, 'POST'), { retried: false })
  await jobs.whenIdle()
  assert.equal((await ask('')).types.mail.failed, 0)
})
