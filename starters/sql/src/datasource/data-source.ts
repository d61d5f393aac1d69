import type { Dialect } from 'kysely'
import { ExtensionPoint } from 'vernal'
import type { DatabaseVendor } from '../vendor.js'

/** Where connections come from. Define one to use another driver, and keep migrations, transactions and health. */
export abstract class DataSource extends ExtensionPoint {
  abstract readonly vendor: DatabaseVendor

  /** Whether the data ends with the process. `schema.sql` and `data.sql` run by default only then. */
  get isInMemory(): boolean {
    return false
  }

  /** Whether its values are those of `vernal.datasource.values=portable`, with dates in UTC. Entities need that. */
  get hasPortableValues(): boolean {
    return false
  }

  /**
   * For PostgreSQL, the options of a `pg.Pool` that reaches the same database, password and TLS included. They are for
   * a library that needs connections of its own.
   */
  postgresPoolOptions(): Readonly<Record<string, unknown>> | undefined {
    return undefined
  }

  /**
   * A dialect with connections of its own, which the caller closes. One for `scripts` is made for each migration,
   * and should put no time limit on a statement. The one for `queries` serves the application.
   */
  abstract createDialect(purpose: 'scripts' | 'queries'): Dialect
}
