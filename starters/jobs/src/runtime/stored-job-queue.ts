import { randomUUID } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import type { CurrentTransaction } from 'vernal'
import { refuseUnknownOptions } from 'vernal'
import type { JobInterceptor } from '../api/job-interceptor.js'
import { type EnqueueOptions, type IdleOptions, type JobCounts, JobQueue } from '../api/job-queue.js'
import { type AnyJobType, declaredTypeNames, requireJobType } from '../api/job-type.js'
import { millisOf } from '../api/options.js'
import { type Backend, isDurable, type NewJob } from '../backends/backend.js'
import { messageOf } from './job-destination.js'
import type { JobHandlers } from './job-handlers.js'
import type { JobStorage, OpenStorage } from './job-storage.js'

const POLL_MILLIS = 10

/** Sends each job the way that its transaction asks for: straight to the backend, through the outbox, or after the commit. */
export class StoredJobQueue extends JobQueue {
  readonly #storage: JobStorage
  readonly #handlers: JobHandlers
  readonly #transaction: CurrentTransaction | undefined
  readonly #interceptors: readonly JobInterceptor[]
  #enqueued = 0

  constructor(
    storage: JobStorage,
    handlers: JobHandlers,
    transaction: CurrentTransaction | undefined,
    interceptors: readonly JobInterceptor[],
  ) {
    super()
    this.#storage = storage
    this.#handlers = handlers
    this.#transaction = transaction
    this.#interceptors = interceptors
  }

  /** Nothing is awaited before the job has joined its transaction, so it does even if the caller does not wait. */
  async enqueue(type: AnyJobType, payload?: unknown, options: EnqueueOptions = {}): Promise<string> {
    const { name, attempts } = requireJobType(type)
    refuseUnknownOptions(options, ['delay', 'transaction'], 'enqueue()')
    const delay = millisOf(options.delay ?? 0, 'delay')
    const notBefore = delay && Date.now() + delay
    const transaction = options.transaction ?? this.#transaction?.identity()?.handle
    if (options.transaction !== undefined && options.transaction?.isTransaction !== true)
      throw new TypeError('transaction must be the trx of a db.startTransaction().')
    // In process it could work, and would then fail only once the application has a server.
    if (!options.transaction && this.#transaction?.identity()?.isReadOnly)
      throw new Error(
        `The job ${name} cannot be enqueued in a read-only transaction, since it is stored as a part of it.`,
      )
    const storage = this.#storage.opened ?? (await this.#openLate(name, transaction))
    if (!isDurable(storage.backend) && this.#handlers.lacks(name))
      throw new Error(
        `The job ${name} would never run: jobs stay in this process, and no bean has a @JobHandler() for it.`,
      )
    const headers = Object.assign({}, ...this.#interceptors.map((interceptor) => interceptor.headersFor(name)))
    const job = { id: this.#nextId(), type: name, attempts, notBefore, data: storage.codec.write(payload, headers) }
    await this.#send(job, storage, transaction)
    return job.id
  }

  async counts(type: AnyJobType): Promise<JobCounts> {
    const { name } = requireJobType(type)
    return (await this.#storage.open()).backend.counts(name)
  }

  async whenIdle(options: IdleOptions = {}): Promise<void> {
    refuseUnknownOptions(options, ['skipDelays', 'timeout'], 'whenIdle()')
    const timeout = millisOf(options.timeout ?? '30s', 'timeout')
    if (this.#transaction?.isActive())
      throw new Error('whenIdle() cannot be in a transaction, whose jobs wait for its end.')
    const storage = await this.#storage.openIfUsed()
    const deadline = performance.now() + timeout
    // The queues are not read at one instant, so a job may pass from one to another unseen by a single look.
    for (let quietLooks = 0; storage && quietLooks < 2; ) {
      const before = this.#enqueued
      const isRelayed = (await storage.outbox?.sweep()) ?? true
      const busy = [...(isRelayed ? [] : ['the outbox']), ...(await busyTypes(storage.backend, options))]
      quietLooks = busy.length === 0 && before === this.#enqueued ? quietLooks + 1 : 0
      if (quietLooks > 0) continue
      if (performance.now() > deadline) throw new Error(`Jobs are still to run after ${timeout} ms: ${busy.join(', ')}`)
      await sleep(POLL_MILLIS)
    }
  }

  async #send(job: NewJob, { backend, outbox }: OpenStorage, given: object | undefined): Promise<void> {
    if (given && outbox) return outbox.writeIn(given, messageOf(job))
    // A db.transaction() inside the current one has joined it.
    const isFollowed = this.#transaction?.isActive() || (given && given === this.#transaction?.identity()?.handle)
    if (!this.#transaction || !isFollowed) {
      if (!given) return backend.add(job)
      throw new Error(
        "A job can follow this transaction only with Redis or PostgreSQL for jobs, and the sql starter's own Kysely bean. Use @Transactional() or db.transaction().",
      )
    }
    if (outbox) return outbox.write(messageOf(job))
    if (isDurable(backend) || !this.#transaction.afterCommit(() => backend.add(job)))
      throw new Error(
        "A job can follow a transaction only with the sql starter's own Kysely and TransactionTemplate beans.",
      )
  }

  /** Opening makes tables, which a transaction may be in the way of. */
  #openLate(type: string, given: object | undefined): Promise<OpenStorage> {
    if (!given && !this.#transaction?.isActive()) return this.#storage.open()
    throw new Error(`The job type ${type} was declared after start-up. Declare it at the top of a scanned module.`)
  }

  /** A UUID of version 7, so that the outbox is relayed oldest first. */
  #nextId(): string {
    const time = Date.now().toString(16).padStart(12, '0')
    const count = (this.#enqueued++ % 0x1000).toString(16).padStart(3, '0')
    return `${time.slice(0, 8)}-${time.slice(8)}-7${count}${randomUUID().slice(18)}`
  }
}

async function busyTypes(backend: Backend, { skipDelays }: IdleOptions): Promise<string[]> {
  const look = async (type: string): Promise<string[]> => {
    const { waiting, active, delayed } = await backend.counts(type)
    const skipped = skipDelays ? delayed : 0
    if (skipped > 0) await backend.promote(type)
    return waiting + active + skipped > 0 ? [`${type} (${waiting + skipped} waiting, ${active} active)`] : []
  }
  return (await Promise.all(declaredTypeNames().map(look))).flat()
}
