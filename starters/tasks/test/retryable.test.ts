import assert from 'node:assert/strict'
import { test } from 'node:test'
import { KyselyCustomizer, Transactional } from '@vernal/starter-sql'
import { Retryable } from '@vernal/starter-tasks'
import { PostConstruct, Service } from 'vernal'
import { assertFailure, logs } from '../../../test/support/boot.js'
import { NOTES, open } from '../../sql/test/databases.js'
import { eventually, start, TASKS, WITH_SQL } from './support.js'

async function client(options) {
  @Service()
  class Client {
    attempts = 0
    @Retryable(options)
    async call(errorOf = (attempt) => new Error(`failure ${attempt}`)) {
      const error = errorOf(++this.attempts)
      if (error) throw error
      return this.attempts
    }
  }
  const app = await start([Client], {}, { yml: 'logging.level.vernal.tasks.retry: debug' })
  return Object.assign(app.get(Client), { app })
}

const waits = () => logs.splice(0).flatMap(({ msg }) => /next is in (\d+) ms/.exec(msg)?.slice(1).map(Number) ?? [])

test('it makes three attempts, or as many as it is told, and throws the last error', async () => {
  for (const [options, last] of [
    [{}, 3],
    [{ maxAttempts: '${app.attempts:5}' }, 5],
    [{ maxRetries: 1 }, 2],
    [{ maxRetries: 0 }, 1],
  ])
    await assert.rejects((await client({ ...options, delay: 0 })).call(), { message: `failure ${last}` })
  assert.equal(await (await client({ delay: 0 })).call((attempt) => attempt < 2 && new Error()), 2)
})

test('errors are chosen by class, cause and predicate', async () => {
  const circular = new Error()
  circular.cause = circular
  for (const [options, error, attempts] of [
    [{ includes: [TypeError] }, new TypeError(), 3],
    [{ includes: [TypeError] }, new Error('', { cause: new TypeError() }), 3],
    [{ includes: [TypeError] }, circular, 1],
    [{ includes: [Error], excludes: [RangeError] }, new RangeError(), 1],
    [{ predicate: (error) => error === 'busy' }, 'busy', 3],
    [{ predicate: async () => false }, new Error(), 1],
  ]) {
    const bean = await client({ ...options, delay: 0 })
    await assert.rejects(
      bean.call(() => error),
      (thrown) => thrown === error,
    )
    assert.equal(bean.attempts, attempts)
  }
})

test('waits grow by the multiplier up to the maximum, and jitter spreads them', async (t) => {
  await assert.rejects((await client({ maxAttempts: 5, delay: '2ms', multiplier: 3, maxDelay: 20 })).call())
  assert.deepEqual(waits(), [2, 6, 18, 20])
  for (const [chance, expected] of [
    [0, [4, 4, 8, 10]],
    [1, [6, 12, 20, 20]],
  ]) {
    const bean = await client({ maxAttempts: 5, delay: 4, jitter: 2, multiplier: 2, maxDelay: 20 })
    const { mock } = t.mock.method(Math, 'random', () => chance)
    await assert.rejects(bean.call())
    mock.restore()
    assert.deepEqual(waits(), expected)
  }
})

test('the wait is a second by default, and shutdown ends it with the last error', async () => {
  for (const [options, wait] of [
    [undefined, 1000],
    [{ delay: '30d' }, 2_592_000_000],
  ]) {
    const bean = await client(options)
    const rejection = assert.rejects(bean.call(), /failure 1/)
    await eventually(() => waits().includes(wait))
    await bean.app.close()
    await rejection
  }
})

test('mistakes stop start-up', async () => {
  await assertFailure(client({ maxAttempts: 0 }), 'INVALID_DECLARATION', 'Client.call', 'at least 1')
  await assertFailure(client({ maxAttempts: '2.5' }), 'INVALID_DECLARATION', 'whole number')
  await assertFailure(client({ multiplier: 0.5 }), 'INVALID_DECLARATION', 'multiplier')
  await assertFailure(client({ maxAttempts: 2, maxRetries: 1 }), 'INVALID_DECLARATION', 'Keep one')
  await assertFailure(client({ includes: TypeError }), 'INVALID_DECLARATION', 'list of classes')
  await assertFailure(client({ backoff: {} }), 'INVALID_DECLARATION', 'multiplier')
})

test("each attempt has a transaction of its own, and none is made in a caller's that has failed", async () => {
  @Service()
  class Notes {
    @Transactional()
    @Retryable({ delay: 0 })
    async joining(work) {
      return work()
    }
    @Retryable({ delay: 0 })
    @Transactional({ propagation: 'nested' })
    async nested(work) {
      return work()
    }
  }
  const { app, add, notes, transact } = await open(undefined, {
    files: NOTES,
    components: [Notes],
    packages: [TASKS, ...WITH_SQL],
  })
  const bean = app.get(Notes)
  let id = 0
  const thirdTimeLucky = async () => {
    await add(++id)
    if (id % 3 !== 0) throw new Error(`failure ${id}`)
  }
  await bean.joining(thirdTimeLucky)
  await transact(() => bean.nested(thirdTimeLucky))
  await assert.rejects(
    transact(() => bean.joining(thirdTimeLucky)),
    { message: 'failure 7' },
  )
  assert.deepEqual(await notes(), [3, 6])
})

test('a bean that the database needs can retry while it is created', async () => {
  @Service()
  class Vault extends KyselyCustomizer {
    attempts = 0
    @PostConstruct()
    @Retryable({ delay: 0 })
    async connect() {
      if (++this.attempts < 3) throw new Error('sealed')
    }
    customize(db) {
      return db
    }
  }
  assert.equal((await start([Vault], {}, { packages: WITH_SQL })).get(Vault).attempts, 3)
})
