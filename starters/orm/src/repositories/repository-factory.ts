import type { EntityMetadata } from 'typeorm'
import { type Class, describeAbstractMethods, describeMethod, didYouMean, StartupError } from 'vernal'
import type { Engine } from '../engine/engine.js'
import { type FetchPlan, isLoadedByDefault, planFrom, type Relation } from '../engine/fetch-plan.js'
import { Mistake } from '../errors/mistake.js'
import { classOf, requireTypes } from '../mapping/described.js'
import { isEntity } from '../mapping/relations.js'
import { derivedQuery } from '../queries/derived-query.js'
import { Finder } from '../queries/finder.js'
import { type PreparedMethod, Signature } from '../queries/signature.js'
import { sqlQuery } from '../queries/sql-query.js'
import { type MethodOptions, methodOptionsOf } from './decorators.js'
import { EntityStore } from './entity-store.js'

/** The `T` of a class that extends `CrudRepository<T>`. */
export function entityOf(repository: Class): Class {
  requireTypes(repository)
  const [parameter] = describeMethod(repository, 'delete')?.parameters ?? []
  const type = parameter && classOf(parameter.type)
  if (isEntity(type)) return type
  throw new StartupError({
    code: 'INVALID_REPOSITORY',
    problem: `${repository.name} is a repository of ${parameter?.type.name ?? 'a type'} that is no entity.`,
    fix: 'Extend CrudRepository<Book>, where Book is an exported class with @Entity().',
  })
}

/** Implements repositories. It sends no statement itself. */
export class RepositoryFactory {
  readonly #engine: Engine
  readonly #stores = new Map<Class, EntityStore>()

  constructor(engine: Engine) {
    this.#engine = engine
  }

  storeOf(entity: Class): EntityStore {
    const store = this.#stores.get(entity) ?? new EntityStore(this.#engine, entity)
    this.#stores.set(entity, store)
    return store
  }

  /** What stands behind each abstract method. */
  methodsOf(repository: Class): Map<string, PreparedMethod> {
    const store = this.storeOf(entityOf(repository))
    const declared = describeAbstractMethods(repository)
    const options = methodOptionsOf(repository, declared)
    const methods = new Map<string, PreparedMethod>()
    for (const [name, method] of declared) {
      const label = `${repository.name}.${name}()`
      try {
        methods.set(name, this.#prepare(name, new Signature(label, method), options.get(name) ?? {}, store))
      } catch (error) {
        if (!(error instanceof Mistake)) throw error
        throw new StartupError({
          code: 'INVALID_REPOSITORY',
          problem: `${label} ${error.message}`,
          place: method.place,
          fix: error.fix,
        })
      }
    }
    return methods
  }

  #prepare(
    name: string,
    signature: Signature,
    { sql, relations = [] }: MethodOptions,
    store: EntityStore,
  ): PreparedMethod {
    const finderOf = ({ entity }: EntityStore): Finder => new Finder(this.#engine, entity, planWith(entity, relations))
    if (sql === undefined) return derivedQuery(name, signature, finderOf(store), store)
    const returned = classOf(signature.item)
    return sqlQuery(sql, signature, isEntity(returned) ? finderOf(this.storeOf(returned)) : undefined, this.#engine)
  }
}

/** What is loaded by default, and the relations on each path with what is loaded by default below them. */
function planWith(entity: EntityMetadata, paths: readonly string[]): FetchPlan {
  const plan = [...planFrom(entity, isLoadedByDefault)]
  for (const path of paths) {
    const way: Relation[] = []
    for (const step of path.split('.')) {
      const { relations, name } = way.at(-1)?.inverseEntityMetadata ?? entity
      const names = relations.map(({ propertyPath }) => propertyPath)
      const relation = relations[names.indexOf(step)]
      if (!relation)
        throw new Mistake(
          `has ${step} in its @EntityGraph, which is no relation of ${name}.${didYouMean(step, names)}`,
          `Use one of: ${names.join(', ') || '(there are none)'}.`,
        )
      way.push(relation)
      plan.push([...way], ...planFrom(relation.inverseEntityMetadata, isLoadedByDefault, way))
    }
  }
  return [...new Map(plan.map((way) => [way.map(({ propertyPath }) => propertyPath).join('.'), way])).values()]
}
