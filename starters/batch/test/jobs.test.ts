import assert from 'node:assert/strict'
import { test } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import { InvalidItemError, insertWriter, iterableReader, Job } from '@vernal/starter-batch'
import { DatabaseUnavailableError } from '@vernal/starter-sql'
import { Duration } from 'vernal'
import { assertFailure, assertHas, assertLacks, logs, warnings } from '../../../test/support/boot.js'
import { eventually, gate } from '../../sql/test/databases.js'
import { beanOf, failingOnceAt, jobOf, range, rows, start } from './support.js'

const counts = ({ steps: [step] }) => [step.readCount, step.writeCount, step.filterCount, step.skipCount]
const nothing = (name) => ({ name, run: () => undefined })

test('items go through the processor to the writer in chunks, and null or undefined filters', async () => {
  const { load } = await start()
  const chunks = []
  const execution = await load({
    async *reader() {
      yield* range(0, 7)
    },
    processor: async (n) => (n === 2 ? null : n === 3 ? undefined : n * 10),
    writer: (items) => chunks.push(items),
    chunkSize: 4,
  })
  assert.deepEqual(chunks, [
    [0, 10],
    [40, 50, 60, 70],
  ])
  const step = { name: 'load', isComplete: true, readCount: 8, writeCount: 6, filterCount: 2, skipCount: 0 }
  assert.deepEqual(execution, { jobName: 'import', status: 'COMPLETED', steps: [step] })
})

test('a function commits with its checkpoint unless it says otherwise, and completed steps are not repeated', async () => {
  const { run, db, ids } = await start()
  let failures = 2
  const adding = (id, more) => ({
    name: `add${id}`,
    async run() {
      await db.insertInto('item').values({ id }).execute()
      if (id > 1 && failures === 4 - id && failures--) throw new Error('Not now')
    },
    ...more,
  })
  const job = jobOf(adding(1), adding(2), adding(3, { transactional: false }))
  assert.equal((await run(job)).error.message, 'The job import failed in the step add2, running: Not now')
  assert.deepEqual(await ids(), [1])
  assert.equal((await run(job)).status, 'FAILED')
  assert.equal((await run(job)).status, 'COMPLETED')
  assert.deepEqual(await ids(), [1, 2, 3, 3])
})

test('a completed instance is refused, unless the job is repeatable or the run is fresh', async () => {
  const { run } = await start()
  const days = []
  const options = { name: 'daily', parameters: { day: 'optional' } }
  const steps = ({ day }) => [{ name: 'note', run: () => days.push(day) }]
  const job = new Job({ ...options, steps })
  for (const parameters of [{}, { day: 'a' }, { day: 'b' }]) await run(job, parameters)
  for (const parameters of [{}, { day: '' }, { day: 'a' }])
    await assert.rejects(run(job, parameters), { code: 'BATCH_JOB_COMPLETE', message: /repeatable: true/ })
  await run(job, { day: 'a' }, { fresh: true })
  assertHas(warnings().join(), 'Abandoning the checkpoints of daily with day=a')
  await run(new Job({ ...options, steps, repeatable: true }), { day: 'b' })
  assert.deepEqual(days, [undefined, 'a', 'b', 'a', 'b'])
})

test('a new instance warns of one that is unfinished', async () => {
  const { run } = await start()
  const steps = [nothing('one'), { name: 'two', run: () => Promise.reject(new Error('No')) }]
  const job = new Job({ name: 'import', parameters: { file: 'required' }, steps })
  for (const file of ['a.csv', './a.csv']) await run(job, { file })
  assertHas(warnings().join(), 'is unfinished with file=a.csv')
})

test('parameters are checked, and secrets are no part of the instance, the log or the tables', async () => {
  const { run, query } = await start()
  let tokens = []
  const job = new Job({
    name: 'fetch',
    parameters: { file: 'required', login: 'secret' },
    steps: ({ login }) => [
      { name: 'first', run: () => tokens.push(login) },
      { name: 'second', run: () => assert.ok(login === 'new', `Refused ${login} at /${encodeURIComponent(login)}`) },
    ],
  })
  await assert.rejects(run(job, { fiel: 'a' }), {
    code: 'BATCH_PARAMETERS_INVALID',
    message: /no parameter fiel\. Did you mean file\?\n.*needs the parameter file\.\n.*needs the parameter login/,
  })
  await assert.rejects(run(job, { file: new Date(), login: 'x' }), /file must be text/)
  const { error } = await run(job, { file: 'a', login: 'hunter 22' })
  assertLacks(JSON.stringify([error.message, logs, await query('select * from vernal_batch_instance')]), 'hunter')
  tokens = []
  assert.equal((await run(job, { login: 'new', file: 'a' })).status, 'COMPLETED')
  assert.deepEqual(tokens, [])
})

