import assert from 'node:assert/strict'
import { test } from 'node:test'
import { insertWriter, Job, JobLauncher, sqlReader } from '@vernal/starter-batch'
import {
  CamelCasePlugin,
  DatabaseUnavailableError,
  Kysely,
  KyselyCustomizer,
  sql,
  TransactionTemplate,
} from '@vernal/starter-sql'
import { testApplication } from '@vernal/starter-test'
import { Component } from 'vernal'
import { assertFailure, assertHas } from '../../../test/support/boot.js'
import { sandbox } from '../../../test/support/sandbox.js'
import { eventually, gate, inZone, onEach, POSTGRES, SERVERS } from '../../sql/test/databases.js'
import { beanOf, entriesOf, failingOnceAt, itemsOf, jobOf, PACKAGES, range, rows, SCHEMA, start } from './support.js'

@Component()
class CamelCase extends KyselyCustomizer {
  customize(db) {
    return db.withPlugin(new CamelCasePlugin())
  }
}

const idle = () => beanOf(jobOf({ name: 'nothing', run: () => undefined }))

/** Rows in format 1, as a run of `import` with `file=é.csv` left them when it was killed. Never change them. */
const FORMAT_1 = {
  lock: { job: 'import', format: 1, owner: '0b0e3f6c-7a54-4f0e-9d53-2f1f4f0c8a11', expires: 1797845000000 },
  instance: {
    job: 'import',
    instance: '391f01fae7df3f71953b0799d9122e56be7c7b6e0d67444495de8d27780c4bbe',
    format: 1,
    parameters: '"file=\\u00e9.csv"',
    status: 'STARTED',
    owner: '0b0e3f6c-7a54-4f0e-9d53-2f1f4f0c8a11',
    revision: 2,
    steps:
      '[{"name":"prepare","done":true,"read":0,"written":0,"filtered":0,"skipped":0},{"name":"load","done":false,"read":2,"written":2,"filtered":0,"skipped":0,"position":{"count":2,"digest":"TZ-iRVvKlCYOirY5pooXNEZib0GDkkGTR8sO-wK0D-U"}}]',
  },
}

