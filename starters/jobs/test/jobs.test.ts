import assert from 'node:assert/strict'
import { AsyncLocalStorage } from 'node:async_hooks'
import { once } from 'node:events'
import { test } from 'node:test'
import { JobQueue, jobType, UnrecoverableJobError } from '@vernal/starter-jobs'
import { Kysely, sql } from '@vernal/starter-sql'
import { Component, GracefulShutdown, PostConstruct } from 'vernal'
import { assertHas, assertLacks, logs, warnings } from '../../../test/support/boot.js'
import { eventually } from '../../../test/support/eventually.js'
import { gate } from '../../sql/test/databases.js'
import { DURABLE, EMPTY, handling, IN_PROCESS, NO_WORKER, onBackends, POSTGRESQL, recording, start } from './support.js'

const Greet = jobType('greet')
const Flaky = jobType('flaky', { attempts: 4, backoff: 20, maxBackoff: '50ms' })

onBackends((backend) => {
  test('runs a job with its context, apart from that of its enqueuer, and one from start-up too', async () => {
    const [request, seen] = [new AsyncLocalStorage(), new Map()]
    @Component()
    class Early {
      constructor(private readonly jobs: JobQueue) {}
      @PostConstruct()
      async begin() {
        await this.jobs.enqueue(Greet, 'early')
      }
    }
    const handler = handling(Greet, (name, { id, attempt, signal }) =>
      seen.set(name, [id, attempt, signal.aborted, request.getStore()]),
    )
    const { jobs } = await start(await backend.place(), [Early, handler])
    await jobs.whenIdle()
    const id = await request.run('a login', () => jobs.enqueue(Greet, 'Ada'))
    await jobs.whenIdle()
    assert.deepEqual([...seen.keys()], ['early', 'Ada'])
    assert.deepEqual(seen.get('Ada'), [id, 1, false, undefined])
    assert.deepEqual(await jobs.counts(Greet), EMPTY)
  })

  test('retries with growing pauses, and then keeps the job in a failed set that can be worked on', async () => {
    const tries = []
    let isBroken = true
    const handler = handling(Flaky, ({ throws }, { attempt }) => {
      tries.push({ attempt, at: Date.now() })
      if (!isBroken) return
      // BullMQ gives this name a meaning, and PostgreSQL refuses the character.
      if (throws === 'odd') throw Object.assign(new Error('no\0luck'), { name: 'DelayedError' })
      throw throws === 'final' ? new UnrecoverableJobError('gone for good') : undefined
    })
    const { jobs, failed } = await start(await backend.place(), [handler])
    const first = await jobs.enqueue(Flaky, { throws: 'odd', card: 'private-4111' })
    await eventually(async () => (await failed.count(Flaky)) === 1)
    assert.deepEqual(
      tries.map(({ attempt }) => attempt),
      [1, 2, 3, 4],
    )
    for (const [index, pause] of [20, 40, 50].entries()) assert.ok(tries[index + 1].at - tries[index].at >= pause - 1)
    assertHas(warnings().join(), 'again in 20 ms', 'again in 40 ms', 'again in 50 ms')
    assertLacks(JSON.stringify(logs), 'private-4111')

    const second = await jobs.enqueue(Flaky, { throws: 'final' })
    const third = await jobs.enqueue(Flaky, { throws: 'nothing' })
    await eventually(async () => (await failed.count(Flaky)) === 3)
    const list = await failed.list(Flaky)
    assert.ok(list.every(({ failedAt }) => Math.abs(failedAt - Date.now()) < 60_000))
    assert.deepEqual(
      list.map(({ id, reason, attempts, payload }) => [id, reason, attempts, payload.throws]),
      [
        [third, 'undefined', 4, 'nothing'],
        [second, 'gone for good', 1, 'final'],
        [first, 'no\ufffdluck', 4, 'odd'],
      ],
    )
    assert.deepEqual(await failed.list(Flaky, { offset: 1, limit: 1 }), [list[1]])

    isBroken = false
    tries.length = 0
    const later = await jobs.enqueue(Flaky, {}, { delay: '1h' })
    assert.deepEqual([await failed.retry(Flaky, first), await failed.remove(Flaky, second)], [true, true])
    await jobs.whenIdle()
    assert.deepEqual(
      tries.map(({ attempt }) => attempt),
      [1],
    )
    for (const id of [first, second, later, 'meta', 'a\0b'])
      assert.deepEqual([await failed.retry(Flaky, id), await failed.remove(Flaky, id)], [false, false])
    assert.deepEqual(await jobs.counts(Flaky), { ...EMPTY, delayed: 1, failed: 1 })
  })

  test('keeps to delays, which a test can skip, and waits for jobs that jobs enqueue', async () => {
    const ran = new Map()
    const { jobs } = await start(await backend.place(), [
      handling(Greet, (name) => ran.set(name, Date.now())),
      handling(Flaky, (_, { attempt }) => (attempt < 2 ? assert.fail() : jobs.enqueue(Greet, 'chained'))),
    ])
    const before = Date.now()
    await jobs.enqueue(Greet, 'far', { delay: '90d' })
    await jobs.enqueue(Greet, 'soon', { delay: 150 })
    await eventually(() => ran.has('soon'))
    await jobs.whenIdle()
    assert.ok(ran.get('soon') - before >= 150)
    assert.deepEqual([[...ran.keys()], await jobs.counts(Greet)], [['soon'], { ...EMPTY, delayed: 1 }])
    await jobs.enqueue(Flaky)
    await jobs.whenIdle({ skipDelays: true })
    assert.deepEqual([...ran.keys()].sort(), ['chained', 'far', 'soon'])
  })

  test('runs as many at a time as the handler allows, and shutdown waits for them', async () => {
    const { opened, open } = gate()
    let [started, ended] = [0, 0]
    const slow = async () => {
      started++
      await opened
      ended++
    }
    const place = await backend.place()
    const { app, jobs } = await start(place, [handling(Greet, slow, { concurrency: 3 })])
    for (let count = 0; count < 5; count++) await jobs.enqueue(Greet)
    await eventually(() => started === 3)
    await assert.rejects(jobs.whenIdle({ timeout: 50 }), /still to run after 50 ms: greet \(2 waiting, 3 active\)/)
    app.get(GracefulShutdown).signal.addEventListener('abort', () => setTimeout(open, 50))
    await app.close()
    await assert.rejects(jobs.enqueue(Greet), /shut/)
    // In process nobody else would run those that wait.
    assert.equal(ended, backend === IN_PROCESS ? 5 : 3)
    if (backend === IN_PROCESS) return
    assert.deepEqual(await (await start(place, [], NO_WORKER)).jobs.counts(Greet), { ...EMPTY, waiting: 2 })
  })

  test('aborts the signal after the grace of a shutdown, and that attempt does not count', async () => {
    const attempts = []
    const stuck = async (_, { attempt, signal }) => {
      if (attempts.push(attempt) > 1) return
      await once(signal, 'abort')
      signal.throwIfAborted()
    }
    const place = await backend.place()
    const { app, jobs } = await start(place, [handling(Greet, stuck)], { 'jobs.worker.shutdown-grace': '10ms' })
    await jobs.enqueue(Greet)
    await eventually(() => attempts.length === 1)
    await app.close()
    assertHas(warnings().join(), 'interrupted by the shutdown')
    if (backend === IN_PROCESS)
      return assertHas(warnings().join(), 'greet that had not run are lost with this process: 1')
    await (await start(place, [handling(Greet, stuck)])).jobs.whenIdle()
    assert.deepEqual(attempts, [1, 1])
  })
})

