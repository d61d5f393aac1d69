import { AsyncLocalStorage, AsyncResource } from 'node:async_hooks'
import { TaskRejectedError } from './async.js'

export interface PoolLimits {
  readonly coreSize: number
  readonly maxSize: number
  readonly queueCapacity: number
}

interface Job {
  /** Runs the work, and never rejects. */
  run(): Promise<void>
  /** Queued jobs that this one waits for. */
  readonly awaited: Set<Job>
  /** While it runs, the place that it has. */
  place?: Place | undefined
}

/** The jobs that share one of the pool's places. Each waits for the next, so only the last is at work. */
type Place = Job[]

export interface Submission {
  readonly outcome: Promise<unknown>
  /** To be called when the running code begins to wait for the outcome. */
  noteAwaited(): void
}

/** Limits how much work runs at once. A job that waits for a queued one lends it its place, or a full pool would lock up. */
export class Pool {
  readonly #limits: PoolLimits
  readonly #queue = new Set<Job>()
  /** Kept, because a new iterator would step over the gaps of all the jobs that have left the queue. */
  readonly #oldest = this.#queue.values()
  readonly #current = new AsyncLocalStorage<Job>()
  #places = 0
  #onIdle: (() => void)[] = []

  constructor(limits: PoolLimits) {
    this.#limits = limits
  }

  submit(label: string, work: () => unknown): Submission {
    const { coreSize, maxSize, queueCapacity } = this.#limits
    const isFull = this.#queue.size >= queueCapacity
    const canStart = this.#places < (isFull ? maxSize : coreSize)
    if (isFull && !canStart) {
      throw new TaskRejectedError(
        `${label} was rejected: ${this.#places} @Async calls are running, and ${this.#queue.size} are waiting (vernal.task.execution.pool.queue-capacity).`,
      )
    }
    let run!: Job['run']
    const outcome = new Promise((resolve, reject) => {
      // Bound, or a queued job would see the request of whichever job ended before it.
      run = AsyncResource.bind(() => this.#current.run(job, async () => work()).then(resolve, reject))
    })
    const job: Job = { run, awaited: new Set() }
    if (canStart) this.#open(job)
    else this.#queue.add(job)
    return { outcome, noteAwaited: () => this.#noteAwaited(job) }
  }

  /** Resolves once nothing runs and nothing waits. */
  async idle(): Promise<void> {
    while (this.#places > 0) {
      await new Promise<void>((resolve) => this.#onIdle.push(resolve))
      // What follows the last job may log its failure, or submit another.
      await new Promise((resolve) => setImmediate(resolve))
    }
  }

  #noteAwaited(job: Job): void {
    const waiter = this.#current.getStore()
    if (!waiter?.place || !this.#queue.has(job)) return
    waiter.awaited.add(job)
    this.#lend(waiter.place)
  }

  #lend(place: Place): void {
    const awaited = place.at(-1)?.awaited
    for (const job of awaited ?? []) {
      awaited?.delete(job)
      if (this.#queue.has(job)) {
        this.#start(job, place)
        return
      }
    }
  }

  #open(job: Job): void {
    this.#places++
    this.#start(job, [])
  }

  #start(job: Job, place: Place): void {
    this.#queue.delete(job)
    job.place = place
    place.push(job)
    // The caller goes on first.
    setImmediate(() => job.run().then(() => this.#end(job, place)))
  }

  #end(job: Job, place: Place): void {
    job.place = undefined
    place.splice(place.indexOf(job), 1)
    if (place.length > 0) {
      this.#lend(place)
      return
    }
    this.#places--
    if (this.#queue.size > 0) this.#open(this.#oldest.next().value as Job)
    if (this.#places > 0) return
    // Before Node 24, a storage that is in use slows every promise of the process.
    this.#current.disable()
    for (const resolve of this.#onIdle.splice(0)) resolve()
  }
}
