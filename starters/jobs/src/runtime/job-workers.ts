import { Lifecycle, type Logger } from 'vernal'
import { declaredTypeNames } from '../api/job-type.js'
import { isDurable } from '../backends/backend.js'
import type { Handler, JobHandlers } from './job-handlers.js'
import type { JobRunner } from './job-runner.js'
import type { JobStorage } from './job-storage.js'
import type { WorkerProperties } from './jobs-properties.js'

/** Runs the handlers for as long as the application runs. */
export class JobWorkers extends Lifecycle {
  readonly #storage: JobStorage
  readonly #handlers: JobHandlers
  readonly #runner: JobRunner
  readonly #properties: WorkerProperties
  readonly #logger: Logger
  #stopping: Promise<void> | undefined
  #isOneOff = false

  constructor(
    storage: JobStorage,
    handlers: JobHandlers,
    runner: JobRunner,
    properties: WorkerProperties,
    logger: Logger,
  ) {
    super()
    this.#storage = storage
    this.#handlers = handlers
    this.#runner = runner
    this.#properties = properties
    this.#logger = logger
  }

  async start({ isOneOff = false }: { readonly isOneOff?: boolean }): Promise<void> {
    this.#isOneOff = isOneOff
    const storage = await this.#storage.openIfUsed()
    // Jobs in process have no other worker.
    if (isOneOff && storage && isDurable(storage.backend)) return
    if (!this.#properties.enabled) {
      if (storage) this.#logger.info('This instance runs no jobs, since vernal.jobs.worker.enabled is false.')
      return
    }
    const handlers = this.#handlers.subscribe((late) => {
      this.#serve(late).catch((err) => this.#logger.error({ err }, `${late.label}() could not be started.`))
    })
    for (const handler of handlers) await this.#serve(handler)
  }

  /** Jobs on a server can be left to others at once. In process, those that the last requests enqueue must still run. */
  onShutdown(): void {
    const backend = this.#storage.opened?.backend
    if (!backend || !isDurable(backend)) return
    this.#runner.leave()
    void this.stop()
  }

  stop(): Promise<void> {
    this.#stopping ??= this.#stop()
    return this.#stopping
  }

  async #serve(handler: Handler): Promise<void> {
    const { backend, codec } = await this.#storage.open()
    if (this.#stopping) return
    await backend.consume(this.#runner.consumerOf(handler, codec))
    this.#logger.debug(`${handler.label}() handles ${handler.options.type.name}`)
  }

  async #stop(): Promise<void> {
    const backend = this.#storage.opened?.backend
    if (!backend) return
    const lastCall = new AbortController()
    const timer = setTimeout(() => {
      lastCall.abort()
      this.#runner.interrupt()
    }, this.#properties.shutdownGrace.millis)
    await backend.stopConsuming(lastCall.signal).finally(() => clearTimeout(timer))
    if (!this.#isOneOff || isDurable(backend)) return
    // A command whose jobs are lost has not succeeded, and a failure here makes its exit code 1.
    const counts = await Promise.all(declaredTypeNames().map((type) => backend.counts(type)))
    const lost = counts.reduce((sum, { waiting, delayed }) => sum + waiting + delayed, 0)
    if (lost > 0)
      throw new Error(`Jobs that this command enqueued have not run: ${lost}. Keep jobs in Redis or PostgreSQL.`)
  }
}
