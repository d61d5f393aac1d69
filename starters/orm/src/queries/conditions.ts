import type { DatabaseVendor } from '@vernal/starter-sql'
import { ApplyValueTransformers } from 'typeorm/util/ApplyValueTransformers.js'
import { type EntityColumn, mappingOf } from '../engine/model.js'
import { isOfKind, toColumn } from '../mapping/values.js'
import type { Criterion, Operator } from './method-name.js'
import type { Path } from './paths.js'
import { ANY, ESCAPE, type Pattern, patternOf, toGlob, toLike } from './patterns.js'

/** A statement that a condition is written into. */
export interface Statement {
  readonly vendor: DatabaseVendor
  column(path: Pick<Path, 'relations' | 'column'>): string
  /** Gives the placeholder for a value. */
  bind(name: string, value: unknown): string
}

/** A method's argument. */
export interface Argument {
  readonly name: string
  /** Such as `title of Books.findByTitle()`. */
  readonly label: string
  readonly value: unknown
}

/** SQLite takes 32,766 values in one statement. */
const LONGEST_LIST = 30_000
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i

const COMPARISONS: Partial<Record<Operator, string>> = {
  lessThan: '<',
  lessThanEqual: '<=',
  greaterThan: '>',
  greaterThanEqual: '>=',
}
const TESTS: Partial<Record<Operator, string>> = {
  null: 'IS NULL',
  empty: 'IS NULL',
  notNull: 'IS NOT NULL',
  notEmpty: 'IS NOT NULL',
}
const PATTERNS: Partial<Record<Operator, (text: string) => Pattern>> = {
  like: patternOf,
  notLike: patternOf,
  startingWith: (text) => [text, ANY],
  endingWith: (text) => [ANY, text],
  containing: (text) => [ANY, text, ANY],
  notContaining: (text) => [ANY, text, ANY],
}

export function argumentCountOf(operator: Operator): number {
  return operator === 'between' ? 2 : operator in TESTS || operator === 'true' || operator === 'false' ? 0 : 1
}

/** On a collection, `Containing` asks for a member. */
export const matchesText = ({ operator, path }: Criterion): boolean => operator in PATTERNS && !path.endsAtRelation

export function listOf({ value, label }: Argument): unknown[] {
  if (!Array.isArray(value) && !(value instanceof Set)) throw new TypeError(`The argument ${label} is no array.`)
  const items = [...value]
  if (items.length <= LONGEST_LIST) return items
  throw new RangeError(`The argument ${label} has more than ${LONGEST_LIST} items.`)
}

/** One criterion with its arguments, as SQL. */
export function conditionOf(criterion: Criterion, [first, second]: readonly Argument[], statement: Statement): string {
  const { path, operator } = criterion
  const column = statement.column(path)
  const ignoresCase = criterion.ignoresCase !== false && mappingOf(path.column).family === 'text'
  const not = operator.startsWith('not') ? 'NOT ' : ''
  const folded = (sql: string): string => (ignoresCase ? `LOWER(${sql})` : sql)
  const operand = (argument: Argument): string =>
    folded(placeholder(path.column, argument.name, stored(path, argument), statement))
  const matching = (pattern: Pattern, { name }: Argument): string =>
    statement.vendor === 'sqlite'
      ? `${column} ${not}GLOB ${statement.bind(name, toGlob(pattern, ignoresCase))}`
      : `${folded(column)} ${not}LIKE ${folded(statement.bind(name, toLike(pattern)))} ${ESCAPE}`
  // SQLite's LOWER knows only ASCII.
  const needsPattern = ignoresCase && statement.vendor === 'sqlite'

  if (!first)
    return `${column} ${TESTS[operator] ?? `= ${statement.bind(operator, toColumn(operator === 'true', mappingOf(path.column)))}`}`
  if (second) return `${folded(column)} BETWEEN ${operand(first)} AND ${operand(second)}`
  if (matchesText(criterion)) return matching(PATTERNS[operator]?.(String(stored(path, first))) as Pattern, first)
  if (operator === 'in' || operator === 'notIn') {
    const items = listOf(first).map((value) => ({ ...first, value }))
    if (items.length === 0) return not ? '1 = 1' : '1 = 0'
    if (!needsPattern) return `${folded(column)} ${not}IN (${items.map(operand).join(', ')})`
    return `(${items.map((item) => matching([String(stored(path, item))], item)).join(not ? ' AND ' : ' OR ')})`
  }
  const comparison = COMPARISONS[operator]
  if (!comparison && first.value === null) return `${column} IS ${not}NULL`
  if (!comparison && needsPattern) return matching([String(stored(path, first))], first)
  return `${folded(column)} ${comparison ?? (not ? '<>' : '=')} ${operand(first)}`
}

/** Refuses what is no value of the column's, so that no mistake can make a query find more. */
function stored({ column, endsAtRelation }: Path, { value, label }: Argument): unknown {
  const mapping = mappingOf(column)
  if (value === undefined || value === null)
    throw new TypeError(`The argument ${label} is or has ${value}, which nothing can be compared with.`)
  const own: unknown = endsAtRelation ? column.getEntityValue(Object(value)) : value
  if (own === undefined || own === null) throw new TypeError(`The argument ${label} is no entity that has been saved.`)
  if (!isOfKind(own, mapping.kind)) throw new TypeError(`The argument ${label} is not of the type of ${mapping.label}.`)
  return toColumn(column.transformer ? ApplyValueTransformers.transformTo(column.transformer, own) : own, mapping)
}

/** PostgreSQL fails on a value that its column could not hold, where the others find nothing. */
function placeholder(column: EntityColumn, name: string, value: unknown, { vendor, bind }: Statement): string {
  const { family } = mappingOf(column)
  if (family === 'uuid' && vendor === 'postgresql' && !UUID.test(String(value))) return 'NULL'
  const isNumeric = typeof value === 'number' || typeof value === 'bigint'
  if (vendor !== 'postgresql' || !isNumeric || family === 'other' || /^(real|float4)$/.test(String(column.type)))
    return bind(name, value)
  const fitsBigint = typeof value === 'bigint' ? BigInt.asIntN(64, value) === value : Number.isSafeInteger(value)
  return `CAST(${bind(name, value)} AS ${fitsBigint ? 'bigint' : 'numeric'})`
}
