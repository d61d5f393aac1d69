import type { EntityMetadata } from 'typeorm'
import type { RelationMetadata } from 'typeorm/metadata/RelationMetadata.js'
import { memberOf, takesUndefined } from '../mapping/described.js'
import { writtenOptionsOf } from '../mapping/relations.js'

export type Relation = RelationMetadata

/** The relations that are loaded with an entity, each as the way to it. A way comes after its beginning. */
export type FetchPlan = readonly (readonly Relation[])[]

export const isCollection = (relation: Relation): boolean => relation.isOneToMany || relation.isManyToMany

export function isOptional(relation: Relation): boolean {
  const type = memberOf(relation)?.type
  return type !== undefined && takesUndefined(type)
}

/** As in JPA, a single entity is loaded. Nothing loads a collection later, so it is too, unless its type is optional. */
export function isLoadedByDefault(relation: Relation): boolean {
  const given = writtenOptionsOf(relation).eager
  return !relation.isLazy && (given ?? !(isCollection(relation) && isOptional(relation)))
}

/** Follows the wanted relations below `start`, but none twice, and none straight back to where it came from. */
export function planFrom(
  metadata: EntityMetadata,
  isWanted: (relation: Relation) => boolean,
  start: readonly Relation[] = [],
  onCut: (way: readonly Relation[]) => void = () => undefined,
): FetchPlan {
  return metadata.relations.filter(isWanted).flatMap((relation) => {
    const way = [...start, relation]
    const leadsBack = start.at(-1)?.inverseRelation === relation && (!isCollection(relation) || relation.isManyToMany)
    if (!leadsBack && !start.includes(relation))
      return [way, ...planFrom(relation.inverseEntityMetadata, isWanted, way, onCut)]
    onCut(way)
    return []
  })
}

/** A sentence for each relation that is left out somewhere, although its type says that it is always there. */
export function brokenPromises(entities: readonly EntityMetadata[]): string[] {
  const warnings = new Map<Relation, string>()
  for (const entity of entities) {
    planFrom(entity, isLoadedByDefault, [], (way) => {
      const relation = way.at(-1) as Relation
      const field = `${relation.entityMetadata.name}.${relation.propertyName}`
      const path = [entity.name, ...way.map((each) => each.propertyName)].join('.')
      if (isOptional(relation) || warnings.has(relation)) return
      warnings.set(
        relation,
        `${path} is not loaded, because it leads in a circle. Write ${field} with a "?", so that its type says so.`,
      )
    })
  }
  return [...warnings.values()]
}
