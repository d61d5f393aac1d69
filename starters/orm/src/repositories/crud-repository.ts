import { Inject, PostConstruct } from 'vernal'
import { EntityNotFoundError } from '../errors/repository-errors.js'
import type { Page } from '../paging/page.js'
import type { Pageable } from '../paging/pageable.js'
import type { Sort } from '../paging/sort.js'
import type { EntityStore } from './entity-store.js'
import { entityOf, RepositoryFactory } from './repository-factory.js'

// Symbols, so that no method of a subclass can be in their way.
const FACTORY = Symbol('repositories')
const PREPARE = Symbol('prepare')

type IdOf<T> = T extends { id?: infer Id } ? NonNullable<Id> : unknown

/**
 * Stores and finds the entities of one class. Extend it with an abstract class that has `@Repository()`. Its abstract
 * methods are implemented from their names, or from a `@Query`.
 */
export abstract class CrudRepository<T extends object, Id = IdOf<T>> {
  #factory: RepositoryFactory | undefined
  #prepared: EntityStore | undefined

  /** @internal */
  @Inject(RepositoryFactory)
  set [FACTORY](factory: RepositoryFactory) {
    this.#factory = factory
  }

  /** @internal */
  @PostConstruct()
  [PREPARE](): void {
    const factory = this.#factory as RepositoryFactory
    this.#prepared = factory.storeOf(entityOf(this.constructor))
    for (const [name, method] of factory.methodsOf(this.constructor)) {
      const value = (...args: unknown[]): Promise<unknown> => method.run(args)
      Object.defineProperty(this, name, { value, configurable: true, writable: true })
    }
  }

  get #store(): EntityStore {
    if (this.#prepared) return this.#prepared
    throw new Error(`${this.constructor.name} is not ready. Have it injected, and do not query in its constructor.`)
  }

  /**
   * Inserts or updates an entity, with the relations that cascade, and fills in its id, version and dates. A plain
   * object is copied into a new entity, or into the stored one if it has its id.
   */
  async save(entity: Partial<T>): Promise<T> {
    return (await this.#store.saveAll([entity]))[0] as T
  }

  /** Saves all of them or none. */
  async saveAll(entities: Iterable<Partial<T>>): Promise<T[]> {
    return (await this.#store.saveAll([...entities])) as T[]
  }

  findById(id: Id): Promise<T | null> {
    return this.#store.findById(id) as Promise<T | null>
  }

  /** As `findById`, but it throws an `EntityNotFoundError`, which is a 404, if there is none. */
  async getById(id: Id): Promise<T> {
    const found = await this.findById(id)
    if (found) return found
    throw new EntityNotFoundError(`There is no such ${this.#store.entity.name}.`)
  }

  /** Those that exist, in the order of their ids. */
  findAllById(ids: Iterable<Id>): Promise<T[]> {
    return this.#store.findAllById(ids) as Promise<T[]>
  }

  /** Without a sort, they come in the order of their ids. */
  findAll(sort?: Sort): Promise<T[]>
  findAll(pageable: Pageable): Promise<Page<T>>
  findAll(by?: Sort | Pageable): Promise<T[] | Page<T>> {
    return this.#store.findAll(by) as Promise<T[] | Page<T>>
  }

  existsById(id: Id): Promise<boolean> {
    return this.#store.existsById(id)
  }

  count(): Promise<number> {
    return this.#store.finder.count(undefined)
  }

  /** Deletes an entity's row, with the relations that cascade. It is no error if there is none. */
  delete(entity: T): Promise<void> {
    return this.#store.delete(entity)
  }

  /** As `delete`, whatever the row's version. */
  deleteById(id: Id): Promise<void> {
    return this.#store.deleteById(id)
  }

  /** Deletes all the given entities or none. Without an argument, it deletes every entity of the class. */
  deleteAll(...given: [] | [entities: Iterable<T>]): Promise<void> {
    return this.#store.deleteAll(given.length === 0 ? 'every' : given[0])
  }
}
