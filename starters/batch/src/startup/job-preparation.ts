import { Lifecycle, StartupError } from 'vernal'
import type { Job } from '../definition/job.js'
import { firstRepeated } from '../options.js'
import { type Database, prepareTables } from '../store/tables.js'
import { reported } from './reported.js'

/** Makes the tables at start-up if there is a job. Later, MySQL would commit the transaction of a test for them. */
export class JobPreparation extends Lifecycle {
  #tables: Promise<void> | undefined

  constructor(
    readonly jobs: () => readonly Job[],
    readonly database: Database,
    private readonly mayCreate: boolean,
  ) {
    super()
  }

  async start(): Promise<void> {
    const jobs = this.jobs()
    // MySQL takes names that differ only in letter case for one.
    const repeated = firstRepeated(jobs.map(({ name }) => name.toLowerCase()))
    if (repeated) {
      const { name } = jobs.find((job) => job.name.toLowerCase() === repeated) as Job
      const problem = `Two jobs are named ${name}, and would share their checkpoints.`
      throw new StartupError({ code: 'INVALID_DECLARATION', problem, fix: 'Rename one of them.' })
    }
    if (jobs.length > 0) await reported(() => this.tables())
  }

  stop(): void {}

  tables(): Promise<void> {
    this.#tables ??= prepareTables(this.database.db, this.mayCreate).catch((error) => {
      this.#tables = undefined
      throw error
    })
    return this.#tables
  }
}
