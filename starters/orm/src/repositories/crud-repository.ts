import { describeAbstractMethods, Inject, PostConstruct } from 'vernal'
import type { Page } from '../paging/page.js'
import type { Pageable } from '../paging/pageable.js'
import type { Sort } from '../paging/sort.js'
import type { PreparedMethod } from '../queries/signature.js'
import type { EntityStore } from './entity-store.js'
import { entityOf, RepositoryFactory } from './repository-factory.js'

// Symbols, so that no method of a subclass can be in their way.
const FACTORY = Symbol('repositories')
const PREPARE = Symbol('prepare')

type IdOf<T> = T extends { id?: infer Id } ? NonNullable<Id> : unknown

/**
 * Stores and finds the entities of one class. Extend it with an abstract class that has `@Repository()`. Its abstract
 * methods are implemented from their names, or from a `@Query`. A `@Transactional()` on the subclass does not cover
 * these inherited ones, so with `readOnly` they can still write.
 */
export abstract class CrudRepository<T extends object, Id = IdOf<T>> {
  #factory: RepositoryFactory | undefined
  #prepared: EntityStore | undefined
  #methods = new Map<string, PreparedMethod>()

  constructor() {
    // As methods of the subclass, they are covered by a `@Transactional()` on it.
    for (const name of describeAbstractMethods(new.target).keys()) {
      async function value(this: CrudRepository<T, Id>, ...args: unknown[]): Promise<unknown> {
        return this.#call(name, args)
      }
      Object.defineProperty(new.target.prototype, name, { value, configurable: true, writable: true })
    }
  }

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
    this.#methods = factory.methodsOf(this.constructor)
  }

  #call(name: string, args: unknown[]): Promise<unknown> {
    return (this.#methods.get(name) ?? this.#notReady()).run(args)
  }

  #notReady(): never {
    throw new Error(`${this.constructor.name} is not ready. Have it injected, and do not query in its constructor.`)
  }

  get #store(): EntityStore {
    return this.#prepared ?? this.#notReady()
  }

  /**
   * Inserts or updates an entity, with the relations that cascade, and fills in its id, version and dates. A plain
   * object is copied into a new entity, or into the stored one if it has its id.
   */
  save(entity: Partial<T>): Promise<T> {
    return this.#store.saveAll([entity]).then(([saved]) => saved as T)
  }

  /** Saves all of them or none. */
  saveAll(entities: Iterable<Partial<T>>): Promise<T[]> {
    return this.#store.saveAll(entities) as Promise<T[]>
  }

  findById(id: Id): Promise<T | null> {
    return this.#store.findById(id) as Promise<T | null>
  }

  /** As `findById`, but it throws an `EntityNotFoundError`, which is a 404, if there is none. */
  getById(id: Id): Promise<T> {
    return this.#store.getById(id) as Promise<T>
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
