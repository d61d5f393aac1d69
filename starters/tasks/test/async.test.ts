import assert from 'node:assert/strict'
import { AsyncLocalStorage } from 'node:async_hooks'
import { test } from 'node:test'
import { setTimeout as sleep, setImmediate as turn } from 'node:timers/promises'
import { TransactionalEventListener, TransactionTemplate } from '@vernal/starter-sql'
import { Async, AsyncTasks, TaskRejectedError } from '@vernal/starter-tasks'
import { ApplicationEventPublisher, Around, Aspect, EventListener, Lifecycle, PreDestroy, Service } from 'vernal'
import { assertFailure } from '../../../test/support/boot.js'
import { eventually, gate, logged, start, WITH_SQL } from './support.js'

@Service()
class Worker {
  @Async()
  async run(work) {
    return work()
  }
}

async function pool(limits = {}, components = [], options = {}) {
  const settings = Object.entries(limits).map(([key, value]) => [`task.execution.pool.${key}`, value])
  const app = await start([Worker, ...components], Object.fromEntries(settings), options)
  return { app, run: (work) => app.get(Worker).run(work), idle: () => app.get(AsyncTasks).idle() }
}

const fail = (message) => () => Promise.reject(new Error(message))

test('the caller goes on first, and may await the result or the error', async () => {
  const { run, idle } = await pool()
  const order = []
  const result = run(() => order.push('method'))
  order.push('caller')
  assert.deepEqual([await result, order], [2, ['caller', 'method']])
  await assert.rejects(run(fail('seen')), /seen/)
  await idle()
  await turn()
  assert.deepEqual(logged('error'), [])
})

test("a failure that nobody awaits is logged once, behind an aspect's own promise too", async () => {
  @Aspect()
  class Tracing {
    @Around(Worker)
    async trace(call) {
      return await call.proceed()
    }
  }
  for (const [at, aspects] of [[], [Tracing]].entries()) {
    ;(await pool({}, aspects)).run(fail(`lost ${at}`))
    await eventually(() => logged('error').length > at)
  }
  assert.deepEqual(
    logged('error'),
    [0, 1].map((at) => `The @Async method Worker.run failed: lost ${at}`),
  )
})

test('the pool runs core-size calls, then queues, then grows to max-size, and then rejects', async () => {
  const { run, idle } = await pool({ 'core-size': 2, 'queue-capacity': 2, 'max-size': 3 })
  const [started, held] = [[], gate()]
  for (const id of [1, 2, 3, 4, 5]) run(() => started.push(id) && held.opened)
  await assert.rejects(
    run(fail('ran')),
    (error) => error instanceof TaskRejectedError && /queue-capacity/.test(error.message),
  )
  run(fail('ran'))
  await eventually(() => logged('error').length > 0)
  assert.deepEqual(started, [1, 2, 5])
  assert.match(logged('error').join(), /^The @Async method Worker.run failed: Worker.run was rejected[^,]*,[^,]*$/)
  held.open()
  await idle()
  assert.deepEqual(started, [1, 2, 5, 3, 4])
  assert.deepEqual(await Promise.all([6, 7, 8, 9].map((id) => run(() => id))), [6, 7, 8, 9])
  await assertFailure(pool({ 'max-size': 2 }), 'INVALID_CONFIGURATION', 'less than core-size')
})

test('calls that await further calls do not lock a full pool up, nor exceed it', async () => {
  const { run, idle } = await pool({ 'core-size': 2 })
  let [active, most] = [0, 0]
  const leaf = async () => {
    most = Math.max(most, ++active)
    await sleep(1)
    active--
    return 1
  }
  const tree = async (depth) => {
    if (depth === 0) return leaf()
    run(leaf)
    const first = await run(() => tree(depth - 1))
    const [second, third] = await Promise.all([run(() => tree(depth - 1)), run(() => tree(depth - 1))])
    return first + second + third
  }
  assert.deepEqual(await Promise.all([1, 2, 3].map((depth) => run(() => tree(depth)))), [3, 9, 27])
  await idle()
  assert.equal(most, 2)
})

test("a queued call has its own caller's context", async () => {
  const { run } = await pool({ 'core-size': 1 })
  const user = new AsyncLocalStorage()
  const names = ['ann', 'bob', undefined]
  assert.deepEqual(await Promise.all(names.map((name) => user.run(name, run, () => user.getStore()))), names)
})

test('it runs outside the transaction, and no publisher or commit waits for a listener', async () => {
  class Placed {}
  const [seen, held] = [[], gate()]
  @Service()
  class Listeners {
    constructor(readonly transactions: TransactionTemplate) {}
    @Async()
    @EventListener(Placed)
    async early() {
      seen.push(`early ${this.transactions.isActive()}`)
      await held.opened
      throw new Error('deaf')
    }
    @TransactionalEventListener(Placed)
    @Async()
    async late() {
      await held.opened
      seen.push('late')
    }
  }
  const { app, idle } = await pool({}, [Listeners], { packages: WITH_SQL })
  await app.get(TransactionTemplate).execute(async () => {
    await app.get(ApplicationEventPublisher).publishEvent(new Placed())
    await eventually(() => seen.length > 0)
  })
  held.open()
  await idle()
  assert.deepEqual(
    [seen, logged('error')],
    [['early false', 'late'], ['The @Async method Listeners.early failed: deaf']],
  )
})

test('shutdown drains the queue, with the calls of a server that is stopping, and later ones are rejected', async () => {
  const events = []
  const slowly = (name) => () => sleep(5).then(() => events.push(name))
  @Service()
  class Server extends Lifecycle {
    constructor(readonly worker: Worker) {
      super()
    }
    start() {}
    stop() {
      this.worker.run(slowly('last request'))
    }
    @PreDestroy()
    async close() {
      events.push('closing')
      await this.worker.run(slowly('farewell'))
    }
  }
  const { app, run } = await pool({ 'core-size': 1 }, [Server])
  const worker = app.get(Worker)
  for (const name of ['a', 'b']) run(slowly(name))
  await app.close()
  assert.deepEqual(events, ['a', 'b', 'last request', 'closing', 'farewell'])
  await assert.rejects(worker.run(fail('ran')), /has shut down/)
})
