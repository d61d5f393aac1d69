import { setImmediate } from 'node:timers/promises'
import type { Logger } from 'vernal'
import type { JobCounts } from '../api/job-queue.js'
import { pauseAfter } from '../api/job-type.js'
import type { Backend, Consumer, NewJob, StoredFailure } from './backend.js'

const MAX_FAILED = 1000
/** Node takes a longer delay for 1 ms. */
const LONGEST_TIMER = 2 ** 31 - 1

interface Entry {
  readonly job: NewJob
  attemptsMade: number
}

class MemoryQueue {
  readonly waiting = new Set<Entry>()
  readonly delayed = new Map<Entry, NodeJS.Timeout>()
  readonly active = new Set<Promise<void>>()
  readonly failed = new Map<string, { readonly job: NewJob; readonly failure: StoredFailure }>()
  consumer: Consumer | undefined
}

/** Keeps jobs in memory, for an application that has no server for them. */
export class InProcessBackend implements Backend {
  readonly name = 'in-process'
  readonly #queues = new Map<string, MemoryQueue>()
  readonly #logger: Logger
  #lastCall: AbortSignal | undefined
  #hasStopped = false

  constructor(logger: Logger) {
    this.#logger = logger
  }

  async add(job: NewJob): Promise<void> {
    if (this.#hasStopped)
      throw new Error(`The job ${job.type} would never run, since the application is shutting down.`)
    this.#schedule({ job, attemptsMade: 0 }, job.notBefore)
  }

  async consume(consumer: Consumer): Promise<void> {
    const queue = this.#queue(consumer.type.name)
    queue.consumer = consumer
    this.#fill(queue)
  }

  async counts(type: string): Promise<JobCounts> {
    const { waiting, delayed, active, failed } = this.#queue(type)
    return { waiting: waiting.size, delayed: delayed.size, active: active.size, failed: failed.size }
  }

  async promote(type: string): Promise<void> {
    for (const entry of [...this.#queue(type).delayed.keys()]) this.#schedule(entry, 0)
  }

  async failures(type: string, offset: number, limit: number): Promise<StoredFailure[]> {
    const latestFirst = [...this.#queue(type).failed.values()].reverse()
    return latestFirst.slice(offset, offset + limit).map(({ failure }) => failure)
  }

  async retry(type: string, id: string): Promise<boolean> {
    const { failed } = this.#queue(type)
    const job = failed.get(id)?.job
    if (job) this.#schedule({ job, attemptsMade: 0 }, 0)
    return failed.delete(id)
  }

  async remove(type: string, id: string): Promise<boolean> {
    return this.#queue(type).failed.delete(id)
  }

  /** Goes on with the waiting jobs while there is time, since no other process will. */
  async stopConsuming(lastCall: AbortSignal): Promise<void> {
    this.#lastCall = lastCall
    const running = (): Promise<void>[] => [...this.#queues.values()].flatMap(({ active }) => [...active])
    while (running().length > 0) await Promise.all(running())
    this.#hasStopped = true
  }

  async close(): Promise<void> {
    this.#hasStopped = true
    for (const [type, { waiting, delayed }] of this.#queues) {
      for (const timer of delayed.values()) clearTimeout(timer)
      const lost = waiting.size + delayed.size
      if (lost > 0) this.#logger.warn(`Jobs of the type ${type} that had not run are lost with this process: ${lost}`)
    }
  }

  #queue(type: string): MemoryQueue {
    const queue = this.#queues.get(type) ?? new MemoryQueue()
    this.#queues.set(type, queue)
    return queue
  }

  #schedule(entry: Entry, notBefore: number): void {
    const queue = this.#queue(entry.job.type)
    const wait = Math.min(notBefore - Date.now(), LONGEST_TIMER)
    clearTimeout(queue.delayed.get(entry))
    queue.delayed.delete(entry)
    if (wait > 0 && !this.#hasStopped) {
      const timer = setTimeout(() => this.#schedule(entry, notBefore), wait)
      queue.delayed.set(entry, timer)
    } else {
      queue.waiting.add(entry)
      this.#fill(queue)
    }
  }

  #fill(queue: MemoryQueue): void {
    const { consumer, waiting, active } = queue
    for (const entry of waiting) {
      if (!consumer || active.size >= consumer.concurrency || this.#hasStopped || this.#lastCall?.aborted) return
      waiting.delete(entry)
      const run: Promise<void> = this.#run(entry, consumer, queue).then(() => {
        active.delete(run)
        this.#fill(queue)
      })
      active.add(run)
    }
  }

  async #run(entry: Entry, consumer: Consumer, { waiting, failed }: MemoryQueue): Promise<void> {
    // Lets the enqueuer go on first, and requests be served between jobs.
    await setImmediate()
    const { job } = entry
    const { id, data } = job
    const number = ++entry.attemptsMade
    const outcome = await consumer.run({ id, data, number, isLast: number >= job.attempts })
    if (outcome.kind === 'interrupted') waiting.add(entry)
    if (outcome.kind === 'retried') this.#schedule(entry, Date.now() + pauseAfter(number, consumer.type))
    if (outcome.kind !== 'failed') return
    failed.set(id, { job, failure: { id, data, reason: outcome.reason, attempts: number, failedAt: new Date() } })
    if (failed.size > MAX_FAILED) failed.delete(failed.keys().next().value as string)
  }
}