onEach(({ vendor, newUrl }) => {
  test('the bad item of a chunk is found and named, and a processor may not write', async () => {
    const { load, db, notes, add } = await start(await newUrl())
    const reader = [...rows(1, 5), { id: 3 }, { id: -1 }, { id: 'x' }, ...rows(6, 9)]
    const step = { reader, writer: insertWriter(db, 'note') }
    const writing = await load({ ...step, processor: ({ id }) => add(id), skip: { limit: 99, on: [Error] } })
    assertHas(writing.error.message, 'processing item 1', 'A processor only reads')
    assertHas((await load(step)).error.message, 'step load, writing item 6: ')
    assert.equal((await load({ ...step, skip: { limit: 3 } })).steps[0].skipCount, 3)
    assert.deepEqual(await notes(), range(1, 9))
  })

  test('a commit that succeeds but gives an error is not done twice', async () => {
    const { load, app, db, ids } = await start(await newUrl())
    const transactions = app.get(TransactionTemplate)
    const execute = transactions.execute.bind(transactions)
    let losesAnswer = false
    transactions.execute = async (...args) => {
      const result = await execute(...args)
      if (!losesAnswer) return result
      losesAnswer = false
      throw new DatabaseUnavailableError('Connection lost')
    }
    function writer(items) {
      losesAnswer = true
      return insertWriter(db, 'item')(items)
    }
    const step = { reader: rows(1, 5), chunkSize: 2, writer }
    const failed = await load(step)
    assert.deepEqual([failed.status, failed.steps[0].writeCount], ['FAILED', 2])
    assert.equal((await load({ ...step, retry: { limit: 1, delay: 0 } })).steps[0].writeCount, 5)
    assert.deepEqual(await ids(), range(1, 5))
  })

  test('two instances make the tables at once, only one runs a job, and a first migration can follow', async () => {
    const url = await newUrl()
    const options = () => ({ files: {}, components: [idle()], settings: { 'batch.lease': '3s' } })
    const [one, two] = await Promise.all([start(url, options()), start(url, options())])
    const { opened, open } = gate()
    const waiting = (name) => new Job({ name, steps: [{ name: 'wait', transactional: false, run: () => opened }] })
    const others = [one.run(waiting('a')), two.run(waiting('b'))]
    const rivals = [one.run(waiting('c')), two.run(waiting('c'))]
    await assert.rejects(Promise.race(rivals), { code: 'BATCH_JOB_RUNNING' })
    open()
    for (const { status } of await Promise.all([...others, Promise.any(rivals)])) assert.equal(status, 'COMPLETED')
    assert.deepEqual(await (await start(url)).ids(), [])
  })

  test('format 1 is resumed, and a newer one is refused', async () => {
    const url = await newUrl()
    const settings = { 'batch.initialize-schema': 'never' }
    const absent = start(url, { components: [idle()], settings })
    await assertFailure(absent, 'BATCH_TABLES_UNUSABLE', 'create table vernal_batch_lock (')
    const { run, db, query, ids } = await start(url, { components: [idle(), CamelCase], edition: 1 })
    await db.insertInto('vernal_batch_lock').values(FORMAT_1.lock).execute()
    await db.insertInto('vernal_batch_instance').values(FORMAT_1.instance).execute()
    await query('update vernal_batch_lock set expires = 1')
    const steps = [
      { name: 'prepare', run: () => assert.fail('repeated') },
      { name: 'load', reader: rows(1, 4), writer: insertWriter(db, 'item') },
    ]
    const resume = () => run(new Job({ name: 'import', parameters: { file: 'required' }, steps }), { file: 'é.csv' })
    for (const table of ['vernal_batch_lock', 'vernal_batch_instance']) {
      await query(`update ${table} set format = 2`)
      await assert.rejects(resume(), { code: 'BATCH_TABLES_UNUSABLE', message: new RegExp(`${table} is in format 2`) })
      await query(`update ${table} set format = 1`)
    }
    assert.equal((await resume()).steps[1].writeCount, 4)
    assert.deepEqual(await ids(), [3, 4])
  })

  test("sqlReader's position in format 1 is resumed", async () => {
    const { db } = await start(await newUrl())
    await insertWriter(db, 'item')(rows(1, 5))
    const query =
      vendor === 'mysql' ? 'W6u_Cq63DqLWBTpU-aBJL7xfJlWqpZsqIc9ovHL6b8A' : '-IJwHunF1n-HaXhUhRtp8Rb-qL5-EM1VRoPDTv_yNRw'
    const position = JSON.parse(`{"query":"${query}","after":[["integer","2"]],"last":[["integer","4"]]}`)
    assert.deepEqual(
      await itemsOf(sqlReader(db, db.selectFrom('item').select('id'), { key: 'id' }), position),
      rows(3, 4),
    )
  })

  test('a test that rolls back undoes the rows and the checkpoints', async () => {
    const properties = { 'vernal.datasource.url': await newUrl() }
    const root = sandbox(SCHEMA, PACKAGES)
    await using app = await testApplication({ root, components: [idle()], properties, rollback: true })
    const db = app.get(Kysely)
    const job = jobOf({ name: 'load', reader: rows(0, 2), writer: insertWriter(db, 'note'), skip: { limit: 1 } })
    for (const _round of [1, 2]) {
      assert.deepEqual(await db.selectFrom('note').selectAll().execute(), [])
      assert.equal((await app.get(JobLauncher).run(job)).steps[0].writeCount, 2)
      await app.rollback()
    }
  })

  test('insertWriter keeps within the limit on parameters, and leaves defaults to the database', async () => {
    const { db, column } = await start(await newUrl())
    // SQLite's limit is the lowest.
    const count = vendor === 'sqlite' ? 16_400 : 2
    await insertWriter(db, 'item')([{ id: 0 }, ...range(1, count).map((id) => ({ id, name: 'given' }))])
    assert.deepEqual(await column('select name from item where id = 0'), ['none'])
    assert.deepEqual(await column("select count(*) from item where name = 'given'"), [count])
  })

  test('sqlReader resumes by key, while the writer takes rows out of the query and adds others', async () => {
    const { load, db, ids } = await start(await newUrl())
    await insertWriter(db, 'item')(rows(1, 9))
    const query = db.selectFrom('item').select('id').where('name', '=', 'none')
    async function writer(items) {
      for (const { id } of items) await db.updateTable('item').set({ name: 'seen' }).where('id', '=', id).execute()
      await insertWriter(db, 'item')(items.map(({ id }) => ({ id: id + 100 })))
    }
    const readerOf = (from) => sqlReader(db, from, { key: 'id', pageSize: 3 })
    const step = { reader: readerOf(query), processor: failingOnceAt(6), writer, chunkSize: 2 }
    assertHas((await load(step)).error.message, 'processing the row with id 6')
    assertHas((await load({ ...step, reader: readerOf(query.where('id', '>', 0)) })).error.message, 'has changed')
    assert.equal((await load(step)).status, 'COMPLETED')
    assert.deepEqual(await ids(), [...range(1, 9), ...range(101, 109)])
  })

  for (const edition of [1, 2]) {
    test(`sqlReader keeps every digit of a key, and refuses a bad one, in edition ${edition}`, async (t) => {
      inZone(t, 'Asia/Kolkata')
      const { db, query } = await start(await newUrl(), { edition, components: [CamelCase] })
      const [instant, bytes, literal] = {
        sqlite: ['timestamp', 'blob', (n) => `x'ff0${n}'`],
        mysql: ['datetime(6)', 'binary(2)', (n) => `x'ff0${n}'`],
        postgresql: [edition === 1 ? 'timestamptz' : 'timestamp', 'bytea', (n) => `'\\xff0${n}'`],
      }[vendor]
      await query(`create table source (n integer, big_id bigint, made_at ${instant}, raw ${bytes}, word varchar(9),
        half integer, gap integer, ratio real)`)
      for (const n of [3, 1, 5, 2, 4]) {
        await query(`insert into source values (${n}, 900719925474099${n + 1}, '2026-03-29 01:30:00.00000${n}',
          ${literal(n)}, '${['', '1', '10', '2', "a''b", 'c'][n]}', ${n >> 1}, nullif(${n}, 3), 0.${n})`)
      }
      const source = db.selectFrom('source').selectAll()
      const read = (key, pageSize, from = source) => sqlReader(db, from, { key, pageSize })
      // In edition 2, SQLite's dates are compared to the millisecond, so these five are one.
      const instantKey = vendor === 'sqlite' && edition === 2 ? ['madeAt', 'n'] : 'madeAt'
      for (const key of ['bigId', instantKey, 'raw', 'word', ['half', 'bigId']]) {
        const entries = await entriesOf(read(key, 2))
        const rest = await itemsOf(read(key, 1), JSON.parse(JSON.stringify(entries[1].position)))
        const numbers = [...entries.map(({ item }) => item), ...rest].map(({ n }) => n)
        assert.deepEqual(numbers, [1, 2, 3, 4, 5, 3, 4, 5], `${key}`)
      }
      assert.deepEqual(await itemsOf(read('n', 1, sql`select n from source where n = ${2} or n = 4`)), [
        { n: 2 },
        { n: 4 },
      ])
      for (const size of [1, 2, 9]) await assert.rejects(itemsOf(read('half', size)), /more than one row with half 1/)
      if (instantKey !== 'madeAt') await assert.rejects(itemsOf(read('madeAt', 2)), /not unique/)
      await assert.rejects(itemsOf(read('gap', 2)), /gap is null in a row/)
      await assert.rejects(itemsOf(read('ratio', 2)), /ratio is not a whole number/)
      for (const paged of [source.orderBy('word'), source.limit(3)])
        assert.throws(() => read('n', 2, paged), /pages by its key/)
      if (vendor !== 'mysql') return
      await query("create table odd (kind enum('b', 'c', 'a'), word varchar(1))")
      await query("insert into odd values ('b', 'a'), ('c', 'A'), ('a', 'b')")
      await assert.rejects(itemsOf(read('kind', 1, sql`select * from odd`)), /as an enum is/)
      await assert.rejects(itemsOf(read('word', 1, sql`select * from odd`)), /not unique/)
    })
  }
})

