import type { TransactionTemplate } from '@vernal/starter-sql'
import type { EntityManager, EntityMetadata, ObjectLiteral } from 'typeorm'
import { removesOrphans } from '../mapping/relations.js'
import { prepareGraph } from './before-saving.js'
import { refuseEmptying } from './collections.js'
import { copiesAmong, refuseDoubleCounting, shareChanges, shareStamps } from './copies.js'
import type { Relation } from './fetch-plan.js'
import { relatedTo, removeWhole } from './removal.js'
import { idKeyOf, itemsOf, Snapshot, snapshots } from './snapshots.js'

type Written = ReadonlyMap<ObjectLiteral, EntityMetadata>

/** A collection from which something may have been taken. */
interface Thinned {
  readonly parent: ObjectLiteral
  readonly metadata: EntityMetadata
  readonly relation: Relation
  isGone(child: ObjectLiteral): boolean
}

/** Does what comes before and after TypeORM's own save, which `write` is. The caller has begun a transaction. */
export async function saveGraph(
  manager: EntityManager,
  transactions: Pick<TransactionTemplate, 'onRollback'>,
  roots: readonly [EntityMetadata, ObjectLiteral][],
  write: () => Promise<unknown>,
): Promise<void> {
  const { reached, written } = await prepareGraph(manager, roots)
  const copies = copiesAmong(written)
  const given = new Set(roots.map(([, entity]) => entity))
  for (const each of copies) refuseDoubleCounting(each, given)
  copies.forEach(shareChanges)
  transactions.onRollback(undoFor(reached))

  // An orphan goes first, which frees its unique values, unless it or what it leads to may be moving elsewhere.
  const moving = new Set(Array.from(reached, ([entity, metadata]) => metadata.name + idKeyOf(metadata, entity)))
  const later: Thinned[] = []
  for (const thinned of thinnedIn(written)) {
    const other = thinned.relation.inverseEntityMetadata
    const orphans = await orphansOf(manager, thinned)
    refuseEmptying(thinned.relation, thinned.parent, orphans.length)
    const isLeaf = !other.relations.some(({ isCascadeRemove }) => isCascadeRemove)
    const first = orphans.filter((orphan) => isLeaf && !moving.has(other.name + idKeyOf(other, orphan)))
    await removeWhole(manager, other, first)
    const left = new Set(orphans.filter((orphan) => !first.includes(orphan)).map((orphan) => idKeyOf(other, orphan)))
    if (left.size > 0) later.push({ ...thinned, isGone: (child) => left.has(idKeyOf(other, child)) })
  }
  await write()
  for (const thinned of later)
    await removeWhole(manager, thinned.relation.inverseEntityMetadata, await orphansOf(manager, thinned))

  copies.forEach(shareStamps)
  for (const [entity, metadata] of written) snapshots.set(entity, new Snapshot(entity, metadata))
}

function* thinnedIn(written: Written): Generator<Thinned> {
  for (const [parent, metadata] of written) {
    for (const relation of metadata.hasId(parent) ? metadata.oneToManyRelations : []) {
      const items = itemsOf(relation, parent)
      if (!items || !removesOrphans(relation)) continue
      const keyOf = (child: ObjectLiteral): string => idKeyOf(relation.inverseEntityMetadata, child)
      const present = new Set(items.map(keyOf))
      const taken = snapshots
        .get(parent)
        ?.membersOf(relation)
        ?.map(keyOf)
        .filter((key) => !present.has(key))
      if (taken?.length !== 0)
        yield {
          parent,
          metadata,
          relation,
          isGone: (child) => taken?.includes(keyOf(child)) ?? !present.has(keyOf(child)),
        }
    }
  }
}

/** As they are stored now, so one that has another parent by now is none. */
async function orphansOf(
  manager: EntityManager,
  { parent, metadata, relation, isGone }: Thinned,
): Promise<ObjectLiteral[]> {
  return (await relatedTo(manager, metadata, relation, [parent])).filter(isGone)
}

/** Takes back what a save fills in, so that the same entities can be saved again after a rollback. */
function undoFor(reached: Written): () => void {
  const before = Array.from(reached, ([entity, { columns }]) => {
    const filled = columns.filter(
      (each) =>
        !each.embeddedMetadata &&
        !each.isVirtual &&
        (each.isGenerated || each.isVersion || each.isCreateDate || each.isUpdateDate || each.relationMetadata),
    )
    return {
      entity,
      snapshot: snapshots.get(entity),
      values: filled.map(({ propertyName }) => [propertyName, entity[propertyName]]),
    }
  })
  return () => {
    for (const { entity, snapshot, values } of before) {
      for (const [name, value] of values) if (entity[name] !== value) entity[name] = value
      if (snapshot) snapshots.set(entity, snapshot)
      else snapshots.delete(entity)
    }
  }
}
