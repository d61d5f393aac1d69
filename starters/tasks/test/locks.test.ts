import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, test } from 'node:test'
import { Redis } from '@vernal/starter-redis'
import { CamelCasePlugin, Kysely, KyselyCustomizer, sql, Transactional } from '@vernal/starter-sql'
import { Scheduled, type ScheduledRun, ScheduledTasks } from '@vernal/starter-tasks'
import { Service } from 'vernal'
import { assertFailure, assertHas } from '../../../test/support/boot.js'
import { checkout, EDITION_2 } from '../../../test/support/sandbox.js'
import { NEEDS_POSTGRES_AND_REDIS, NEEDS_REDIS, startRedis } from '../../../test/support/services.js'
import { inZone, MARIADB, NOTES, onEach, open, POSTGRES, SQLITE } from '../../sql/test/databases.js'
import { eventually, gate, logged, setClock, start, WITH_SQL } from './support.js'

const LOCK = 'task.scheduling.lock'
const OFF = { 'task.scheduling.enabled': false }
const LOG = 'logging.level.vernal.tasks: debug'

function locked(options, work = () => undefined) {
  @Service()
  class Reports {
    @Scheduled({ lock: true, ...options })
    async send(run: ScheduledRun) {
      return work(run)
    }
  }
  return Reports
}

@Service()
class CamelCase extends KyselyCustomizer {
  customize(db) {
    return db.withPlugin(new CamelCasePlugin())
  }
}

const send = (app) => app.get(ScheduledTasks).run('Reports.send')
const skips = () => logged('debug').filter((message) => message.includes('is skipped')).length

let redisServer
let redisDatabases = 0
async function newRedisUrl() {
  redisServer ??= startRedis('--databases', '64')
  return `${(await redisServer).url}/${++redisDatabases}`
}

const inSql = (database) => ({
  ...database,
  packages: WITH_SQL,
  newSettings: async () => ({ 'datasource.url': await database.newUrl() }),
  async put(app, format, tick) {
    await sql`delete from vernal_task_lock`.execute(app.get(Kysely))
    const insert = `insert into vernal_task_lock (name, format, revision, tick, locked_until, owner)
      values ('sample:reports.send', ${format}, 8, ${tick}, 1700000000450, '0b0e7dd2-5c1c-4a0b-9c55-0d7a3f1c6e21')`
    await sql.raw(insert).execute(app.get(Kysely))
  },
  get: async (app) => (await sql`select * from vernal_task_lock`.execute(app.get(Kysely).withoutPlugins())).rows[0],
})
const IN_REDIS = {
  vendor: 'redis',
  needs: NEEDS_REDIS,
  server: () => redisServer,
  packages: ['@vernal/starter-redis'],
  newSettings: async () => ({ 'data.redis.url': await newRedisUrl() }),
  put: (app, format, tick) =>
    app.get(Redis).hset('vernal:task-lock:sample:reports.send', {
      format,
      revision: '8',
      tick,
      locked_until: '1700000000450',
      owner: '0b0e7dd2-5c1c-4a0b-9c55-0d7a3f1c6e21',
    }),
  get: (app) => app.get(Redis).hgetall('vernal:task-lock:sample:reports.send'),
}

/** Gives the function that starts one more instance on the same new store. */
async function cluster({ newSettings, packages }) {
  const shared = await newSettings()
  return (components, settings = {}, files = {}) =>
    start(components, { ...shared, ...settings }, { packages, files, yml: LOG })
}

