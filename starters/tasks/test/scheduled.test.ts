import assert from 'node:assert/strict'
import { test } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import { Async, Scheduled, type ScheduledRun, ScheduledTasks } from '@vernal/starter-tasks'
import { Bean, Configuration, Duration, PreDestroy, Service } from 'vernal'
import { assertFailure, assertHas } from '../../../test/support/boot.js'
import { actuate, INCLUDE } from '../../actuator/test/actuate.js'
import { eventually, gate, logged, setClock, start, TASKS } from './support.js'

/** A bean that notes when each run was due, and then does the work. */
function job(options, work = () => undefined) {
  const runs = []
  @Service()
  class Job {
    @Scheduled(options)
    async work(run: ScheduledRun) {
      runs.push(run.scheduledAt.toISOString())
      return work(run)
    }
  }
  return { Job, runs }
}

const OFF = { 'task.scheduling.enabled': false }

test('each kind of schedule runs, with placeholders, and the others wait', async () => {
  const counts = { rate: 0, delay: 0, cron: 0, once: 0, never: 0 }
  @Service()
  class Jobs {
    @Scheduled({ fixedRate: '${app.rate:1h}' })
    rate() {
      counts.rate++
    }
    @Scheduled({ fixedDelay: Duration.ofMillis(5) })
    delay(step = 1) {
      counts.delay += step
    }
    @Scheduled({ cron: '${app.cron:* * * * * *}', zone: '${app.zone:}' })
    cron() {
      counts.cron++
    }
    @Scheduled({ initialDelay: 1 })
    once() {
      counts.once++
    }
    @Scheduled({ cron: '${app.cron:-}' })
    @Scheduled({ cron: '* * * * * *', initialDelay: '1h' })
    @Scheduled({ fixedRate: 1, initialDelay: '40d' })
    never() {
      counts.never++
    }
  }
  await start([Jobs], {}, { yml: 'app.rate: 5ms' })
  await eventually(() => counts.rate > 2 && counts.delay > 2 && counts.cron > 0)
  assert.deepEqual([counts.once, counts.never], [1, 0])
})

test('runs never overlap, whichever schedule or caller starts them, with @Async too', async () => {
  let [active, most, runs] = [0, 0, 0]
  @Service()
  class Slow {
    @Scheduled({ fixedRate: 1 })
    @Scheduled({ fixedDelay: 1 })
    @Async()
    async work() {
      most = Math.max(most, ++active)
      await sleep(10)
      active--
      return ++runs
    }
  }
  const tasks = (await start([Slow])).get(ScheduledTasks)
  await eventually(() => runs > 3)
  const [first, second] = await Promise.all([tasks.run('Slow.work'), tasks.run(Slow, 'work')])
  assert.deepEqual([most, second], [1, first + 1])
})

test('a failure is logged, and the schedule goes on', async () => {
  const { Job, runs } = job({ fixedRate: 5 }, () => Promise.reject(runs.length > 1 ? undefined : new Error('no paper')))
  await start([Job])
  await eventually(() => runs.length > 2)
  assert.deepEqual(logged('error').slice(0, 2), [
    'The task Job.work failed: no paper',
    'The task Job.work failed: undefined',
  ])
})

test('shutdown aborts the signal, and waits for the run before it closes a bean', async () => {
  const events = []
  const { Job, runs } = job({ fixedRate: 1 }, async ({ signal }) => {
    await sleep(60_000, undefined, { signal }).finally(() => sleep(20).then(() => events.push('ended')))
  })
  @Service()
  class Resource {
    @PreDestroy()
    close() {
      events.push('closed')
    }
  }
  const app = await start([Job, Resource])
  await eventually(() => runs.length > 0)
  await app.close()
  assert.deepEqual([events, runs.length, logged('error')], [['ended', 'closed'], 1, []])
})

test('a run that outlasts the time for shutdown is named', async () => {
  const { Job, runs } = job({ fixedRate: 1 }, () => gate().opened)
  const app = await start([Job], { 'lifecycle.timeout-per-shutdown-phase': '20ms' })
  await eventually(() => runs.length > 0)
  await assert.rejects(app.close())
  assertHas(logged('error')[0], 'Running the task Job.work')
})

test('a daily run is made once, late, if the clock jumps over it, and not again if the clock goes back', async (t) => {
  const set = setClock(t, '2027-01-01T01:00Z')
  const daily = job({ cron: '0 0 3 * * *' })
  const frequent = job({ cron: '* * * * * *' })
  await Promise.all([start([daily.Job]), start([frequent.Job])])
  set('2027-01-03T04:00Z')
  await eventually(() => daily.runs.length > 0 && frequent.runs.length > 0)
  set('2027-01-03T02:59:59.500Z')
  await eventually(() =>
    frequent.runs.some((time) => time.startsWith('2027-01-03T03') && time >= '2027-01-03T03:00:01'),
  )
  assert.deepEqual(daily.runs, ['2027-01-01T03:00:00.000Z'])
  set('2027-01-04T03:00Z')
  await eventually(() => daily.runs.length > 1)
  assert.deepEqual(daily.runs.slice(1), ['2027-01-04T03:00:00.000Z'])
})

