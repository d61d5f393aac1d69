import { codeOf } from '../errors/driver-errors.js'
import type { Deadlines, Work } from './deadlines.js'

/** What a lease needs of one of a driver's connections. */
export interface PooledConnection {
  /** Asks the server to stop the running statement. */
  cancel(attempt: number): void
  /** Resolves once the server has closed its side. */
  end(): Promise<unknown>
  /** Closes the socket, and frees the connection's place in the pool. */
  discard(): void
  giveBack(): void
}

/** After a failover the connection leads to a replica, and a new one to whichever server has the name now. */
const READ_ONLY_SERVER =
  /^(25006|ER_OPTION_PREVENTS_STATEMENT|ER_READ_ONLY_MODE|ER_CANT_EXECUTE_IN_READ_ONLY_TRANSACTION)$/

/** One use of a pooled connection. It keeps its place in the pool for as long as the server works for it. */
export class Lease {
  readonly #connection: PooledConnection
  readonly #deadlines: Deadlines
  #timedOut: Error | undefined
  #isSuspect = false

  constructor(connection: PooledConnection, deadlines: Deadlines) {
    this.#connection = connection
    this.#deadlines = deadlines
  }

  /** After a timeout the statement is cancelled and the connection closed, which rolls its transaction back. */
  run<T>(send: Work<T>): Promise<T> {
    if (this.#timedOut) return Promise.reject(this.#timedOut)
    let onEnded: ((hasEnded: true) => void) | undefined
    const watched: Work<T> = (done) =>
      send((error, result) => {
        if (error) this.#isSuspect ||= READ_ONLY_SERVER.test(codeOf(error))
        onEnded?.(true)
        done(error, result)
      })
    return this.#deadlines.answer(watched, (error) => {
      this.#timedOut = error
      const ended = new Promise<true>((resolve) => {
        onEnded = resolve
      })
      const stopped = this.#deadlines.stop(ended, (attempt) => this.#connection.cancel(attempt))
      this.#retire(stopped.then(() => this.#connection.end()))
    })
  }

  release(isSpent: boolean): void {
    if (this.#timedOut) return
    if (isSpent || this.#isSuspect) this.#retire(this.#connection.end())
    else this.#connection.giveBack()
  }

  #retire(closing: Promise<unknown>): void {
    void this.#deadlines.close(closing, () => this.#connection.discard())
  }
}
