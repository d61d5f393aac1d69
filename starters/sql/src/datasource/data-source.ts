import type { Dialect } from 'kysely'
import { ExtensionPoint } from 'vernal'

/** A kind of database. MariaDB counts as `mysql`. */
export type DatabaseVendor = 'postgresql' | 'mysql' | 'sqlite'

/** Where connections come from. Define one to use another driver, and keep migrations, transactions and health. */
export abstract class DataSource extends ExtensionPoint {
  abstract readonly vendor: DatabaseVendor

  /** Whether the data ends with the process. `schema.sql` and `data.sql` run by default only then. */
  get isInMemory(): boolean {
    return false
  }

  /**
   * A dialect with connections of its own, which the caller closes. The one for `scripts` runs migrations at start-up,
   * and should put no time limit on a statement. The one for `queries` serves the application.
   */
  abstract createDialect(purpose: 'scripts' | 'queries'): Dialect
}