test('mistakes stop start-up', async () => {
  for (const [options, ...expected] of [
    [{ cron: '0 3 * * *' }, '@Scheduled() on Job.work', '"0 0 3 * * *"', 'scheduled.test'],
    [{ cron: '@daily', zone: 'Mars/Olympus' }, 'not a time zone'],
    [{ fixedRate: 0 }, 'fixedRate must be a duration from 1ms'],
    [{ fixedDelay: 'often' }, "not 'often'"],
    [{ fixedDelay: 1, initialDelay: Number.NaN }, 'initialDelay must be'],
    [{ fixedRate: 1, lock: '${app.lock:false}' }, 'cannot name a lock'],
  ])
    await assertFailure(start([job(options).Job], OFF), 'INVALID_DECLARATION', ...expected)
  await assert.rejects(start([job({ cron: '${app.missing}' }).Job]), /app\.missing/)
  for (const [options, message] of [
    [{}, /needs a value/],
    [{ fixedRate: undefined, initialDelay: 1 }, /needs a value/],
    ['@daily', /object of options/],
    [{ fixedrate: 1 }, /Did you mean fixedRate/],
    [{ cron: '@daily', fixedRate: 1 }, /repeat the decorator/],
    [{ fixedRate: 1, zone: 'UTC' }, /only to cron/],
    [{ initialDelay: 1, lock: true }, /lock needs/],
  ])
    assert.throws(() => job(options), message)

  @Service()
  class Needy {
    @Scheduled({ fixedRate: 1 })
    work(_days: number) {}
  }
  await assertFailure(start([Needy]), 'INVALID_DECLARATION', 'ScheduledRun')
  @Service()
  class Torn {
    @Scheduled({ fixedRate: 1, lock: true })
    @Scheduled({ cron: '@daily' })
    work() {}
  }
  await assertFailure(start([Torn]), 'INVALID_DECLARATION', 'the same lock')
})

test('with the schedule off, a task runs only on demand, and gives its result or error', async () => {
  const { Job, runs } = job({ fixedRate: 1 }, () => (runs.length > 1 ? Promise.reject(new Error('twice')) : 'done'))
  const tasks = (await start([Job], OFF)).get(ScheduledTasks)
  await sleep(20)
  assert.deepEqual(tasks.names, ['Job.work'])
  assert.equal(await tasks.run('Job.work'), 'done')
  await assert.rejects(tasks.run(Job, 'work'), /twice/)
  await assert.rejects(tasks.run('Job.wrok'), /Did you mean Job\.work/)
  assert.equal(runs.length, 2)
})

test("two beans of one class go by their beans' names, and cannot share a lock", async () => {
  const both = (lock) => {
    class Feed {
      constructor(readonly url) {}
      @Scheduled({ cron: '@yearly', lock })
      poll() {
        return this.url
      }
    }
    @Configuration()
    class Feeds {
      @Bean(Feed)
      news() {
        return new Feed('n')
      }
      @Bean(Feed)
      sport() {
        return new Feed('s')
      }
    }
    return start([Feeds])
  }
  const tasks = (await both(true)).get(ScheduledTasks)
  assert.deepEqual([tasks.names, await tasks.run('sport.poll')], [['news.poll', 'sport.poll'], 's'])
  await assert.rejects(tasks.run('Feed.poll'), /Several beans/)
  await assertFailure(both('feed'), 'INVALID_DECLARATION', 'has the lock "feed" too')
})

test('actuator lists the tasks, and times their runs', async () => {
  @Service()
  class Reports {
    @Scheduled({ cron: '@yearly', zone: 'UTC' })
    send() {
      throw new TypeError('no way to smtp://ann:hunter2@mail')
    }
    @Scheduled({ fixedRate: '1h', initialDelay: '1d' })
    @Scheduled({ cron: '-' })
    poll() {}
  }
  const get = await actuate({ [INCLUDE]: 'scheduledtasks,prometheus' }, [Reports], { packages: [TASKS] })
  await assert.rejects(get.app.get(ScheduledTasks).run('Reports.send'))
  const { cron, fixedRate, fixedDelay } = (await get('/actuator/scheduledtasks')).json
  assert.deepEqual(cron, [
    {
      runnable: { target: 'Reports.send' },
      expression: '@yearly',
      zone: 'UTC',
      nextExecution: { time: `${new Date().getUTCFullYear() + 1}-01-01T00:00:00.000Z` },
      lastExecution: {
        time: cron[0].lastExecution.time,
        status: 'ERROR',
        exception: { type: 'TypeError', message: 'no way to smtp://ann:******@mail' },
      },
    },
  ])
  assert.deepEqual([fixedRate[0].interval, fixedRate[0].initialDelay, fixedDelay], [3_600_000, 86_400_000, []])
  assertHas(
    (await get('/actuator/prometheus')).text,
    'tasks_scheduled_execution_seconds_count{code_function="send",code_namespace="Reports",exception="TypeError",outcome="ERROR"} 1',
  )
})
