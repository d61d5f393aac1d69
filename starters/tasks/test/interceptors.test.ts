import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Scheduled, ScheduledRunInterceptor } from '@vernal/starter-tasks'
import { Component } from 'vernal'
import { boot, logs } from '../../../test/support/boot.js'
import { eventually } from '../../../test/support/eventually.js'

test('an interceptor surrounds runs but no plain call, and each failure is logged once', async () => {
  const seen = []
  @Component()
  class Gate extends ScheduledRunInterceptor {
    async aroundRun({ name }, proceed) {
      seen.push(name)
      if (name === 'barred') throw new Error('by the gate')
      return proceed()
    }
  }
  @Component()
  class Work {
    @Scheduled({ fixedDelay: '1h' }) barred() {}
    @Scheduled({ fixedDelay: '1h' }) failing() {
      throw new Error('by itself')
    }
  }
  const app = await boot([Gate, Work], { packages: ['@vernal/starter-tasks'] })
  app.get(Work).barred()
  await eventually(() => seen.length >= 2)
  await app.close()
  assert.deepEqual(seen.sort(), ['barred', 'failing'])
  assert.deepEqual(logs.flatMap(({ level, msg }) => (level === 'error' ? [msg] : [])).sort(), [
    'The task Work.barred failed: by the gate',
    'The task Work.failing failed: by itself',
  ])
})
