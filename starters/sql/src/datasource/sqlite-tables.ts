import { chainAt, readStatement } from '../syntax/statement-tree.js'
import { type Column, type ColumnKind, isDated } from '../values/column.js'
import { ColumnScope } from '../values/column-scope.js'
import { ALL_COLUMNS, quoteName, type RowsOf, type Spellings, spellingsIn } from '../values/sqlite-spellings.js'
import { kindOfDeclared } from '../values/sqlite-values.js'
import type { SqliteConnection } from './sqlite-connection.js'

const SAMPLED_ROWS = 100

/** Describes SQLite's tables by what they hold as well, since a declared type binds it to nothing. */
export class SqliteTables {
  readonly #connection: SqliteConnection
  readonly #rowsOf: RowsOf
  readonly #isIsoByKind = new Map<ColumnKind, boolean>()

  constructor(connection: SqliteConnection) {
    this.#connection = connection
    this.#rowsOf = async (sql) => (await connection.execute(sql, [])).rows
  }

  async declared(table: string): Promise<Column[]> {
    return (await this.#connection.columnsOf(table)).map(({ name, type }) => ({ name, kind: kindOfDeclared(type) }))
  }

  async describe(table: string): Promise<readonly Column[]> {
    const declared = await this.declared(table)
    const shown = declared.length > 0 ? await this.#shownByView(table) : undefined
    const columns: Column[] = []
    for (const [at, column] of declared.entries()) {
      const source = shown?.length === declared.length && column.kind === 'other' ? shown[at] : undefined
      columns.push(
        !shown && isDated(column) ? await this.#asHeld(table, column) : { ...(source ?? column), name: column.name },
      )
    }
    return columns
  }

  /** Edition 1 has put whole instants into `date` columns. Cutting those to their day would shift and hide rows. */
  async #asHeld(table: string, { name, kind }: Column): Promise<Column> {
    const { iso, own, timed } = await this.#sample(table, name)
    return {
      name,
      kind: timed > 0 ? 'instant' : kind,
      isIso: iso + own > 0 ? iso >= own : await this.#isIsoElsewhere(kind),
    }
  }

  /** An empty column may be joined with, or refer to, one that has rows. */
  async #isIsoElsewhere(kind: ColumnKind): Promise<boolean> {
    const known = this.#isIsoByKind.get(kind)
    if (known !== undefined) return known
    let isIso = false
    for (const { owner, name, type } of await this.#rowsOf(ALL_COLUMNS)) {
      if (isIso || kindOfDeclared(type as string) !== kind) continue
      const { iso, own } = await this.#sample(quoteName(owner as string), name as string)
      isIso = iso > own
    }
    this.#isIsoByKind.set(kind, isIso)
    return isIso
  }

  #sample(table: string, column: string): Promise<Spellings> {
    return spellingsIn(this.#rowsOf, table, column, SAMPLED_ROWS)
  }

  /** SQLite knows no type for a view's `max(made)`. */
  async #shownByView(table: string): Promise<readonly Column[] | undefined> {
    const name = chainAt(readStatement(table, 'sqlite')?.[0]?.operand ?? []).at(-1)?.name ?? ''
    const find = "select sql from sqlite_master where type = 'view' and name = ? collate nocase"
    const [view] = (await this.#connection.execute(find, [name])).rows
    if (!view) return undefined
    const parts = readStatement(view.sql as string, 'sqlite')
    return parts ? (await ColumnScope.of(parts, (each) => this.describe(each))).resultColumnsOf(parts) : []
  }
}
