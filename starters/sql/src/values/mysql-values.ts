import type mysql from 'mysql2'
import { codeOf } from '../errors/driver-errors.js'
import type { Column, ColumnKind } from './column.js'
import { exactNumber } from './exact-numbers.js'
import { parseExactJson } from './json-values.js'
import type { ValueRules } from './parameter-binder.js'
import { parseUtc } from './utc-dates.js'

/** MariaDB's JSON is LONGTEXT, and only this tells them apart. */
type Extended = { readonly extendedFormat?: string }

/** By the protocol's numbers for TIMESTAMP, DATE, DATETIME and JSON. */
const KINDS: Readonly<Record<number, ColumnKind>> = { 7: 'instant', 10: 'day', 12: 'instant', 245: 'json' }
const NO_SUCH_TABLE = /^ER_(NO_SUCH_TABLE|BAD_DB_ERROR|PARSE_ERROR|NO_TABLES_USED|\w+ACCESS_DENIED_ERROR)$/

/** How mysql2 is to read a column, by its declared type. */
export function mysqlTypeCast({ isUtc }: ValueRules): mysql.TypeCast {
  return (field, next) => {
    const read = (parse: (text: string) => unknown, encoding: string = 'ascii'): unknown => {
      const text = field.string(encoding)
      return text === null ? null : parse(text)
    }
    if (field.type === 'JSON' || (field as Extended).extendedFormat === 'json') return read(parseExactJson, 'utf8')
    switch (field.type) {
      case 'TINY':
        return field.length === 1
          ? read((text) => (text === '1' || text === '0' ? text === '1' : Number(text)))
          : next()
      case 'BIT':
        // An expression over the column sends the digit, and not the byte.
        return field.length === 1 ? read((text) => text === '\x01' || text === '1') : next()
      case 'LONGLONG':
      case 'DECIMAL':
      case 'NEWDECIMAL':
        return read(exactNumber)
      case 'DATE':
      case 'DATETIME':
      case 'TIMESTAMP':
        return isUtc ? read(parseUtc) : next()
      default:
        return next()
    }
  }
}

export async function describeMysqlTable(
  fieldsOf: (sql: string) => Promise<mysql.FieldPacket[]>,
  table: string,
): Promise<Column[]> {
  try {
    return (await fieldsOf(`select * from ${table} limit 0`)).map((field) => ({
      name: field.name,
      kind: (field as Extended).extendedFormat === 'json' ? 'json' : (KINDS[field.columnType ?? 0] ?? 'other'),
    }))
  } catch (error) {
    // It may be the name of a WITH query. If it is a mistake, the statement itself says so.
    if (NO_SUCH_TABLE.test(codeOf(error))) return []
    throw error
  }
}
