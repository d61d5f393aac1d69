import { setTimeout as sleep } from 'node:timers/promises'
import type { Duration } from 'vernal'
import { DatabaseUnavailableError, QueryTimeoutError } from '../errors/data-access-errors.js'
import type { DataSourceProperties } from './data-source-properties.js'

const CANCEL_AGAIN_MILLIS = 500

/** Puts the configured time limits on a pool's work, so that a server that has stopped answering holds nothing up. */
export class Deadlines {
  readonly query: Duration | undefined
  readonly #connection: Duration

  constructor({ pool, queryTimeout }: DataSourceProperties, purpose: 'scripts' | 'queries') {
    this.#connection = pool.connectionTimeout
    this.query = purpose === 'queries' && queryTimeout.millis > 0 ? queryTimeout : undefined
  }

  /** A connection that comes too late is given back. */
  connect<T>(connecting: Promise<T>, release: (late: T) => void, hint: string = ''): Promise<T> {
    return within(connecting, this.#connection, () => {
      connecting.then(release, () => undefined)
      return new DatabaseUnavailableError(
        `No database connection became available within ${this.#connection} (vernal.datasource.pool.connection-timeout).${hint}`,
      )
    })
  }

  /** Waits for an answer. `onTimeout` gets the error that the caller gets. */
  answer<T>(answering: Promise<T>, onTimeout: (error: Error) => void): Promise<T> {
    if (!this.query) return answering
    return within(answering, this.query, () => {
      const error = new QueryTimeoutError(
        `The database did not answer within ${this.query} (vernal.datasource.query-timeout).`,
      )
      onTimeout(error)
      return error
    })
  }

  /** Calls `cancel` until a statement has ended, since a request to cancel may come too early or be ignored. */
  async stop(statement: Promise<unknown>, cancel: (attempt: number) => void): Promise<void> {
    const ended = statement.then(
      () => true,
      () => true,
    )
    const deadline = performance.now() + this.#connection.millis
    for (let attempt = 0; performance.now() < deadline; attempt++) {
      cancel(attempt)
      if (await Promise.race([ended, sleep(CANCEL_AGAIN_MILLIS, false, { ref: false })])) return
    }
    throw new Error('The statement did not end.')
  }

  /** Gives a pool or a connection time to say goodbye, and then cuts whatever is still open. */
  async close(closing: Promise<unknown>, cut: () => void): Promise<void> {
    await within(closing, this.#connection, () => new Error('It did not close.')).catch(() => undefined)
    cut()
  }
}

function within<T>(work: Promise<T>, limit: Duration, giveUp: () => Error): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(giveUp()), limit.millis)
    work.then(
      (result) => {
        clearTimeout(timer)
        resolve(result)
      },
      (error) => {
        clearTimeout(timer)
        reject(error)
      },
    )
  })
}
