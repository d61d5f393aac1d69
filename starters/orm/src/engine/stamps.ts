import type {
  EntityMetadata,
  EntitySubscriberInterface,
  InsertEvent,
  ObjectLiteral,
  RemoveEvent,
  UpdateEvent,
} from 'typeorm'
import { OptimisticLockError } from '../errors/repository-errors.js'
import { quotePath } from './driver.js'

export function conflictIn({ name }: EntityMetadata): OptimisticLockError {
  return new OptimisticLockError(`This ${name} has been changed or deleted since it was read.`)
}

/**
 * Sets dates and versions, and checks versions. TypeORM leaves the first to a column's default, which a table need
 * not have, and only counts versions up.
 */
export class Stamps implements EntitySubscriberInterface {
  beforeInsert({ entity, metadata }: InsertEvent<ObjectLiteral>): void {
    const now = new Date()
    for (const column of metadata.columns) {
      const value: unknown = column.getEntityValue(entity)
      if (column.generationStrategy === 'increment') {
        // It would come back to life, and on PostgreSQL under another id.
        if (value) throw conflictIn(metadata)
        column.setEntityValue(entity, undefined)
      } else if (column.generationStrategy === 'uuid' && !value) column.setEntityValue(entity, undefined)
      else if (column.isVersion) {
        if (value && metadata.hasId(entity)) throw conflictIn(metadata)
        // TypeORM then writes 1, and the entity gets that only if its row is stored.
        column.setEntityValue(entity, undefined)
      } else if ((column.isCreateDate || column.isUpdateDate) && !value) column.setEntityValue(entity, new Date(now))
    }
  }

  beforeUpdate(event: UpdateEvent<ObjectLiteral>): Promise<void> | undefined {
    const { entity, databaseEntity, metadata } = event
    // A query builder's update has read no row.
    if (!entity || !databaseEntity) return undefined
    metadata.updateDateColumn?.setEntityValue(entity, new Date())
    return metadata.versionColumn && claim(event, entity)
  }

  beforeRemove(event: RemoveEvent<ObjectLiteral>): Promise<void> | undefined {
    return event.entity && event.metadata.versionColumn && claim(event, event.entity)
  }
}

/** Locks the row until the transaction ends, if it still has the entity's version. */
async function claim(
  { metadata, manager }: Pick<UpdateEvent<ObjectLiteral>, 'metadata' | 'manager'>,
  entity: ObjectLiteral,
): Promise<void> {
  const column = metadata.versionColumn as NonNullable<EntityMetadata['versionColumn']>
  const version: unknown = column.getEntityValue(entity)
  if (version === undefined || version === null)
    throw new OptimisticLockError(
      `This ${metadata.name} is stored already, and cannot be changed without its ${column.propertyName}.`,
    )
  const { driver } = manager.dataSource
  const columns = [...metadata.primaryColumns, column]
  const where = columns.map((each, at) => `${driver.escape(each.databaseName)} = ${driver.createParameter('', at)}`)
  const values = columns.map((each) => driver.preparePersistentValue(each.getEntityValue(entity), each))
  const table = quotePath(manager.dataSource, metadata.tablePath)
  const name = driver.escape(column.databaseName)
  const sql = `UPDATE ${table} SET ${name} = ${name} WHERE ${where.join(' AND ')}`
  const { affected } = await manager.dataSource.createQueryRunner().query(sql, values, true)
  if (affected === 0) throw conflictIn(metadata)
}
