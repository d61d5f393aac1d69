import type { EntityMetadata, ObjectLiteral } from 'typeorm'
import { setRelation } from './instances.js'
import { comparable, idKeyOf, snapshots } from './snapshots.js'

/** Several objects for one row, as when two lines of an order have the same product. TypeORM saves only the first. */
export interface Copies {
  readonly metadata: EntityMetadata
  readonly entities: readonly ObjectLiteral[]
}

export function copiesAmong(written: ReadonlyMap<ObjectLiteral, EntityMetadata>): Copies[] {
  const rows = new Map<string, Copies & { entities: ObjectLiteral[] }>()
  for (const [entity, metadata] of written) {
    if (!metadata.hasId(entity)) continue
    const key = metadata.tablePath + idKeyOf(metadata, entity)
    const copies = rows.get(key) ?? { metadata, entities: [] }
    rows.set(key, copies)
    copies.entities.push(entity)
  }
  return [...rows.values()].filter(({ entities }) => entities.length > 1)
}

/** Two loaded copies that were each given 100 more look like one change, and the second 100 would be lost. */
export function refuseDoubleCounting({ metadata, entities }: Copies, given: ReadonlySet<ObjectLiteral>): void {
  const roots = entities.filter((entity) => given.has(entity))
  for (const column of roots.length > 1 ? metadata.columns.filter(({ relationMetadata }) => !relationMetadata) : []) {
    const changed = roots.filter((entity) => snapshots.get(entity)?.isUnchanged(entity, column) === false)
    const value: unknown = changed[1] && column.getEntityValue(changed[1])
    if (
      typeof value === 'number' ||
      typeof value === 'bigint' ||
      (typeof value === 'string' && /^-?\d+(\.\d+)?$/.test(value))
    )
      throw new Error(
        `This save is given two objects for one ${metadata.name}, and ${column.propertyPath} has been changed in both, so one change would be lost. Load it once.`,
      )
  }
}

/** Gives each copy what has been changed in any. */
export function shareChanges({ metadata, entities }: Copies): void {
  const conflict = (field: string): Error =>
    new Error(
      `This save reaches two objects for one ${metadata.name}, in which ${field} has been changed in different ways.`,
    )
  for (const column of metadata.columns.filter(({ relationMetadata }) => !relationMetadata)) {
    const changed = entities.filter((entity) => snapshots.get(entity)?.isUnchanged(entity, column) === false)
    if (new Set(changed.map((entity) => comparable(column.getEntityValue(entity, true)))).size > 1)
      throw conflict(column.propertyPath)
    const [source] = changed
    for (const entity of source ? entities : [])
      if (entity !== source) column.setEntityValue(entity, column.getEntityValue(source as ObjectLiteral))
  }
  for (const relation of metadata.relations.filter(({ isLazy }) => !isLazy)) {
    const changed = entities.filter(
      (entity) =>
        snapshots.get(entity)?.hasSameMembers(entity, relation) === false &&
        relation.getEntityValue(entity) !== undefined,
    )
    const values = [...new Set(changed.map((entity) => relation.getEntityValue(entity)))]
    const keysOf = (value: unknown): string =>
      [value ?? []]
        .flat()
        .map((item) => idKeyOf(relation.inverseEntityMetadata, item))
        .join()
    if (new Set(values.map(keysOf)).size > 1) throw conflict(relation.propertyPath)
    for (const entity of values.length > 0 ? entities : [])
      setRelation(relation, entity, Array.isArray(values[0]) ? [...values[0]] : values[0])
  }
}

/** After the save, each has the row's version and date. */
export function shareStamps({ metadata, entities }: Copies): void {
  for (const column of metadata.columns.filter(({ isVersion, isUpdateDate }) => isVersion || isUpdateDate)) {
    const [latest] = entities
      .flatMap((entity) => column.getEntityValue(entity) ?? [])
      .sort((a, b) => Number(b) - Number(a))
    if (latest !== undefined) for (const entity of entities) column.setEntityValue(entity, latest)
  }
}
