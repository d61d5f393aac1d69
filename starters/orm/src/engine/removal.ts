import { EntityManager, type EntityMetadata, type ObjectLiteral } from 'typeorm'
import type { Relation } from './fetch-plan.js'
import { idKeyOf } from './snapshots.js'

/** A statement has room for only so many values. */
export function* chunksOf<T>(items: readonly T[], { columns }: EntityMetadata): Generator<T[]> {
  const size = Math.min(500, Math.floor(30_000 / columns.length))
  for (let at = 0; at < items.length; at += size) yield items.slice(at, at + size)
}

/**
 * Deletes entities with all that their relations cascade to, however deep, and leaves the objects as they are. TypeORM
 * follows only what is loaded. The caller has begun a transaction.
 */
export async function removeWhole(
  manager: EntityManager,
  metadata: EntityMetadata,
  entities: readonly ObjectLiteral[],
  seen: Set<string> = new Set(),
): Promise<void> {
  const isNew = (entity: ObjectLiteral): boolean => seen.size < seen.add(metadata.name + idKeyOf(metadata, entity)).size
  const cascading = metadata.relations.filter(({ isCascadeRemove }) => isCascadeRemove)
  const chunks = [...chunksOf(entities.filter(isNew), metadata)]
  for (const chunk of chunks) await cutLinksAmong(manager, metadata, chunk)
  for (const chunk of chunks) {
    const later: [Relation, ObjectLiteral[]][] = []
    for (const relation of cascading) {
      const related = await relatedTo(manager, metadata, relation, chunk)
      // A row goes before the one that it refers to.
      if (relation.isWithJoinColumn || relation.isManyToMany) later.push([relation, related])
      else await removeWhole(manager, relation.inverseEntityMetadata, related, seen)
    }
    await removeAlone(manager, metadata, cascading, chunk)
    for (const [relation, related] of later) await removeWhole(manager, relation.inverseEntityMetadata, related, seen)
  }
}

const idsOf = (metadata: EntityMetadata, entities: readonly ObjectLiteral[]): unknown[] =>
  entities.map((entity) => metadata.getEntityIdMap(entity))

export async function relatedTo(
  manager: EntityManager,
  metadata: EntityMetadata,
  relation: Relation,
  entities: readonly ObjectLiteral[],
): Promise<ObjectLiteral[]> {
  const query = manager
    .createQueryBuilder(metadata.target, 'own')
    .innerJoinAndSelect(`own.${relation.propertyPath}`, 'related')
  const found = await query.whereInIds(idsOf(metadata, entities)).getMany()
  return (await Promise.all(found.map((entity) => relation.getEntityValue(entity, true)))).flat()
}

/** MySQL checks a foreign key row by row, so rows of one table that refer to each other could not go together. */
async function cutLinksAmong(
  manager: EntityManager,
  metadata: EntityMetadata,
  entities: readonly ObjectLiteral[],
): Promise<void> {
  for (const relation of metadata.relationsWithJoinColumns) {
    if (relation.inverseEntityMetadata !== metadata || !relation.isNullable || relation.isCascadeRemove) continue
    const update = manager.createQueryBuilder().update(metadata.target).set(relation.createValueMap(null))
    // The version stays, since it is yet to be checked.
    const { versionColumn } = metadata
    if (versionColumn)
      update.set({
        ...relation.createValueMap(null),
        ...versionColumn.createValueMap(() => update.escape(versionColumn.databaseName)),
      })
    await update.whereInIds(idsOf(metadata, entities)).callListeners(false).updateEntity(false).execute()
  }
}

/** TypeORM would cascade once more, and takes the ids away. */
async function removeAlone(
  manager: EntityManager,
  metadata: EntityMetadata,
  cascading: readonly Relation[],
  entities: ObjectLiteral[],
): Promise<void> {
  const names = cascading.map(({ propertyName }) => propertyName)
  const touched = [...names, ...metadata.primaryColumns.map(({ propertyName }) => propertyName)]
  const kept = entities.map((entity) =>
    Object.fromEntries(touched.filter((name) => name in entity).map((name) => [name, entity[name]])),
  )
  for (const entity of entities) for (const name of names) if (entity[name] !== undefined) entity[name] = undefined
  await Reflect.apply(EntityManager.prototype.remove, manager, [metadata.target, entities]).finally(() => {
    for (const [at, entity] of entities.entries()) Object.assign(entity, kept[at])
  })
}
