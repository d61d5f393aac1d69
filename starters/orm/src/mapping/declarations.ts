import { getMetadataArgsStorage } from 'typeorm'
import { MetadataArgsStorage } from 'typeorm/metadata-args/MetadataArgsStorage.js'
import type { Class } from 'vernal'
import { type ColumnMapping, completeColumn, type Dialect } from './columns.js'
import { type Field, isOrExtends, isSameField, requireTypes } from './described.js'
import { completeRelation, inverseOf, isEntity, isMarkedOwner, relationsOf, targetOf } from './relations.js'

/** What the decorators of some entities say, completed for one kind of database. */
export interface Declarations {
  readonly entities: Class[]
  readonly storage: MetadataArgsStorage
  mappingOf(field: Field): ColumnMapping | undefined
}

/** TypeORM's own storage belongs to the whole process, in which applications may use different databases. */
export function declarationsOf(found: readonly Class[], dialect: Dialect): Declarations {
  const shared = getMetadataArgsStorage()
  const entities = new Set(found)
  for (const entity of entities) {
    requireTypes(entity)
    for (const relation of relationsOf(entity)) entities.add(targetOf(relation))
    if (
      isEntity(Object.getPrototypeOf(entity)) &&
      shared.tables.some((each) => each.target === entity && each.type === 'entity-child')
    )
      entities.add(Object.getPrototypeOf(entity))
  }
  const holders = new Set(entities)
  for (const holder of holders)
    for (const { target, type } of shared.embeddeds)
      if (isOrExtends(holder, target as Class)) holders.add(type() as Class)
  const isOurs = ({ target }: Field): boolean => [...holders].some((holder) => isOrExtends(holder, target as Class))

  const columns = shared.columns
    .filter(isOurs)
    .map((column) =>
      completeColumn(column, shared.generations.find((each) => isSameField(each, column))?.strategy, dialect),
    )
  const relations = shared.relations.filter(isOurs)
  // A relation with one side is owned by it, and need not say so.
  const owners = (type: string): Field[] =>
    relations
      .filter((each) => each.relationType === type && !isMarkedOwner(each) && !inverseOf(each))
      .map(({ target, propertyName }) => ({ target, propertyName }))
  const storage = Object.assign(new MetadataArgsStorage(), shared, {
    columns: columns.map(([column]) => column),
    relations: relations.map(completeRelation),
    joinColumns: [...shared.joinColumns, ...owners('one-to-one')],
    joinTables: [...shared.joinTables, ...owners('many-to-many')],
  })
  return {
    entities: [...entities],
    storage,
    mappingOf: (field) => columns.find(([column]) => isSameField(field, column))?.[1],
  }
}