test('steps that were renamed, reordered or removed are refused, and later ones may change', async () => {
  const { run } = await start()
  await run(jobOf(nothing('a'), nothing('b'), { name: 'c', run: () => Promise.reject(new Error('No')) }))
  for (const names of ['bac', 'axc', 'xabc', 'a', 'ab'])
    await assert.rejects(run(jobOf(...[...names].map(nothing))), { code: 'BATCH_JOB_CHANGED', message: /work in a, b/ })
  assert.equal((await run(jobOf(...[...'abd'].map(nothing)))).status, 'COMPLETED')
})

test('an iterable resumes by count, if its committed items are the same', async () => {
  const { load, ids } = await start()
  const step = { chunkSize: 2, processor: failingOnceAt(6) }
  assertHas((await load({ ...step, reader: rows(1, 7) })).error.message, 'step load, processing item 6: Not now')
  assertHas((await load({ ...step, reader: rows(2, 7) })).error.message, 'changed within its first 4 items')
  assertHas((await load({ ...step, reader: rows(1, 3) })).error.message, 'now has 3 items, but 4 are committed')
  assert.deepEqual(counts(await load({ ...step, reader: rows(1, 7) })), [7, 7, 0, 0])
  assert.deepEqual(await ids(), range(1, 7))
})

test('a key stands for items that differ from run to run, and names them', async () => {
  const { load, ids } = await start()
  const items = () => range(1, 4).map((id) => ({ id: BigInt(id), name: `${Math.random()}`.slice(0, 9) }))
  const step = { reader: iterableReader(items, { key: ({ id }) => id }), chunkSize: 2, processor: failingOnceAt(4) }
  assertHas((await load(step)).error.message, 'item 4 ("4")')
  await load(step)
  assert.deepEqual(await ids(), range(1, 4))
})

test('a reader that throws is opened again or fails, and is never taken to have ended', async () => {
  const { load, ids } = await start()
  let failures = 3
  function* reader() {
    yield* rows(1, 3)
    if (failures-- > 0) throw new Error('Lost')
    yield* rows(4, 5)
  }
  const anything = { limit: 5, on: [Error] }
  assertHas((await load({ reader, skip: anything })).error.message, 'reading after item 3: Lost')
  const retry = { ...anything, delay: 0 }
  assertHas((await load({ reader: reader(), retry })).error.message, 'can be read only once')
  assert.equal((await load({ reader, retry })).status, 'COMPLETED')
  assert.deepEqual(await ids(), range(1, 5))
})

test('skips count across runs, and each reaches onSkip once', async () => {
  const { load, db, notes, column } = await start()
  const step = (limit) => ({
    reader: [{ id: 1 }, new InvalidItemError('Unreadable'), { id: 3 }, { id: 4 }, { id: 1 }, { id: 6 }, { id: -7 }],
    processor: (item) => (item.id === 4 ? Promise.reject(new InvalidItemError('Four')) : item),
    writer: insertWriter(db, 'note'),
    chunkSize: 5,
    skip: { limit },
    onSkip: ({ phase, place, item }) =>
      db
        .insertInto('reject')
        .values({ place: `${place} ${phase} ${item?.id}` })
        .execute(),
  })
  assert.match((await load(step(3))).error.message, /writing item 7: .*past the skip limit of 3/)
  assert.match((await load(step(3))).error.message, /writing item 7/)
  assert.deepEqual(counts(await load(step(4))), [7, 3, 0, 4])
  assert.deepEqual(await notes(), [1, 3, 6])
  const rejects = ['item 2 read undefined', 'item 4 process 4', 'item 5 write 1', 'item 7 write -7']
  assert.deepEqual(await column('select place from reject order by place'), rejects)
  assert.equal(warnings().filter((text) => text.includes('Skipped while')).length, 4)
})

test('an item is processed once, however often its chunk is written', async () => {
  const { load, db, notes } = await start()
  const seen = new Set()
  const processor = (item) => (seen.has(item) ? null : seen.add(item) && Object.assign(item, { id: item.id * 10 }))
  await load({ reader: rows(-1, 5), processor, writer: insertWriter(db, 'note'), skip: { limit: 2 } })
  assert.deepEqual(await notes(), [10, 20, 30, 40, 50])
})

test('outages, missing tables, errors that skip does not name and errors of onSkip fail the step', async () => {
  const { load, db, ids } = await start()
  const all = { limit: 9, on: () => true }
  const throwing = (error) => () => Promise.reject(error)
  const refused = Object.assign(new Error('refused'), { code: 'ECONNREFUSED' })
  const cases = [
    [{ skip: all, writer: throwing(new DatabaseUnavailableError('Away')) }, 'the chunk from item 1 to item 3: Away'],
    [{ skip: all, processor: throwing(new TypeError('fetch failed', { cause: refused })) }, 'item 1: fetch failed'],
    [{ skip: all, writer: insertWriter(db, 'absent') }, 'no such table'],
    [{ skip: { limit: 9 }, processor: throwing(new TypeError('Bug')) }, "Bug. The step's skip does not cover"],
    [{ skip: { limit: 9, on: [RangeError] }, processor: throwing(new InvalidItemError('Bad')) }, 'does not cover'],
    [
      { skip: all, processor: throwing(new Error('Bad')), onSkip: throwing(new Error('Full')) },
      'onSkip for item 1: Full',
    ],
    [{ skip: all, writer: async (items) => db.insertInto('item').values(items) }, 'Add .execute()'],
  ]
  for (const [step, expected] of cases) {
    const execution = await load({ reader: rows(1, 3), ...step })
    assertHas(execution.error.message, expected)
    assert.deepEqual(counts(execution), [0, 0, 0, 0])
  }
  assert.deepEqual(await ids(), [])
})

