import assert from 'node:assert/strict'
import { test } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import { JobHandler, JobQueue, jobType } from '@vernal/starter-jobs'
import { Scheduled } from '@vernal/starter-tasks'
import { Component, OneOffRunner } from 'vernal'
import { assertFailure, assertHas, boot, logs } from './support/boot.js'
import { NEEDS_REDIS, startRedis } from './support/services.js'

const Note = jobType('note')

async function runCommand(packages, args) {
  const seen = []
  @Component()
  class Command extends OneOffRunner {
    constructor(readonly jobs: JobQueue) {
      super()
    }
    async run() {
      await this.jobs.enqueue(Note)
      await sleep(300)
      seen.push(`${(await this.jobs.counts(Note)).waiting} waiting`)
      return 0
    }
    @Scheduled({ fixedRate: 1 }) tick() {
      seen.push('tick')
    }
    @JobHandler(Note) note() {
      seen.push('job')
    }
  }
  await boot([Command], { packages: ['@vernal/starter-tasks', '@vernal/starter-jobs', ...packages], args })
  return seen
}

test('a command runs no schedule, and runs the jobs that no other process could', async () => {
  assert.deepEqual(await runCommand([], []), ['job', '0 waiting'])
})

test('a command leaves the jobs on a server to the workers', NEEDS_REDIS, async () => {
  const args = [`--vernal.data.redis.url=${(await startRedis()).url}`]
  assert.deepEqual(await runCommand(['@vernal/starter-redis'], args), ['1 waiting'])
})

test('an exit code that the system would cut short is refused', async () => {
  @Component()
  class Command extends OneOffRunner {
    run() {
      return 256
    }
  }
  await assertFailure(boot([Command]), 'START_FAILED', 'from 0 to 255')
})

test('a command whose jobs are lost with its process has failed', async () => {
  @Component()
  class Command extends OneOffRunner {
    constructor(readonly jobs: JobQueue) {
      super()
    }
    async run() {
      await this.jobs.enqueue(Note, undefined, { delay: '1h' })
      return 0
    }
    @JobHandler(Note) note() {}
  }
  await assert.rejects(boot([Command], { packages: ['@vernal/starter-jobs'] }), /did not close cleanly/)
  assertHas(JSON.stringify(logs), 'have not run: 1')
})
