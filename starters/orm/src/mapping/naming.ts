import { createHash } from 'node:crypto'
import { DefaultNamingStrategy, type Table } from 'typeorm'

/** PostgreSQL cuts a name at 63 bytes, and MySQL refuses one past 64. */
const LONGEST_NAME = 63

function snakeCase(name: string): string {
  return name.replace(/(?<=[\p{Ll}\d])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/gu, '_').toLowerCase()
}

/** Names tables and columns as Spring Boot does, and constraints after their columns. Databases keep these names. */
export class Naming extends DefaultNamingStrategy {
  readonly #spell: (name: string) => string

  constructor(isSnakeCase: boolean) {
    super()
    this.#spell = isSnakeCase ? snakeCase : (name): string => name
  }

  override tableName(className: string, given: string | undefined): string {
    return given ?? this.#spell(className)
  }

  override columnName(property: string, given: string | undefined, prefixes: string[]): string {
    return [...prefixes.map(this.#spell), given || this.#spell(property)].join('_')
  }

  override joinColumnName(relation: string, referenced: string): string {
    return `${this.#spell(relation)}_${this.#spell(referenced)}`
  }

  override joinTableName(ownerTable: string, _otherTable: string, property: string): string {
    return `${ownerTable}_${this.#spell(property.replaceAll('.', '_'))}`
  }

  override joinTableColumnName(table: string, property: string, column?: string): string {
    return `${table}_${column ?? this.#spell(property)}`
  }

  override primaryKeyName(table: Table | string): string {
    return this.#constraint('pk', table, [])
  }

  override uniqueConstraintName(table: Table | string, columns: string[]): string {
    return this.#constraint('uq', table, columns)
  }

  override relationConstraintName(table: Table | string, columns: string[]): string {
    return this.#constraint('uq', table, columns)
  }

  override foreignKeyName(table: Table | string, columns: string[]): string {
    return this.#constraint('fk', table, columns)
  }

  override indexName(table: Table | string, columns: string[], where?: string): string {
    return this.#constraint('ix', table, where ? [...columns, digest(where)] : columns)
  }

  #constraint(prefix: string, table: Table | string, columns: readonly string[]): string {
    const name = [prefix, this.getTableName(table), ...columns].join('_')
    if (Buffer.byteLength(name) <= LONGEST_NAME) return name
    return `${name.replace(/\W/g, '').slice(0, LONGEST_NAME - 9)}_${digest(name)}`
  }
}

function digest(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 8)
}
