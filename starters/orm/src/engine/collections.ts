import type { EntityManager, ObjectLiteral } from 'typeorm'
import type { Subject } from 'typeorm/persistence/Subject.js'
import type { Class } from 'vernal'
import { removesOrphans } from '../mapping/relations.js'
import { isCollection, type Relation } from './fetch-plan.js'
import { setRelation } from './instances.js'
import { idKeyOf, itemsOf, snapshots } from './snapshots.js'

/** Hides from TypeORM what others have done to the relations that have no key in the entity's own row. */
export async function settleRelations(subjects: readonly Subject[], manager: EntityManager): Promise<void> {
  for (const subject of subjects) {
    const { entity, databaseEntity, metadata } = subject
    if (!entity) continue
    if (!databaseEntity) {
      // A child that somebody else has deleted is no conflict, unless it has been changed here.
      if (isUntouchedChild(entity, subject)) subject.canBeInserted = false
      continue
    }
    for (const relation of metadata.relations) {
      const items = relation.isWithJoinColumn ? undefined : itemsOf(relation, entity)
      if (items && isCollection(relation)) settleCollection(relation, items, entity, databaseEntity)
      else if (items) await settlePartner(relation, items, entity, databaseEntity, manager)
    }
  }
}

function isUntouchedChild(entity: ObjectLiteral, { metadata, parentSubject: parent }: Subject): boolean {
  const [own, parents] = [snapshots.get(entity), parent?.entity && snapshots.get(parent.entity)]
  if (!own || !parent || !parents) return false
  return (
    parent.metadata.relations.some((relation) => parents.membersOf(relation)?.includes(entity)) &&
    metadata.columns.every((column) => own.isUnchanged(entity, column))
  )
}

function settleCollection(
  relation: Relation,
  items: readonly ObjectLiteral[],
  entity: ObjectLiteral,
  row: ObjectLiteral,
): void {
  const other = relation.inverseEntityMetadata
  const keyOf = (item: ObjectLiteral): string => idKeyOf(other, item)
  const members = snapshots.get(entity)?.membersOf(relation)
  const [present, seen] = [new Set(items.map(keyOf)), members && new Set(members.map(keyOf))]
  const stored: ObjectLiteral[] = relation.getEntityValue(row) ?? []
  if (relation.isManyToMany) refuseEmptying(relation, entity, stored.length)
  // Orphans are deleted apart, with their cascades.
  const showsGone = !removesOrphans(relation)
  const shown = [
    ...stored.filter((id) => present.has(keyOf(id)) || (showsGone && (seen?.has(keyOf(id)) ?? true))),
    ...(members ?? []).flatMap((item) => (present.has(keyOf(item)) ? (other.getEntityIdMap(item) ?? []) : [])),
  ]
  setRelation(relation, row, [...new Map(shown.map((id) => [keyOf(id), id])).values()])
}

/** For the side of a one-to-one that has no key. */
async function settlePartner(
  relation: Relation,
  [partner]: readonly ObjectLiteral[],
  entity: ObjectLiteral,
  row: ObjectLiteral,
  manager: EntityManager,
): Promise<void> {
  const { inverseEntityMetadata: other, inverseRelation: back } = relation
  const stored: ObjectLiteral | undefined = relation.getEntityValue(row)
  if (snapshots.get(entity)?.hasSameMembers(entity, relation))
    setRelation(relation, row, partner && other.getEntityIdMap(partner))
  // The key is unique, so the old partner must let go first.
  else if (back && stored && partner && idKeyOf(other, stored) !== idKeyOf(other, partner)) {
    await manager.createQueryBuilder().relation(other.target, back.propertyPath).of(stored).set(null)
    setRelation(relation, row, undefined)
  }
}

/** In an entity that was never read, an empty array may only be the field's initial value. */
export function refuseEmptying(relation: Relation, entity: ObjectLiteral, stored: number): void {
  const { entityMetadata, propertyPath } = relation
  const mayBeInitial =
    !snapshots.has(entity) &&
    entity instanceof (entityMetadata.target as Class) &&
    itemsOf(relation, entity)?.length === 0
  if (stored === 0 || !mayBeInitial) return
  throw new Error(
    `This ${entityMetadata.name} was not read from the database, and saving its empty ${propertyPath} would remove ${stored} stored there. Read it first and change that, or save a plain object with just the fields to change.`,
  )
}
