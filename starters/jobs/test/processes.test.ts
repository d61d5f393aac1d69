import assert from 'node:assert/strict'
import { readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { jobType } from '@vernal/starter-jobs'
import { TransactionTemplate } from '@vernal/starter-sql'
import { assertHas } from '../../../test/support/boot.js'
import { eventually } from '../../../test/support/eventually.js'
import { launchMain } from '../../../test/support/processes.js'
import { sandbox } from '../../../test/support/sandbox.js'
import { NEEDS_POSTGRES_AND_REDIS } from '../../../test/support/services.js'
import { flagsOf, POSTGRES } from '../../sql/test/databases.js'
import { DURABLE, EMPTY, JOBS, NO_WORKER, onBackends, REDIS, start, withDatabase } from './support.js'

const Work = jobType('work', { attempts: 1 })

/** It notes each job in a file. Files of other names make it misbehave. */
const WORKER = `import { appendFileSync, existsSync } from 'node:fs'
import { once } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import { JobHandler, JobQueue, jobType } from '@vernal/starter-jobs'
import { TransactionTemplate } from '@vernal/starter-sql'
import { Component, run } from 'vernal'

const Work = jobType('work', { attempts: 1 })
const die = () => process.kill(process.pid, 'SIGKILL')
let count = 0
class Worker {
  async work(payload, { signal }) {
    if (existsSync('poisoned') || ++count === Number(process.env.DIES_AT)) die()
    if (process.env.HANGS) return console.log('hanging'), once(signal, 'abort').then(() => signal.throwIfAborted())
    await sleep(1)
    appendFileSync('done', payload + '\\n')
  }
}
JobHandler(Work, { concurrency: 8 })(Worker.prototype, 'work', Object.getOwnPropertyDescriptor(Worker.prototype, 'work'))
Component()(Worker)
const app = await run({ components: [Worker] })
const template = app.get(TransactionTemplate)
if (process.env.DIES)
  await template.execute(async () => {
    template.afterCommit(die)
    await app.get(JobQueue).enqueue(Work, process.env.DIES)
    if (process.env.DIES === 'before the commit') die()
  })
`

async function arrange(backend, more = {}) {
  const bare = await backend.place()
  const place = backend.name === 'redis' ? withDatabase(bare, await POSTGRES.newUrl()) : bare
  const root = sandbox({ 'dist/main.js': WORKER, done: '' }, [JOBS, '@vernal/starter-web', ...place.packages])
  const settings = { 'main.web-application-type': 'none', 'jobs.worker.stall-timeout': '1s', ...more }
  return {
    place,
    root,
    worker: (env, own) => launchMain(root, flagsOf({ ...place.settings, ...settings, ...own }), env),
    done: () => readFileSync(join(root, 'done'), 'utf8').split('\n').slice(0, -1),
  }
}

onBackends(
  (backend) => {
    test('loses none of 1,000 jobs while workers and enqueuers are killed', async (t) => {
      const { place, worker, done } = await arrange(backend)
      // These are the only instances, so the committed job is in the outbox alone when they have died.
      for (const DIES of ['before the commit', 'after the commit'])
        assert.equal((await worker({ DIES }, NO_WORKER).ended).code, 'SIGKILL')

      const { app, jobs, failed } = await start(place, [], NO_WORKER)
      const expected = Array.from({ length: 999 }, (_, index) => `job ${index}`)
      await app.get(TransactionTemplate).execute(async () => {
        for (const payload of expected.slice(500)) await jobs.enqueue(Work, payload)
      })
      for (let from = 0; from < 500; from += 50)
        await Promise.all(expected.slice(from, from + 50).map((payload) => jobs.enqueue(Work, payload)))
      for (const round of [[90, 170], [130]]) {
        for (const { ended } of round.map((at) => worker({ DIES_AT: `${at}` })))
          assert.equal((await ended).code, 'SIGKILL', (await ended).output)
      }
      assert.ok((await jobs.counts(Work)).active > 0)
      const last = worker()
      await jobs.whenIdle({ timeout: '2m' })
      assert.deepEqual(new Set(done()), new Set([...expected, 'after the commit']))
      assert.deepEqual([await jobs.counts(Work), await failed.list(Work)], [EMPTY, []])
      t.diagnostic(`${done().length - 1000} ran a second time`)
      // With nothing to do it has stayed alive, and ends when it is told to.
      assert.equal(last.code, undefined)
      assertHas((await last.stop()).output, 'has lost its worker')
    })

    test('tells a worker that its job is gone, fails one that keeps killing workers, and can retry it', async () => {
      const { place, root, worker, done } = await arrange(backend, { 'jobs.worker.max-stalls': 0 })
      const { jobs, failed } = await start(place, [], NO_WORKER)
      const id = await jobs.enqueue(Work, 'poison')
      const frozen = worker({ HANGS: 'yes' })
      await frozen.waitFor(/hanging/)
      frozen.child.kill('SIGSTOP')
      writeFileSync(join(root, 'poisoned'), '')
      await worker().waitFor(/more often than vernal.jobs.worker.max-stalls allows/)
      assertHas((await failed.list(Work))[0].reason, 'stalled')
      frozen.child.kill('SIGCONT')
      await frozen.waitFor(/interrupted by a stall/)
      assertHas((await frozen.stop()).output, 'may have gone to another worker')
      rmSync(join(root, 'poisoned'))
      assert.equal(await failed.retry(Work, id), true)
      await eventually(() => done().length === 1)
    })
  },
  DURABLE.map((backend) => ({ ...backend, needs: NEEDS_POSTGRES_AND_REDIS })),
)

test('loads no library, and makes no table or connection, without a job type', NEEDS_POSTGRES_AND_REDIS, async () => {
  const { packages, settings } = withDatabase(await REDIS.place(), await POSTGRES.newUrl())
  const main = `import { createRequire } from 'node:module'
import { Redis } from '@vernal/starter-redis'
import { Kysely } from '@vernal/starter-sql'
import { run } from 'vernal'
const app = await run({ components: [] })
const loaded = Object.keys(createRequire(import.meta.url).cache).filter((path) => path.includes('bullmq'))
const clients = (await app.get(Redis).client('LIST')).trim().split('\\n')
console.log('found', loaded.length, (await app.get(Kysely).introspection.getTables()).length, clients.length)
await app.close()
`
  const { output } = await launchMain(sandbox({ 'dist/main.js': main }, [JOBS, ...packages]), flagsOf(settings)).ended
  assertHas(output, 'found 0 0 1\n')
})
