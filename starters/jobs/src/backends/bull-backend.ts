import { type IQueueBackend, type Job, type JobsOptions, Queue } from 'bullmq'
import type { Logger } from 'vernal'
import { JobQueueUnavailableError } from '../api/job-errors.js'
import type { JobCounts } from '../api/job-queue.js'
import type { Consumer, DurableBackend, NewJob, StoredFailure } from './backend.js'
import { BullWorker, type WorkerSettings } from './bull-worker.js'
import type { QueueConnection, QueueServer } from './queue-server.js'
import { reasonOf, within } from './server-calls.js'

/** How long a mark lasts that nobody deletes, as when its process was killed. */
const MARK_MILLIS = 30 * 86_400_000
const REPEAT_WARNING_MILLIS = 60_000

type BullQueue = Queue<unknown, void, string, unknown, void, string, IQueueBackend, object>

/** Keeps jobs in BullMQ. */
export class BullBackend implements DurableBackend {
  readonly name: QueueServer['name']
  readonly #label: string
  readonly #connection: QueueConnection
  readonly #settings: WorkerSettings
  readonly #logger: Logger
  readonly #queues = new Map<string, BullQueue>()
  readonly #workers = new Set<BullWorker>()
  readonly #warnedOf = new Set<string>()
  #isClosed = false

  constructor({ name, label }: QueueServer, connection: QueueConnection, settings: WorkerSettings, logger: Logger) {
    this.name = name
    this.#label = label
    this.#connection = connection
    this.#settings = settings
    this.#logger = logger
  }

  add(job: NewJob): Promise<void> {
    return this.#add(job, {})
  }

  /** A job's id keeps out a second one only until the job is deleted. */
  addOnce(job: NewJob): Promise<void> {
    return this.#add(job, { deduplication: { id: job.id, ttl: MARK_MILLIS } })
  }

  async forget(type: string, id: string): Promise<void> {
    await this.#ask(type, (queue) => queue.removeDeduplicationKey(id))
  }

  async consume(consumer: Consumer): Promise<void> {
    const worker = new BullWorker(consumer, this.#connection.forWorkers(), this.#settings, this.#logger)
    this.#workers.add(worker.on('error', (error) => this.#warn(error)))
    worker.run().catch((error) => this.#warn(error))
    await this.#bounded(worker.waitUntilReady())
  }

  async counts(type: string): Promise<JobCounts> {
    const counts = await this.#ask(type, (queue) => queue.getJobCounts('waiting', 'delayed', 'active', 'failed'))
    const { waiting = 0, delayed = 0, active = 0, failed = 0 } = counts
    return { waiting, delayed, active, failed }
  }

  promote(type: string): Promise<void> {
    return this.#ask(type, (queue) => queue.promoteJobs())
  }

  async failures(type: string, offset: number, limit: number): Promise<StoredFailure[]> {
    const jobs = await this.#ask(type, (queue) => queue.getFailed(offset, offset + limit - 1))
    return jobs
      .filter(({ finishedOn }) => finishedOn)
      .map(({ id, data, failedReason, attemptsMade, finishedOn }) => ({
        id: id as string,
        data,
        reason: failedReason ?? '',
        attempts: attemptsMade,
        failedAt: new Date(finishedOn as number),
      }))
  }

  retry(type: string, id: string): Promise<boolean> {
    return this.#changeFailed(type, id, (job) => job.retry('failed', { resetAttemptsMade: true }))
  }

  remove(type: string, id: string): Promise<boolean> {
    return this.#changeFailed(type, id, (job) => job.remove())
  }

  async stopConsuming(): Promise<void> {
    await Promise.all([...this.#workers].map((worker) => worker.stop().then(() => this.#workers.delete(worker))))
  }

  async close(): Promise<void> {
    this.#isClosed = true
    await Promise.all([...this.#workers].map((worker) => worker.abandon()))
    await Promise.allSettled([...this.#queues.values()].map((queue) => queue.close()))
    await this.#connection.close()
  }

  async #add({ id, type, attempts, notBefore, data }: NewJob, more: JobsOptions): Promise<void> {
    const delay = Math.max(notBefore - Date.now(), 0)
    const options = { jobId: id, attempts, delay, backoff: { type: 'vernal' }, stackTraceLimit: 0, ...more }
    await this.#ask(type, (queue) => queue.add(type, data, options))
  }

  #changeFailed(type: string, id: string, change: (job: Job) => Promise<void>): Promise<boolean> {
    return this.#ask(type, async (queue) => {
      const isFailed = async (): Promise<boolean> => (await queue.getJobState(id)) === 'failed'
      const job = /^[\w-]+$/.test(id) && (await isFailed()) && (await queue.getJob(id))
      if (!job) return false
      try {
        await change(job)
        return true
      } catch (error) {
        // Someone else may have been quicker.
        if (await isFailed()) throw error
        return false
      }
    })
  }

  async #ask<T>(type: string, command: (queue: BullQueue) => Promise<T>): Promise<T> {
    if (this.#isClosed) throw new Error('The job queue is closed, because the application has shut down.')
    return this.#bounded(command(this.#queues.get(type) ?? this.#open(type)))
  }

  #bounded<T>(work: Promise<T>): Promise<T> {
    return within(this.#settings.timeoutMillis, work).catch((error) => {
      throw new JobQueueUnavailableError(`The job queue in ${this.#label} is unavailable: ${reasonOf(error)}.`)
    })
  }

  /** It sends nothing as it opens, since a failure in that would stay with it after the outage. */
  #open(type: string): BullQueue {
    const { options, factory } = this.#connection.forQueues()
    const silent = { skipMetasUpdate: true, skipVersionCheck: true, skipWaitingForReady: true }
    const queue: BullQueue = new Queue(type, { ...options, ...silent }, factory)
    this.#queues.set(type, queue)
    // Each command reports its own failure.
    return queue.on('error', () => undefined)
  }

  /** In an outage every worker fails again and again, so a reason is logged once in a while. */
  #warn(error: unknown): void {
    const reason = reasonOf(error)
    // BullMQ says this of a job that has just ended too. One that is really lost is reported when its handler ends.
    if (reason.startsWith('could not renew lock') || this.#isClosed || this.#warnedOf.has(reason)) return
    this.#warnedOf.add(reason)
    setTimeout(() => this.#warnedOf.delete(reason), REPEAT_WARNING_MILLIS).unref()
    this.#logger.warn(`A worker has trouble with ${this.#label}, and goes on trying: ${reason}.`)
  }
}
