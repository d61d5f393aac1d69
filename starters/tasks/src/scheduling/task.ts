import type { BeanMethod, GracefulShutdown, Logger } from 'vernal'
import type { Lease } from '../locks/lease.js'
import type { Claim, SharedLock } from '../locks/shared-lock.js'
import { reasonOf } from '../support/errors.js'
import type { ScheduledRun } from './scheduled.js'
import type { ScheduledRunInterceptor } from './scheduled-run-interceptor.js'

/** One run of a task in this process. */
export interface Execution {
  readonly time: Date
  readonly status: 'STARTED' | 'SUCCESS' | 'ERROR'
  readonly error?: unknown
}

/** Is told of each run that has ended. */
export abstract class TaskObserver {
  abstract taskEnded(method: BeanMethod, execution: Execution, millis: number): void
}

interface Parts {
  readonly method: BeanMethod
  readonly takesRun: boolean
  readonly lockName: string | undefined
  findLock(name: string): Promise<SharedLock | undefined>
  readonly observers: readonly TaskObserver[]
  readonly interceptors: readonly ScheduledRunInterceptor[]
  readonly shutdown: GracefulShutdown
  readonly logger: Logger
}

/** One `@Scheduled` method, however many schedules it has. It keeps its runs apart. */
export class Task {
  readonly method: BeanMethod
  readonly lockName: string | undefined
  last: Execution | undefined
  readonly #parts: Parts
  #lock: SharedLock | undefined
  #lastTick: number | undefined
  #running: Promise<unknown> | undefined

  constructor(parts: Parts) {
    this.method = parts.method
    this.lockName = parts.lockName
    this.#parts = parts
  }

  async openLock(): Promise<SharedLock | undefined> {
    if (this.lockName !== undefined) this.#lock ??= await this.#parts.findLock(this.lockName)
    return this.#lock
  }

  /** A run that a schedule asks for. Gives the time to wait, if the lock says that it is too early. */
  async fire(claim: Claim): Promise<number | undefined> {
    const { logger, method } = this.#parts
    // Two schedules of one method may name the same moment.
    if (this.#running || (claim.tick !== undefined && claim.tick === this.#lastTick)) return undefined
    this.#lastTick = claim.tick ?? this.#lastTick
    return this.#occupy(async () => {
      let lease: Lease | number | undefined
      try {
        lease = await (await this.openLock())?.take(claim)
      } catch (err) {
        logger.error({ err }, `The task ${method.label} is skipped, because its lock cannot be taken: ${reasonOf(err)}`)
        return undefined
      }
      if (typeof lease === 'number') {
        logger.debug(`The task ${method.label} is skipped, because it has run or is running on some instance.`)
        return lease
      }
      let isReported = false
      const report = (err: unknown): void => {
        if (isReported) return
        isReported = true
        const { aborted, reason } = this.#parts.shutdown.signal
        if (aborted && (err === reason || Object(err).cause === reason))
          logger.info(`The task ${method.label} stopped for shutdown.`)
        else logger.error({ err }, `The task ${method.label} failed: ${reasonOf(err)}`)
      }
      await this.#execute(new Date(claim.tick ?? Date.now()), lease, report).catch(report)
      return undefined
    })
  }

  /** A run outside the schedule, after any that is under way in this process. */
  async runNow(): Promise<unknown> {
    const { label } = this.method
    while (this.#running) await this.#running
    if (this.#parts.shutdown.signal.aborted)
      throw new Error(`${label} cannot run, because the application is shutting down.`)
    return this.#occupy(async () => {
      const lease = await (await this.openLock())?.take({})
      if (typeof lease === 'number') throw new Error(`${label} cannot run, because another instance is running it.`)
      return this.#execute(new Date(), lease)
    })
  }

  #occupy<T>(work: () => Promise<T>): Promise<T> {
    const result = work().finally(() => {
      this.#running = undefined
    })
    // A failure is reported by whoever asked for the run, and is none of shutdown's.
    const ended = result.catch(() => undefined)
    this.#running = this.#parts.shutdown.waitFor(`Running the task ${this.method.label}`, ended)
    return result
  }

  /** `onFailure` is called within what the interceptors have set up, such as a trace. */
  async #execute(scheduledAt: Date, lease: Lease | undefined, onFailure?: (error: unknown) => void): Promise<unknown> {
    const { method, takesRun, observers, interceptors, shutdown } = this.#parts
    // A signal for each run, so that the listeners which a method leaves on it do not pile up.
    const controller = new AbortController()
    const causes = [shutdown.signal, ...(lease ? [lease.signal] : [])]
    const abort = (): void => controller.abort(causes.find(({ aborted }) => aborted)?.reason)
    for (const cause of causes) cause.addEventListener('abort', abort)
    if (shutdown.signal.aborted) abort()
    const run: ScheduledRun = { signal: controller.signal, scheduledAt }
    const [time, began] = [new Date(), performance.now()]
    this.last = { time, status: 'STARTED' }
    const invoke = (): Promise<unknown> =>
      (takesRun ? method.invoke(run) : method.invoke()).catch((error) => {
        onFailure?.(error)
        throw error
      })
    try {
      const result = await interceptors.reduceRight(
        (proceed: typeof invoke, interceptor) => (): Promise<unknown> => interceptor.aroundRun(method, proceed),
        invoke,
      )()
      this.last = { time, status: 'SUCCESS' }
      return result
    } catch (error) {
      this.last = { time, status: 'ERROR', error }
      throw error
    } finally {
      const millis = performance.now() - began
      shutdown.signal.removeEventListener('abort', abort)
      await lease?.release()
      for (const observer of observers) observer.taskEnded(method, this.last, millis)
    }
  }
}
