import assert from 'node:assert/strict'
import { test } from 'node:test'
import { JobInterceptor, jobType } from '@vernal/starter-jobs'
import { Queue } from 'bullmq'
import { Component } from 'vernal'
import { IN_PROCESS, NO_WORKER, REDIS, recording, start } from './support.js'

const Greet = jobType('greet', { attempts: 1 })
const VERSION_1_WITH_HEADERS = String.raw`{"version":1,"payload":"[7]","headers":"{\"tenant\":\"acme\"}"}`

function intercepting(around) {
  @Component()
  class Tenants extends JobInterceptor {
    headersFor() {
      return { tenant: 'acme' }
    }
    aroundAttempt(attempt, proceed) {
      return around(attempt, proceed)
    }
  }
  return Tenants
}

test('writes and reads headers in version 1, and runs a job whose headers are damaged', REDIS.needs, async (t) => {
  const place = await REDIS.place()
  const headers = []
  const Tenants = intercepting((attempt, proceed) => {
    headers.push(attempt.headers)
    return proceed()
  })
  const web = await start(place, [Tenants], NO_WORKER)
  const prefix = `${place.settings['jobs.namespace']}:jobs`
  const id = await web.jobs.enqueue(Greet, 7)
  assert.equal(await web.redis().hget(`${prefix}:greet:${id}`, 'data'), VERSION_1_WITH_HEADERS)

  const queue = new Queue('greet', { connection: web.redis(), prefix })
  t.after(() => queue.close())
  for (const damaged of [undefined, '{', 'null', '{"tenant":1}'])
    await queue.add('greet', { version: 1, payload: '[7]', headers: damaged })
  const [handler, seen] = recording(Greet, { concurrency: 1 })
  await (await start(place, [handler, Tenants])).jobs.whenIdle()
  assert.deepEqual(seen, [7, 7, 7, 7, 7])
  assert.deepEqual(headers, [{ tenant: 'acme' }, {}, {}, {}, {}])
})

test('what an interceptor throws fails the attempt', async () => {
  const [handler, seen] = recording(Greet)
  const { jobs, failed } = await start(await IN_PROCESS.place(), [
    handler,
    intercepting(() => assert.fail('no tenant')),
  ])
  await jobs.enqueue(Greet, 7)
  await jobs.whenIdle()
  assert.deepEqual([seen, (await failed.list(Greet)).map(({ reason }) => reason)], [[], ['no tenant']])
})
