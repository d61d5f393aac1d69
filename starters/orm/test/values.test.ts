import assert from 'node:assert/strict'
import { test } from 'node:test'
import fc from 'fast-check'
import { inZone, library, onEach, statementsOf } from './library.js'

const VALUES = {
  text: "it's 表 😀 \\ :id ?",
  ratio: 0.1 + 0.2,
  whole: 2 ** 53 - 1,
  big: 2n ** 63n - 1n,
  flag: true,
  instant: new Date('2040-11-04T06:30:00.123Z'),
  day: new Date('2024-03-10T00:00:00Z'),
  dayText: '2024-12-31',
  price: '1234.50',
  amount: 0.125,
  colour: 'green',
  level: 1,
  settings: { depth: 1.5, names: ['a', '"b"'] },
  list: ['x, y'],
  anything: '123',
  bytes: Buffer.from([0, 255]),
  nickname: 'Al',
  link: new URL('https://b.test/x'),
}

onEach((database) => {
  test('each type comes back as it was saved, and as Kysely reads it', async (t) => {
    inZone(t, 'America/Chicago')
    const { samples, query } = await library(database)
    const saved = await samples.save(VALUES)
    const expected = { ...VALUES, id: 1, motto: "it's \\ new" }
    assert.deepEqual({ ...saved }, expected)
    inZone(t, 'Pacific/Auckland')
    const found = await samples.getById(1)
    assert.deepEqual({ ...found }, expected)
    assert.deepEqual(
      (await statementsOf(() => samples.save(found))).filter((sql) => sql.startsWith('UPDATE')),
      [],
    )

    const shared = [
      'text',
      'ratio',
      'whole',
      'big',
      'flag',
      'instant',
      'day',
      'amount',
      'settings',
      'list',
      'anything',
      'bytes',
    ]
    const [row] = await query(`select ${shared.join(', ')} from sample`)
    assert.deepEqual({ ...row }, Object.fromEntries(shared.map((name) => [name, VALUES[name]])))
    const { instant, big, link } = VALUES
    assert.equal((await samples.findByInstantBetween(instant, instant)).length, 1)
    assert.equal((await samples.findByInstantBetween(new Date(0), new Date(+instant - 1))).length, 0)
    assert.deepEqual(
      [(await samples.findByBigAndLink(big, link)).length, (await samples.findByBigAndLink(big - 1n, link)).length],
      [1, 0],
    )
  })

  test('every change is noticed and saved', async (t) => {
    inZone(t, 'America/Chicago')
    const { samples } = await library(database)
    const { id } = await samples.save({})
    const date = fc.date({ min: new Date('1000-01-02'), max: new Date('9999-12-30'), noInvalidDate: true })
    const text = fc.string({ unit: 'binary', maxLength: 8 }).filter((each) => !each.includes('\0'))
    const changes = fc.record(
      {
        text,
        ratio: fc.double({ noNaN: true, min: -1e100, max: 1e100 }).map((each) => each + 0 || 0),
        whole: fc.maxSafeInteger(),
        big: fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
        flag: fc.boolean(),
        instant: date,
        day: date.map((each) => new Date(each.setUTCHours(0, 0, 0, 0))),
        price: fc.integer().map((cents) => (cents / 100).toFixed(2)),
        list: fc.array(text, { maxLength: 2 }),
        anything: fc.oneof(text, fc.integer(), fc.boolean(), fc.array(fc.integer(), { maxLength: 1 })),
        nickname: fc.option(text, { nil: undefined }),
      },
      { requiredKeys: [] },
    )
    const isKept = fc.asyncProperty(changes, async (change) => {
      const sample = Object.assign(await samples.getById(id), change)
      const expected = { ...sample }
      await samples.save(sample)
      assert.deepEqual({ ...(await samples.getById(id)) }, expected)
    })
    await fc.assert(isKept, { seed: 16, numRuns: 80 })
  })

  test('what a column would round or convert is refused', async () => {
    const { samples, query } = await library(database)
    for (const wrong of [
      { whole: 1.5 },
      { price: '1.005' },
      { amount: 1_000_000 },
      { amount: 0.0625 },
      { text: 'x'.repeat(41) },
      { text: 5 },
      { flag: 'no' },
      { ratio: Number.NaN },
      { instant: '2020' },
    ])
      await assert.rejects(samples.save(wrong), new RegExp(`TypeError: Sample.${Object.keys(wrong)[0]}`))
    await samples.save({ amount: 0.1 + 0.2, text: '😀'.repeat(40) })
    assert.equal((await samples.getById(1)).amount, 0.3)
    await query('update sample set whole = 9007199254740993')
    await assert.rejects(samples.findAll(), /Sample.whole .* make it a bigint/)
  })

  test('an optional field that was not selected stays as it is stored', async () => {
    const { samples, authors, manager, Author, Sample } = await library(database)
    await samples.save({ nickname: 'Al' })
    const partial = await manager.createQueryBuilder(Sample, 's').select(['s.id', 's.text']).getOne()
    await samples.save(Object.assign(partial, { text: 'new' }))
    const { text, nickname } = await samples.getById(1)
    await authors.save({ name: 'Austen', homeAddress: { city: 'Bath' } })
    assert.equal((await manager.createQueryBuilder(Author, 'a').select(['a.id']).getOne()).homeAddress, undefined)
    assert.deepEqual([text, nickname], ['new', 'Al'])
  })
})
