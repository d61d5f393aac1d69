import type { CompiledQuery, DatabaseConnection, QueryResult } from 'kysely'
import type { ColumnKind, DescribeTable } from '../values/column.js'
import { ColumnCatalog } from '../values/column-catalog.js'
import type { ColumnScope } from '../values/column-scope.js'
import { ParameterBinder } from '../values/parameter-binder.js'
import { type DatedStatement, orderDates } from '../values/sqlite-date-order.js'
import { asKind, fromSqlite, kindOfDeclared, toSqlite } from '../values/sqlite-values.js'
import type { SqliteConnection } from './sqlite-connection.js'
import { SqliteTables } from './sqlite-tables.js'

/** A view or trigger keeps the text that it was written with. */
const READS_OR_WRITES_ROWS =
  /^(?:\s|--[^\n]*\n|\/\*(?:[^*]|\*(?!\/))*\*\/)*(select|with|insert|update|delete|replace|explain)\b/i

/** A SQLite connection as Kysely sees it: with values turned into what SQLite holds, and back. */
export class SqliteQueries implements DatabaseConnection {
  readonly #connection: SqliteConnection
  readonly #isPortable: boolean
  readonly #catalog = new ColumnCatalog('sqlite')
  readonly #binder: ParameterBinder
  /** For each statement, by which of its parameters are dates. */
  readonly #rewritten = new WeakMap<ColumnScope, Map<string, DatedStatement>>()
  readonly #describe: DescribeTable

  constructor(connection: SqliteConnection, isPortable: boolean) {
    this.#connection = connection
    this.#isPortable = isPortable
    const tables = new SqliteTables(connection)
    this.#describe = (table) => (isPortable ? tables.describe(table) : tables.declared(table))
    this.#binder = new ParameterBinder({ vendor: 'sqlite', isPortable, isUtc: true }, this.#catalog)
  }

  async executeQuery<R>({ sql, parameters }: CompiledQuery): Promise<QueryResult<R>> {
    const values = await this.#binder.bind(sql, parameters, this.#describe)
    const dated = this.#isPortable && READS_OR_WRITES_ROWS.test(sql) ? await this.#withDates(sql, values) : undefined
    const { columns, ...result } = await this.#connection.execute(dated?.sql ?? sql, values.map(toSqlite))
    // Of two columns with one name, a row has the last.
    const kinds = new Map<string, ColumnKind>()
    for (const { name, type } of columns) {
      const declared = this.#isPortable ? kindOfDeclared(type) : 'other'
      kinds.set(name, declared === 'other' ? (dated?.resultKinds.get(name.toLowerCase()) ?? declared) : declared)
    }
    for (const row of result.rows) for (const [name, kind] of kinds) row[name] = asKind(kind, fromSqlite(row[name]))
    return result as QueryResult<R>
  }

  /** Reads all rows first: libsql cannot end a statement early, and one left half-read would keep its lock. */
  async *streamQuery<R>(query: CompiledQuery): AsyncIterableIterator<QueryResult<R>> {
    yield await this.executeQuery<R>(query)
  }

  async #withDates(sql: string, values: readonly unknown[]): Promise<DatedStatement | undefined> {
    const scope = await this.#catalog.scopeOf(sql, this.#describe)
    const dates = values.map((value) => (value instanceof Date ? 'd' : '-')).join('')
    if (!scope) return undefined
    const variants = this.#rewritten.get(scope) ?? new Map<string, DatedStatement>()
    const dated = variants.get(dates) ?? orderDates(scope, (index) => dates[index] === 'd')
    this.#rewritten.set(scope, variants.set(dates, dated))
    return dated
  }
}
