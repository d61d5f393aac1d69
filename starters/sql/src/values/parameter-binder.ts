import type { DatabaseVendor } from '../vendor.js'
import type { DescribeTable } from './column.js'
import { isDated } from './column.js'
import type { ColumnCatalog } from './column-catalog.js'
import { exactNumber } from './exact-numbers.js'
import { toJsonText } from './json-values.js'
import type { ParameterUse } from './parameter-uses.js'
import { usesIn } from './parameter-uses.js'
import { spell } from './sqlite-spellings.js'
import { isInstantText, parseUtc, startOfUtcDay } from './utc-dates.js'

export interface ValueRules {
  readonly vendor: DatabaseVendor
  /** Whether values are the same on every database, and not as each driver has them. */
  readonly isPortable: boolean
  /** Whether dates without a zone are in UTC, and not in the process's zone. */
  readonly isUtc: boolean
}

const LONG_DECIMAL = /^-?[\d.]{16,}$/

/** Makes a statement's parameters fit the columns that they meet, or refuses them. Drivers do not know the columns. */
export class ParameterBinder {
  readonly #rules: ValueRules
  readonly #catalog: ColumnCatalog

  constructor(rules: ValueRules, catalog: ColumnCatalog) {
    this.#rules = rules
    this.#catalog = catalog
  }

  /** Most statements have no value whose form depends on its column, and cost no look-up. */
  bind(sql: string, parameters: readonly unknown[], describe: DescribeTable): readonly unknown[] | Promise<unknown[]> {
    this.#catalog.notice(sql)
    if (!parameters.some((value) => this.#dependsOnColumn(value))) return parameters
    const attempt = async (): Promise<unknown[]> => {
      const scope = await this.#catalog.scopeOf(sql, describe)
      return parameters.map((value, index) => this.fit(value, scope && usesIn(scope).get(index)))
    }
    return attempt().catch((error) => {
      if (!(error instanceof TypeError)) throw error
      // The column may be newer than what is remembered of its table.
      this.#catalog.forget()
      return attempt()
    })
  }

  fit(value: unknown, use: ParameterUse | undefined): unknown {
    if (!this.#dependsOnColumn(value)) return value
    const kind = use?.column?.kind
    if (typeof value === 'string') return this.#fitText(value, use)
    if (kind === 'json') return toJsonText(value)
    if (value instanceof Date) return this.#fitDate(value, use)
    if (this.#rules.vendor === 'postgresql' && !Array.isArray(value) && !isStructure(value))
      return use?.column ? textOf(value as object) : value
    if (typeof value === 'boolean' || this.#driverTakes(value, use)) return value
    const what = Array.isArray(value) ? 'An array' : 'An object'
    throw new TypeError(
      use?.column
        ? `${what} cannot be a value of ${use.column.name}, which is no JSON column.`
        : `${what} can only be the value of a JSON column. Elsewhere, pass JSON.stringify() of it.`,
    )
  }

  #fitDate(date: Date, use: ParameterUse | undefined): Date | string {
    const column = use?.column
    const fitted = column?.kind === 'day' ? startOfUtcDay(date) : date
    return this.#rules.vendor === 'sqlite' && column && use.isStored && isDated(column) ? spell(fitted, column) : fitted
  }

  #fitText(text: string, use: ParameterUse | undefined): unknown {
    const { kind, name } = use?.column ?? {}
    const isStoredInSqlite = this.#rules.vendor === 'sqlite' && use?.isStored
    const isRespelled = isStoredInSqlite && (kind === 'day' ? text.length === 10 : !/\.\d{4}/.test(text))
    if ((kind === 'instant' && isInstantText(text)) || (isRespelled && isDated(use?.column))) {
      const date = parseUtc(text)
      return typeof date === 'string' ? text : this.#fitDate(date, use)
    }
    if (!isStoredInSqlite || (kind !== 'decimal' && kind !== 'json')) return text
    if (kind === 'json') requireJson(text, name)
    // SQLite makes a number of any text that looks like one, even in a JSON column.
    if (!LONG_DECIMAL.test(text)) return text
    const exact = exactNumber(text)
    if (typeof exact === 'number' || (typeof exact === 'bigint' && BigInt.asIntN(64, exact) === exact)) return exact
    throw new TypeError(`SQLite would round this value of ${name} to 15 digits. Declare the column as text.`)
  }

  #driverTakes(value: unknown, use: ParameterUse | undefined): boolean {
    const { vendor, isPortable } = this.#rules
    // PostgreSQL has arrays and operators on JSON, and refuses by itself what does not fit.
    if (vendor === 'postgresql' && (!use?.isStored || !use.column)) return true
    if (vendor === 'postgresql') return Array.isArray(value) && !(isPortable && use?.column?.kind === 'text')
    // mysql2 writes a list out, as for IN (?).
    const isList = Array.isArray(value) || value instanceof Set
    return (
      vendor === 'mysql' && isList && (!isPortable || use?.isListed === true) && ![...value].flat(8).some(isStructure)
    )
  }

  #dependsOnColumn(value: unknown): boolean {
    const { vendor, isPortable, isUtc } = this.#rules
    const isPostgres = vendor === 'postgresql'
    if (typeof value === 'string') return isPortable && (vendor === 'sqlite' || (isUtc && isInstantText(value)))
    if (typeof value === 'boolean') return isPortable && !isPostgres
    if (typeof value !== 'object' || value === null) return false
    if (value instanceof Date) {
      if (Number.isNaN(value.getTime())) throw new RangeError('An invalid Date cannot be sent to the database.')
      return isPortable && isUtc && !isPostgres
    }
    if (Array.isArray(value)) return true
    return isPostgres ? isPortable && !ArrayBuffer.isView(value) && !('toPostgres' in value) : isStructure(value)
  }
}

function requireJson(text: string, column: string | undefined): void {
  try {
    JSON.parse(text)
  } catch {
    throw new TypeError(`Text for ${column}, a JSON column, must be JSON. For a string, pass JSON.stringify() of it.`)
  }
}

/** pg would send a decimal or a URL as JSON, and the quotes would be stored. */
function textOf(value: object): string {
  const json: unknown = (value as { toJSON?(): unknown }).toJSON?.()
  return typeof json === 'string' ? json : String(value)
}

/** An object that has no way of its own to become text, as a decimal or a URL has. */
function isStructure(value: unknown): boolean {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value) || value instanceof ArrayBuffer)
    return false
  const { toString: toText, toSqlString, toPostgres } = value as Record<string, unknown>
  const isOwnWay = (method: unknown): boolean => typeof method === 'function' && method !== Object.prototype.toString
  return ![toText, toSqlString, toPostgres].some(isOwnWay)
}
