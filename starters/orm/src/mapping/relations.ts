import { getMetadataArgsStorage } from 'typeorm'
import type { RelationMetadataArgs } from 'typeorm/metadata-args/RelationMetadataArgs.js'
import type { Class } from 'vernal'
import { BY_TYPE, type OneToManyOptions } from './decorators.js'
import { classOf, type Field, invalidField, isOrExtends, isSameField, labelOf, present, typeOf } from './described.js'

type Relation = RelationMetadataArgs

const OPPOSITES = {
  'one-to-one': 'one-to-one',
  'many-to-one': 'one-to-many',
  'one-to-many': 'many-to-one',
  'many-to-many': 'many-to-many',
}

export function isEntity(type: Class | undefined): type is Class {
  return getMetadataArgsStorage().tables.some(({ target }) => target === type)
}

export function relationsOf(entity: Class): Relation[] {
  return getMetadataArgsStorage().relations.filter(({ target }) => isOrExtends(entity, target as Class))
}

/** The entity at a relation's other end. */
export function targetOf(relation: Relation): Class {
  const outer = present(typeOf(relation))
  const type = outer.kind === 'promise' ? present(outer.element) : outer
  const isList = type.kind === 'list' && !type.isSet
  if (isList !== relation.relationType.endsWith('many')) {
    const fix = 'Give @OneToMany and @ManyToMany an array, and @ManyToOne and @OneToOne a single entity.'
    throw invalidField(relation, `is ${relation.relationType}, and its type is ${isList ? 'an' : 'no'} array.`, fix)
  }
  const isNamed = typeof relation.type === 'function' && relation.type !== BY_TYPE
  const found = isNamed ? (relation.type as () => Class)() : classOf(type.kind === 'list' ? type.element : type)
  if (isEntity(found)) return found
  throw invalidField(
    relation,
    'does not lead to an entity.',
    'Put @Entity() on the class that it refers to, and export that.',
  )
}

function namedInverse({ inverseSideProperty: inverse }: Relation): string | undefined {
  return typeof inverse === 'function' ? inverse(new Proxy({}, { get: (_target, name) => name })) : inverse
}

/** A relation's options as its decorator has them. */
export function writtenOptionsOf(field: Field): OneToManyOptions {
  return getMetadataArgsStorage().relations.find((each) => isSameField(each, field))?.options ?? {}
}

export const removesOrphans = (field: Field): boolean => writtenOptionsOf(field).orphanRemoval === true

/** Whether `@JoinColumn` or `@JoinTable` is on it. */
export function isMarkedOwner(relation: Relation): boolean {
  const { joinColumns, joinTables } = getMetadataArgsStorage()
  return [...joinColumns, ...joinTables].some((each) => isSameField(each, relation))
}

/** The other side of a relation, if it has one. */
export function inverseOf(relation: Relation): Relation | undefined {
  const { relationType, propertyName } = relation
  const other = targetOf(relation)
  const named = namedInverse(relation)
  const opposite = relationsOf(other).filter(
    (each) =>
      each !== relation &&
      each.relationType === OPPOSITES[relationType] &&
      isOrExtends(targetOf(each), relation.target as Class),
  )
  const chosen = opposite.find((each) => (named ? each.propertyName === named : namedInverse(each) === propertyName))
  if (chosen) return chosen
  if (named)
    throw invalidField(
      relation,
      `names ${other.name}.${named} as its other side, which is no ${OPPOSITES[relationType]} relation back.`,
      'Correct the name.',
    )
  if (relationType === 'many-to-one') return opposite.find((each) => inverseOf(each) === relation)

  const isPair = (each: Relation): boolean =>
    relationType === 'one-to-many' || !(isMarkedOwner(each) && isMarkedOwner(relation))
  const [only, ...more] = opposite.filter((each) => !namedInverse(each) && isPair(each))
  if (only && more.length > 0) {
    const fix = `Name it: (() => ${other.name}, (other) => other.${only.propertyName}).`
    throw invalidField(relation, `could be the other side of ${[only, ...more].map(labelOf).join(' or ')}.`, fix)
  }
  if (!only && relationType === 'one-to-many') {
    const { name } = relation.target as Class
    const fix = `Add one to ${other.name}: @ManyToOne() ${name.charAt(0).toLowerCase() + name.slice(1)}?: ${name}`
    throw invalidField(relation, `needs a @ManyToOne in ${other.name}, which holds the foreign key.`, fix)
  }
  return only
}

/** Completes what a decorator has said about a relation, from the types of both sides. */
export function completeRelation(relation: Relation): Relation {
  const { relationType, options } = relation
  const [target, inverse] = [targetOf(relation), inverseOf(relation)]
  if (inverse?.relationType === relationType && isMarkedOwner(relation) === isMarkedOwner(inverse)) {
    const marker = relationType === 'one-to-one' ? '@JoinColumn()' : '@JoinTable()'
    const fix = `Put ${marker} on just one of them. For two separate relations, put it on both and name no other side.`
    throw invalidField(relation, `and ${labelOf(inverse)} do not say which of them owns the relation.`, fix)
  }
  const { cascade } = options
  return {
    ...relation,
    type: () => target,
    inverseSideProperty: inverse?.propertyName,
    options: {
      ...options,
      // What is loaded by default is decided once all relations are known.
      eager: false,
      nullable: options.nullable ?? typeOf(relation).kind === 'nullable',
      // TypeORM's default would delete all that is missing from an array, even from one that was never loaded.
      orphanedRowAction: options.orphanedRowAction ?? 'disable',
      ...(removesOrphans(relation) && cascade !== true && { cascade: [...(cascade || []), 'remove'] }),
    },
  } as Relation
}
