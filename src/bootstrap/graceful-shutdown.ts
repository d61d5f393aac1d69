import type { ShutdownStep } from './shutdown.js'

/** Lets work that must not be cut short, such as a migration, end before anything is closed. It is a bean. */
export abstract class GracefulShutdown {
  /** Aborted when shutdown begins. Start no more work after that. */
  abstract readonly signal: AbortSignal

  /**
   * Makes shutdown wait for `work`, up to `vernal.lifecycle.timeout-per-shutdown-phase`. If it then fails or is cut
   * off, the log names it by `activity`, such as `Sending the report`, and the exit code is 1. Returns `work`.
   */
  abstract waitFor<T>(activity: string, work: Promise<T>): Promise<T>
}

export class WorkUnderWay extends GracefulShutdown {
  readonly #controller = new AbortController()
  readonly #steps = new Set<ShutdownStep>()
  readonly signal: AbortSignal = this.#controller.signal

  waitFor<T>(activity: string, work: Promise<T>): Promise<T> {
    const step = { label: activity, run: () => work }
    this.#steps.add(step)
    // During shutdown it stays, so that its failure counts.
    const forget = (): unknown => this.signal.aborted || this.#steps.delete(step)
    work.then(forget, forget)
    return work
  }

  /** What shutdown has to wait for, work that is added meanwhile included. */
  begin(): Iterable<ShutdownStep> {
    this.#controller.abort()
    return this.#steps
  }
}
