import assert from 'node:assert/strict'
import { test } from 'node:test'
import { csvReader } from '@vernal/starter-batch'
import fc from 'fast-check'
import { assertHas, assertLacks } from '../../../test/support/boot.js'
import { launch, launchMain, occupyPort } from '../../../test/support/processes.js'
import { recorded } from '../../../test/support/recorded.js'
import { inZone, onEach, POSTGRES, SQLITE } from '../../sql/test/databases.js'
import { fileOf, itemsOf, PACKAGES, range, SCHEMA, start } from './support.js'

const JOBS = `
import { once } from 'node:events'
import { chunkStep, csvReader, insertWriter, Job } from '@vernal/starter-batch'
import { Kysely } from '@vernal/starter-sql'
import { Bean, Configuration, type Integer } from 'vernal'

export class Row { id!: Integer }
export enum Plan { Free = 'f', Paid = 'p' }
export class Cells {
  text?: string
  number?: number
  /** @minimum 0 */
  integer?: Integer
  big?: bigint
  flag?: boolean
  date?: Date
  plan?: Plan
  /** @format email */
  email?: string
}
export class Blanks {
  needed!: string
  nullable!: number | null
  usual = 7
  tags: string[] = []
}

@Configuration()
export class Jobs {
  @Bean()
  load(db: Kysely<{ item: { id: number } }>): Job {
    const insert = insertWriter(db, 'item')
    return new Job({
      name: 'load',
      parameters: { file: 'required', pauseAt: 'secret' },
      steps: ({ file, pauseAt }) => [
        chunkStep({
          name: 'rows',
          reader: csvReader(file, { type: Row }),
          processor: ({ id }) => ({ id }),
          chunkSize: 10,
          async writer(items) {
            await insert(items)
            if (items[0]?.id !== Number(pauseAt.slice('row-'.length))) return
            const woken = Promise.race(['SIGTERM', 'SIGINT', 'SIGUSR2'].map((name) => once(process, name)))
            console.log('paused', process.pid)
            await woken
          },
        }),
      ],
    })
  }
}

// @ts-expect-error the writer is given what the processor returns
chunkStep({ name: 'a', reader: [1], processor: (n) => n.toFixed(), writer: (items: number[]) => items })
// @ts-expect-error and without one, what the reader gives
chunkStep({ name: 'b', reader: csvReader('', { columns: ['id'] }), writer: ([row]) => row?.name })
// @ts-expect-error an optional parameter may be absent
new Job({ name: 'c', parameters: { day: 'optional' }, steps: ({ day }) => [{ name: day, run() {} }] })
`

const BOOKS = `
import { chunkStep, csvReader, Job } from '@vernal/starter-batch'
import { Column, CrudRepository, Entity, PrimaryGeneratedColumn } from '@vernal/starter-orm'
import { Bean, Configuration, Repository } from 'vernal'

@Entity()
export class Book {
  @PrimaryGeneratedColumn() id!: number
  @Column({ unique: true }) title!: string
}

@Repository()
export abstract class Books extends CrudRepository<Book> {}

@Configuration()
export class BookJobs {
  @Bean()
  loadBooks(books: Books): Job {
    return new Job({
      name: 'books',
      parameters: { file: 'required' },
      steps: ({ file }) => [
        chunkStep({
          name: 'load',
          reader: csvReader(file, { type: Book, columns: ['title'] }),
          writer: (items) => books.saveAll(items),
          skip: { limit: 1 },
        }),
      ],
    })
  }
}
`

test("a repository saves a chunk's entities again after the rollback for a bad one", async () => {
  const { options } = await recorded({ 'src/books.ts': BOOKS }, [...PACKAGES, '@vernal/starter-orm'])
  const { run, column } = await start(undefined, options)
  assert.equal((await run('books', { file: fileOf('Title\na\nb\nc\nb\nd\n') })).steps[0].skipCount, 1)
  assert.deepEqual(await column('select title from book order by id'), ['a', 'b', 'c', 'd'])
})

