import type { EntityMetadata, ObjectLiteral } from 'typeorm'
import type { Engine } from '../engine/engine.js'
import type { FetchPlan } from '../engine/fetch-plan.js'
import { mappingOf } from '../engine/model.js'
import { fromColumn, toColumn } from '../mapping/values.js'
import type { Window } from '../paging/pageable.js'
import { crossesCollection, type Order } from './paths.js'
import { type Filter, Select } from './select.js'

type Row = Readonly<Record<string, unknown>>

const IDS_AT_ONCE = 10_000

/** Reads entities of one class, each with the same relations. */
export class Finder {
  readonly entity: EntityMetadata
  readonly #engine: Pick<Engine, 'source' | 'vendor'>
  readonly #plan: FetchPlan
  /** Then an entity takes several rows, and a limit on rows is none on entities. */
  readonly #hasCollections: boolean

  constructor(engine: Pick<Engine, 'source' | 'vendor'>, entity: EntityMetadata, plan: FetchPlan) {
    this.entity = entity
    this.#engine = engine
    this.#plan = plan
    this.#hasCollections = plan.some((relations) => crossesCollection({ relations }))
  }

  async find(filter: Filter | undefined, orders: readonly Order[], window?: Window): Promise<ObjectLiteral[]> {
    const { builder } = this.#first(filter, orders, window)
    return window && this.#hasCollections ? this.load(await builder.getRawMany()) : builder.getMany()
  }

  /** The entities whose ids some rows have, in the order of those. */
  async load(rows: readonly Row[]): Promise<ObjectLiteral[]> {
    const { primaryColumns } = this.entity
    const keyOf = (values: readonly unknown[]): string =>
      JSON.stringify(values.map((value) => (typeof value === 'object' ? value : String(value))))
    const ids = rows.map((row) =>
      primaryColumns.map((column) =>
        toColumn(fromColumn(row[column.databaseName], mappingOf(column)), mappingOf(column)),
      ),
    )
    const found = new Map<string, ObjectLiteral>()
    for (let at = 0; at < ids.length; at += IDS_AT_ONCE) {
      for (const entity of await this.#first(this.#among(ids.slice(at, at + IDS_AT_ONCE)), []).builder.getMany())
        found.set(
          keyOf(primaryColumns.map((column) => toColumn(column.getEntityValue(entity, true), mappingOf(column)))),
          entity,
        )
    }
    // One may have been deleted in between.
    return [...new Set(ids.map(keyOf))].flatMap((key) => found.get(key) ?? [])
  }

  async count(filter: Filter | undefined): Promise<number> {
    return Number((await this.#counting(filter).getRawOne())?.n)
  }

  async exists(filter: Filter | undefined): Promise<boolean> {
    return (await this.#probing(filter).getRawMany()).length > 0
  }

  /** The statements of the methods above, for `vernal explain`. */
  readonly sqlOf = {
    find: (filter: Filter | undefined, orders: readonly Order[], window?: Window): string[] => [
      this.#first(filter, orders, window).builder.getQuery(),
      ...(window && this.#hasCollections ? this.sqlOf.load() : []),
    ],
    load: (): string[] => this.sqlOf.find(this.#among([this.entity.primaryColumns.map(() => '')]), []),
    count: (filter: Filter | undefined): string[] => [this.#counting(filter).getQuery()],
    exists: (filter: Filter | undefined): string[] => [this.#probing(filter).getQuery()],
  }

  #select(): Select {
    return new Select(this.#engine.source.createQueryBuilder(), this.entity, this.#engine.vendor)
  }

  #first(filter: Filter | undefined, orders: readonly Order[], window?: Window): Select {
    const isSplit = window && this.#hasCollections
    const select = isSplit ? this.#select().onlyIds() : this.#select().fetch(this.#plan)
    return select
      .where(filter)
      .orderBy(orders, isSplit ? [] : this.#plan)
      .within(window)
  }

  #counting(filter: Filter | undefined): Select['builder'] {
    return this.#select().where(filter).builder.select('COUNT(*)', 'n').orderBy({})
  }

  #probing(filter: Filter | undefined): Select['builder'] {
    return this.#select().where(filter).builder.select('1', 'found').orderBy({}).limit(1)
  }

  #among(ids: readonly (readonly unknown[])[]): Filter {
    const tuple = (parts: readonly string[]): string => (parts.length === 1 ? parts.join() : `(${parts.join(', ')})`)
    return {
      crossesCollection: false,
      write: (statement): string => {
        const columns = this.entity.primaryColumns.map((column) => statement.column({ relations: [], column }))
        return `${tuple(columns)} IN (${ids.map((id) => tuple(id.map((value) => statement.bind('id', value)))).join(', ')})`
      },
    }
  }
}
