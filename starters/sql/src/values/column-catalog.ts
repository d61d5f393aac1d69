import { readStatement } from '../syntax/statement-tree.js'
import type { DatabaseVendor } from '../vendor.js'
import { type Column, type DescribeTable } from './column.js'
import { ColumnScope } from './column-scope.js'

/** Another instance may change a table at any time. */
const REMEMBERED_MILLIS = 5000
const MAX_STATEMENTS = 500
const LONGEST_REMEMBERED = 10_000
const CHANGES_TABLES = /^\s*(create|alter|drop|rename|use)\b/i

/** Finds the columns that statements deal with, and remembers them for a moment. */
export class ColumnCatalog {
  readonly #vendor: DatabaseVendor
  readonly #tables = new Map<string, readonly Column[]>()
  readonly #scopes = new Map<string, ColumnScope>()
  #since = 0

  constructor(vendor: DatabaseVendor) {
    this.#vendor = vendor
  }

  /** To be told of every statement. */
  notice(sql: string): void {
    if (this.#tables.size > 0 && CHANGES_TABLES.test(sql)) this.forget()
  }

  forget(): void {
    this.#tables.clear()
    this.#scopes.clear()
    this.#since = performance.now()
  }

  async scopeOf(sql: string, describe: DescribeTable): Promise<ColumnScope | undefined> {
    if (performance.now() - this.#since > REMEMBERED_MILLIS || this.#scopes.size >= MAX_STATEMENTS) this.forget()
    const known = this.#scopes.get(sql)
    if (known) return known
    const parts = readStatement(sql, this.#vendor)
    if (!parts) return undefined
    const scope = await ColumnScope.of(parts, async (table) => {
      const columns = this.#tables.get(table) ?? (await describe(table))
      this.#tables.set(table, columns)
      return columns
    })
    if (sql.length <= LONGEST_REMEMBERED) this.#scopes.set(sql, scope)
    return scope
  }
}