const built = recorded({ 'src/jobs.ts': JOBS, ...SCHEMA }, [...PACKAGES, '@vernal/starter-web'])
const FILE = fileOf(`id\n${range(1, 100).join('\n')}\n`)
const flagsFor = (url) => [
  `--vernal.datasource.url=${url}`,
  '--vernal.batch.job.name=load',
  '--vernal.batch.lease=300ms',
]
const launchJob = async (url, pauseAt, ...args) =>
  launchMain((await built).root, [...flagsFor(url), `file=${FILE}`, `pauseAt=row-${pauseAt}`, ...args])

onEach(({ newUrl }) => {
  test('a job that is killed twice in the middle of a chunk ends with each row once', async () => {
    const url = await newUrl()
    for (const pauseAt of [21, 61]) {
      const job = await launchJob(url, pauseAt)
      await job.waitFor(/paused/)
      await job.stop('SIGKILL')
    }
    const { code, output } = await (await launchJob(url, 0)).ended
    assertHas(output, 'going on after 60 read', '100 read, 100 written')
    assert.deepEqual([code, await (await start(url)).ids()], [0, range(1, 100)])
  })
})

onEach(
  ({ newUrl }) => {
    test('a process that was frozen and has been replaced commits nothing when it wakes', async () => {
      const url = await newUrl()
      const frozen = await launchJob(url, 21)
      await frozen.waitFor(/paused/)
      frozen.child.kill('SIGSTOP')
      assert.equal((await (await launchJob(url, 0)).ended).code, 0)
      frozen.child.kill('SIGCONT')
      const { code, output } = await frozen.stop('SIGUSR2')
      assertHas(output, 'Another run has taken the job over')
      assert.deepEqual([code, await (await start(url)).ids()], [1, range(1, 100)])
    })
  },
  [POSTGRES],
)

test('a signal ends the process after the chunk with code 1, no port is opened, and fresh starts over', async (t) => {
  const [url, { port, release }] = [await SQLITE.newUrl(), await occupyPort()]
  t.after(release)
  const job = await launchJob(url, 21, `--server.port=${port}`, '--server.address=127.0.0.1')
  await job.waitFor(/paused/)
  const { code, output } = await job.stop('SIGTERM')
  assertHas(output, 'The job load has stopped')
  assertLacks(output, 'row-21')
  const { ids } = await start(url)
  assert.deepEqual([code, await ids()], [1, range(1, 30)])
  assert.equal((await (await launchJob(url, 0, '--vernal.batch.job.fresh')).ended).code, 0)
  assert.equal((await ids()).length, 130)
})

test('a failure or a mistake on the command line ends the process with code 1', async () => {
  const { root } = await built
  const cases = [
    [['--vernal.batch.job.name=lod'], 'BATCH_JOB_UNKNOWN', 'Name one of these: load.'],
    [['--vernal.batch.job.name=load', '--file=a.csv'], '--file is a setting', 'It takes file=… pauseAt=…'],
    [['--vernal.batch.job.name=load', 'a.csv'], 'Parameter number 1 is not written as name=value'],
    [['--vernal.batch.job.name=load', `file=${fileOf('id\n1\nx\n')}`, 'pauseAt=row-0'], 'rows.csv line 3: id is'],
  ]
  for (const [args, ...expected] of cases) {
    const { code, output } = await launchMain(root, args).ended
    assertHas(output, ...expected)
    assert.equal(code, 1)
  }
})

