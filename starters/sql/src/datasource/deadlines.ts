import type { Duration } from 'vernal'
import type { DataSourceProperties } from './data-source-properties.js'

/** Puts the configured time limits on a pool's work, so that a server that has stopped answering holds nothing up. */
export class Deadlines {
  readonly #connection: Duration
  readonly #query: Duration | undefined

  constructor({ pool, queryTimeout }: DataSourceProperties, purpose: 'scripts' | 'queries') {
    this.#connection = pool.connectionTimeout
    this.#query = purpose === 'queries' && queryTimeout.millis > 0 ? queryTimeout : undefined
  }

  /** A connection that comes too late is given back. */
  connect<T>(connecting: Promise<T>, release: (late: T) => void, hint: string = ''): Promise<T> {
    return within(connecting, this.#connection, () => {
      connecting.then(release, () => undefined)
      return new Error(
        `No database connection became available within ${this.#connection} (vernal.datasource.pool.connection-timeout).${hint}`,
      )
    })
  }

  /** Runs the queries of one connection. After a timeout its answer may still come, so it is dropped for good. */
  forConnection(drop: () => void): <T>(query: () => Promise<T>) => Promise<T> {
    let timedOut: Error | undefined
    return (query) => {
      if (timedOut) return Promise.reject(timedOut)
      if (!this.#query) return query()
      return within(query(), this.#query, () => {
        timedOut = new Error(`The database did not answer within ${this.#query} (vernal.datasource.query-timeout).`)
        drop()
        return timedOut
      })
    }
  }

  /** Gives a pool time to say goodbye, and then cuts whatever is still open. */
  async close(closing: Promise<unknown>, cut: () => void): Promise<void> {
    await within(closing, this.#connection, () => new Error('The pool did not close.')).catch(() => undefined)
    cut()
  }
}

function within<T>(work: Promise<T>, limit: Duration, giveUp: () => Error): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(giveUp()), limit.millis)
    work.then(resolve, reject).finally(() => clearTimeout(timer))
  })
}
