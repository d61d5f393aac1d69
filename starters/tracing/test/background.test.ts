import assert from 'node:assert/strict'
import { test } from 'node:test'
import { JobQueue, jobType } from '@vernal/starter-jobs'
import { Kysely, TransactionTemplate } from '@vernal/starter-sql'
import { Async, AsyncTasks, Scheduled } from '@vernal/starter-tasks'
import { WithSpan } from '@vernal/starter-tracing'
import { Component } from 'vernal'
import { logs } from '../../../test/support/boot.js'
import { eventually } from '../../../test/support/eventually.js'
import { handling, JOBS, onBackends, POSTGRESQL, WITH_SQL } from '../../jobs/test/support.js'
import { FAILED, idsOf, parentOf, traced } from './support.js'

const Mail = jobType('mail', { attempts: 2 })

onBackends((backend) => {
  test("each attempt at a job continues its enqueuer's trace, from a transaction too", async () => {
    const place = await backend.place()
    const handler = handling(Mail, (payload, { attempt }) => assert.ok(payload !== 'flaky' || attempt > 1))
    const { app, tracer, spans, named } = await traced([handler], {
      packages: [...new Set([JOBS, ...WITH_SQL, ...place.packages])],
      settings: Object.fromEntries(Object.entries(place.settings).map(([key, value]) => [`vernal.${key}`, value])),
    })
    const jobs = app.get(JobQueue)
    const direct = await tracer.withSpan('direct', () => jobs.enqueue(Mail, 'flaky'))
    const stored = await tracer.withSpan('stored', () => app.get(TransactionTemplate).execute(() => jobs.enqueue(Mail)))
    const alone = await jobs.enqueue(Mail)
    await jobs.whenIdle({ skipDelays: true })
    await app.close()

    const attemptsAt = (id) => spans.filter(({ attributes }) => attributes['messaging.message.id'] === id)
    const summary = (id) =>
      attemptsAt(id).map((span) => [span.name, span.attributes['vernal.job.attempt'], span.status.code, parentOf(span)])
    const [first, second] = [idsOf(await named('direct')), idsOf(await named('stored'))]
    assert.deepEqual(summary(direct), [
      ['process mail', 1, FAILED, first.spanId],
      ['process mail', 2, 0, first.spanId],
    ])
    assert.deepEqual(summary(stored), [['process mail', 1, 0, second.spanId]])
    assert.deepEqual(summary(alone), [['process mail', 1, 0, undefined]])
    const { traceId, spanId } = logs.find(({ msg }) => msg.includes('is tried again'))
    assert.deepEqual([traceId, spanId], [first.traceId, idsOf(attemptsAt(direct)[0]).spanId])
  })
})

test("the outbox's sweeps are in no enqueuer's trace", POSTGRESQL.needs, async () => {
  const { packages, settings } = await POSTGRESQL.place()
  const { app, tracer, spans } = await traced([handling(Mail, () => undefined)], {
    packages: [JOBS, ...packages],
    settings: { 'vernal.datasource.url': settings['datasource.url'] },
  })
  const jobs = app.get(JobQueue)
  await tracer.withSpan('work', async () => {
    await app.get(TransactionTemplate).execute(() => jobs.enqueue(Mail))
    const transaction = await app.get(Kysely).startTransaction().execute()
    await jobs.enqueue(Mail, undefined, { transaction })
    await transaction.commit().execute()
  })
  await eventually(() => spans.filter(({ name }) => name === 'process mail').length === 2)
  await app.close()
  assert.deepEqual(spans.map(({ name }) => name).sort(), ['INSERT', 'INSERT', 'process mail', 'process mail', 'work'])
})

test("a scheduled run is a trace, and a queued @Async call stays in its caller's", async () => {
  @Component()
  class Work {
    @Scheduled({ fixedDelay: '1h' }) sweep() {
      throw new Error('no broom')
    }
    @Async() @WithSpan() async send() {}
  }
  const { app, tracer, spans, named } = await traced([Work], {
    packages: ['@vernal/starter-tasks'],
    settings: { 'vernal.task.execution.pool.core-size': 1 },
  })
  const run = await named('task Work.sweep')
  assert.deepEqual([run.status.code, parentOf(run)], [FAILED, undefined])
  assert.equal(logs.find(({ msg }) => msg.includes('no broom')).spanId, idsOf(run).spanId)

  for (const name of ['one', 'two']) tracer.withSpan(name, () => void app.get(Work).send())
  await app.get(AsyncTasks).idle()
  await app.close()
  assert.deepEqual(spans.filter(({ name }) => name === 'Work.send').map(parentOf), [
    idsOf(await named('one')).spanId,
    idsOf(await named('two')).spanId,
  ])
})
