import assert from 'node:assert/strict'
import { copyFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { setTimeout } from 'node:timers/promises'
import { sql } from '@vernal/starter-sql'
import { assertFailure } from '../../../test/support/boot.js'
import { sandbox } from '../../../test/support/sandbox.js'
import { gate, NOTES, open, PACKAGES, SQLITE } from './databases.js'

test("a file is found from the application's root in each spelling, and is whole after shutdown", async () => {
  const root = sandbox(NOTES, PACKAGES)
  const file = join(root, 'data/app.db')
  const urls = ['sqlite:data/app.db', 'jdbc:sqlite:./data/app.db', `sqlite://${file}`, `SQLite:file:${file}`]
  for (const [id, url] of urls.entries()) {
    const { app, add } = await open(url, { root })
    await add(id)
    await app.close()
    await assert.rejects(add(9), /destroyed|closed/)
  }
  copyFileSync(file, join(root, 'copy.db'))
  assert.deepEqual(await (await open('sqlite:copy.db', { root })).notes(), [0, 1, 2, 3])
  assert.deepEqual(await (await open('jdbc:sqlite::memory:', { root })).notes(), [])
})

test('a path that holds no database is reported', async () => {
  const files = { 'notes.txt': 'These are notes. '.repeat(100) }
  await assertFailure(open('sqlite:notes.txt', { files }), 'DATABASE_UNREACHABLE', 'notes.txt', 'not a database')
  for (const path of ['notes.txt/app.db', 'node_modules'])
    await assertFailure(open(`sqlite:${path}`, { files }), 'DATABASE_UNREACHABLE', path)
})

test('values come back as they went in, as far as SQLite has their type', async () => {
  const { db, query } = await open()
  const echo = async (value) => (await sql`select ${value} as a`.execute(db)).rows[0].a
  for (const value of [1, 1.5, 2n ** 60n + 1n, 'é☃😀', '', null, Buffer.from([0, 255])])
    assert.deepEqual(await echo(value), value)
  assert.deepEqual([await echo(true), await echo(false)], [1, 0])
  assert.equal(await echo(new Date(0)), '1970-01-01T00:00:00.000Z')
  assert.equal(await echo(sql`cast(${5} as text)`), '5')
  await assert.rejects(echo('a\0b'), /NUL/)
  await assert.rejects(echo({}), /JSON column/)
  await assert.rejects(echo(Number.NaN), /NaN/)
  await assert.rejects(query('select 1; select 2'), /one statement/)
})

test('a write tells its id and how many rows it changed', async () => {
  const { db, add } = await open(undefined, { files: NOTES })
  assert.equal((await add(7))[0].insertId, 7n)
  assert.equal((await db.deleteFrom('note').executeTakeFirst()).numDeletedRows, 1n)
})

test("a write waits for another instance's transaction, and giving up loses no later write", async () => {
  const url = await SQLITE.newUrl()
  const holder = await open(url, { files: NOTES })
  const patient = await open(url)
  const hasty = await open(url, { settings: { 'datasource.pool.connection-timeout': '100ms' } })
  const [locked, done] = [gate(), gate()]
  const holding = holder.transact(() =>
    holder
      .add(1)
      .then(locked.open)
      .then(() => done.opened),
  )
  await locked.opened
  const waiting = patient.add(2)
  await assert.rejects(hasty.add(3), /locked/)
  assert.deepEqual(await hasty.notes(), [])
  await setTimeout(30)
  done.open()
  await Promise.all([holding, waiting])
  await hasty.add(4)
  await patient.add(5)
  assert.deepEqual(await holder.notes(), [1, 2, 4, 5])
})
