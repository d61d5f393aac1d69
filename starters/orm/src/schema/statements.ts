import type { DatabaseVendor } from '@vernal/starter-sql'
import {
  type DataSource,
  type EntityMetadata,
  type QueryRunner,
  Table,
  type TableColumn,
  TableForeignKey,
  TableIndex,
} from 'typeorm'
import { quotePath } from '../engine/driver.js'
import { type EntityColumn, mappingOf } from '../engine/model.js'

/** Whether no row can be without a value of its own for the column. */
export const needsValue = (column: EntityColumn): boolean =>
  !column.isNullable && column.default === undefined && !column.asExpression

/** Writes the statements that change one entity's table. TypeORM's own would copy a SQLite table to add a column. */
export class TableStatements {
  readonly table: Table
  /** The table's name, quoted. */
  readonly name: string
  readonly #source: DataSource
  readonly #vendor: DatabaseVendor

  constructor(source: DataSource, vendor: DatabaseVendor, entity: EntityMetadata) {
    this.#source = source
    this.#vendor = vendor
    this.table = Table.create(entity, source.driver)
    this.table.foreignKeys = entity.foreignKeys.map((key) => TableForeignKey.create(key, source.driver))
    this.name = this.#quote(this.table.name)
    for (const column of entity.columns) {
      const written = this.table.findColumnByName(column.databaseName)
      // A plain tinyint would give numbers to a Kysely query.
      if (written && mappingOf(column).family === 'boolean') written.type = 'boolean'
      // A type of its own would need statements of its own for each new value.
      if (written && vendor === 'postgresql' && /enum$/.test(written.type))
        Object.assign(written, { type: 'text', enum: undefined })
    }
  }

  /** The indices and unique constraints, as indices. */
  get indices(): TableIndex[] {
    const { indices, uniques } = this.table
    return [
      ...indices,
      ...uniques.map(({ name, columnNames }) => new TableIndex({ name, columnNames, isUnique: true })),
    ]
  }

  /** Only SQLite takes a foreign key to a table that is not there yet, and it takes none later. */
  async create(): Promise<string[]> {
    const statements = await this.#recorded((runner) =>
      runner.createTable(this.table.clone(), false, this.#vendor === 'sqlite'),
    )
    return statements.map(oneColumnPerLine)
  }

  drop(): string {
    return `DROP TABLE IF EXISTS ${this.name}${this.#vendor === 'postgresql' ? ' CASCADE' : ''}`
  }

