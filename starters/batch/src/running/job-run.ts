import { hash } from 'node:crypto'
import type { Logger } from 'vernal'
import type { Job } from '../definition/job.js'
import type { CheckedParameters } from '../definition/parameters.js'
import type { Step } from '../definition/step.js'
import { FatalError, JobLaunchError, messageOf, START_AFRESH } from '../errors.js'
import { Claim } from '../store/claim.js'
import { type Checkpoint, JobInstance } from '../store/job-instance.js'
import type { Database } from '../store/tables.js'
import { ChunkRun, readerOf } from './chunk-run.js'
import { isAbort, isBadItem, StepFailure } from './faults.js'
import type { JobExecution, LaunchOptions } from './job-launcher.js'
import { countsOf, Progress } from './progress.js'
import { runFunction } from './step-run.js'

/** What all runs of an application share. */
export interface RunSettings {
  readonly leaseMillis: number
  readonly progressMillis: number
  readonly logger: Logger
  /** Set if start-up drops the tables of entities. It then holds the instances that have run since. */
  readonly begunSinceDrop: Set<string> | undefined
  maskSecrets(text: string): string
}

/** One run of a job, from taking its claim to letting it go. */
export class JobRun {
  readonly #job: Job
  readonly #steps: readonly Step[]
  readonly #database: Database
  readonly #settings: RunSettings
  readonly #secrets: readonly string[]
  readonly #shownParameters: string
  readonly #claim: Claim
  readonly #instance: JobInstance

  constructor(job: Job, parameters: CheckedParameters, database: Database, settings: RunSettings) {
    const { values, identifying, secrets } = parameters
    this.#job = job
    this.#steps = job.stepsFor(values)
    this.#database = database
    this.#settings = settings
    this.#secrets = secrets.flatMap((each) => [each, encodeURIComponent(each)]).sort((a, b) => b.length - a.length)
    this.#shownParameters = this.#mask(identifying.map((pair) => pair.join('=')).join(' ') || 'no parameters')
    this.#claim = new Claim(database, job.name, settings.leaseMillis)
    this.#instance = new JobInstance(database, this.#claim, hash('sha256', JSON.stringify([job.name, identifying])))
  }

  async run({ fresh: isFresh = false, wait = false }: LaunchOptions, stop: AbortController): Promise<JobExecution> {
    const { name } = this.#job
    const { lost } = this.#claim
    const onWait = (): void =>
      this.#log(
        'info',
        `Another run has claimed the job ${name}. Waiting ${wait ? 'for it to end' : 'to see if it is alive'}`,
      )
    if (!(await this.#claim.take(() => this.#open(isFresh), stop.signal, onWait, wait))) return this.#report(undefined)
    lost.addEventListener('abort', () => stop.abort(lost.reason))
    const error = await this.#runSteps(stop.signal)
    try {
      await this.#instance.end(error ? 'FAILED' : 'STOPPED').finally(() => this.#claim.release())
    } catch (cause) {
      this.#log(
        'warn',
        `The end of this run of ${name} is not recorded, so its claim is left to lapse: ${messageOf(cause)}`,
      )
    }
    return this.#report(error)
  }

  /** Decides where the run starts. */
  async #open(isFresh: boolean): Promise<true> {
    const instance = this.#instance
    await instance.seize()
    const subject = `${this.#job.name} with ${this.#shownParameters}`
    const isComplete = instance.status === 'COMPLETED'
    if (isComplete && !isFresh && !this.#job.isRepeatable) {
      throw new JobLaunchError({
        code: 'BATCH_JOB_COMPLETE',
        problem: `The job ${subject} has already completed, and running it again could double its rows.`,
        fix: `Give it other parameters, such as a date, or say repeatable: true in the job. For just this once, ${START_AFRESH}.`,
      })
    }
    const kept = isComplete || isFresh ? [] : instance.checkpoints
    this.#requireSameSteps(kept)
    this.#requireSameTables(kept, subject)
    if (isFresh && instance.checkpoints.length > 0)
      this.#log('warn', `Abandoning the checkpoints of ${subject}. What its earlier runs wrote is still there`)
    for (const other of kept.length === 0 ? await instance.unfinishedOthers() : [])
      this.#log('warn', `The job ${this.#job.name} is unfinished with ${other}. Only the same parameters resume that`)
    await instance.begin(this.#shownParameters, kept)
    this.#log('info', `${kept.length > 0 ? 'Resuming' : 'Starting'} the job ${subject}${isComplete ? ' again' : ''}`)
    return true
  }

