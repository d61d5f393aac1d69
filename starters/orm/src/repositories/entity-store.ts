import type { EntityMetadata, ObjectLiteral } from 'typeorm'
import type { Class } from 'vernal'
import { fill } from '../engine/before-saving.js'
import type { Engine } from '../engine/engine.js'
import { isLoadedByDefault, planFrom } from '../engine/fetch-plan.js'
import { removeWhole } from '../engine/removal.js'
import { snapshots } from '../engine/snapshots.js'
import { conflictIn } from '../engine/stamps.js'
import { EntityNotFoundError } from '../errors/repository-errors.js'
import { type Page, readPage } from '../paging/page.js'
import type { Pageable } from '../paging/pageable.js'
import { Sort } from '../paging/sort.js'
import { filterOf } from '../queries/derived-query.js'
import { Finder } from '../queries/finder.js'
import type { Criterion } from '../queries/method-name.js'
import { ordersOf, type Path, pathsAt } from '../queries/paths.js'
import type { Filter } from '../queries/select.js'

/** What every repository can do with the entities of one class. */
export class EntityStore {
  readonly entity: EntityMetadata
  readonly finder: Finder
  readonly #engine: Pick<Engine, 'source' | 'transactions'>
  readonly #paths: readonly Path[]
  readonly #idCriteria: readonly Criterion[]

  constructor(engine: Engine, type: Class) {
    const entity = engine.source.getMetadata(type)
    this.entity = entity
    this.#engine = engine
    this.#paths = pathsAt(entity)
    this.#idCriteria = entity.primaryColumns.map((column) => ({
      path: { text: column.propertyPath, relations: [], column, endsAtRelation: false },
      operator: 'equal',
      ignoresCase: false,
    }))
    this.finder = new Finder(engine, entity, planFrom(entity, isLoadedByDefault))
  }

  async findById(id: unknown): Promise<ObjectLiteral | null> {
    return (await this.finder.find(this.#byId(id), []))[0] ?? null
  }

  async getById(id: unknown): Promise<ObjectLiteral> {
    const found = await this.findById(id)
    if (found) return found
    throw new EntityNotFoundError(`There is no such ${this.entity.name}.`)
  }

  async findAllById(ids: Iterable<unknown>): Promise<ObjectLiteral[]> {
    const [only, ...more] = this.#idCriteria as [Criterion]
    if (more.length > 0)
      throw new TypeError(`${this.entity.name} has an id of several columns, which is found one at a time.`)
    const argument = { name: 'id', label: `ids for ${this.entity.name}`, value: [...ids] }
    return this.finder.find(filterOf([[{ ...only, operator: 'in' }]], [argument]), [])
  }

  async findAll(by: Sort | Pageable = Sort.by()): Promise<ObjectLiteral[] | Page<ObjectLiteral>> {
    if (by instanceof Sort) return this.finder.find(undefined, ordersOf(by, this.#paths))
    const orders = ordersOf(by.sort, this.#paths)
    return readPage(
      by,
      (window) => this.finder.find(undefined, orders, window),
      () => this.finder.count(undefined),
    )
  }

  async existsById(id: unknown): Promise<boolean> {
    return this.finder.exists(this.#byId(id))
  }

  saveAll(given: Iterable<ObjectLiteral>): Promise<ObjectLiteral[]> {
    return this.#engine.transactions.execute(async () => {
      const entities: ObjectLiteral[] = []
      for (const each of given)
        entities.push(each instanceof (this.entity.target as Class) ? each : await this.#entityFrom(each))
      return this.#engine.source.manager.save(entities)
    })
  }

  async deleteById(id: unknown): Promise<void> {
    await this.removeAll(this.#byId(id))
  }

  /** The entity itself stays as it is. One that has never been saved, or is gone already, is no error. */
  async delete(given: ObjectLiteral): Promise<void> {
    if (typeof given !== 'object' || given === null)
      throw new TypeError(`delete() takes a ${this.entity.name}. For an id, call deleteById().`)
    const id = this.#idOf(given)
    if (id !== undefined) await this.removeAll(this.#byId(id), this.entity.versionColumn?.getEntityValue(given))
  }

  deleteAll(entities: Iterable<ObjectLiteral> | 'every'): Promise<void> {
    return this.#engine.transactions.execute(async () => {
      if (entities === 'every') await this.removeAll(undefined)
      else for (const entity of entities) await this.delete(entity)
    })
  }

  /** Gives what it has deleted. With a `version`, each must have that. */
  removeAll(filter: Filter | undefined, version?: unknown): Promise<ObjectLiteral[]> {
    return this.#engine.transactions.execute(async () => {
      const found = await this.finder.find(filter, [])
      if (version !== undefined && found.some((each) => this.entity.versionColumn?.getEntityValue(each) !== version))
        throw conflictIn(this.entity)
      await removeWhole(this.#engine.source.manager, this.entity, found)
      return found
    })
  }

  /** A plain object changes only the fields that it has. */
  async #entityFrom(given: ObjectLiteral): Promise<ObjectLiteral> {
    if (typeof given !== 'object' || given === null || Array.isArray(given))
      throw new TypeError(`save() takes a ${this.entity.name}, or an object with its fields.`)
    const id = this.#idOf(given)
    const entity = (id === undefined ? null : await this.findById(id)) ?? this.entity.create()
    for (const relation of this.entity.relations)
      if (given[relation.propertyName]) snapshots.get(entity)?.forget(relation)
    return fill(entity, given, this.entity)
  }

  #idOf(entity: ObjectLiteral): unknown {
    const { primaryColumns } = this.entity
    const parts = primaryColumns.map((column) => column.getEntityValue(entity))
    if (parts.some((part) => part === undefined || part === null)) return undefined
    return parts.length > 1 ? entity : parts[0]
  }

  /** An id of several columns is an object with a field for each. */
  #byId(id: unknown): Filter {
    const criteria = this.#idCriteria
    const args = criteria.map(({ path: { column } }) => ({
      name: 'id',
      label: `id for ${this.entity.name}`,
      value: (criteria.length > 1 ? column.getEntityValue(Object(id)) : id) ?? undefined,
    }))
    return filterOf([criteria], args)
  }
}
