import { type Outbox, type OutboxFactory, StartupError } from 'vernal'
import { declaredTypeNames } from '../api/job-type.js'
import { type Backend, isDurable } from '../backends/backend.js'
import { reasonOf } from '../backends/server-calls.js'
import { PayloadCodec } from '../payload/stored-payload.js'
import type { BackendOpener } from './backend-opener.js'
import { jobDestination } from './job-destination.js'
import type { JobsProperties } from './jobs-properties.js'

export interface OpenStorage {
  readonly codec: PayloadCodec
  readonly backend: Backend
  /** Absent in process, and without the sql starter's database. */
  readonly outbox: Outbox | undefined
}

/** Opens the backend and the outbox once jobs are used, and closes them. */
export class JobStorage {
  readonly #opener: BackendOpener
  readonly #outboxes: OutboxFactory | undefined
  readonly #properties: JobsProperties
  #opening: Promise<OpenStorage> | undefined
  #opened: OpenStorage | undefined

  constructor(opener: BackendOpener, outboxes: OutboxFactory | undefined, properties: JobsProperties) {
    this.#opener = opener
    this.#outboxes = outboxes
    this.#properties = properties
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
    await opened?.outbox?.close()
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
        fix: 'Create it in a migration, as docs/starters/jobs.md shows, or let this user create it with vernal.jobs.initialize-schema=always.',
      })
    })
    this.#opened = { codec, backend, outbox }
    return this.#opened
  }

  async #openOutbox(backend: Backend): Promise<Outbox | undefined> {
    if (!isDurable(backend)) return undefined
    const { namespace, initializeSchema, sweepInterval, timeout } = this.#properties
    return this.#outboxes?.open(jobDestination(namespace, backend, timeout.millis), {
      sweepMillis: sweepInterval.millis,
      mayCreateTable: initializeSchema === 'always',
      logger: 'vernal.jobs',
    })
  }
}
