import type { EntityMetadata, EntitySubscriberInterface, InsertEvent, LoadEvent, ObjectLiteral } from 'typeorm'
import type { ColumnMetadata } from 'typeorm/metadata/ColumnMetadata.js'
import { isCollection, type Relation } from './fetch-plan.js'

/** What an entity's collection has held since it was read. */
export interface Members {
  /** At any time. */
  readonly ever: readonly ObjectLiteral[]
  /** At every save. */
  readonly always: readonly ObjectLiteral[]
}

/** A value in a form that `===` compares, and that a change to the value itself does not reach. */
function comparable(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value
  if (value instanceof Date) return value.getTime()
  // Bytes may be many, and count as changed.
  if (ArrayBuffer.isView(value)) return Number.NaN
  return JSON.stringify(value, (_key, item) => (typeof item === 'bigint' ? `${item}n` : item))
}

export function idKeyOf({ primaryColumns }: EntityMetadata, entity: ObjectLiteral): string {
  return JSON.stringify(primaryColumns.map((column) => String(comparable(column.getEntityValue(entity)))))
}

/**
 * What an entity was like when it was read, so that saving it undoes nobody else's changes. What has once differed
 * counts as changed for good, since the save that wrote it may be rolled back.
 */
export class Snapshot {
  readonly #columns: readonly ColumnMetadata[]
  readonly #values: unknown[]
  #changed: Set<ColumnMetadata> | undefined
  #members: Map<Relation, Members> | undefined

  /** Without `isRead`, all of its columns count as changed. */
  constructor(entity: ObjectLiteral, { columns, relations }: EntityMetadata, isRead: boolean) {
    this.#columns = columns
    this.#values = columns.map((column) => comparable(column.getEntityValue(entity, true)))
    if (!isRead) this.#changed = new Set(columns)
    for (const relation of relations) {
      const items: unknown = isCollection(relation) && !relation.isLazy && relation.getEntityValue(entity)
      if (!Array.isArray(items)) continue
      const copy = [...items]
      this.#members ??= new Map()
      this.#members.set(relation, { ever: copy, always: isRead ? copy : [] })
    }
  }

  /** As of the last look. */
  had(column: ColumnMetadata, value: unknown): boolean {
    return this.#values[this.#columns.indexOf(column)] === comparable(value)
  }

  isUnchanged(entity: ObjectLiteral, column: ColumnMetadata): boolean {
    const value: unknown = column.getEntityValue(entity, true)
    if (!this.had(column, value)) this.#changed = (this.#changed ?? new Set<ColumnMetadata>()).add(column)
    this.#values[this.#columns.indexOf(column)] = comparable(value)
    return !this.#changed?.has(column)
  }

  /** Takes note of what a collection holds now. Nothing, if it was not read. */
  membersWith(relation: Relation, items: readonly ObjectLiteral[]): Members | undefined {
    const before = this.#members?.get(relation)
    if (!before) return undefined
    const present = new Set(items)
    const now = {
      ever: [...new Set([...before.ever, ...items])],
      always: before.always.filter((item) => present.has(item)),
    }
    this.#members?.set(relation, now)
    return now
  }
}

export const snapshots: WeakMap<ObjectLiteral, Snapshot> = new WeakMap()

export class SnapshotTaker implements EntitySubscriberInterface {
  afterLoad(entity: ObjectLiteral, event?: LoadEvent<ObjectLiteral>): void {
    if (event) snapshots.set(entity, new Snapshot(entity, event.metadata, true))
  }

  afterInsert({ entity, metadata }: InsertEvent<ObjectLiteral>): void {
    if (entity) snapshots.set(entity, new Snapshot(entity, metadata, false))
  }
}
