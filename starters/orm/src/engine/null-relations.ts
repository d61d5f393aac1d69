import type { Subject } from 'typeorm/persistence/Subject.js'
import { SubjectChangedColumnsComputer } from 'typeorm/persistence/SubjectChangedColumnsComputer.js'

interface Computer {
  computeDiffRelationalColumns(all: Subject[], subject: Subject): void
}

const computer = SubjectChangedColumnsComputer.prototype as unknown as Computer
const { computeDiffRelationalColumns } = computer

/** To TypeORM, a relation that was null and still is has changed, so every save would raise the entity's version. */
export function ignoreUnchangedNulls(): void {
  computer.computeDiffRelationalColumns = function (all, subject): void {
    computeDiffRelationalColumns.call(this, all, subject)
    const { databaseEntity: stored, entityWithFulfilledIds: given } = subject
    if (!stored || !given) return
    const unchanged = subject.diffRelations.filter(
      (each) =>
        each.getEntityValue(given) === null &&
        each.joinColumns.every((key) => (key.getEntityValue(stored) ?? null) === null),
    )
    subject.diffRelations = subject.diffRelations.filter((each) => !unchanged.includes(each))
    subject.changeMaps = subject.changeMaps.filter(
      ({ relation, value }) => value !== null || !relation || !unchanged.includes(relation),
    )
  }
}
