import type { DatabaseVendor } from '@vernal/starter-sql'
import type { Kysely } from 'kysely'
import type { DataSource, EntityMetadata } from 'typeorm'
import { type EntityColumn, mappingOf } from '../engine/model.js'
import { type Family, familiesFor, familyOf } from '../mapping/column-types.js'
import { type ExistingColumn, type ExistingKey, type ExistingTable, existingTable } from './existing-table.js'
import { needsValue, TableStatements } from './statements.js'

/** One way in which a database is not what the entities describe. */
export interface Difference {
  /** In words, such as `The table book is missing.` */
  readonly what: string
  readonly statements: readonly string[]
  /** Whether the statements only add. */
  readonly isAddition: boolean
  /** Whether the entities cannot be read or saved as long as it is there. */
  readonly isFault: boolean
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
        isFault: true,
      })
    keys.push(...(await comparison.keys()))
  }
  return [...tables, ...columns, ...keys]
}

/** Where a database has no type of a family, or keeps it under another name. */
const STAND_INS: Partial<Record<Family, readonly Family[]>> = {
  uuid: ['text'],
  json: ['text'],
  day: ['text'],
  boolean: ['integer'],
  integer: ['decimal', 'boolean'],
  text: ['uuid'],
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
      found.push({ what, statements: [this.write.dropColumn(stored.name)], isAddition: false, isFault: false, caution })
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
      isFault: false,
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
      isFault: true,
      needsEmpty: needsValue(column) ? this.write.name : undefined,
    }
  }

  #changed(column: EntityColumn, stored: ExistingColumn, { definition }: ExistingTable): Difference[] {
    const { family, kind, isInferred } = mappingOf(column)
    const storedFamily = familyOf(stored.type)
    const wantedType = this.write.typeOf(column)
    const fits =
      [family, storedFamily].includes('other') ||
      [family, ...(STAND_INS[family] ?? []), ...(isInferred && kind === 'number' ? familiesFor(kind) : [])].includes(
        storedFamily,
      ) ||
      (this.vendor === 'sqlite' && storedFamily === 'text' && family === 'instant')
    // A size counts only where the entity states one.
    const [size, storedSize] = [wantedType, stored.type].map((type) => /\((.*)\)/.exec(type)?.[1]?.replaceAll(' ', ''))
    const isStated =
      family === 'decimal'
        ? column.precision !== undefined && column.precision !== 65
        : family === 'text' && column.length !== '' && column.length !== '255'
    const type = !fits || (isStated && family === storedFamily && size !== storedSize)
    const nullability = !column.isPrimary && column.isNullable !== stored.isNullable
    if (!type && !nullability) return []

    const described = (text: string, isNullable: boolean): string => `${text}${isNullable ? '' : ' not null'}`
    const what = `The column ${this.#nameOf(stored.name)} is ${described(stored.type, stored.isNullable)}, and its field needs ${described(type ? wantedType : stored.type, column.isNullable)}.`
    // These two restate the whole column, and would forget what the entity does not know of it.
    const restates = this.vendor !== 'postgresql'
    const forgets =
      restates &&
      ((stored.isFilled && column.default === undefined) ||
        /\b(check|collate|unique)\b/i.test(definition) ||
        (!type && family !== storedFamily))
    const risk =
      !fits || (type && family === 'decimal')
        ? 'Changing the type may change its values.'
        : forgets
          ? 'This restates the column, so add what else it has, such as a default or a check.'
          : this.vendor === 'sqlite' && nullability && !column.isNullable
            ? 'SQLite does not check the rows that are there, so fill them first.'
            : undefined
    const statements = [this.write.alterColumn(column, { type, nullability })]
    return [{ what, statements, isAddition: false, isFault: !fits, caution: risk && `${what} ${risk}` }]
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