onBackends((backend) => {
  test('leaves jobs to a worker of the same namespace', async () => {
    const place = await backend.place()
    const [[ours, seen], [theirs, strays]] = [recording(Greet), recording(Greet)]
    const web = await start(place, [theirs], NO_WORKER)
    const other = await start(place, [theirs], { 'jobs.namespace': 'another-shop' })
    await web.jobs.enqueue(Greet, 'Ada')
    await other.jobs.whenIdle()
    assert.deepEqual(await web.jobs.counts(Greet), { ...EMPTY, waiting: 1 })
    await start(place, [ours])
    await web.jobs.whenIdle()
    assert.deepEqual([seen, strays], [['Ada'], []])
  })

  test('rejects while the server hangs or is away, and goes on afterwards', async (t) => {
    const [server, place] = [await backend.server(), await backend.place()]
    const [handler, seen] = recording(Greet)
    const { jobs } = await start(place, [handler, recording(Flaky)[0]], { 'jobs.timeout': '2500ms' })
    const doomed = await start(place, [recording(Greet)[0]], { 'jobs.timeout': '2500ms', 'jobs.namespace': 'doomed' })
    const hung = await start(place, [], {
      'jobs.timeout': '2500ms',
      'jobs.sweep-interval': '10ms',
      'lifecycle.timeout-per-shutdown-phase': '20s',
      ...(backend === POSTGRESQL && { 'datasource.pool.connection-timeout': '2500ms' }),
    })
    const refused = (error) => {
      assert.deepEqual([error.name, error.statusCode, error.expose], ['JobQueueUnavailableError', 503, false])
      assertLacks(JSON.stringify([error.message, { ...error }]), 'private')
      return error.cause === undefined
    }
    t.after(server.thaw)
    server.freeze()
    await Promise.all([assert.rejects(jobs.enqueue(Flaky, 'private'), refused), hung.app.close()])
    await server.stop()
    await assert.rejects(jobs.enqueue(Greet, 'private'), refused)
    await doomed.app.close()
    await server.start()
    await eventually(() => jobs.enqueue(Greet, 'after').catch(() => false))
    await eventually(() => seen.length > 0)
    assert.deepEqual(new Set(seen), new Set(['after']))
    assertHas(warnings().join(), 'A worker has trouble')
  })
}, DURABLE)

test('takes no error in recording a success for a failure of the job', POSTGRESQL.needs, async () => {
  const Once = jobType('once', { attempts: 1 })
  const [handler, seen] = recording(Once)
  const { app, jobs } = await start(await POSTGRESQL.place(), [handler], { 'jobs.worker.stall-timeout': '1s' })
  // The first job is refused once. The second is refused until it has been given up, and has stalled.
  await sql`create sequence tries;
    create function refuse() returns trigger language plpgsql as $$ begin
      if nextval('public.tries') in (1, 3, 4, 5) then raise 'deadlock detected' using errcode = '40P01'; end if;
      return new;
    end $$;
    create trigger refuse before update of state on vernal_jobs.job
      for each row when (new.state = 'completed') execute function refuse()`.execute(app.get(Kysely))
  for (const payload of ['first', 'second']) {
    await jobs.enqueue(Once, payload)
    await jobs.whenIdle()
  }
  assert.deepEqual([seen, await jobs.counts(Once)], [['first', 'second', 'second'], EMPTY])
})
