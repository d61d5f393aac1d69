import type { DatabaseVendor } from '@vernal/starter-sql'
import type { DataSource, EntityMetadata } from 'typeorm'
import type { ColumnMetadata } from 'typeorm/metadata/ColumnMetadata.js'
import { EntityMetadataBuilder } from 'typeorm/metadata-builder/EntityMetadataBuilder.js'
import { EntityMetadataValidator } from 'typeorm/metadata-builder/EntityMetadataValidator.js'
import { ApplyValueTransformers } from 'typeorm/util/ApplyValueTransformers.js'
import { type Class, StartupError } from 'vernal'
import type { ColumnMapping } from '../mapping/columns.js'
import { declarationsOf } from '../mapping/declarations.js'
import { memberOf, takesNull } from '../mapping/described.js'
import { fromColumn, toStored } from '../mapping/values.js'
import { saveOnlyChanges } from './changes.js'
import { isCollection, isLoadedByDefault, isOptional } from './fetch-plan.js'
import { constructLoaded, undefinedAsNull } from './instances.js'
import { SnapshotTaker } from './snapshots.js'
import { Stamps } from './stamps.js'

export type EntityColumn = ColumnMetadata

const mappings = new WeakMap<EntityColumn, ColumnMapping>()
const UNMAPPED: ColumnMapping = {
  label: 'a column',
  kind: 'any',
  family: 'other',
  isOptional: false,
}

/** A foreign key has the values of the column that it refers to. */
export function mappingOf(column: EntityColumn): ColumnMapping {
  return mappings.get(column) ?? (column.referencedColumn ? mappingOf(column.referencedColumn) : UNMAPPED)
}

/** Gives a data source these entities, and those that they refer to. */
export function addEntities(source: DataSource, classes: readonly Class[], vendor: DatabaseVendor): void {
  const declarations = declarationsOf(classes, { vendor, supportedTypes: source.driver.supportedDataTypes })
  const entities = refusing(() => new EntityMetadataBuilder(source, declarations.storage).build(declarations.entities))
  for (const column of entities.flatMap(({ columns }) => columns)) {
    const mapping = column.isVirtual ? undefined : declarations.mappingOf(column as never)
    if (mapping) mappings.set(column, mapping)
  }
  if (vendor === 'mysql') for (const entity of entities) shortenKeys(entity)
  Object.assign(source, {
    entityMetadatas: entities,
    entityMetadatasMap: new Map(entities.map((entity) => [entity.target, entity])),
    subscribers: [new Stamps(), new SnapshotTaker()],
  })
  const tables = entities.filter(({ tableType }) => tableType !== 'view')
  refusing(() => new EntityMetadataValidator().validateMany(tables, source.driver))
  refuseSharedTables(tables)
  convertValues(source)
  for (const entity of entities.filter(({ target }) => typeof target === 'function')) adaptInstances(entity)
  markEager(entities)
  saveOnlyChanges(source)
}

function refusing<T>(work: () => T): T {
  try {
    return work()
  } catch (cause) {
    if (cause instanceof StartupError) throw cause
    const problem = `TypeORM refuses the entities: ${(cause as Error).message}`
    throw new StartupError({ code: 'INVALID_ENTITY', problem, fix: 'Correct the entity that it names.' }, { cause })
  }
}

function refuseSharedTables(entities: readonly EntityMetadata[]): void {
  const owners = entities.filter(({ tableType, synchronize }) => tableType !== 'entity-child' && synchronize)
  for (const entity of owners) {
    const other = owners.find((each) => each !== entity && each.tablePath === entity.tablePath)
    if (!other) continue
    throw new StartupError({
      code: 'INVALID_ENTITY',
      problem: `${entity.name} and ${other.name} are both stored in the table ${entity.tablePath}.`,
      fix: "Give one of them another: @Entity('name'). For a second view of one table, write @Entity('name', { synchronize: false }).",
    })
  }
}

/** MySQL gives no key, index or plain default to text without a length. */
function shortenKeys({ columns, indices, uniques }: EntityMetadata): void {
  const indexed = [...indices, ...uniques].flatMap((each) => each.columns)
  for (const column of columns) {
    const isKey = column.isPrimary || column.referencedColumn !== undefined || indexed.includes(column)
    if (column.type === 'longtext' && (isKey || column.default !== undefined))
      Object.assign(column, { type: 'varchar', length: '255' })
  }
}

/** TypeORM's own conversions go by the process's time zone, and make whole numbers of fractions. */
function convertValues({ driver }: DataSource): void {
  const { preparePersistentValue, prepareHydratedValue } = driver
  driver.preparePersistentValue = (value, column): unknown => {
    const mapping = mappingOf(column)
    if (mapping.family === 'other') return preparePersistentValue.call(driver, value, column)
    return toStored(column.transformer ? ApplyValueTransformers.transformTo(column.transformer, value) : value, mapping)
  }
  driver.prepareHydratedValue = (value, column): unknown => {
    const mapping = mappingOf(column)
    if (mapping.family === 'other') return prepareHydratedValue.call(driver, value, column)
    return column.transformer
      ? ApplyValueTransformers.transformFrom(column.transformer, value)
      : fromColumn(value, mapping)
  }
}

function adaptInstances(entity: EntityMetadata): void {
  // TypeORM makes text of a generated id if its column is a bigint.
  for (const column of entity.generatedColumns)
    column.createValueMap = column.createValueMap.bind(Object.create(column, { type: { value: 'integer' } }))
  const optional = entity.columns.filter((column) => mappings.get(column)?.isOptional)
  const loaded = optional.length > 0 ? new WeakSet<object>() : undefined
  constructLoaded(entity, loaded)
  for (const column of optional)
    undefinedAsNull(column, (each) => column.isSelect && each instanceof (entity.target as Class) && !loaded?.has(each))
  for (const relation of entity.relations) {
    const type = memberOf(relation)?.type
    if (type && !isCollection(relation) && isOptional(relation) && !takesNull(type)) undefinedAsNull(relation)
  }
}

/** For the `EntityManager`, which cannot stop at a circle. Of relations that lead to each other, the collection wins. */
function markEager(entities: readonly EntityMetadata[]): void {
  const leadsTo = (from: EntityMetadata, to: EntityMetadata): boolean =>
    from === to || from.eagerRelations.some((relation) => leadsTo(relation.inverseEntityMetadata, to))
  const wanted = entities.flatMap(({ relations }) => relations.filter(isLoadedByDefault))
  for (const relation of wanted.toSorted((a, b) => Number(isCollection(b)) - Number(isCollection(a)))) {
    relation.isEager = !leadsTo(relation.inverseEntityMetadata, relation.entityMetadata)
    if (relation.isEager) relation.entityMetadata.eagerRelations.push(relation)
  }
}
