import assert from 'node:assert/strict'
import { appendFileSync, rmSync, writeFileSync } from 'node:fs'
import { test } from 'node:test'
import { csvReader } from '@vernal/starter-batch'
import fc from 'fast-check'
import { assertHas } from '../../../test/support/boot.js'
import { CONTEXT, entriesOf, fileOf, itemsOf, jobOf, range, start } from './support.js'

const COLUMNS = { columns: ['id', 'fullName'] }
const CLEAN = 'id,fullName\n1,"Zoë, ""Z""\nsecond line"\n2,€5\n'
const ITEMS = [
  { id: '1', fullName: 'Zoë, "Z"\nsecond line' },
  { id: '2', fullName: '€5' },
]
const read = (content, options = COLUMNS) => itemsOf(csvReader(fileOf(content), options))
const dividedBy = (delimiter) => CLEAN.replace(/^(id|\d),/gm, `$1${delimiter}`)
const utf16 = (text) => Buffer.from(text, 'utf16le')
const WINDOWS_1252 = Buffer.from(CLEAN.replace('€', '\x80'), 'latin1')

test('a file reads the same however a spreadsheet has saved it', async () => {
  const saved = [
    [CLEAN.trimEnd()],
    [`\uFEFF${CLEAN}`],
    [`\uFEFF${CLEAN}`, { encoding: 'windows-1252' }],
    [utf16(`\uFEFF${dividedBy('\t')}`)],
    [utf16(`\uFEFF${CLEAN}`).swap16()],
    [utf16(CLEAN)],
    [WINDOWS_1252, { encoding: 'windows-1252' }],
    ...['\r\n', '\r', '\r\r\n'].map((end) => [CLEAN.replaceAll('\n', end)]),
    ...[';', '\t', '|', ' , '].map((delimiter) => [dividedBy(delimiter)]),
    [`\uFEFFsep=:\r\n${dividedBy(':')}`],
    [dividedBy('::'), { delimiter: '::' }],
    [`\n,\n${CLEAN},\n\n ,\n\x1a`],
    [CLEAN.replace(/(Name|line"|5)\n/g, '$1,,\n')],
    [CLEAN.replace('id,fullName', ' ID ,"Full Name"')],
    [dividedBy(';').replace(/(Name|line"|5)\n/g, '$1;a, b\n')],
    [`Report "of\n\n${CLEAN}`, { skipLines: 1 }],
    [CLEAN.replace('id,fullName\n', ''), { header: false }],
    [CLEAN.replace('id,fullName', 'No.,Who'), { columns: { id: 'no.', fullName: 'Who' } }],
    [CLEAN, { columns: undefined }],
  ]
  for (const [content, options] of saved)
    assert.deepEqual(await read(content, { ...COLUMNS, ...options }), ITEMS, JSON.stringify(`${content}`))
})

test('a file that cannot be read with certainty is refused with the reason', async () => {
  const refused = [
    [WINDOWS_1252, /line 2 is not valid UTF-8.*windows-1252/],
    [Buffer.from(`id,fullName\n${'1,a\n'.repeat(9000)}2,\xe9\n`, 'latin1'), /line 9002 is not valid UTF-8/],
    [CLEAN, /is UTF-8, not windows-1252/, { encoding: 'windows-1252' }],
    [Buffer.concat([Buffer.from(CLEAN), utf16('3,c\n')]), /line 5 has a NUL character/],
    ['PK\x03\x04', /is a workbook/],
    ['', /is empty/],
    ['id,fullName,ID\n', /two columns named "id"/],
    ['id,fulName\n', /no column fullName\. Did you mean fulName\?/],
    ['1,Ann\n', /no column id, fullName.*header: false/],
    ['1,Ann\n', /may be no header/, { columns: undefined }],
    ['a;b,c\n', /has "," and ";"/, { columns: undefined }],
    [`${CLEAN}3,"open\n4,d\n`, /line 5 has a quote that is never closed/],
    [`${CLEAN}3,"open\n4,"d"\n`, /line 5 has a quote that is never closed/],
    [`${CLEAN}3,5" pipe\n`, /line 5 has a quote inside a cell/],
    [`${CLEAN}3,"${'open\n'.repeat(50)}`, /line 5 is longer than 100 bytes/, { maxRecordSize: 100 }],
    [CLEAN + ','.repeat(50_000), /line 5 is longer than 100 bytes/, { maxRecordSize: 100 }],
  ]
  for (const [content, message, options] of refused)
    await assert.rejects(read(content, { ...COLUMNS, ...options }), message)
  await assert.rejects(itemsOf(csvReader(`${fileOf('')}.absent`)), /cannot be opened/)
  assert.throws(() => csvReader('a.csv', { seperator: ';' }), /seperator is not an option of csvReader/)
  assert.throws(() => csvReader('a.csv', { type: class Plain {} }), /types of Plain are not recorded/)
})

test('a row whose cells do not fit the header is a bad item, with the line that it begins on', async () => {
  const entries = await entriesOf(
    csvReader(fileOf(`sep=,\n${CLEAN}\n3\n4,Lee, Ann\n5,Lee,\nid,fullName\n6,\n`), COLUMNS),
  )
  assert.deepEqual(
    entries.map(({ place, error }) => `${place.split(' line ')[1]} ${error?.message.slice(0, 19) ?? 'good'}`),
    [
      '3 good',
      '5 good',
      '7 The row has 1 cells',
      '8 The row has 3 cells',
      '9 The row has 3 cells',
      '10 The row repeats the',
      '11 good',
    ],
  )
})

test('any cells survive, with their lines, wherever a block of the file ends', async () => {
  const cell = fc.string({ unit: fc.constantFrom(...'a1 ,;\t|"\né€😀'), maxLength: 6 })
  const saving = fc.record({
    table: fc.array(fc.tuple(cell, cell), { maxLength: 8 }),
    delimiter: fc.constantFrom(',', ';', '\t'),
    end: fc.constantFrom('\n', '\r\n', '\r'),
    encoding: fc.constantFrom('utf8', 'utf16le'),
    before: fc.integer({ min: 16_300, max: 16_384 }),
  })
  const path = fileOf('')
  const property = fc.asyncProperty(saving, async ({ table, delimiter, end, encoding, before }) => {
    const quoted = (text) => (/[\s,;|"]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text)
    const all = [['x'.repeat(encoding === 'utf8' ? before : before >> 1), ''], ...table]
    const lines = all.map(([a, b], at) => [quoted(a), quoted(b), at].join(delimiter))
    writeFileSync(path, `\uFEFF${['a', 'b', 'n'].join(delimiter)}\n${lines.join('\n')}`.replaceAll('\n', end), encoding)
    const lineOf = (at) => ['', ...lines.slice(0, at), ''].join('\n').split('\n').length
    assert.deepEqual(
      (await entriesOf(csvReader(path))).map(({ item, place }) => [item, place]),
      all.map(([a, b], at) => [{ a, b, n: `${at}` }, `${path} line ${lineOf(at)}`]),
    )
  })
  await fc.assert(property, { seed: 17, numRuns: 100 })
})

test('a mended file resumes, even if it is saved in another way, and one whose committed rows changed does not', async () => {
  const { load, ids } = await start()
  const path = fileOf('')
  const attempt = async (content) => {
    writeFileSync(path, content)
    return (await load({ reader: csvReader(path), chunkSize: 2 })).error?.message
  }
  assertHas(await attempt('id,name\n1,a\n2,b\n3,c\n4\n5,e\n'), `step load, reading ${path} line 5: The row has 1 cells`)
  for (const changed of ['id,name\n1,a\n3,c\n4,d\n', 'id,name\n0,z\n1,a\n2,b\n', 'name,id\n1,a\n2,b\n3,c\n'])
    assertHas(await attempt(changed), 'has changed within its first 2 items', '--vernal.batch.job.fresh')
  assertHas(await attempt('id,name\n1,a\n'), 'now has 1 items')
  assert.equal(await attempt('\uFEFFname;id\r\n"a";1\r\n\r\nb;2\r\nc;3\r\nd;4\r\ne;5\r\n'), undefined)
  assert.deepEqual(await ids(), range(1, 5))
})

test('a completed step does not pass for having read a new file of the same name', async () => {
  const { run } = await start()
  const path = fileOf('id\n1\n')
  const load = { name: 'load', reader: csvReader(path), writer: () => undefined }
  await run(jobOf(load, { name: 'report', run: () => Promise.reject(new Error('No')) }))
  const resume = () => run(jobOf(load, { name: 'report', run: () => undefined }))
  appendFileSync(path, '2\n')
  assertHas((await resume()).error.message, 'line 3 has been added since the step completed')
  writeFileSync(path, 'id\n7\n')
  assertHas((await resume()).error.message, 'has changed')
  rmSync(path)
  assert.equal((await resume()).status, 'COMPLETED')
})

test('a file that is written while it is read is refused', async () => {
  const path = fileOf('id\n1\n2\n3\n4\n')
  await assert.rejects(async () => {
    for await (const _entry of csvReader(path).read(undefined, CONTEXT)) appendFileSync(path, '5')
  }, /has changed while it was read/)
})

test('a position in format 1 is resumed', async () => {
  const position = JSON.parse('{"count":1,"digest":"zg_i2b0BxkyAXhVUPZvYYUqsFdMvtWV6jrqBuaxyu28"}')
  assert.deepEqual(await itemsOf(csvReader(fileOf('id,name\n1,Ann\n2,Bo\n')), position), [{ id: '2', name: 'Bo' }])
})