test('on a terminal, progress is one line that is erased for the log', {
  skip: process.platform !== 'linux',
}, async () => {
  const command = [process.execPath, 'dist/main.js', ...flagsFor('sqlite::memory:'), `file=${FILE}`, 'pauseAt=row-21']
  const quoted = command.map((word) => `'${word}'`).join(' ')
  const job = launch('script', ['-qec', `exec ${quoted}`, '/dev/null'], {
    cwd: (await built).root,
    env: { TERM: 'xterm' },
  })
  await job.waitFor(/paused/)
  await job.waitFor(/\[Kload\/rows: \d+%, 20 read, 20 written, [\d.]+ s/)
  job.child.stdin.write('\x03')
  const { code, output } = await job.ended
  assert.match(output, /\[K[^\r\n]*The job load has stopped/)
  assert.equal(code, 1)
})

async function cell(name, text, options = {}) {
  const { Cells } = await (await built).load('jobs.js')
  const [item] = await itemsOf(csvReader(fileOf(`${name}\n"${text}"\n`), { type: Cells, ...options }))
  return item[name] ?? item
}

test('cells are read by the types of a class, and what is ambiguous is refused', async (t) => {
  inZone(t, 'America/Denver')
  const [comma, point, semicolon] = [{ decimal: ',' }, { decimal: '.' }, { delimiter: ';' }]
  const cases = [
    ['text', '007', '007'],
    ['number', '-1.5e-3', -0.0015],
    ['number', '1.234', 1.234],
    ['number', '1.234', /a fraction or thousands/, semicolon],
    ['number', '1,234', /number is "1,234", which is not a plain number.*decimal/],
    ['number', '1,234', 1234, point],
    ['number', '1,234', 1.234, comma],
    ['number', '1.234,5', 1234.5, comma],
    ['number', '1.5', /decimal mark/, comma],
    ['number', '12,34', /decimal mark/, point],
    ['number', '0x10', /not a number/],
    ['number', '1.2345E+03', 1234.5],
    ['number', '1.23457E+11', /cuts a long number short/],
    ['number', '9007199254740993', /more digits/],
    ['number', '0.12345678901234567891', /more digits/],
    ['integer', '12.0', 12],
    ['integer', '12.5', /not a whole number/],
    ['integer', '-1', /"-1", but must be at least 0/],
    ['big', '9007199254740993', 9007199254740993n],
    ['flag', 'FALSE', false],
    ['flag', 'maybe', /not true or false/],
    ['date', '2026-04-03', new Date('2026-04-03T00:00Z')],
    ['date', '2026/4/3 9:05', new Date('2026-04-03T09:05Z')],
    ['date', '03/04/2026', /dateOrder/],
    ['date', '03.04.2026', new Date('2026-04-03T00:00Z'), { dateOrder: 'dmy' }],
    ['date', '3/4/2026 12:30 AM', new Date('2026-03-04T00:30Z'), { dateOrder: 'mdy' }],
    ['date', '03/04/26', /four digits/, { dateOrder: 'dmy' }],
    ['date', '2026-02-30', /no day or time that exists/],
    ['plan', 'PAID', 'p'],
    ['plan', 'gold', /not one of f, p/],
    ['email', 'ann', /but must be/],
  ]
  for (const [name, text, expected, options] of cases) {
    const value = await cell(name, text, options)
    if (expected instanceof RegExp) assert.match(value, expected)
    else assert.deepEqual(value, expected, text)
  }
})

test("a number in a locale's spelling is read exactly with its decimal mark, and never as another without it", async () => {
  const locales = { 'en-US': '.', 'de-DE': ',', 'fr-FR': ',', 'de-CH': '.', 'sv-SE': ',' }
  const amounts = fc.tuple(fc.integer({ min: -9e7, max: 9e7 }), fc.constantFrom(1, 100, 1000))
  const property = fc.asyncProperty(
    amounts,
    fc.constantFrom(...Object.keys(locales)),
    async ([units, scale], locale) => {
      const [number, text] = [units / scale, (units / scale).toLocaleString(locale)]
      assert.equal(await cell('number', text, { decimal: locales[locale], delimiter: ';' }), number)
      const guessed = await cell('number', text, { delimiter: ';' })
      assert.ok(guessed === number || typeof guessed === 'string', text)
    },
  )
  await fc.assert(property, { seed: 17, numRuns: 60 })
})

test('an empty cell is null, the default or an error, as its member says', async () => {
  const { Blanks } = await (await built).load('jobs.js')
  const file = fileOf('needed,nullable,usual\na,,\n,1,2\n')
  assert.throws(() => csvReader(file, { type: Blanks }), /No cell can hold the type of Blanks.tags/)
  assert.deepEqual(await itemsOf(csvReader(file, { type: Blanks, columns: ['needed', 'nullable', 'usual'] })), [
    { needed: 'a', nullable: null, usual: 7, tags: [] },
    'needed is empty, but needs a value.',
  ])
})
