// Imports a CSV file into PostgreSQL, kills the process twice, and checks that each row is there once.
import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { appendFileSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import pg from 'pg'
import { recorded } from '../support/recorded.js'
import { startPostgres } from '../support/services.js'

const SIZES = [100_000, 1_000_000]
const JOBS = `
import { chunkStep, csvReader, insertWriter, Job } from '@vernal/starter-batch'
import { Kysely } from '@vernal/starter-sql'
import { Bean, Configuration, type Integer } from 'vernal'

export class Person {
  id!: Integer
  name!: string
  balance!: number
  joined!: Date
}

@Configuration()
export class Jobs {
  @Bean()
  people(db: Kysely<{ person: Person }>): Job {
    return new Job({
      name: 'people',
      parameters: { file: 'required' },
      steps: ({ file }) => [
        chunkStep({
          name: 'load',
          reader: csvReader(file, { type: Person }),
          processor: (person) => ({ ...person, name: person.name.toUpperCase() }),
          writer: insertWriter(db, 'person'),
        }),
      ],
    })
  }
}`
// With no key, a row that is written twice shows in the count.
const TABLE = 'create table person (id integer, name text, balance numeric(10, 2), joined date)'

const postgres = await startPostgres()
const { root } = await recorded({ 'src/jobs.ts': JOBS, 'resources/db/migration/V1__person.sql': TABLE }, [
  '@vernal/starter-sql',
  '@vernal/starter-batch',
  'pg',
])

function fileOf(size) {
  const file = join(root, `${size}.csv`)
  appendFileSync(file, 'id,name,balance,joined\r\n')
  for (let from = 1; from <= size; from += 10_000) {
    const row = (_, at) => `${from + at},"Person, number ${from + at}",${at}.25,2026-03-1${at % 10}\r\n`
    appendFileSync(file, Array.from({ length: 10_000 }, row).join(''))
  }
  return file
}

/** Runs the job to its end, or until `isTimeToKill`. Gives the highest resident memory, and heap after a full collection. */
async function runOnce(url, file, flags, isTimeToKill) {
  const args = ['dist/main.js', `--vernal.datasource.url=${url}`, '--vernal.batch.job.name=people', `file=${file}`]
  const child = spawn(process.execPath, ['--trace-gc', ...flags, ...args], {
    cwd: root,
    stdio: ['ignore', 'pipe', 'inherit'],
  })
  const output = text(child.stdout)
  const ended = once(child, 'exit')
  let peak = 0
  while (child.exitCode === null && child.signalCode === null) {
    const status = readFileSync(`/proc/${child.pid}/status`, 'utf8')
    peak = Math.max(peak, Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? 0) / 1024)
    if (await isTimeToKill?.()) child.kill('SIGKILL')
    await sleep(100)
  }
  assert.deepEqual(await ended, isTimeToKill ? [null, 'SIGKILL'] : [0, null], await output)
  const collections = (await output).matchAll(/Mark-Compact.*?-> ([\d.]+)/g)
  return { peak, live: Math.max(0, ...Array.from(collections, (match) => Number(match[1]))) }
}

async function measure(size, file, flags) {
  const url = postgres.newDatabase()
  const client = new pg.Client(url)
  await client.connect()
  const written = () =>
    client.query('select steps from vernal_batch_instance').then(
      ({ rows }) => JSON.parse(rows[0]?.steps ?? '[]')[0]?.written ?? 0,
      () => 0,
    )
  const began = performance.now()
  const runs = []
  for (const share of [1 / 3, 2 / 3])
    runs.push(await runOnce(url, file, flags, async () => (await written()) >= size * share))
  runs.push(await runOnce(url, file, flags))
  const seconds = (performance.now() - began) / 1000
  const { rows } = await client.query({
    text: 'select count(*)::int, count(distinct id)::int, min(id), max(id) from person',
    rowMode: 'array',
  })
  assert.deepEqual([...rows[0], await written()], [size, size, 1, size, size])
  await client.end()
  const highest = (name) => `${Math.max(...runs.map((run) => run[name])).toFixed(0)} MB`
  const memory = `peak memory ${highest('peak')}, live heap ${highest('live')}`
  console.log(`  ${size} rows, each there once: ${seconds.toFixed(1)} s, ${memory}`)
}

const files = SIZES.map(fileOf)
// By default V8 lets garbage pile up as far as it likes, so a small heap shows what the job itself needs.
for (const flags of [[], ['--max-old-space-size=64']]) {
  console.log(`Killed twice, with the waits for the lease, and ${flags[0] ?? "Node's defaults"}:`)
  for (const [at, size] of SIZES.entries()) await measure(size, files[at], flags)
}
process.exit(0)
