import type { DatabaseVendor } from '@vernal/starter-sql'
import type { ColumnOptions, ColumnType } from 'typeorm'
import type { ColumnMetadataArgs } from 'typeorm/metadata-args/ColumnMetadataArgs.js'
import type { TypeDescription } from 'vernal'
import { type Family, familiesFor, familyOf, isWhole, type Kind, kindOf, lostInJson, typeFor } from './column-types.js'
import { invalidField, labelOf, present, takesNull, takesUndefined, typeOf } from './described.js'

/** How a field's values relate to its column's. */
export interface ColumnMapping {
  readonly label: string
  /** With a transformer it is `any`. */
  readonly kind: Kind
  readonly family: Family
  /** Whether the entity states a length or a precision. */
  readonly isSized?: boolean | undefined
  /** Whether the field has `undefined` where the column has NULL. */
  readonly isOptional: boolean
  readonly precision?: number | undefined
  readonly scale?: number | undefined
  readonly length?: number | undefined
}

export interface Dialect {
  readonly vendor: DatabaseVendor
  readonly supportedTypes: readonly ColumnType[]
}

const MODES: Readonly<Record<string, Family>> = {
  createDate: 'instant',
  updateDate: 'instant',
  deleteDate: 'instant',
  version: 'integer',
}

/** Completes what a decorator has said about a column, from the type of its field. */
export function completeColumn(
  column: ColumnMetadataArgs,
  generation: string | undefined,
  dialect: Dialect,
): [ColumnMetadataArgs, ColumnMapping] {
  const { options, mode } = column
  const declared = typeOf(column)
  const given = typeof options.type === 'string' ? options.type : undefined
  if (!given && !(mode in MODES) && !generation && (options.transformer || present(declared).kind === 'unsupported')) {
    const why = options.transformer ? 'has a transformer' : 'has a type that is no data'
    throw invalidField(column, `${why}, so the type of its column is unknown.`, "Name it: @Column('text').")
  }
  const kind = options.transformer ? 'any' : kindOf(declared)
  const isCounted = generation === 'increment' || (kind === 'number' && (options.primary === true || isWhole(declared)))
  const inferred = MODES[mode] ?? (isCounted ? 'integer' : (familiesFor(kind)[0] as Family))
  const family = options.array ? 'other' : given ? familyOf(given) : inferred
  if (!options.transformer) requireFit(column, declared, family)

  // A "?" on what the database fills in only says that a new entity lacks it.
  const isFilled = options.primary === true || generation !== undefined || mode in MODES
  const takesNone = options.default === undefined ? declared.kind === 'nullable' : takesNull(declared)
  const nullable = mode === 'deleteDate' || (options.nullable ?? (takesNone && !isFilled))
  if (options.nullable && declared.kind !== 'nullable' && kindOf(declared) !== 'any')
    throw invalidField(
      column,
      'is nullable, and its type is not.',
      'Add "| null" to its type, and leave "nullable" out.',
    )
  const completed: ColumnOptions = {
    ...options,
    ...typeOptions(options, given, family, declared, dialect),
    nullable,
    // For the rows that are there when it is added, and those of a data.sql.
    ...(mode === 'version' && { default: 1 }),
    ...(mode === 'createDate' && { update: false }),
    // TypeORM puts a default between quotes as it is.
    ...(typeof options.default === 'string' && { default: escaped(options.default, dialect.vendor) }),
  }
  const mapping = {
    label: labelOf(column),
    kind,
    family,
    isSized: family === 'decimal' ? options.precision !== undefined : completed.length !== undefined,
    length: completed.length === undefined ? undefined : Number(completed.length),
    isOptional: nullable && takesUndefined(declared) && !takesNull(declared),
    precision: options.precision ?? undefined,
    scale: options.scale,
  }
  return [{ ...column, options: completed }, mapping]
}

function escaped(text: string, vendor: DatabaseVendor): string {
  return (vendor === 'mysql' ? text.replaceAll('\\', '\\\\') : text).replaceAll("'", "''")
}

function requireFit(column: ColumnMetadataArgs, declared: TypeDescription, family: Family): void {
  if (!familiesFor(kindOf(declared)).includes(family)) {
    const problem = `has a type that a column for ${family} values cannot give.`
    throw invalidField(column, problem, 'Change one of the two types, or give the column a transformer.')
  }
  const lost = family === 'json' ? lostInJson(declared) : undefined
  if (!lost) return
  throw invalidField(
    column,
    `would be stored as JSON, which does not give back an instance of ${lost}.`,
    'Use plain objects, arrays, text and numbers in it. For an entity, declare a relation. For a class whose fields are columns, write @Column(() => TheClass).',
  )
}

/** A type that only other databases know gives way to this one's type of the same family. */
function typeOptions(
  options: ColumnOptions,
  given: string | undefined,
  family: Family,
  declared: TypeDescription,
  { vendor, supportedTypes }: Dialect,
): ColumnOptions {
  if (family === 'other') return given === 'enum' && vendor === 'sqlite' ? { type: 'simple-enum' } : {}
  // MySQL's float has half the digits of the others', and SQLite's jsonb is not text.
  const isOwn =
    supportedTypes.includes(given as ColumnType) &&
    given !== 'float' &&
    !(vendor === 'sqlite' && (given === 'jsonb' || options.primary))
  const length = options.length ?? (family === 'text' ? present(declared).limits?.maxLength : undefined)
  const isShort = family === 'text' && length !== undefined && Number(length) <= 4000 && !/text/.test(given ?? '')
  const type = (isOwn ? given : isShort ? 'varchar' : typeFor(family, vendor)) as ColumnType
  const sized = { type, ...(family === 'text' && { length: /char/.test(String(type)) ? length : undefined }) }
  // MySQL would otherwise round to whole seconds and whole numbers.
  if (vendor !== 'mysql' || options.precision !== undefined) return sized
  if (family === 'decimal') return { ...sized, precision: 65, scale: options.scale ?? 30 }
  return family === 'instant' ? { ...sized, precision: 6 } : sized
}
