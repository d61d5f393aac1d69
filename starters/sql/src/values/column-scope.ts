import { listIn, pairsIn } from '../syntax/operand-pairs.js'
import { chainAt, inside, levelsOf, type Node, type Part } from '../syntax/statement-tree.js'

/** The declared types that change how a value is written or read. */
export type ColumnKind = 'boolean' | 'day' | 'instant' | 'json' | 'decimal' | 'other'

export interface Column {
  readonly name: string
  readonly kind: ColumnKind
}

/** The columns of a table, named as a statement names it. None, if there is no such table. */
export type DescribeTable = (table: string) => readonly Column[] | Promise<readonly Column[]>

/** The column that a parameter is stored in or compared with. */
export interface ParameterUse {
  readonly column: Column | undefined
  readonly isStored: boolean
}

interface Table {
  readonly names: readonly (string | undefined)[]
  readonly columns: readonly Column[]
}

/** Their result has the type of their first argument. */
const KEEPS_TYPE = new Set(['min', 'max', 'coalesce', 'ifnull'])

/** One statement, with the columns of the tables that it names. */
export class ColumnScope {
  readonly parts: readonly Part[]
  readonly #tables: readonly Table[]
  #uses: Map<number, ParameterUse> | undefined

  private constructor(parts: readonly Part[], tables: readonly Table[]) {
    this.parts = parts
    this.#tables = tables
  }

  static async of(parts: readonly Part[], describe: DescribeTable): Promise<ColumnScope> {
    const tables: Table[] = []
    for (const level of levelsOf(parts)) {
      for (const [at, part] of level.entries()) {
        const chain = namesTable(part) ? chainAt(part.operand) : []
        if (chain.length === 0) continue
        const next = level[at + 1]
        const [alias] = chainAt(next?.key === 'as' ? next.operand : part.operand.slice(chain.length * 2 - 1))
        const columns = await describe(chain.map(({ text }) => text).join('.'))
        // The table that is written to goes first, since its columns stand unqualified beside those of any other.
        const table = { names: [chain.at(-1)?.name, alias?.name], columns }
        if (level === parts && /^(into|update)$/.test(part.clause) && part.key !== ',') tables.unshift(table)
        else tables.push(table)
      }
    }
    return new ColumnScope(parts, tables)
  }

  has(isSought: (column: Column) => boolean): boolean {
    return this.#tables.some(({ columns }) => columns.some(isSought))
  }

  /** The column that an operand is, or takes its type from. */
  columnOf(operand: readonly Node[]): Column | undefined {
    const chain = chainAt(operand)
    const name = chain.at(-1)?.name
    if (operand.length !== chain.length * 2 - 1) {
      const [first] = (chain.length === 1 && KEEPS_TYPE.has(name ?? '') && inside(operand.slice(1, 2))) || []
      const isWholeCall = operand.length === 2 || /^(over|filter)$/i.test(operand[2]?.text ?? '')
      return first && isWholeCall ? this.columnOf(first.operand) : undefined
    }
    const qualifier = chain.at(-2)?.name
    const named = this.#tables.filter(({ names }) => qualifier !== undefined && names.includes(qualifier))
    return (named.some(({ columns }) => columns.length > 0) ? named : this.#tables)
      .flatMap(({ columns }) => columns)
      .find((column) => column.name.toLowerCase() === name)
  }

  useOf(index: number): ParameterUse | undefined {
    this.#uses ??= this.#findUses()
    return this.#uses.get(index)
  }

  #findUses(): Map<number, ParameterUse> {
    const uses = new Map<number, ParameterUse>()
    const note = (operand: readonly Node[], column: Column | undefined, isStored: boolean): void => {
      const [only] = operand
      if (operand.length === 1 && only?.kind === 'parameter') uses.set(only.index as number, { column, isStored })
    }
    for (const level of levelsOf(this.parts)) {
      for (const { left, right, operator } of pairsIn(level)) {
        note(right, this.columnOf(left), operator === 'set')
        note(left, this.columnOf(right), false)
      }
      const columns = this.#insertedColumns(level)
      for (const row of columns ? insertedRows(level) : [])
        for (const [at, operand] of row.entries()) note(operand, columns?.[at], true)
    }
    return uses
  }

  #insertedColumns(level: readonly Part[]): readonly (Column | undefined)[] | undefined {
    const into = level.filter(({ clause }) => clause === 'into')
    const name = into[0] && chainAt(into[0].operand).at(-1)?.name
    if (!name) return undefined
    const { columns = [] } = this.#tables.find(({ names }) => names[0] === name) ?? {}
    const listed = listIn(into.at(-1)?.operand.slice(-1) ?? [])
    const find = ([node]: readonly Node[]): Column | undefined =>
      columns.find((column) => node?.kind === 'name' && column.name.toLowerCase() === node.name)
    return listed?.map(find) ?? columns
  }
}

function namesTable({ key, clause }: Part): boolean {
  if (key === ',') return clause === 'from'
  return /(^|\s)(from|join|into|using|update( or)?)( ignore| only)?$/.test(key) && !/^(is |do )/.test(key)
}

/** The operands of each row after VALUES, or of the one after SELECT. */
function insertedRows(level: readonly Part[]): (readonly Node[])[][] {
  const itemsOf = (parts: readonly Part[]): (readonly Node[])[] =>
    parts.flatMap(({ key, operand }, at) => {
      if (at > 0 && !key.startsWith(',')) return []
      // `? > 1` is no value by itself.
      const isAlone = /^(,|as$|$)/.test(parts[at + 1]?.key ?? '')
      return [isAlone ? operand : []]
    })
  const after = level.slice(level.findIndex(({ clause }) => clause === 'into'))
  const rows = after.filter(({ clause }) => clause === 'values').map(({ operand }) => inside(operand.slice(0, 1)) ?? [])
  return (rows.length > 0 ? rows : [after.filter(({ clause }) => clause === 'select')]).map(itemsOf)
}