onEach(
  (store) => {
    test('instances that start at once, in either edition, run no tick twice', async (t) => {
      inZone(t, 'Asia/Kathmandu')
      const [instance, ticks] = [await cluster(store), []]
      const Reports = locked({ fixedRate: 25 }, ({ scheduledAt }) => ticks.push(scheduledAt.getTime()))
      const apps = await Promise.all([instance([Reports]), instance([Reports, CamelCase], {}, EDITION_2)])
      await eventually(() => ticks.length > 8 && skips() > 4)
      await Promise.all(apps.map((app) => app.close()))
      assert.deepEqual(ticks, [...new Set(ticks)].sort())
      assert.deepEqual([ticks.filter((tick) => tick % 25 !== 0), logged('error')], [[], []])
    })

    test('a run keeps other instances out for longer than its lease, but not another application', async () => {
      const [instance, held] = [await cluster(store), gate()]
      const first = await instance([locked({ cron: '@yearly' }, () => held.opened)], { [`${LOCK}.lease`]: '1s' })
      const Quick = locked({ cron: '@yearly' }, () => 'ran')
      const second = await instance([Quick], OFF)
      const running = send(first)
      await eventually(async () => Number((await store.get(first))?.revision) > 4)
      const refusal = await send(second).catch((error) => error.message)
      const others = [{ 'application.name': 'Sample' }, { [`${LOCK}.namespace`]: "o'ther" }]
      const results = await Promise.all(
        others.map(async (settings) => send(await instance([Quick], settings))),
      ).finally(held.open)
      assert.match(refusal, /another instance is running it/)
      assert.deepEqual(results, ['ran', 'ran'])
      await running
      assert.equal(await send(second), 'ran')
    })

    test('a fixed delay counts from the end of the last run on any instance', async () => {
      const instance = await cluster(store)
      let runs = 0
      const Reports = locked({ fixedDelay: '1h' }, () => runs++)
      const first = await instance([Reports])
      await eventually(() => runs > 0)
      await first.close()
      await instance([Reports])
      await eventually(() => skips() > 0)
      assert.equal(runs, 1)
    })

    test('format 1 is read and written, and a newer one is refused', async (t) => {
      const [instance, ticks] = [await cluster(store), []]
      const app = await instance([locked({ cron: '@yearly' })])
      await store.put(app, 1, 1700000000000)
      const set = setClock(t, '2023-11-14T22:13:20Z')
      const Reports = locked({ fixedRate: '1000s' }, ({ scheduledAt }) => ticks.push(scheduledAt.getTime()))
      const skipping = await instance([Reports])
      await eventually(() => skips() > 0)
      await skipping.close()
      set('2023-11-14T22:30:00Z')
      const running = await instance([Reports])
      await eventually(() => ticks.length > 0)
      await running.close()
      const { format, revision, tick } = await store.get(app)
      assert.deepEqual([ticks, [format, revision, tick].map(Number)], [[1700001000000], [1, 10, 1700001000000]])
      await store.put(app, 2, 0)
      await assertFailure(instance([Reports]), 'TASK_LOCK_UNUSABLE', 'format 2', 'newer release')
    })
  },
  [...[SQLITE, POSTGRES, MARIADB].map(inSql), IN_REDIS],
)

onEach(
  (store) => {
    test('an outage takes the lease from a run, skips ticks with an error, and is survived', async () => {
      const instance = await cluster(store)
      const signals = []
      const Reports = locked(
        { fixedRate: 50 },
        ({ signal }) => signals.push(signal) > 1 || eventually(() => signal.aborted),
      )
      await instance([Reports], { [`${LOCK}.lease`]: '500ms' })
      await eventually(() => signals.length > 0)
      const server = await store.server()
      await server.stop()
      await eventually(() => logged('error').some((message) => message.includes('Reports.send is skipped')))
      const during = signals.length
      await server.start()
      await eventually(() => signals.length > during)
      assert.match(signals[0].reason.message, /sample:reports.send ran out/)
    })
  },
  [inSql(POSTGRES), IN_REDIS],
)

onEach(({ newUrl, vendor }) => {
  test("the table of the docs serves, and does not upset an application's first migration", async () => {
    const url = await newUrl()
    const settings = { 'datasource.url': url, [`${LOCK}.initialize-schema`]: 'never' }
    const launch = (files) => start([locked({ cron: '@yearly' }, () => 'ran')], settings, { packages: WITH_SQL, files })
    await assertFailure(launch(), 'TASK_LOCK_UNUSABLE', 'vernal_task_lock cannot be read')
    const ddl = /```sql\n(.*?)```/s.exec(readFileSync(join(checkout, 'docs/starters/tasks.md'), 'utf8'))[1]
    await (await open(url)).query(vendor === 'mysql' ? ddl.replace('(190)', '(190) collate utf8mb4_bin') : ddl)
    assert.equal(await send(await launch(NOTES)), 'ran')
  })
})

