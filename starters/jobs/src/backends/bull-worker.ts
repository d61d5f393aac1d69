import { setTimeout as sleep } from 'node:timers/promises'
import {
  type IQueueBackend,
  isNotConnectionError,
  type Job,
  type JobProgress,
  UnrecoverableError,
  WaitingError,
  Worker,
} from 'bullmq'
import type { Logger } from 'vernal'
import { pauseAfter } from '../api/job-type.js'
import type { Consumer } from './backend.js'
import type { Access } from './queue-server.js'
import { within } from './server-calls.js'

const PAUSE_AFTER_ERROR_MILLIS = 1000
const TRIES_TO_COMPLETE = 3

export interface WorkerSettings {
  readonly timeoutMillis: number
  readonly stallMillis: number
  readonly maxStalls: number
  readonly keepCompleted: number
}

/** BullMQ's worker for one job type. It can be stopped while its server is away. */
export class BullWorker extends Worker<unknown, void, string, IQueueBackend, JobProgress, object> {
  readonly #consumer: Consumer
  readonly #timeoutMillis: number
  readonly #running = new Set<Promise<unknown>>()

  constructor(consumer: Consumer, { options, factory }: Access, settings: WorkerSettings, logger: Logger) {
    const { type, concurrency } = consumer
    const own = {
      autorun: false,
      concurrency,
      lockDuration: settings.stallMillis,
      stalledInterval: Math.ceil(settings.stallMillis / 2),
      maxStalledCount: settings.maxStalls,
      runRetryDelay: PAUSE_AFTER_ERROR_MILLIS,
      removeOnComplete: { count: settings.keepCompleted },
      settings: { backoffStrategy: (attempt: number): number => pauseAfter(attempt, type) },
    }
    super(type.name, (job, token, lost) => this.#process(job, token, lost), { ...options, ...own }, factory)
    this.#consumer = consumer
    this.#timeoutMillis = settings.timeoutMillis
    this.on('lockRenewalFailed', (ids) => {
      for (const id of ids) this.cancelJob(id, 'The job may have gone to another worker.')
    })
    this.on('stalled', (id) => logger.warn(`The job ${type.name} ${id} has lost its worker, and is back in the queue.`))
    this.on('failed', (job) => {
      if (!job?.deferredFailure) return
      logger.error(
        `The job ${type.name} ${job.id} is in the failed set: it lost its worker more often than vernal.jobs.worker.max-stalls allows.`,
      )
    })
  }

  /** Waits for the handlers for as long as they take, and for the server no longer than the timeout. */
  async stop(): Promise<void> {
    const closing = this.close()
    let isClosed = false
    do {
      await Promise.all(this.#running)
      isClosed = await within(this.#timeoutMillis, closing).then(
        () => true,
        () => false,
      )
    } while (!isClosed && this.#running.size > 0)
    if (!isClosed) await this.abandon()
  }

  /** Ends its timers and connections. What it still holds stalls, and goes to another worker. */
  async abandon(): Promise<void> {
    void this.close(true)
    await this.lockManager.close()
    await this.pause(true)
    await within(this.#timeoutMillis, this.backend.close(true)).catch(() => undefined)
  }

  /** BullMQ asks again at once after most errors, as those of a server that is starting up. */
  protected override async moveToActive(token: string, name?: string): ReturnType<BullWorker['nextJobFromJobData']> {
    try {
      return await super.moveToActive(token, name)
    } catch (error) {
      if (!this.closing) await sleep(PAUSE_AFTER_ERROR_MILLIS)
      throw error
    }
  }

  /**
   * BullMQ would take an error in recording a success, such as a deadlock, for a failure of the job. It deals with a
   * refused connection by itself. A job whose success cannot be recorded stalls, and runs again.
   */
  protected override async handleCompleted(
    result: undefined,
    job: Job,
    token: string,
    fetchNext?: () => boolean,
  ): Promise<Job> {
    for (let tries = 1; ; tries++) {
      try {
        return await super.handleCompleted(result, job, token, fetchNext)
      } catch (error) {
        if (!isNotConnectionError(error as Error)) throw error
        this.emit('error', error as Error)
        const hasGoneToAnother = typeof Object(error).code === 'number'
        // As BullMQ's own gives when it has fetched no further job.
        if (hasGoneToAnother || tries === TRIES_TO_COMPLETE) return undefined as never
      }
    }
  }

  async #process(job: Job, token: string | undefined, lost: AbortSignal | undefined): Promise<void> {
    const number = job.attemptsMade + 1
    const isLast = number >= (job.opts.attempts ?? 1)
    const run = this.#consumer.run({ id: job.id as string, data: job.data, number, isLast, lost })
    this.#running.add(run)
    const outcome = await run
    this.#running.delete(run)
    if (outcome.kind === 'retried') throw new Error(outcome.reason)
    if (outcome.kind === 'failed') throw new UnrecoverableError(outcome.reason)
    if (outcome.kind === 'completed') return
    // If the server is away, the job stalls, which costs it no attempt either.
    await job.moveToWait(token).catch(() => undefined)
    throw new WaitingError()
  }
}
