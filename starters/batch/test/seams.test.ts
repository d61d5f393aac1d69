import assert from 'node:assert/strict'
import { test } from 'node:test'
import { csvReader, Job, JobLauncher } from '@vernal/starter-batch'
import { FailedJobs, JobHandler, JobQueue, jobType } from '@vernal/starter-jobs'
import { TransactionTemplate } from '@vernal/starter-sql'
import { Service } from 'vernal'
import { vernal } from '../../../test/support/processes.js'
import { project, recorded } from '../../../test/support/recorded.js'
import { eventually, gate, onEach, open, POSTGRES, SQLITE } from '../../sql/test/databases.js'
import { entriesOf, failingOnceAt, fileOf, jobOf, PACKAGES, range, rows, start } from './support.js'

test('a processor may leave no work for after the commit, which a bad item would take away', async () => {
  const { app, load, ids } = await start(undefined)
  const processor = (item) => app.get(TransactionTemplate).afterCommit(() => undefined) && item
  const { status, error } = await load({ reader: rows(1, 3), processor, skip: { limit: 9, on: () => true } })
  assert.deepEqual([status, await ids()], ['FAILED', []])
  assert.match(error.message, /A processor only reads\. Publish/)
})

test("a file's progress moves with its rows", async () => {
  const entries = await entriesOf(csvReader(fileOf(`id\n${range(1, 200).join('\n')}\n`)))
  assert.deepEqual([Math.round(entries[99].progress * 10), entries[199].progress], [5, 1])
})

onEach((database) => {
  test('with wait, runs take turns, in one process and across two', async () => {
    const url = await database.newUrl()
    const [one, two] = [await start(url), await start(url)]
    const [first, seen] = [gate(), []]
    const job = new Job({
      name: 'import',
      parameters: { file: 'required' },
      steps: ({ file }) => [
        { name: 'load', transactional: false, run: async () => seen.push(file, await first.opened) },
      ],
    })
    const runs = [one, one, two].map(({ run }, at) => run(job, { file: `${at}` }, { wait: true }))
    await assert.rejects(one.run(job, { file: 'hasty' }), { code: 'BATCH_JOB_RUNNING' })
    first.open('end')
    assert.deepEqual(
      (await Promise.all(runs)).map(({ status }) => status),
      Array(3).fill('COMPLETED'),
    )
    assert.deepEqual(seen.filter((each) => each !== 'end').sort(), ['0', '1', '2'])
  })
})

test("a shutdown that stops a queued job's import costs it no attempt", POSTGRES.needs, async () => {
  const Import = jobType('import', { attempts: 1 })
  let written = 0
  let pause = gate()
  @Service()
  class Imports {
    constructor(readonly launcher: JobLauncher) {}
    @JobHandler(Import) async run() {
      const writer = async (items) => {
        written += items.length
        await pause.opened
      }
      const { status } = await this.launcher.run(jobOf({ name: 'load', reader: rows(1, 6), chunkSize: 2, writer }))
      if (status !== 'COMPLETED') throw new Error('The import was stopped.')
    }
  }
  const [url, options] = [
    await POSTGRES.newUrl(),
    { components: [Imports], packages: [...PACKAGES, '@vernal/starter-jobs'] },
  ]
  const { app } = await start(url, options)
  await app.get(JobQueue).enqueue(Import)
  await eventually(() => written === 2)
  const closing = app.close()
  setImmediate(pause.open)
  await closing
  assert.equal(written, 2)
  pause = { opened: undefined }
  const next = (await start(url, options)).app
  await next.get(JobQueue).whenIdle()
  assert.deepEqual([written, await next.get(FailedJobs).count(Import)], [6, 0])
})

const ACCOUNTS = `import { Column, CrudRepository, Entity, PrimaryGeneratedColumn } from '@vernal/starter-orm'
  import { Repository } from 'vernal'
  @Entity() export class Account {
    @PrimaryGeneratedColumn() id!: number
    /** @maxLength 5 */
    @Column() name!: string
    @Column() balance: number = 0
  }
  @Repository() export abstract class Accounts extends CrudRepository<Account> {}`

test('with entities, a value that does not fit is skipped, no sum is lost, and dropped tables end a resume', async () => {
  const { options } = await recorded({ 'src/accounts.ts': ACCOUNTS }, [...PACKAGES, '@vernal/starter-orm'])
  const url = await SQLITE.newUrl()
  async function begin() {
    const { app } = await open(url, { ...options, settings: { 'orm.ddl-auto': 'create' } })
    const accounts = app.get('accounts')
    const run = (name, step, launch?) =>
      app
        .get(JobLauncher)
        .run(new Job({ name, steps: [{ name, writer: (items) => accounts.saveAll(items), ...step }] }), {}, launch)
    return { app, accounts, run }
  }
  const { app, accounts, run } = await begin()
  const { steps } = await run('open', {
    reader: ['ann', 'too long', 'bob'].map((name) => ({ name })),
    skip: { limit: 1 },
  })
  assert.deepEqual([steps[0].writeCount, steps[0].skipCount], [2, 1])

  const [{ id }] = await accounts.findAll()
  const processor = async (cents) => {
    const account = await accounts.getById(id)
    account.balance += cents
    return account
  }
  assert.match((await run('pay', { reader: [100, 100], processor })).error.message, /balance has been changed in both/)

  const failing = (at) => ({ reader: rows(1, 4), chunkSize: 2, processor: failingOnceAt(at), writer: () => undefined })
  for (const _ of [1, 2]) assert.equal((await run('again', failing(3))).status, 'FAILED')
  await app.close()
  const later = await begin()
  await assert.rejects(later.run('again', failing(0)), /ddl-auto has dropped the tables/)
  assert.equal((await later.run('again', failing(0), { fresh: true })).status, 'COMPLETED')
})

test("vernal dev passes a job's parameters on and caches in memory, and columns leave an entity's id out", async () => {
  const imports = `import { chunkStep, csvReader, Job } from '@vernal/starter-batch'
    import { Bean, Configuration, Environment } from 'vernal'
    import { Account } from './accounts.js'
    @Configuration() export class Imports {
      @Bean() load(environment: Environment): Job {
        const writer = (items: unknown[]) => console.log(environment.get('vernal.cache.type'), JSON.stringify(items))
        return new Job({ name: 'load', parameters: { file: 'required' }, steps: ({ file }) => [
          chunkStep({ name: 'load', reader: csvReader(file, { type: Account, columns: ['name', 'balance'] }), writer }),
        ] })
      }
    }`
  const files = { 'src/accounts.ts': ACCOUNTS, 'src/imports.ts': imports, 'rows.csv': 'name,balance\nann,5\n' }
  const root = project(files, [...PACKAGES, '@vernal/starter-orm', '@vernal/starter-cache'])
  const dev = vernal(root, ['dev', '--vernal.batch.job.name=load', 'file=rows.csv'])
  await dev.waitFor(/memory \[\{"name":"ann","balance":5\}\]/)
  await dev.stop()
  assert.match((await vernal(root, ['dev', 'load']).ended).output, /Unexpected argument "load"/)
})
