import type { EntityMetadata } from 'typeorm'
import { didYouMean } from 'vernal'
import { isCollection, type Relation } from '../engine/fetch-plan.js'
import { type EntityColumn, mappingOf } from '../engine/model.js'
import { InvalidSortError } from '../errors/repository-errors.js'
import { Sort, type SortOrder } from '../paging/sort.js'

/** The way from an entity to a column. One that ends at a relation has the column of the other entity's id. */
export interface Path {
  /** Such as `author.name`. */
  readonly text: string
  readonly relations: readonly Relation[]
  readonly column: EntityColumn
  readonly endsAtRelation: boolean
}

export interface Order {
  readonly path: Pick<Path, 'relations' | 'column'>
  readonly isDescending: boolean
  readonly ignoresCase?: boolean | undefined
}

const MOST_RELATIONS = 3
const MOST_ORDERS = 10

/** The paths of an entity's own columns and relations, after the relations that have led to it. */
export function pathsAt(entity: EntityMetadata, relations: readonly Relation[] = []): Path[] {
  const textOf = (last: { propertyPath: string }): string =>
    [...relations, last].map((each) => each.propertyPath).join('.')
  const columns = entity.columns.filter(({ isVirtual, isVirtualProperty }) => !isVirtual && !isVirtualProperty)
  const onward = relations.length < MOST_RELATIONS ? entity.relations : []
  return [
    ...columns.map((column) => ({ text: textOf(column), relations, column, endsAtRelation: false })),
    ...onward.map((relation) => ({
      text: textOf(relation),
      relations: [...relations, relation],
      column: relation.inverseEntityMetadata.primaryColumns[0] as EntityColumn,
      endsAtRelation: true,
    })),
  ]
}

export function pathsBelow({ relations, endsAtRelation }: Path): Path[] {
  return endsAtRelation ? pathsAt((relations.at(-1) as Relation).inverseEntityMetadata, relations) : []
}

function findPath(paths: readonly Path[], text: string): Path | undefined {
  const beginning = paths.find((path) => text.startsWith(`${path.text}.`))
  return paths.find((path) => path.text === text) ?? (beginning && findPath(pathsBelow(beginning), text))
}

export const crossesCollection = ({ relations }: Pick<Path, 'relations'>): boolean => relations.some(isCollection)

export function isSortable(path: Path): boolean {
  return !crossesCollection(path) && !['json', 'bytes'].includes(mappingOf(path.column).family)
}

/** A sort often comes from a request. */
export function checkedOrders(sort: Sort): readonly SortOrder[] {
  if (!(sort instanceof Sort)) throw new TypeError('A sort is made with Sort.by().')
  if (sort.orders.length <= MOST_ORDERS) return sort.orders
  throw new InvalidSortError(`A sort can have at most ${MOST_ORDERS} properties.`)
}

export function unsortable(property: string, known: readonly string[]): InvalidSortError {
  const shown = String(property).slice(0, 100)
  return new InvalidSortError(`There is no property ${JSON.stringify(shown)} to sort by.${didYouMean(shown, known)}`)
}

export function ordersOf(sort: Sort, own: readonly Path[]): Order[] {
  // The order of a column that is never selected, such as a password's, would give its values away.
  const isAllowed = (path: Path): boolean => isSortable(path) && path.column.isSelect
  return checkedOrders(sort).map(({ property, direction, ignoreCase }) => {
    const path = findPath(own, String(property))
    if (path && isAllowed(path)) return { path, isDescending: direction === 'desc', ignoresCase: ignoreCase }
    throw unsortable(
      property,
      own.filter(isAllowed).map(({ text }) => text),
    )
  })
}
