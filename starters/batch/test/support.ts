import { join } from 'node:path'
import { insertWriter, Job, JobLauncher } from '@vernal/starter-batch'
import { Bean, Configuration } from 'vernal'
import { emptyFolder, write } from '../../../test/support/sandbox.js'
import { migrations, open, PACKAGES as SQL } from '../../sql/test/databases.js'

export const PACKAGES = [...SQL, '@vernal/starter-batch']
/** `item` has no key, so that a row that is written twice shows. */
export const SCHEMA = migrations({
  'V1__items.sql': `create table item (id integer not null, name varchar(20) default 'none');
    create table note (id integer primary key check (id > 0));
    create table reject (place varchar(300));`,
})

export const range = (from, to) => Array.from({ length: to - from + 1 }, (_, at) => from + at)
export const rows = (from, to) => range(from, to).map((id) => ({ id }))
export const jobOf = (...steps) => new Job({ name: 'import', steps })

export function beanOf(job) {
  @Configuration(`jobs${Math.random()}`)
  class Jobs {
    @Bean(Job, `job${Math.random()}`)
    job() {
      return job
    }
  }
  return Jobs
}

export async function start(url, options = {}) {
  const opened = await open(url, { packages: PACKAGES, files: SCHEMA, edition: 2, ...options })
  const launcher = opened.app.get(JobLauncher)
  return {
    ...opened,
    run: (...args) => launcher.run(...args),
    /** Runs a job of one step, which writes to `item` unless it says otherwise. */
    load: (step, launch) =>
      launcher.run(jobOf({ name: 'load', writer: insertWriter(opened.db, 'item'), ...step }), {}, launch),
    ids: () => opened.column('select id from item order by id'),
  }
}

export function fileOf(content) {
  const folder = emptyFolder()
  write(folder, { 'rows.csv': content })
  return join(folder, 'rows.csv')
}

export const CONTEXT = { signal: new AbortController().signal, warn: () => undefined }

export async function entriesOf(reader, after) {
  const entries = []
  for await (const entry of reader.read(after, CONTEXT)) entries.push(entry)
  return entries
}

/** The items, with a bad one's message in its place. */
export const itemsOf = async (reader, after) =>
  (await entriesOf(reader, after)).map(({ item, error }) => (error ? error.message : { ...item }))

/** A processor that throws when it first meets an id. */
export function failingOnceAt(id) {
  let hasFailed = false
  return (item) => {
    if (hasFailed || Number(item.id) !== id) return item
    hasFailed = true
    throw new Error('Not now')
  }
}
