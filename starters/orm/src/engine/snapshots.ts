import type { EntityMetadata, EntitySubscriberInterface, LoadEvent, ObjectLiteral } from 'typeorm'
import type { ColumnMetadata } from 'typeorm/metadata/ColumnMetadata.js'
import { isCollection, type Relation } from './fetch-plan.js'

/** A value in a form that `===` compares, and that a change to the value itself does not reach. */
export function comparable(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value
  if (value instanceof Date) return value.getTime()
  if (value instanceof Uint8Array) return Buffer.from(value.buffer, value.byteOffset, value.length).toString('latin1')
  return JSON.stringify(value, (_key, item) => (typeof item === 'bigint' ? `${item}n` : item))
}

export function idKeyOf({ primaryColumns }: EntityMetadata, entity: ObjectLiteral): string {
  return JSON.stringify(primaryColumns.map((column) => String(comparable(column.getEntityValue(entity)))))
}

/** What a relation holds, as a list. Nothing, if it is not loaded. */
export function itemsOf(relation: Relation, entity: ObjectLiteral): ObjectLiteral[] | undefined {
  const value: unknown = relation.isLazy ? undefined : relation.getEntityValue(entity)
  return value === undefined ? undefined : ([value ?? []].flat() as ObjectLiteral[])
}

/** What an entity was like when it was last read or saved, so that saving it undoes nobody else's changes. */
export class Snapshot {
  readonly #columns: readonly ColumnMetadata[]
  readonly #values: readonly unknown[]
  readonly #members: Map<Relation, readonly ObjectLiteral[] | undefined> | undefined

  constructor(entity: ObjectLiteral, { columns, relations }: EntityMetadata) {
    this.#columns = columns
    this.#values = columns.map((column) => comparable(column.getEntityValue(entity, true)))
    if (relations.length > 0)
      this.#members = new Map(
        relations.map((relation) => [relation, itemsOf(relation, entity) ?? (isCollection(relation) ? [] : undefined)]),
      )
  }

  had(column: ColumnMetadata, value: unknown): boolean {
    return this.#values[this.#columns.indexOf(column)] === comparable(value)
  }

  isUnchanged(entity: ObjectLiteral, column: ColumnMetadata): boolean {
    return this.had(column, column.getEntityValue(entity, true))
  }

  /** What the caller has seen in a relation. Nothing, if all that is stored is to be replaced. */
  membersOf(relation: Relation): readonly ObjectLiteral[] | undefined {
    return this.#members?.get(relation)
  }

  hasSameMembers(entity: ObjectLiteral, relation: Relation): boolean {
    const [before, now] = [this.membersOf(relation), itemsOf(relation, entity) ?? []]
    return before?.length === now.length && now.every((item, at) => item === before[at])
  }

  /** Makes the next save replace a collection, whether or not it was loaded. */
  forget(relation: Relation): void {
    if (isCollection(relation)) this.#members?.set(relation, undefined)
  }
}

export const snapshots: WeakMap<ObjectLiteral, Snapshot> = new WeakMap()

export class SnapshotTaker implements EntitySubscriberInterface {
  afterLoad(entity: ObjectLiteral, event?: LoadEvent<ObjectLiteral>): void {
    if (event) snapshots.set(entity, new Snapshot(entity, event.metadata))
  }
}
