import type { EntityManager, EntityMetadata, ObjectLiteral } from 'typeorm'
import type { Class } from 'vernal'
import { isCollection, type Relation } from './fetch-plan.js'
import { mappedFieldsOf, setRelation } from './instances.js'
import { idKeyOf, itemsOf, snapshots } from './snapshots.js'

/** Copies a plain object's mapped fields into an entity. One that is `undefined` is left as it is. */
export function fill(entity: ObjectLiteral, given: ObjectLiteral, metadata: EntityMetadata): ObjectLiteral {
  for (const name of mappedFieldsOf(metadata)) if (given[name] !== undefined) entity[name] = given[name]
  return entity
}

/** What a save comes to. */
export interface Graph {
  readonly reached: Map<ObjectLiteral, EntityMetadata>
  /** Those that are surely stored as they are, and not only inserted if they are missing. */
  readonly written: Map<ObjectLiteral, EntityMetadata>
}

/** Goes through what a save will reach, and mends or refuses what TypeORM would pass over without a word. */
export async function prepareGraph(
  manager: EntityManager,
  roots: readonly [EntityMetadata, ObjectLiteral][],
): Promise<Graph> {
  const reached = new Map(roots.map(([metadata, entity]) => [entity, metadata]))
  const written = new Map(reached)
  const made = new Map<ObjectLiteral, ObjectLiteral>()
  const uncascaded: [Relation, ObjectLiteral][] = []

  /** A new plain object gets the initial values and the hooks of its class. */
  function entityOf(item: ObjectLiteral, metadata: EntityMetadata): ObjectLiteral {
    if (item instanceof (metadata.target as Class) || metadata.hasId(item) || reached.has(item)) return item
    made.set(item, made.get(item) ?? fill(metadata.create(), item, metadata))
    return made.get(item) as ObjectLiteral
  }

  for (const [entity, metadata] of reached) {
    for (const relation of metadata.relations) {
      await settleKey(manager, entity, relation)
      const other = relation.inverseEntityMetadata
      const given = itemsOf(relation, entity) ?? []
      const whole = relation.isCascadeInsert ? given.map((item) => entityOf(item, other)) : given
      const items = relation.isManyToMany ? withoutRepeats(whole, other) : whole
      if (given.some((item, at) => item !== items[at]))
        setRelation(relation, entity, isCollection(relation) ? items : items[0])
      const members = new Set(snapshots.get(entity)?.membersOf(relation))
      for (const item of items) {
        if (relation.isOneToMany && !members.has(item)) adopt(entity, relation, item)
        const isNew = !other.hasId(item)
        if (isNew && !relation.isCascadeInsert) uncascaded.push([relation, item])
        else if (relation.isCascadeInsert || relation.isCascadeUpdate) reached.set(item, reached.get(item) ?? other)
        if (isNew ? relation.isCascadeInsert : relation.isCascadeUpdate) written.set(item, other)
      }
    }
  }
  for (const [entity, metadata] of written) refuseNewId(entity, metadata)
  const [relation] = uncascaded.find(([, item]) => !reached.has(item)) ?? []
  if (!relation) return { reached, written }
  const { entityMetadata, propertyPath, inverseEntityMetadata } = relation
  throw new Error(
    `${entityMetadata.name}.${propertyPath} has a ${inverseEntityMetadata.name} that has not been saved. Save that first, or give the relation { cascade: ['insert'] }.`,
  )
}

function withoutRepeats(items: readonly ObjectLiteral[], metadata: EntityMetadata): ObjectLiteral[] {
  const seen = new Set<unknown>()
  return items.filter((item) => seen.size < seen.add(metadata.hasId(item) ? idKeyOf(metadata, item) : item).size)
}

/** What a child says of its parent, even the null that it starts with, would win over the collection that it has joined. */
function adopt(parent: ObjectLiteral, { entityMetadata, inverseRelation: back }: Relation, child: ObjectLiteral): void {
  if (!back || back.isLazy) return
  const named: ObjectLiteral | null | undefined = back.getEntityValue(child)
  const isSame =
    named === parent ||
    (named && entityMetadata.hasId(parent) && idKeyOf(entityMetadata, named) === idKeyOf(entityMetadata, parent))
  if (named !== undefined && !isSame) setRelation(back, child, undefined)
  for (const key of back.joinColumns.filter(
    ({ isVirtual, propertyName }) => !isVirtual && propertyName !== back.propertyName,
  ))
    child[key.propertyName] = key.referencedColumn?.getEntityValue(parent)
}

/** The old row would stay beside the new one. */
function refuseNewId(entity: ObjectLiteral, metadata: EntityMetadata): void {
  const snapshot = snapshots.get(entity)
  if (
    !snapshot ||
    !metadata.hasId(entity) ||
    metadata.primaryColumns.every((column) => snapshot.isUnchanged(entity, column))
  )
    return
  throw new Error(`The id of a stored ${metadata.name} cannot change. Remove it, and add a new one.`)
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
