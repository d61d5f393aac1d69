import type { DatabaseVendor } from '@vernal/starter-sql'
import type { Kysely } from 'kysely'
import type { DataSource, EntityMetadata } from 'typeorm'
import type { EntityColumn } from '../engine/model.js'
import { misfitOf, riskOf } from './column-fit.js'
import { type ExistingColumn, type ExistingKey, type ExistingTable, existingTable } from './existing-table.js'
import { needsValue, TableStatements } from './statements.js'

/** One way in which a database is not what the entities describe. */
export interface Difference {
  /** In words, such as `The table book is missing.` */
  readonly what: string
  readonly statements: readonly string[]
  /** Whether the statements only add. */
  readonly isAddition: boolean
  /** With a `fault`, the entities cannot be read or saved rightly. */
  readonly gravity: 'fault' | 'warning' | 'none'
  /** Why the statements must not be applied unread. */
  readonly caution?: string | undefined
  /** The quoted name of a table whose rows, if it has any, would have no value for a new column. */
  readonly needsEmpty?: string | undefined
}

export function managedEntities({ entityMetadatas }: DataSource): EntityMetadata[] {
  return entityMetadatas.filter(
    ({ synchronize, tableType }) => synchronize && tableType !== 'entity-child' && tableType !== 'view',
  )
}

/** In an order in which their statements can be applied. */
export async function differencesOf(
  source: DataSource,
  vendor: DatabaseVendor,
  db: Kysely<unknown>,
): Promise<Difference[]> {
  const [tables, columns, keys]: [Difference[], Difference[], Difference[]] = [[], [], []]
  for (const entity of managedEntities(source)) {
    const write = new TableStatements(source, vendor, entity)
    const existing = await existingTable(db, vendor, entity)
    const comparison = new Comparison(entity, existing, write, vendor)
    if (existing) columns.push(...(await comparison.columns(existing)))
    else
      tables.push({
        what: `The table ${entity.tablePath} is missing.`,
        statements: await write.create(),
        isAddition: true,
        gravity: 'fault',
      })
    keys.push(...(await comparison.keys()))
  }
  return [...tables, ...columns, ...keys]
}

class Comparison {
  constructor(
    private readonly entity: EntityMetadata,
    private readonly existing: ExistingTable | undefined,
    private readonly write: TableStatements,
    private readonly vendor: DatabaseVendor,
  ) {}

  async columns(existing: ExistingTable): Promise<Difference[]> {
    const wanted = this.entity.columns.filter(({ isVirtualProperty }) => !isVirtualProperty)
    const found: Difference[] = []
    for (const column of wanted) {
      const stored = this.#stored(column.databaseName)
      found.push(...(stored ? this.#changed(column, stored, existing) : [await this.#missing(column)]))
    }
    for (const stored of existing.columns.filter(
      (each) => !wanted.some(({ databaseName }) => this.#stored(databaseName) === each),
    )) {
      const isInTheWay = !stored.isNullable && !stored.isFilled
      const what = `No field is stored in ${this.#nameOf(stored.name)}${isInTheWay ? ', and no row can be added without it' : ''}.`
      const caution = `${what} Dropping it loses its data. If its field was renamed, rename it in place of adding a column.`
      found.push({
        what,
        statements: [this.write.dropColumn(stored.name)],
        isAddition: false,
        gravity: isInTheWay ? 'warning' : 'none',
        caution,
      })
    }
    return found
  }

  async keys(): Promise<Difference[]> {
    const { existing, write, vendor } = this
    const has = (kinds: readonly ExistingKey['kind'][], names: readonly string[]): boolean =>
      existing?.keys.some(
        ({ kind, columns }) => kinds.includes(kind) && this.#plain(columns.join()) === this.#plain(names.join()),
      ) ?? false
    const missing = (noun: string, names: readonly string[], statements: string[]): Difference => ({
      what: `The ${noun} on ${this.#nameOf(names.join(', '))} is missing.`,
      statements,
      isAddition: true,
      gravity: 'warning',
    })
    const found: Difference[] = []
    for (const index of existing ? write.indices : []) {
      if (!has(index.isUnique ? ['unique'] : ['index', 'unique'], index.columnNames))
        found.push(missing(index.isUnique ? 'unique index' : 'index', index.columnNames, await write.addIndex(index)))
    }
    // SQLite gets a foreign key with its table or its column.
    for (const key of vendor === 'sqlite' ? [] : write.table.foreignKeys)
      if (!has(['foreign'], key.columnNames))
        found.push(missing('foreign key', key.columnNames, await write.addForeignKey(key)))
    return found
  }

  async #missing(column: EntityColumn): Promise<Difference> {
    return {
      what: `The column ${this.#nameOf(column.databaseName)} is missing.`,
      statements: await this.write.addColumn(column),
      isAddition: true,
      gravity: 'fault',
      needsEmpty: needsValue(column) ? this.write.name : undefined,
    }
  }

  #changed(column: EntityColumn, stored: ExistingColumn, { definition }: ExistingTable): Difference[] {
    const wantedType = this.write.typeOf(column)
    const misfit = misfitOf(column, wantedType, stored, this.vendor)
    const { type, nullability } = misfit
    if (!type && !nullability) return []
    const described = (text: string, isNullable: boolean): string => `${text}${isNullable ? '' : ' not null'}`
    const needed = described(type ? wantedType : stored.type, column.isNullable)
    const orDay = type === 'kind' && stored.type === 'date' ? " If it is a day, write @Column('date')." : ''
    const what = `The column ${this.#nameOf(stored.name)} is ${described(stored.type, stored.isNullable)}, and its field needs ${needed}.${orDay}`
    const risk = riskOf(misfit, column, stored, definition, this.vendor)
    // The others refuse a fraction, or keep it.
    const rounds = type === 'fractions' && this.vendor === 'mysql'
    return [
      {
        what: rounds
          ? `${what} MySQL would round a fraction. For whole numbers, give the field the type Integer.`
          : what,
        statements:
          this.vendor === 'sqlite' && stored.type.includes(',')
            ? this.write.replaceColumn(column)
            : [this.write.alterColumn(column, { type: type !== undefined, nullability })],
        isAddition: false,
        gravity: type === 'kind' || rounds ? 'fault' : type === 'fractions' && !nullability ? 'none' : 'warning',
        caution: risk && `${what} ${risk}`,
      },
    ]
  }

  #stored(name: string): ExistingColumn | undefined {
    return this.existing?.columns.find((column) => this.#plain(column.name) === this.#plain(name))
  }

  /** Only to PostgreSQL does the case of a quoted name matter. */
  #plain(name: string): string {
    return this.vendor === 'postgresql' ? name : name.toLowerCase()
  }

  #nameOf(column: string): string {
    return `${this.entity.tablePath}.${column}`
  }
}