  #requireSameTables(checkpoints: readonly Checkpoint[], subject: string): void {
    const { begunSinceDrop } = this.#settings
    if (checkpoints.length === 0) begunSinceDrop?.add(subject)
    if (!begunSinceDrop || begunSinceDrop.has(subject)) return
    throw new JobLaunchError({
      code: 'BATCH_JOB_CHANGED',
      problem: `The job ${subject} cannot resume, because vernal.orm.ddl-auto has dropped the tables of entities, with the rows that it had written.`,
      fix: `Set that key to update or none. For this run, ${START_AFRESH}.`,
    })
  }

  #requireSameSteps(checkpoints: readonly Checkpoint[]): void {
    const fits = ({ name, done }: Checkpoint, at: number): boolean =>
      this.#steps[at]?.name === name && (done || 'reader' in this.#steps[at])
    if (checkpoints.every(fits) && checkpoints.filter(({ done }) => done).length < this.#steps.length) return
    const names = (steps: readonly { name: string }[]): string => steps.map(({ name }) => name).join(', ')
    throw new JobLaunchError({
      code: 'BATCH_JOB_CHANGED',
      problem: `The job ${this.#job.name} has changed since its last run, which is unfinished. That committed work in ${names(checkpoints)}, and the steps are now ${names(this.#steps)}.`,
      fix: `Put the steps back as they were until it has completed, or ${START_AFRESH}.`,
    })
  }

  /** Gives the error that has ended them, if one has. */
  async #runSteps(signal: AbortSignal): Promise<Error | undefined> {
    const { lost } = this.#claim
    for (const step of this.#steps) {
      try {
        signal.throwIfAborted()
        await this.#runStep(step, signal)
      } catch (thrown) {
        if (isAbort(thrown, signal) && !lost.aborted) return undefined
        const error: unknown = lost.aborted ? lost.reason : thrown
        const [detail, cause] = error instanceof StepFailure ? [',', error.cause] : [':', error]
        const message = `The job ${this.#job.name} failed in the step ${step.name}${detail} ${messageOf(error)}`
        return new Error(this.#mask(message), { cause })
      }
    }
    return undefined
  }

  async #runStep(step: Step, signal: AbortSignal): Promise<void> {
    const label = `${this.#job.name}/${step.name}`
    const warn = (message: string): void => this.#log('warn', `${label}: ${message}`)
    const checkpoint = this.#checkpointOf(step)
    if (checkpoint.done) {
      if ('reader' in step) await readerOf(step).confirm?.(checkpoint.position, { signal, warn })
      return this.#log('info', `${label}: completed in an earlier run`)
    }
    if (checkpoint.read > 0) this.#log('info', `${label}: going on after ${countsOf(checkpoint)}`)
    const progress = new Progress(label, this.#settings.progressMillis, (message) => this.#log('info', message))
    const run = {
      instance: this.#instance,
      transactions: this.#database.transactions,
      signal,
      checkpoint,
      isLast: step === this.#steps.at(-1),
      warn,
      onCommit: progress.update.bind(progress),
    }
    await ('run' in step ? runFunction(step, run) : new ChunkRun(step, run).run()).finally(() => progress.close())
    const counts = 'run' in step ? '' : `, ${countsOf(this.#checkpointOf(step))}`
    this.#log('info', `${label}: completed in ${progress.elapsed}${counts}`)
  }

  #checkpointOf({ name }: Step): Checkpoint {
    const stored = this.#instance.checkpoints.find((each) => each.name === name)
    return stored ?? { name, done: false, read: 0, written: 0, filtered: 0, skipped: 0 }
  }

  #report(error: Error | undefined): JobExecution {
    const jobName = this.#job.name
    const steps = this.#steps.map((step) => {
      const { name, done, read, written, filtered, skipped } = this.#checkpointOf(step)
      return { name, isComplete: done, readCount: read, writeCount: written, filterCount: filtered, skipCount: skipped }
    })
    if (this.#instance.status === 'COMPLETED') {
      this.#log('info', `The job ${jobName} has completed`)
      return { jobName, status: 'COMPLETED', steps }
    }
    if (error) {
      // Only the stack: an error's other fields may hold a row, or a request with its secrets.
      const stack = this.#mask(String(Object(error.cause).stack ?? ''))
      this.#settings.logger.error(isExplained(error.cause) || !stack ? {} : { err: { stack } }, '%s', error.message)
    }
    this.#log('warn', `The job ${jobName} has ${error ? 'failed' : 'stopped'}. The same parameters resume it`)
    return error ? { jobName, status: 'FAILED', steps, error } : { jobName, status: 'STOPPED', steps }
  }

  #log(level: 'info' | 'warn', message: string): void {
    this.#settings.logger[level]('%s', this.#mask(message))
  }

  #mask(text: string): string {
    return this.#settings.maskSecrets(this.#secrets.reduce((masked, each) => masked.replaceAll(each, '******'), text))
  }
}

/** Its message says it all, and a stack would bury that. */
function isExplained(error: unknown): boolean {
  return error instanceof FatalError || isBadItem(error)
}
