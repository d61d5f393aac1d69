import { type CurrentTransaction, type Logger, StartupError } from 'vernal'
import { declaredTypeNames } from '../api/job-type.js'
import { type Backend, isDurable } from '../backends/backend.js'
import { reasonOf, within } from '../backends/server-calls.js'
import { Outbox } from '../outbox/outbox.js'
import type { OutboxStore } from '../outbox/outbox-store.js'
import { PayloadCodec } from '../payload/stored-payload.js'
import type { BackendOpener } from './backend-opener.js'
import { jobDestination } from './job-destination.js'
import type { JobsProperties } from './jobs-properties.js'

/** A delivery takes one timeout at most. The rest is for an instance that is held up. */
const TIMEOUTS_TO_SETTLE = 6

export interface OpenStorage {
  readonly codec: PayloadCodec
  readonly backend: Backend
  /** Absent in process, and without the sql starter's database. */
  readonly outbox: Outbox | undefined
}

/** The application's transactions, and the outbox that takes part in them. */
export interface Database {
  readonly transaction: CurrentTransaction
  readonly outbox: OutboxStore
}

/** Opens the backend and the outbox once jobs are used, and closes them. */
export class JobStorage {
  readonly #opener: BackendOpener
  readonly #database: Database | undefined
  readonly #properties: JobsProperties
  readonly #logger: Logger
  #opening: Promise<OpenStorage> | undefined
  #opened: OpenStorage | undefined

  constructor(opener: BackendOpener, database: Database | undefined, properties: JobsProperties, logger: Logger) {
    this.#opener = opener
    this.#database = database
    this.#properties = properties
    this.#logger = logger
  }

  get opened(): OpenStorage | undefined {
    return this.#opened
  }

  open(): Promise<OpenStorage> {
    this.#opening ??= this.#open().catch((error) => {
      this.#opening = undefined
      throw error
    })
    return this.#opening
  }

  async openIfUsed(): Promise<OpenStorage | undefined> {
    return declaredTypeNames().length > 0 ? this.open() : undefined
  }

  async close(): Promise<void> {
    const opened = await this.#opening?.catch(() => undefined)
    // A database that hangs must not hold up the shutdown, and what is not relayed stays in the table.
    if (opened?.outbox) await within(this.#properties.timeout.millis, opened.outbox.close()).catch(() => undefined)
    await opened?.backend.close()
  }

  async #open(): Promise<OpenStorage> {
    const codec = new PayloadCodec(await import('devalue'), this.#properties.maxPayloadSize.bytes)
    const backend = await this.#opener.open()
    const outbox = await this.#openOutbox(backend).catch(async (error) => {
      await backend.close()
      throw new StartupError({
        code: 'JOB_OUTBOX_UNUSABLE',
        problem: `The table vernal_outbox, for jobs that are enqueued in a transaction, cannot be used: ${reasonOf(error)}.`,
        fix: 'Create it in a migration, as docs/jobs.md shows, or let this user create it with vernal.jobs.initialize-schema=always.',
      })
    })
    this.#opened = { codec, backend, outbox }
    return this.#opened
  }

  async #openOutbox(backend: Backend): Promise<Outbox | undefined> {
    if (!this.#database || !isDurable(backend)) return undefined
    const { outbox: store, transaction } = this.#database
    const { namespace, initializeSchema, sweepInterval, timeout } = this.#properties
    await store.prepare(initializeSchema === 'always')
    const timing = { sweepMillis: sweepInterval.millis, settleMillis: timeout.millis * TIMEOUTS_TO_SETTLE }
    const outbox = new Outbox(store, jobDestination(namespace, backend), transaction, timing, this.#logger)
    outbox.start()
    return outbox
  }
}