test('retries back off, are counted for each item, and end at their limit', async () => {
  const { load, db, ids } = await start()
  const tried = new Set()
  const flaky = (key) => tried.has(key) || (tried.add(key) && assert.fail(new DatabaseUnavailableError('Away')))
  const step = {
    reader: rows(1, 4),
    chunkSize: 2,
    retry: { limit: 2, delay: Duration.ofMillis(1) },
    processor: (item) => flaky(item.id) && item,
    async writer(items) {
      await insertWriter(db, 'item')(items)
      flaky(items[0].id === 1 ? 'once' : Symbol())
    },
  }
  assertHas((await load(step)).error.message, 'writing the chunk from item 3 to item 4: Away. It was tried 3 times.')
  assert.deepEqual(await ids(), [1, 2])
  assertHas(warnings().join(), 'Retry 1 of 2 in 1 ms, processing item 4', 'Retry 2 of 2 in 2 ms, writing')
})

test('a signal stops a run after its chunk, and shutdown waits for that', async () => {
  const { load, db, ids, app } = await start()
  const stop = new AbortController()
  const writer = (items) => insertWriter(db, 'item')(items).then(() => stop.abort())
  const step = { reader: rows(1, 9), chunkSize: 3 }
  assert.equal((await load({ ...step, writer }, { signal: stop.signal })).status, 'STOPPED')
  assert.deepEqual(await ids(), [1, 2, 3])
  let closing
  const execution = await load({
    ...step,
    async writer() {
      closing = app.close()
      await sleep(20)
    },
  })
  await closing
  assert.deepEqual([execution.status, counts(execution)], ['STOPPED', [6, 6, 0, 0]])
})

test('an input that ends because of the signal has not completed its step', async () => {
  const { load } = await start()
  const stop = new AbortController()
  function* reader() {
    yield { id: 1 }
    stop.abort()
  }
  assert.equal((await load({ reader }, { signal: stop.signal })).status, 'STOPPED')
})

test('a function that ends during a stop has completed, unless it has looked at the signal', async () => {
  const { run } = await start()
  for (const looks of [true, false]) {
    const stop = new AbortController()
    const step = { name: 'work', run: (context) => stop.abort() ?? (looks && context.signal.aborted) }
    const { status, steps } = await run(jobOf(step, nothing('next')), {}, { signal: stop.signal })
    assert.deepEqual([status, ...steps.map(({ isComplete }) => isComplete)], ['STOPPED', !looks, false])
  }
})

test('a job is found by its name, runs once at a time, and logs its progress', async () => {
  const { opened, open } = gate()
  const job = jobOf({ name: 'load', reader: [1, 2], chunkSize: 1, writer: ([n]) => n === 2 && opened })
  const settings = { 'batch.progress-interval': '5ms' }
  const { run, transact } = await start(undefined, { components: [beanOf(job)], settings })
  await assert.rejects(run('imprt'), { code: 'BATCH_JOB_UNKNOWN', message: /Did you mean import\?/ })
  await assert.rejects(
    transact(() => run('import')),
    { code: 'BATCH_IN_TRANSACTION' },
  )
  const running = run('import')
  await assert.rejects(run(job), { code: 'BATCH_JOB_RUNNING' })
  await eventually(() => logs.some(({ msg }) => msg.startsWith('import/load: 1 read, 1 written')))
  open()
  assert.equal((await running).status, 'COMPLETED')
})

test('mistakes in a definition are named', async () => {
  const step = { name: 'load', reader: [], writer: () => undefined }
  assert.throws(() => jobOf(step, step), /two steps named load/)
  assert.throws(() => jobOf({ ...step, chunksize: 1 }), /Did you mean chunkSize/)
  assert.throws(() => jobOf({ ...step, chunkSize: 0 }), /at least 1/)
  assert.throws(() => jobOf({ ...step, skip: { limit: 1, on: TypeError } }), /as a list: \[TypeError\]/)
  assert.throws(() => new Job({ name: 'a b', steps: [step] }), /A job's name/)
  const components = [beanOf(jobOf(step)), beanOf(jobOf(step))]
  await assertFailure(start(undefined, { components }), 'INVALID_DECLARATION', 'Two jobs are named import')
})

test('without a job there is no table', async () => {
  const { column } = await start()
  assert.deepEqual(await column("select name from sqlite_master where name like 'vernal_batch%'"), [])
})
