import assert from 'node:assert/strict'
import { test } from 'node:test'
import { DataSource } from '@vernal/starter-sql'
import pg from 'pg'
import { NOTES, open, POSTGRES, SQLITE } from './databases.js'

test("another starter's table does not make a database one without a history", async () => {
  const url = await SQLITE.newUrl()
  await (await open(url)).query('create table vernal_outbox (id text)')
  assert.deepEqual(await (await open(url, { files: NOTES })).notes(), [])
})

test("gives the options for another library's pool, on PostgreSQL only", POSTGRES.needs, async (t) => {
  assert.equal((await open()).app.get(DataSource).postgresPoolOptions(), undefined)
  const { app } = await open(`${await POSTGRES.newUrl()}?application_name=shop`, { files: NOTES })
  const pool = new pg.Pool(app.get(DataSource).postgresPoolOptions())
  t.after(() => pool.end())
  const { rows } = await pool.query(
    "select count(*)::int as notes, current_setting('application_name') as name from note",
  )
  assert.deepEqual(rows, [{ notes: 0, name: 'shop' }])
})
