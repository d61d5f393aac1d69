import type { DatabaseVendor } from '@vernal/starter-sql'
import { type EntityColumn, mappingOf } from '../engine/model.js'
import { type Family, familyOf } from '../mapping/column-types.js'
import type { ExistingColumn } from './existing-table.js'

/** How a column that exists differs from what its field needs. */
export interface Misfit {
  /** `kind` is another kind of value, `fractions` whole numbers for a `number`, and `size` a length or precision. */
  readonly type: 'kind' | 'fractions' | 'size' | undefined
  readonly nullability: boolean
}

/** The other families whose columns keep the same values. */
const STAND_INS: Partial<Record<Family, readonly Family[]>> = {
  uuid: ['text'],
  json: ['text'],
  day: ['text'],
  boolean: ['integer'],
  integer: ['decimal', 'boolean'],
  float: ['decimal'],
  text: ['uuid'],
}

const sizeIn = (type: string): string | undefined => /\((.*)\)/.exec(type)?.[1]?.replaceAll(' ', '')

export function misfitOf(
  column: EntityColumn,
  wantedType: string,
  stored: ExistingColumn,
  vendor: DatabaseVendor,
): Misfit {
  const nullability = !column.isPrimary && column.isNullable !== stored.isNullable
  const { family, isSized } = mappingOf(column)
  const found = familyOf(stored.type)
  if (found === family)
    return { nullability, type: isSized && sizeIn(wantedType) !== sizeIn(stored.type) ? 'size' : undefined }
  if (family === 'float' && found === 'integer') return { nullability, type: 'fractions' }
  const isKept = STAND_INS[family]?.includes(found) || (vendor === 'sqlite' && family === 'instant' && found === 'text')
  return { nullability, type: isKept || family === 'other' || found === 'other' ? undefined : 'kind' }
}

/** Why the statement that mends a misfit must not be applied unread. `table` is what made it, on SQLite. */
export function riskOf(
  misfit: Misfit,
  column: EntityColumn,
  stored: ExistingColumn,
  table: string,
  vendor: DatabaseVendor,
): string | undefined {
  const { family } = mappingOf(column)
  if (misfit.type === 'fractions')
    return 'If its values are whole numbers, give the field the type Integer in place of this.'
  if (misfit.type === 'kind' || (misfit.type && family === 'decimal')) return 'Changing the type may change its values.'
  if (vendor === 'postgresql') return undefined
  const hasMore =
    (stored.isFilled && column.default === undefined) ||
    /\b(check|collate|unique)\b/i.test(table.replace(/CONSTRAINT "uq_.*/g, ''))
  if (hasMore || family !== familyOf(stored.type))
    return 'This restates the column, so add what else it has, such as a default or a check.'
  const isStricter = misfit.nullability && !column.isNullable
  return vendor === 'sqlite' && isStricter
    ? 'SQLite does not check the rows that are there, so fill them first.'
    : undefined
}
