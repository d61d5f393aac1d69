// TypeORM saves the difference between an entity and its row. Here that is narrowed to what has changed in the entity.
import type { DataSource, ObjectLiteral, QueryRunner } from 'typeorm'
import type { Subject } from 'typeorm/persistence/Subject.js'
import { SubjectChangedColumnsComputer } from 'typeorm/persistence/SubjectChangedColumnsComputer.js'
import { SubjectDatabaseEntityLoader } from 'typeorm/persistence/SubjectDatabaseEntityLoader.js'
import { settleRelations } from './collections.js'
import type { Relation } from './fetch-plan.js'
import { snapshots } from './snapshots.js'

type Stored = Subject & { entity: ObjectLiteral; databaseEntity: ObjectLiteral }

const { compute } = SubjectChangedColumnsComputer.prototype
const { load } = SubjectDatabaseEntityLoader.prototype
const ours = new WeakSet<DataSource>()

const isStored = (subject: Subject): subject is Stored =>
  subject.entity !== undefined && subject.databaseEntity !== undefined && ours.has(subject.metadata.dataSource)

/** These classes belong to the whole process, so any other data source is left as TypeORM has it. */
export function saveOnlyChanges(source: DataSource): void {
  ours.add(source)
  SubjectChangedColumnsComputer.prototype.compute = function (subjects): void {
    compute.call(this, subjects)
    for (const subject of subjects.filter(isStored)) dropUnchanged(subject)
  }
  SubjectDatabaseEntityLoader.prototype.load = async function (operation): Promise<void> {
    await load.call(this, operation)
    const { subjects, queryRunner } = this as unknown as { subjects: Subject[]; queryRunner: QueryRunner }
    if (operation === 'save' && ours.has(queryRunner.dataSource)) await settleRelations(subjects, queryRunner.manager)
  }
}

function dropUnchanged(subject: Stored): void {
  const { entity, databaseEntity, metadata, parentSubject, entityWithFulfilledIds = {} } = subject
  const snapshot = snapshots.get(entity)
  // The entity that is being saved must have the current version, even if only its collections have changed.
  const columns = metadata.columns.filter(
    (column) => snapshot?.isUnchanged(entity, column) && !(column.isVersion && !parentSubject),
  )
  // To TypeORM, a relation that was null and still is has changed.
  const isStillNull = (relation: Relation): boolean =>
    relation.getEntityValue(entityWithFulfilledIds) === null &&
    relation.joinColumns.every((key) => (key.getEntityValue(databaseEntity) ?? null) === null)
  const relations = metadata.relationsWithJoinColumns.filter((relation) => {
    const related: ObjectLiteral | null | undefined = relation.getEntityValue(entity)
    const isUnsaved = related && !relation.inverseEntityMetadata.hasId(related)
    return isStillNull(relation) || (!isUnsaved && relation.joinColumns.every((key) => columns.includes(key)))
  })
  subject.diffColumns = subject.diffColumns.filter((column) => !columns.includes(column))
  subject.diffRelations = subject.diffRelations.filter((relation) => !relations.includes(relation))
  subject.changeMaps = subject.changeMaps.filter(({ column, relation, value }) =>
    // A collection that has taken the entity in sets the relation to something else.
    relation
      ? !relations.includes(relation) || value !== relation.getEntityValue(entity)
      : !column || !columns.includes(column),
  )
}