  async addColumn(column: EntityColumn): Promise<string[]> {
    const written = this.#columnOf(column)
    if (this.#vendor === 'sqlite') return this.#addToSqlite(column)
    // The keys come later. MySQL would make a value up for the rows that are there, where the others refuse.
    const bare = Object.assign(this.table.clone(), { indices: [], uniques: [] })
    const isLate = this.#vendor === 'mysql' && needsValue(column)
    const added = Object.assign(written.clone(), { isUnique: false, isNullable: written.isNullable || isLate })
    const statements = await this.#recorded((runner) => runner.addColumn(bare, added))
    return isLate ? [...statements, this.alterColumn(column, { type: false, nullability: true })] : statements
  }

  alterColumn(column: EntityColumn, { type, nullability }: { type: boolean; nullability: boolean }): string {
    const written = this.#columnOf(column)
    const name = this.#quote(written.name)
    // The embedded SQLite is libSQL, which can do this.
    if (this.#vendor === 'sqlite')
      return `ALTER TABLE ${this.name} ALTER COLUMN ${name} TO ${this.#definition(written)}`
    if (this.#vendor === 'mysql') return `ALTER TABLE ${this.name} MODIFY ${this.#definition(written)}`
    const changes = [
      type && `TYPE ${this.typeOf(column)}`,
      nullability && `${written.isNullable ? 'DROP' : 'SET'} NOT NULL`,
    ]
    return `ALTER TABLE ${this.name} ${changes
      .filter(Boolean)
      .map((change) => `ALTER COLUMN ${name} ${change}`)
      .join(', ')}`
  }

  /** For SQLite, where altering a column whose type has a comma spoils the table's definition. */
  replaceColumn(column: EntityColumn): string[] {
    const written = this.#columnOf(column)
    const fallback = written.default ?? (written.isNullable ? undefined : 0)
    const added = Object.assign(written.clone(), { name: `${written.name}_new`, default: fallback })
    const [old, fresh] = [written, added].map(({ name }) => this.#quote(name))
    return [
      `ALTER TABLE ${this.name} ADD COLUMN ${this.#definition(added)}`,
      `UPDATE ${this.name} SET ${fresh} = ${old}`,
      this.dropColumn(written.name),
      `ALTER TABLE ${this.name} RENAME COLUMN ${fresh} TO ${old}`,
    ]
  }

  dropColumn(name: string): string {
    return `ALTER TABLE ${this.name} DROP COLUMN ${this.#source.driver.escape(name)}`
  }

  addIndex(index: TableIndex): Promise<string[]> {
    return this.#recorded((runner) => runner.createIndex(this.table.clone(), index))
  }

  addForeignKey(key: TableForeignKey): Promise<string[]> {
    return this.#recorded((runner) => runner.createForeignKey(this.table.clone(), key))
  }

  typeOf(column: EntityColumn): string {
    return this.#source.driver.createFullType(this.#columnOf(column))
  }

  /** SQLite adds a column only with a default that is a constant, and can be given the real one afterwards. */
  #addToSqlite(column: EntityColumn): string[] {
    const written = this.#columnOf(column)
    const add = (added: TableColumn): string => `ALTER TABLE ${this.name} ADD COLUMN ${this.#definition(added)}`
    if (typeof column.default !== 'function') return [add(written)]
    return [
      add(Object.assign(written.clone(), { default: undefined, isNullable: true })),
      `UPDATE ${this.name} SET ${this.#quote(written.name)} = ${written.default}`,
      this.alterColumn(column, { type: false, nullability: true }),
    ]
  }

  #columnOf({ databaseName }: EntityColumn): TableColumn {
    return this.table.findColumnByName(databaseName) as TableColumn
  }

  #definition(column: TableColumn): string {
    const runner = this.#source.createQueryRunner() as unknown as {
      buildCreateColumnSql(column: TableColumn, skipPrimary: boolean): string
    }
    const key =
      this.#vendor === 'sqlite' && this.table.foreignKeys.find(({ columnNames }) => columnNames.join() === column.name)
    const references = key
      ? ` REFERENCES ${this.#quote(key.referencedTableName)} (${this.#quote(key.referencedColumnNames.join())}) ON DELETE ${key.onDelete}`
      : ''
    return runner.buildCreateColumnSql(column, true) + references
  }

  #quote(path: string): string {
    return quotePath(this.#source, path)
  }

  async #recorded(work: (runner: QueryRunner) => Promise<void>): Promise<string[]> {
    const runner = this.#source.createQueryRunner()
    runner.enableSqlMemory()
    await work(runner)
    // TypeORM would note a computed column in a table of its own.
    const statements = runner.getMemorySql().upQueries.map(({ query }) => query.trim().replace(/;$/, ''))
    return statements.filter((sql) => !/^INSERT INTO .*typeorm_metadata/.test(sql))
  }
}

function oneColumnPerLine(sql: string): string {
  if (!sql.startsWith('CREATE TABLE')) return sql
  let depth = 0
  return sql.replace(/'(?:[^'\\]|\\.)*'|"[^"]*"|`[^`]*`|[()]|, /g, (token) => {
    if (token === '(') return ++depth === 1 ? '(\n  ' : token
    if (token === ')') return --depth === 0 ? '\n)' : token
    return token === ', ' && depth === 1 ? ',\n  ' : token
  })
}
