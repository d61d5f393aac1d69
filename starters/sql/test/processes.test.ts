import assert from 'node:assert/strict'
import { test } from 'node:test'
import { setTimeout } from 'node:timers/promises'
import { assertFailure, assertHas, assertLacks } from '../../../test/support/boot.js'
import { launch } from '../../../test/support/processes.js'
import { sandbox } from '../../../test/support/sandbox.js'
import { eventually, flagsOf, migrations, NOTES, onEach, open, PACKAGES } from './databases.js'

const PROLOGUE = `
import { createRequire } from 'node:module'
import { Kysely, TransactionTemplate } from '@vernal/starter-sql'
import { run } from 'vernal'
const app = await run({ components: [] })
const add = (id) => app.get(Kysely).insertInto('note').values({ id }).execute()
`

function start(url, files, code = '', settings = {}) {
  const cwd = sandbox({ ...files, 'main.js': PROLOGUE + code }, PACKAGES)
  return launch(process.execPath, ['main.js', ...flagsOf({ 'datasource.url': url, ...settings })], { cwd })
}

onEach((database) => {
  test('a process that is killed in a transaction leaves no partial write', async () => {
    const url = await database.newUrl()
    const code = `
      await app.get(TransactionTemplate).execute(() => add(1))
      await app.get(TransactionTemplate).execute(async () => {
        await add(2)
        await add(3)
        console.log('half-way')
        await new Promise((resolve) => setTimeout(resolve, 600_000))
      })`
    const child = start(url, NOTES, code)
    await child.waitFor(/half-way/)
    await child.stop('SIGKILL')
    const { add, notes } = await open(url, { files: NOTES })
    assert.deepEqual(await notes(), [1])
    await add(2)
  })

  test('processes that start together migrate once, load one driver, and end by themselves', async () => {
    const url = await database.newUrl()
    const files = { 'V1__runs.sql': 'create table run (id integer);' }
    for (let id = 2; id <= 30; id++) files[`V${id}__run.sql`] = `insert into run values (${id});`
    const code = `
      const loaded = Object.keys(createRequire(import.meta.url).cache).join()
      console.log('drivers:', ['pg', 'mysql2', 'libsql'].filter((name) => loaded.includes('/' + name + '/')).join() + '.')`
    const children = await Promise.all([1, 2, 3].map(() => start(url, migrations(files), code).ended))
    for (const { code, output } of children) {
      assert.equal(code, 0, output)
      assertHas(output, `drivers: ${{ sqlite: 'libsql', postgresql: 'pg', mysql: 'mysql2' }[database.vendor]}.`)
    }
    assert.equal((await (await open(url)).query('select * from run')).length, 29)
  })

  const slow = {
    sqlite: 'with recursive n(i) as (select 1 union all select i + 1 from n where i < 300000) select count(*) from n;',
    postgresql: 'select pg_sleep(0.1);',
    mysql: 'select sleep(0.1);',
  }[database.vendor]
  const withSlow = (repeats) => ({
    ...NOTES,
    ...migrations({
      'V2__slow.sql': `insert into note values (1); ${slow.repeat(repeats)} insert into note values (2);`,
      'V3__next.sql': 'insert into note values (3);',
    }),
  })
  async function stopInSecond(child) {
    await child.waitFor(/Applied V1/)
    await setTimeout(300)
    return child.stop()
  }

  test('SIGTERM lets the running migration finish, and no other begin', async () => {
    const url = await database.newUrl()
    const { code, output } = await stopInSecond(start(url, withSlow(40), "console.log('it started')"))
    assert.equal(code, 0, output)
    assertHas(output, 'Shutdown waits for this to finish: Applying V2__slow.sql', 'Applied V2', 'V3__next.sql is left')
    assertLacks(output, 'it started')
    assert.deepEqual(await (await open(url)).notes(), [1, 2])
    assert.deepEqual(await (await open(url, { files: withSlow(40) })).notes(), [1, 2, 3])
  })

  test('a migration that the shutdown timeout cuts off is named, and the exit code is 1', async () => {
    const url = await database.newUrl()
    const child = start(url, withSlow(3000), '', { 'lifecycle.timeout-per-shutdown-phase': '300ms' })
    const { code, output } = await stopInSecond(child)
    assert.equal(code, 1, output)
    assertHas(output, 'Applying V2__slow.sql failed: it did not finish within 300ms')
    assert.deepEqual(await (await open(url, { files: withSlow(0) })).notes(), [1, 2, 3])
  })

  test('an instance waits lock-timeout for one that is migrating, and killing that one frees the lock', async () => {
    const url = await database.newUrl()
    const endless = {
      sqlite: 'with recursive n(i) as (select 1 union all select i + 1 from n) select count(*) from n;',
      // A server notices that its client is gone only between statements.
      postgresql: 'select pg_sleep(0.1);'.repeat(3000),
      mysql: 'select sleep(0.1);'.repeat(3000),
    }[database.vendor]
    const second = (text) => ({ ...NOTES, ...migrations({ 'V2__fill.sql': text }) })
    const watcher = await open(url)
    const child = start(url, second(`insert into note values (1); ${endless}`))
    await eventually(() => watcher.notes().catch(() => false))
    const files = second('insert into note values (2)')
    const settings = { 'sql.migration.lock-timeout': '500ms' }
    await assertFailure(open(url, { files, settings }), 'MIGRATION_LOCKED', '500ms')
    await child.stop('SIGKILL')
    assert.deepEqual(await (await open(url, { files })).notes(), [2])
  })
})