describe('with PostgreSQL and Redis', NEEDS_POSTGRES_AND_REDIS, () => {
  test('a server comes before Redis, and Redis before SQLite, unless the key says otherwise', async () => {
    const packages = [...WITH_SQL, '@vernal/starter-redis']
    const [postgres, sqlite] = [await POSTGRES.newUrl(), await SQLITE.newUrl()]
    for (const [url, store, expected] of [
      [postgres, 'auto', 'in the table vernal_task_lock, under the namespace "sample"'],
      [postgres, 'redis', 'in Redis'],
      [postgres, 'memory', 'only within this process'],
      [sqlite, 'auto', 'in Redis'],
      [sqlite, 'sql', 'the same SQLite file'],
    ]) {
      const settings = { 'datasource.url': url, 'data.redis.url': await newRedisUrl(), [`${LOCK}.store`]: store }
      await start([locked({ cron: '@yearly' })], settings, { packages })
      assertHas(logged('info').at(-1), expected)
    }
  })

  test('a user who may not create tables uses the one that is there', async () => {
    const url = await POSTGRES.newUrl()
    const { query } = await open(url)
    await query("create role clerk login password 'clerk-secret'; revoke create on schema public from public")
    const launch = (as) =>
      start([locked({ cron: '@yearly' }, () => 'ran')], { 'datasource.url': as }, { packages: WITH_SQL })
    const asClerk = url.replace(/vernal:[^@]*/, 'clerk:clerk-secret')
    await assertFailure(launch(asClerk), 'TASK_LOCK_UNUSABLE', 'cannot be created: permission denied')
    await launch(url)
    await query('grant select, insert, update on vernal_task_lock to clerk')
    assert.equal(await send(await launch(asClerk)), 'ran')
  })

  test("a lease is renewed while the task holds the pool's only connection", async () => {
    const url = await POSTGRES.newUrl()
    const { column } = await open(url)
    @Service()
    class Reports {
      @Scheduled({ cron: '@yearly', lock: 'report' })
      @Transactional()
      async send() {
        await eventually(async () => Number(await column('select revision from vernal_task_lock')) > 2)
        return column('select name from vernal_task_lock')
      }
    }
    const settings = { 'datasource.url': url, 'datasource.pool.max-size': 1, [`${LOCK}.lease`]: '300ms' }
    assert.deepEqual(await send(await start([Reports], settings, { packages: WITH_SQL })), ['sample:report'])
  })

  test('a clock that is far ahead cannot use up the ticks to come', async (t) => {
    const instance = await cluster(IN_REDIS)
    setClock(t, new Date(Date.now() + 7_200_000).toISOString())
    const app = await instance([locked({ fixedRate: 20 })])
    await eventually(() => logged('error').length > 0)
    assertHas(logged('error')[0], 'more than 1h ahead')
    assert.deepEqual(await IN_REDIS.get(app), {})
  })
})

test('without a shared store the task runs, and start-up warns', async () => {
  for (const [at, packages] of [[], WITH_SQL].entries()) {
    let runs = 0
    await start([locked({ fixedRate: 5 }, () => runs++)], {}, { packages })
    await eventually(() => runs > 1)
    assertHas(logged('warn')[at], 'only within this process')
  }
})

test('a missing store or name stops start-up, and no table is made where nothing is locked', async () => {
  const Reports = locked({ cron: '@yearly' })
  await assertFailure(start([Reports], { [`${LOCK}.store`]: 'redis' }), 'INVALID_CONFIGURATION', 'vernal add redis')
  const instance = await cluster(inSql(SQLITE))
  const app = await instance([locked({ cron: '@yearly', lock: false })])
  assert.deepEqual(await app.get(Kysely).introspection.getTables(), [])
  await assertFailure(
    instance([Reports], {}, { 'package.json': { name: undefined } }),
    'INVALID_CONFIGURATION',
    'has no name',
  )
  await assertFailure(
    instance([Reports], { 'application.name': 'x'.repeat(190) }),
    'INVALID_CONFIGURATION',
    '190 characters',
  )
})
