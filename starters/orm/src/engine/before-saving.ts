import type { EntityManager, EntityMetadata, ObjectLiteral } from 'typeorm'
import type { Class } from 'vernal'
import { isCollection, type Relation } from './fetch-plan.js'
import { setRelation } from './instances.js'
import { snapshots } from './snapshots.js'

/** Copies a plain object's mapped fields into an entity. One that is `undefined` is left as it is. */
export function fill(
  entity: ObjectLiteral,
  given: ObjectLiteral,
  { columns, relations }: EntityMetadata,
): ObjectLiteral {
  const mapped = new Set([...columns, ...relations].map(({ propertyPath }) => propertyPath.split('.')[0] as string))
  for (const name of mapped) if (given[name] !== undefined) entity[name] = given[name]
  return entity
}

/** Goes through what a save will reach, and mends or refuses what TypeORM would pass over without a word. */
export async function prepareGraph(
  manager: EntityManager,
  roots: readonly [EntityMetadata, ObjectLiteral][],
): Promise<void> {
  const reached = new Map(roots.map(([metadata, entity]) => [entity, metadata]))
  const made = new Map<ObjectLiteral, ObjectLiteral>()
  const uncascaded: [Relation, ObjectLiteral][] = []

  /** A new plain object gets the initial values and the hooks of its class. */
  function entityOf(item: ObjectLiteral, metadata: EntityMetadata): ObjectLiteral {
    if (item instanceof (metadata.target as Class) || metadata.hasId(item) || reached.has(item)) return item
    made.set(item, made.get(item) ?? fill(metadata.create(), item, metadata))
    return made.get(item) as ObjectLiteral
  }

  for (const [entity, metadata] of reached) {
    for (const relation of metadata.relations.filter(({ isLazy }) => !isLazy)) {
      await settleKey(manager, entity, relation)
      const other = relation.inverseEntityMetadata
      const value: unknown = relation.getEntityValue(entity)
      if (typeof value !== 'object' || value === null) continue
      const given = [value].flat() as ObjectLiteral[]
      const items = relation.isCascadeInsert ? given.map((item) => entityOf(item, other)) : given
      if (items.some((item, at) => item !== given[at]))
        setRelation(relation, entity, isCollection(relation) ? items : items[0])
      for (const item of items) {
        const isNew = !other.hasId(item)
        if (isNew && !relation.isCascadeInsert) uncascaded.push([relation, item])
        else if (relation.isCascadeInsert || relation.isCascadeUpdate) reached.set(item, reached.get(item) ?? other)
        // The null that a new child starts with would win over the collection that it is in.
        const back = relation.isOneToMany && !snapshots.has(item) ? relation.inverseRelation : undefined
        if (back?.getEntityValue(item) === null) setRelation(back, item, undefined)
      }
    }
  }
  const [relation] = uncascaded.find(([, item]) => !reached.has(item)) ?? []
  if (!relation) return
  const { entityMetadata, propertyPath, inverseEntityMetadata } = relation
  throw new Error(
    `${entityMetadata.name}.${propertyPath} has a ${inverseEntityMetadata.name} that has not been saved. Save that first, or give the relation { cascade: ['insert'] }.`,
  )
}

/** Where a foreign key is a field too, TypeORM goes by the relation, even if it is the field that was set. */
async function settleKey(manager: EntityManager, entity: ObjectLiteral, relation: Relation): Promise<void> {
  const [key, ...more] = relation.isWithJoinColumn ? relation.joinColumns : []
  if (
    !key?.referencedColumn ||
    key.isVirtual ||
    key.embeddedMetadata ||
    key.propertyName === relation.propertyName ||
    more.length > 0
  )
    return
  const [id, related] = [entity[key.propertyName], relation.getEntityValue(entity)]
  if (id === undefined || related === undefined || id === (related && key.referencedColumn.getEntityValue(related)))
    return
  if (snapshots.get(entity)?.had(key, id) ?? related !== null) {
    if (related === null) entity[key.propertyName] = null
    return
  }
  const stub = id === null ? null : key.referencedColumn.createValueMap(id)
  setRelation(
    relation,
    entity,
    stub && ((await manager.findOneBy(relation.inverseEntityMetadata.target, stub)) ?? stub),
  )
}