onEach(({ newUrl }) => {
  test('a run that has lost its claim in the middle of a chunk commits nothing more', async () => {
    const url = await newUrl()
    const settings = { 'batch.lease': '1h' }
    const [one, two] = [await start(url, { settings }), await start(url)]
    const { opened, open } = gate()
    let isPaused = false
    async function writer(items) {
      await insertWriter(one.db, 'item')(items)
      isPaused = items[0].id === 3
      if (isPaused) await opened
    }
    const step = { reader: rows(1, 6), chunkSize: 2 }
    const paused = one.load({ ...step, writer })
    await eventually(() => isPaused)
    await two.query('update vernal_batch_lock set expires = 1')
    // Nothing is committed in between, so only the change of owner can keep the first run out.
    function processor(item) {
      open()
      return paused.then(() => item)
    }
    assert.equal((await two.load({ ...step, processor })).status, 'COMPLETED')
    assertHas((await paused).error.message, 'Another run has taken the job over')
    assert.deepEqual(await two.ids(), range(1, 6))
  })
}, SERVERS)

onEach(
  ({ newUrl, server }) => {
    test('retries carry a run across a restart of the server, and nothing is skipped', async () => {
      const { load, db, ids } = await start(await newUrl())
      let restart
      async function writer(items) {
        await insertWriter(db, 'item')(items)
        if (items[0].id !== 3 || restart) return
        await (await server()).stop()
        restart = (await server()).start()
      }
      const policies = { retry: { limit: 20, delay: 20 }, skip: { limit: 9, on: [Error] } }
      assert.equal((await load({ reader: rows(1, 6), chunkSize: 2, writer, ...policies })).status, 'COMPLETED')
      await restart
      assert.deepEqual(await ids(), range(1, 6))
    })

    test('a deferred constraint names its item, and a user who may not create tables can run jobs', async () => {
      const url = await newUrl()
      const owner = await start(url, { components: [idle()] })
      await owner.query('alter table item add unique (id) deferrable initially deferred')
      await owner.query("create user clerk password 'clerk-password'")
      await owner.query('grant select, insert, update on all tables in schema public to clerk')
      const { load, ids } = await start(url.replace(/vernal:[^@]+/, 'clerk:clerk-password'), { files: {} })
      assertHas((await load({ reader: [...rows(1, 3), { id: 2 }] })).error.message, 'writing item 4: duplicate key')
      assert.deepEqual(await ids(), [1, 2, 3])
    })
  },
  [POSTGRES],
)
