import type { DatabaseVendor } from '@vernal/starter-sql'
import type { EntityMetadata, ObjectLiteral, SelectQueryBuilder } from 'typeorm'
import type { FetchPlan, Relation } from '../engine/fetch-plan.js'
import { mappingOf } from '../engine/model.js'
import { Slot } from '../engine/prepared-select.js'
import type { Statement } from './conditions.js'
import { crossesCollection, type Order, type Path } from './paths.js'

type Builder = SelectQueryBuilder<ObjectLiteral>

/** Which entities a statement is about. */
export interface Filter {
  readonly crossesCollection: boolean
  write(statement: Statement): string
}

/** One SELECT in the making. It joins each relation once, when it is first needed. */
export class Select implements Statement {
  readonly vendor: DatabaseVendor
  readonly builder: Builder
  readonly #entity: EntityMetadata
  readonly #prefix: string
  readonly #aliases = new Map<string, string>()
  readonly #uses = new Map<string, number>()
  #slots = 0

  constructor(builder: Builder, entity: EntityMetadata, vendor: DatabaseVendor, prefix: string = 't') {
    this.#prefix = prefix
    this.#entity = entity
    this.vendor = vendor
    this.builder = builder.select(`${this.#prefix}0`).from(entity.target, `${this.#prefix}0`)
  }

  /** Only one of a statement and its subquery has a condition, so each can count for itself. */
  readonly bind = (name: string): string => {
    const earlier = this.#uses.get(name) ?? 0
    const key = earlier === 0 ? name : `${name}.${earlier}`
    this.#uses.set(name, earlier + 1)
    this.builder.setParameter(key, new Slot(this.#slots++))
    return `:${key}`
  }

  column({ relations, column }: Pick<Path, 'relations' | 'column'>): string {
    const last = relations.at(-1)
    // An id that a foreign key has too needs no join.
    const key = last?.isWithJoinColumn
      ? last.joinColumns.find(({ referencedColumn }) => referencedColumn === column)
      : undefined
    const alias = this.#aliasOf(key ? relations.slice(0, -1) : relations)
    return `${this.builder.escape(alias)}.${this.builder.escape((key ?? column).databaseName)}`
  }

  fetch(plan: FetchPlan): this {
    for (const way of plan) this.builder.addSelect(this.#aliasOf(way))
    return this
  }

  /** Selects the id alone, with each column under its own name. */
  onlyIds(): this {
    this.builder.select([])
    for (const column of this.#entity.primaryColumns)
      this.builder.addSelect(this.column({ relations: [], column }), column.databaseName)
    return this
  }

  /** A collection is searched in a subquery, so that an entity is found once, and with all of its collection. */
  where(filter: Filter | undefined): this {
    if (!filter) return this
    const inner = filter.crossesCollection
      ? new Select(this.builder.subQuery(), this.#entity, this.vendor, 's').onlyIds()
      : this
    inner.builder.where(filter.write(inner))
    if (inner === this) return this
    const ids = this.#entity.primaryColumns.map((column) => this.column({ relations: [], column }))
    this.builder.where(`(${ids.join(', ')}) IN ${inner.builder.getQuery()}`)
    return this
  }

  /** Ids settle every tie, among the entities and then in each of their collections. */
  orderBy(orders: readonly Order[], plan: FetchPlan = []): this {
    const byId = (relations: readonly Relation[]): Order[] =>
      (relations.at(-1)?.inverseEntityMetadata ?? this.#entity).primaryColumns.map((column) => ({
        path: { relations, column },
        isDescending: false,
      }))
    const collections = plan.filter((way) => crossesCollection({ relations: way.slice(-1) }))
    const written = new Set<string>()
    for (const { path, isDescending, ignoresCase } of [...orders, ...[[], ...collections].flatMap(byId)]) {
      const sql =
        ignoresCase && mappingOf(path.column).family === 'text' ? `LOWER(${this.column(path)})` : this.column(path)
      if (!written.has(sql)) this.builder.addOrderBy(sql, isDescending ? 'DESC' : 'ASC')
      written.add(sql)
    }
    return this
  }

  /** Selects an expression in place of the entity. */
  only(sql: string, name: string): this {
    this.builder.select(sql, name).orderBy({})
    return this
  }

  #aliasOf(way: readonly Relation[]): string {
    const last = way.at(-1)
    if (!last) return `${this.#prefix}0`
    const key = way.map(({ propertyPath }) => propertyPath).join('.')
    const known = this.#aliases.get(key)
    if (known) return known
    const from = this.#aliasOf(way.slice(0, -1))
    const alias = `${this.#prefix}${this.#aliases.size + 1}`
    this.#aliases.set(key, alias)
    this.builder.leftJoin(`${from}.${last.propertyPath}`, alias)
    return alias
  }
}
