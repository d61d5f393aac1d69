import { ExtensionPoint } from 'vernal'
import type { DatabaseVendor } from './vendor.js'

/** A statement on its way to the database. Its parameters are left out on purpose. */
export interface ObservedQuery {
  readonly sql: string
  readonly vendor: DatabaseVendor
}

/** Called once, when a statement has ended. It is given the error, if there was one. */
export type QueryEnded = (error?: unknown) => void

/** Hears of each statement that the `Kysely` bean sends. Such a bean cannot depend on that one. */
export abstract class QueryObserver extends ExtensionPoint {
  /** Called by the code that makes the query. It may return a function, to hear of the end too. */
  abstract queryStarted(query: ObservedQuery): QueryEnded | undefined
}

export type QueryWatch = (sql: string) => QueryEnded

/** Nothing, without observers. The failure of one is no failure of the statement, which may have had its effect. */
export function watchFor(
  observers: readonly QueryObserver[],
  vendor: DatabaseVendor,
  onFailure: (error: unknown) => void,
): QueryWatch | undefined {
  if (observers.length === 0) return undefined
  function safely<T>(call: () => T): T | undefined {
    try {
      return call()
    } catch (error) {
      onFailure(error)
      return undefined
    }
  }
  return (sql) => {
    const ends = observers.map((observer) => safely(() => observer.queryStarted({ sql, vendor })))
    return (error) => {
      for (const end of ends) safely(() => end?.(error))
    }
  }
}
