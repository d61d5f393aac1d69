import { didYouMean, type GracefulShutdown, refuseUnknownOptions } from 'vernal'
import type { Job, JobParameters } from '../definition/job.js'
import { checkParameters } from '../definition/parameters.js'
import { JobLaunchError } from '../errors.js'
import { alreadyRunning } from '../store/claim.js'
import type { Database } from '../store/tables.js'
import { type JobExecution, JobLauncher, type LaunchOptions } from './job-launcher.js'
import { JobRun, type RunSettings } from './job-run.js'

export function jobNamed(name: string, jobs: readonly Job[]): Job {
  const job = jobs.find((each) => each.name === name)
  if (job) return job
  const names = jobs.map((each) => each.name).sort()
  throw new JobLaunchError({
    code: 'BATCH_JOB_UNKNOWN',
    problem: `There is no job named ${name}.${didYouMean(name, names)}`,
    fix:
      names.length > 0 ? `Name one of these: ${names.join(', ')}.` : 'Define one: a @Bean method that returns a Job.',
  })
}

/** Runs jobs with their checkpoints in the sql starter's database. */
export class SqlJobLauncher extends JobLauncher {
  /** By job, how many of this process's runs are under way or waiting. */
  readonly #running = new Map<string, number>()

  constructor(
    private readonly jobs: () => readonly Job[],
    private readonly database: Database,
    private readonly prepareTables: () => Promise<void>,
    private readonly shutdown: GracefulShutdown,
    private readonly settings: RunSettings,
  ) {
    super()
  }

  async run(given: Job | string, parameters: JobParameters = {}, options: LaunchOptions = {}): Promise<JobExecution> {
    refuseUnknownOptions(options, ['fresh', 'signal', 'wait'], 'JobLauncher.run()')
    const job = typeof given === 'string' ? jobNamed(given, this.jobs()) : given
    const { transactions } = this.database
    if (transactions.isActive()) {
      throw new JobLaunchError({
        code: 'BATCH_IN_TRANSACTION',
        problem: `The job ${job.name} cannot run inside a transaction, since it commits chunk by chunk.`,
        fix: 'Launch it after the commit, as from a @TransactionalEventListener, or take @Transactional() away.',
      })
    }
    const run = new JobRun(job, checkParameters(job, parameters), this.database, this.settings)
    const others = this.#running.get(job.name) ?? 0
    if (others > 0 && !options.wait) throw alreadyRunning(job.name)
    this.#running.set(job.name, others + 1)
    const stop = new AbortController()
    const onAbort = (): void => stop.abort()
    const signals = [this.shutdown.signal, options.signal]
    for (const signal of signals) signal?.aborted ? onAbort() : signal?.addEventListener('abort', onAbort)
    try {
      const running = this.prepareTables().then(() => run.run(options, stop))
      // A refusal is the caller's to handle, and no failure of the shutdown.
      void this.shutdown.waitFor(`Stopping the job ${job.name}`, Promise.allSettled([running]))
      return await running
    } finally {
      for (const signal of signals) signal?.removeEventListener('abort', onAbort)
      this.#running.set(job.name, (this.#running.get(job.name) ?? 1) - 1)
    }
  }
}
