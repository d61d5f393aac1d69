import type { ObjectType, RelationOptions } from 'typeorm'
import * as typeorm from 'typeorm'

type Target<T> = string | (() => ObjectType<T>)
type Inverse<T> = string | ((other: T) => unknown)

/** Options of `@OneToMany`. */
export interface OneToManyOptions extends RelationOptions {
  /** Whether saving deletes the entities that have been taken out of the collection. */
  orphanRemoval?: boolean
}

/** The forms of a relation's decorator. The other entity and its side of the relation are found by their types. */
export interface RelationDecorator<Options> {
  (options?: Options): PropertyDecorator
  <T>(target: Target<T>, options?: Options): PropertyDecorator
  <T>(target: Target<T>, inverse: Inverse<T>, options?: Options): PropertyDecorator
}

/** Stands for the entity that the field's type names. */
export const BY_TYPE = (): ObjectConstructor => Object

function relation<Options>(decorator: unknown): RelationDecorator<Options> {
  const decorate = decorator as (target: unknown, inverse: unknown, options: unknown) => PropertyDecorator
  return (...given: unknown[]) => {
    const [target = BY_TYPE, inverse] = given.filter((each) => typeof each !== 'object')
    return decorate(target, inverse, { ...given.find((each): each is object => typeof each === 'object') })
  }
}

/** Refers to one other entity, by a foreign key in this one's table. */
export const ManyToOne: RelationDecorator<RelationOptions> = relation(typeorm.ManyToOne)
/** The entities whose `@ManyToOne` refers to this one. */
export const OneToMany: RelationDecorator<OneToManyOptions> = relation(typeorm.OneToMany)
/** Refers to an entity that no other refers to. If both sides have it, `@JoinColumn()` marks the one with the key. */
export const OneToOne: RelationDecorator<RelationOptions> = relation(typeorm.OneToOne)
/** Links entities through a table of pairs. If both sides have it, `@JoinTable()` marks the one that names the table. */
export const ManyToMany: RelationDecorator<RelationOptions> = relation(typeorm.ManyToMany)

/** TypeORM refuses a field that has no decorator metadata, although its recorded type is all that counts here. */
function typeless<Decorator>(decorator: Decorator): Decorator {
  const create = decorator as (...given: unknown[]) => PropertyDecorator
  return ((...given: unknown[]): PropertyDecorator =>
    (target, name) => {
      if (!Reflect.getMetadata('design:type', target, name)) Reflect.defineMetadata('design:type', Object, target, name)
      // TypeORM writes into the options, which several fields may share.
      create(...given.map((each) => (typeof each === 'object' ? { ...each } : each)))(target, name)
    }) as Decorator
}

/** Stores a field. Its column's type, and whether that takes NULL, come from the field's type unless they are given. */
export const Column: typeof typeorm.Column = typeless(typeorm.Column)
/** An id, or a part of one, that the application assigns. */
export const PrimaryColumn: typeof typeorm.PrimaryColumn = typeless(typeorm.PrimaryColumn)
