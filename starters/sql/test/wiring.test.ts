import assert from 'node:assert/strict'
import { test } from 'node:test'
import { HealthIndicator } from '@vernal/starter-actuator'
import { CamelCasePlugin, DataSource, Kysely, KyselyCustomizer, Transactional } from '@vernal/starter-sql'
import { PostgresDialect } from 'kysely'
import pg from 'pg'
import { Bean, Component, Configuration, LoggerFactory, Service } from 'vernal'
import { assertFailure, assertHas, assertLacks, boot, logs, warnings } from '../../../test/support/boot.js'
import { NOTES, onEach, open, PACKAGES, POSTGRES } from './databases.js'

const WITH_ACTUATOR = [...PACKAGES, '@vernal/starter-web', '@vernal/starter-actuator']
const dialectFor = (connectionString) => new PostgresDialect({ pool: new pg.Pool({ connectionString }) })

test('with nothing but the starter, there is a database in memory', async () => {
  const { app, column } = await open(undefined, { packages: ['@vernal/starter-sql'] })
  assert.deepEqual(await column('select 1'), [1])
  assert.equal(app.get(DataSource).vendor, 'sqlite')
  assert.deepEqual(warnings(), [])
})

test("a key of Spring's that has no meaning here is a warning", async () => {
  await open(undefined, { yml: 'spring.datasource: { driver-class-name: org.sqlite.JDBC, hikari.minimum-idle: 2 }' })
  assert.equal(warnings().length, 2)
  assertHas(warnings().join(), 'driver-class-name', 'hikari.minimum-idle')
})

test("Flyway's and Hikari's keys are other spellings of ours", async () => {
  const yml = `spring:
    flyway: { enabled: true, locations: 'classpath:db/migration', baseline-on-migrate: true, table: changes }
    datasource.hikari: { maximum-pool-size: 5, connection-timeout: 50, idle-timeout: 600000 }`
  const { db, column, notes } = await open(undefined, { files: NOTES, yml })
  assert.deepEqual([await column('select version from changes'), warnings()], [['1'], []])
  await assert.rejects(db.transaction().execute(notes), /within 50ms/)
})

test('a customizer adds a plugin, and the result still joins transactions', async () => {
  @Component()
  class CamelCase extends KyselyCustomizer {
    customize(db) {
      return db.withPlugin(new CamelCasePlugin())
    }
  }
  const { query, transact, add, notes } = await open(undefined, { files: NOTES, components: [CamelCase] })
  assert.deepEqual(await query('select 1 as note_id'), [{ noteId: 1 }])
  await assert.rejects(transact(() => add(1).then(() => add(1))))
  assert.deepEqual(await notes(), [])
})

test('statements can be logged, and their values are not', async () => {
  const { add } = await open(undefined, { files: NOTES, yml: 'logging.level.vernal.sql.query: debug' })
  await add(987654321)
  assert.equal(logs.at(-1).msg, 'insert into "note" ("id") values (?)')
  assertLacks(JSON.stringify(logs), '987654321')
})

test("the application's own DataSource gets migrations and transactions", POSTGRES.needs, async () => {
  const url = await POSTGRES.newUrl()
  @Component()
  class Own extends DataSource {
    vendor = 'postgresql'
    createDialect() {
      return dialectFor(url)
    }
  }
  const { transact, add } = await open(undefined, { files: NOTES, components: [Own] })
  await add(1)
  await assert.rejects(transact(() => add(2).then(() => add(1))))
  assert.deepEqual(await (await open(url)).notes(), [1])
})

test("everything steps aside for the application's own Kysely, but the health check", POSTGRES.needs, async () => {
  const url = await POSTGRES.newUrl()
  @Configuration()
  class Own {
    @Bean()
    database(): Kysely<unknown> {
      return new Kysely({ dialect: dialectFor(url) })
    }
  }
  @Service()
  class Orders {
    @Transactional()
    async place() {}
  }
  const { app } = await open('jdbc:h2:unused', { components: [Own], packages: WITH_ACTUATOR })
  assert.deepEqual([app.getAll(Kysely), app.getAll(DataSource)], [[app.get('database')], []])
  assert.equal((await app.get('dbHealthIndicator').health()).status, 'UP')
  await assertFailure(open(undefined, { components: [Own, Orders] }), 'MISSING_BEAN', 'orders uses @Transactional()')
})

test('the health check exists with actuator, unless it is switched off or replaced', async () => {
  @Component('dbHealthIndicator')
  class Own extends HealthIndicator {
    health() {
      return { status: 'UNKNOWN' }
    }
  }
  async function healthWith(components, options) {
    const app = await boot(components, { packages: WITH_ACTUATOR, ...options })
    const found = app.beans.filter(({ name }) => name.endsWith('dbHealthIndicator'))
    return Promise.all(found.map(({ name }) => app.get(name).health()))
  }
  assert.deepEqual(await healthWith([]), [{ status: 'UP', details: { database: 'sqlite' } }])
  assert.deepEqual(await healthWith([], { yml: 'management.health.db.enabled: false' }), [])
  assert.deepEqual(await healthWith([], { packages: PACKAGES }), [])
  assert.deepEqual(await healthWith([Own]), [{ status: 'UNKNOWN' }])
  assert.deepEqual(warnings(), [])
})

onEach((database) => {
  test("a refused row's values stay out of the log", async () => {
    const { app, db, query } = await open(await database.newUrl())
    await query('create table account (hash varchar(20), age integer check (age > 0))')
    const err = await db
      .insertInto('account')
      .values({ hash: 'hunter2', age: 0 })
      .execute()
      .catch((error) => error)
    app.get(LoggerFactory).getLogger('shop').error({ err }, 'failed')
    assert.match(logs.at(-1).err.message, /constraint/i)
    assertLacks(JSON.stringify(logs), 'hunter2')
  })
})
