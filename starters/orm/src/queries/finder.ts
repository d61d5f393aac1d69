import type { EntityMetadata, ObjectLiteral } from 'typeorm'
import type { Engine } from '../engine/engine.js'
import type { FetchPlan } from '../engine/fetch-plan.js'
import { mappingOf } from '../engine/model.js'
import { limited } from '../engine/prepared-select.js'
import { fromColumn, toColumn } from '../mapping/values.js'
import type { Window } from '../paging/pageable.js'
import { crossesCollection, type Order } from './paths.js'
import { type Filter, Select } from './select.js'
import { StatementCache } from './statement-cache.js'

type Row = Readonly<Record<string, unknown>>

const IDS_AT_ONCE = 10_000
const FIRST: Window = { offset: 0, limit: 1 }

/** Reads entities of one class, each with the same relations. */
export class Finder {
  readonly entity: EntityMetadata
  /** Then an entity takes several rows, and a limit on rows is none on entities. */
  readonly #hasCollections: boolean
  readonly #whole: StatementCache
  readonly #ids: StatementCache
  readonly #counts: StatementCache
  readonly #probes: StatementCache

  constructor(engine: Pick<Engine, 'source' | 'vendor' | 'connection'>, entity: EntityMetadata, plan: FetchPlan) {
    const select = (): Select => new Select(engine.source.createQueryBuilder(), entity, engine.vendor)
    this.entity = entity
    this.#hasCollections = plan.some((relations) => crossesCollection({ relations }))
    this.#whole = new StatementCache(engine, (filter, orders) =>
      select().fetch(plan).where(filter).orderBy(orders, plan),
    )
    this.#ids = new StatementCache(engine, (filter, orders) => select().onlyIds().where(filter).orderBy(orders))
    this.#counts = new StatementCache(engine, (filter) => select().where(filter).only('COUNT(*)', 'n'))
    this.#probes = new StatementCache(engine, (filter) => select().where(filter).only('1', 'found'))
  }

  async find(filter: Filter | undefined, orders: readonly Order[], window?: Window): Promise<ObjectLiteral[]> {
    const isSplit = window && this.#hasCollections
    const [statement, values] = (isSplit ? this.#ids : this.#whole).for(filter, orders)
    return isSplit ? this.load(await statement.rows(values, window)) : statement.entities(values, window)
  }

  /** For each row, the entity whose id it has. */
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
      for (const entity of await this.find(this.#among(ids.slice(at, at + IDS_AT_ONCE)), []))
        found.set(
          keyOf(primaryColumns.map((column) => toColumn(column.getEntityValue(entity, true), mappingOf(column)))),
          entity,
        )
    }
    // One may have been deleted in between.
    return ids.flatMap((id) => found.get(keyOf(id)) ?? [])
  }

  async count(filter: Filter | undefined): Promise<number> {
    const [statement, values] = this.#counts.for(filter)
    return Number((await statement.rows(values))[0]?.n)
  }

  async exists(filter: Filter | undefined): Promise<boolean> {
    const [statement, values] = this.#probes.for(filter)
    return (await statement.rows(values, FIRST)).length > 0
  }

  /** The statements of the methods above, for `vernal explain`. */
  readonly sqlOf = {
    find: (filter: Filter | undefined, orders: readonly Order[], window?: Window): string[] =>
      window && this.#hasCollections
        ? [limited(this.#ids.textFor(filter, orders), window), ...this.sqlOf.load()]
        : [limited(this.#whole.textFor(filter, orders), window)],
    load: (): string[] => this.sqlOf.find(this.#among([this.entity.primaryColumns.map(() => '')]), []),
    count: (filter: Filter | undefined): string[] => [this.#counts.textFor(filter)],
    exists: (filter: Filter | undefined): string[] => [limited(this.#probes.textFor(filter), FIRST)],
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
