import { setTimeout as sleep } from 'node:timers/promises'
import type { Duration } from 'vernal'
import { DatabaseUnavailableError, QueryTimeoutError } from '../errors/data-access-errors.js'
import type { DataSourceProperties } from './data-source-properties.js'
import { TimeLimit } from './time-limit.js'

const CANCEL_AGAIN_MILLIS = 500

/** Work in Node's callback style, since each promise is dear while transactions track their async context. */
export type Work<T> = (done: (error: unknown, result?: T) => void) => void

export function following<T>(promise: Promise<T>): Work<T> {
  return (done) => void promise.then((result) => done(undefined, result), done)
}

/** Puts the configured time limits on a pool's work, so that a server that has stopped answering holds nothing up. */
export class Deadlines {
  readonly query: Duration | undefined
  readonly #connection: Duration
  readonly #connecting: TimeLimit
  readonly #answering: TimeLimit | undefined

  constructor({ pool, queryTimeout }: DataSourceProperties, purpose: 'scripts' | 'queries') {
    this.#connection = pool.connectionTimeout
    this.query = purpose === 'queries' && queryTimeout.millis > 0 ? queryTimeout : undefined
    this.#connecting = new TimeLimit(this.#connection.millis)
    this.#answering = this.query && new TimeLimit(this.query.millis)
  }

  /** A connection that comes too late is given back. */
  connect<T>(connecting: Work<T>, release: (late: T) => void, hint: string = ''): Promise<T> {
    const giveUp = (): Error =>
      new DatabaseUnavailableError(
        `No database connection became available within ${this.#connection} (vernal.datasource.pool.connection-timeout).${hint}`,
      )
    return within(this.#connecting, connecting, giveUp, release)
  }

  /** Waits for an answer. `onTimeout` gets the error that the caller gets. */
  answer<T>(answering: Work<T>, onTimeout: (error: Error) => void): Promise<T> {
    return within(this.#answering, answering, () => {
      const error = new QueryTimeoutError(
        `The database did not answer within ${this.query} (vernal.datasource.query-timeout).`,
      )
      onTimeout(error)
      return error
    })
  }

  /** Calls `cancel` until a statement has ended, since a request to cancel may come too early or be ignored. */
  async stop(ended: Promise<true>, cancel: (attempt: number) => void): Promise<void> {
    const deadline = performance.now() + this.#connection.millis
    for (let attempt = 0; performance.now() < deadline; attempt++) {
      cancel(attempt)
      if (await Promise.race([ended, sleep(CANCEL_AGAIN_MILLIS, false, { ref: false })])) return
    }
    throw new Error('The statement did not end.')
  }

  /** Gives a pool or a connection time to say goodbye, and then cuts whatever is still open. */
  async close(closing: Promise<unknown>, cut: () => void): Promise<void> {
    await within(this.#connecting, following(closing), () => new Error('It did not close.')).catch(() => undefined)
    cut()
  }
}

function within<T>(
  limit: TimeLimit | undefined,
  work: Work<T>,
  giveUp: () => Error,
  onLate?: (late: T) => void,
): Promise<T> {
  return new Promise((resolve, reject) => {
    const wait = limit?.start(() => reject(giveUp()))
    let isDone = false
    const done = (error: unknown, result?: T): void => {
      if (isDone) return
      isDone = true
      const isInTime = !wait || limit?.end(wait)
      if (error) reject(error)
      else if (isInTime) resolve(result as T)
      else onLate?.(result as T)
    }
    try {
      work(done)
    } catch (error) {
      done(error)
    }
  })
}
