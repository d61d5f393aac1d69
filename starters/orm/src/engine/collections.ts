import type { EntityManager, ObjectLiteral } from 'typeorm'
import type { Subject } from 'typeorm/persistence/Subject.js'
import type { Class } from 'vernal'
import { removesOrphans } from '../mapping/relations.js'
import { isCollection, type Relation } from './fetch-plan.js'
import { setRelation } from './instances.js'
import { chunksOf, removeWhole } from './removal.js'
import { idKeyOf, snapshots } from './snapshots.js'

/** One collection of an entity that is being saved. */
interface Collection {
  readonly subject: Subject
  readonly relation: Relation
  readonly items: readonly ObjectLiteral[]
}

const keyIn = (relation: Relation, item: ObjectLiteral): string =>
  `${relation.entityMetadata.name}.${relation.propertyPath}${idKeyOf(relation.inverseEntityMetadata, item)}`

/** Deletes orphans, and hides from TypeORM what others have done to a collection since it was read. */
export async function settleCollections(subjects: readonly Subject[], manager: EntityManager): Promise<void> {
  const collections = subjects.flatMap((subject) =>
    subject.metadata.relations.filter(isCollection).flatMap((relation) => {
      const items: unknown = subject.entity && relation.getEntityValue(subject.entity)
      return Array.isArray(items) ? { subject, relation, items } : []
    }),
  )
  const held = new Set(collections.flatMap(({ relation, items }) => items.map((item) => keyIn(relation, item))))
  for (const collection of collections) await settle(collection, held, manager)
}

/** `held` has what any collection of this save holds. A child among those has moved, and is no orphan. */
async function settle(
  { subject, relation, items }: Collection,
  held: ReadonlySet<string>,
  manager: EntityManager,
): Promise<void> {
  const { entity, databaseEntity, metadata } = subject
  if (!entity || !databaseEntity) return
  const other = relation.inverseEntityMetadata
  const keyOf = (item: ObjectLiteral): string => keyIn(relation, item)
  const snapshot = snapshots.get(entity)
  const members = snapshot?.membersWith(relation, items)
  const [present, ever] = [new Set(items.map(keyOf)), members && new Set(members.ever.map(keyOf))]
  const stored: ObjectLiteral[] = relation.getEntityValue(databaseEntity) ?? []
  const isGone = (key: string): boolean => !(relation.isOneToMany ? held : present).has(key) && (ever?.has(key) ?? true)
  const gone = stored.filter((id) => isGone(keyOf(id)))

  const deletes = removesOrphans(relation)
  const mayBeInitial = items.length === 0 && !snapshot && entity instanceof (metadata.target as Class)
  if (gone.length > 0 && mayBeInitial && (deletes || relation.isManyToMany)) throw emptied(relation, gone.length)
  for (const ids of deletes ? chunksOf(gone, other) : []) {
    const orphans = await manager.createQueryBuilder(other.target, 'orphan').whereInIds(ids).getMany()
    await removeWhole(manager, other, orphans)
  }

  const shown = [
    ...stored.filter((id) => present.has(keyOf(id))),
    ...(members?.always ?? []).map((item) => other.getEntityIdMap(item) ?? {}),
    ...(deletes ? [] : gone),
  ]
  setRelation(relation, databaseEntity, [...new Map(shown.map((id) => [keyOf(id), id])).values()])
}

function emptied({ entityMetadata: { name }, propertyPath }: Relation, count: number): Error {
  return new Error(
    `This ${name} was not read from the database, and saving its empty ${propertyPath} would remove ${count} stored there. Read it first and change that, or save a plain object with just the fields to change.`,
  )
}
