import { sourcesOf } from '../syntax/expression-sources.js'
import { listIn, pairsIn } from '../syntax/operand-pairs.js'
import { chainAt, inside, levelsOf, type Node, type Part } from '../syntax/statement-tree.js'
import type { Column } from './column.js'
import type { ColumnScope } from './column-scope.js'

type Operand = readonly Node[]

/** The column that a parameter is stored in or compared with. */
export interface ParameterUse {
  readonly column: Column | undefined
  readonly isStored: boolean
  /** Whether it is in the list after IN. */
  readonly isListed?: boolean
}

const known = new WeakMap<ColumnScope, Map<number, ParameterUse>>()

/** By the place of each parameter among the values. */
export function usesIn(scope: ColumnScope): ReadonlyMap<number, ParameterUse> {
  const uses = known.get(scope) ?? findUses(scope)
  known.set(scope, uses)
  return uses
}

function findUses(scope: ColumnScope): Map<number, ParameterUse> {
  const uses = new Map<number, ParameterUse>()
  const note = (operand: Operand, column: Column | undefined, isStored: boolean): void => {
    const index = indexOf(operand)
    if (index !== undefined) uses.set(index, { column, isStored })
    for (const source of sourcesOf(operand)) note(source, column, isStored)
  }
  for (const level of levelsOf(scope.parts)) {
    for (const { left, right, operator } of pairsIn(level)) {
      note(right, scope.columnOf(left), operator === 'set')
      note(left, scope.columnOf(right), false)
    }
    const columns = insertedColumns(scope, level)
    for (const row of columns ? insertedRows(level) : [])
      for (const [at, operand] of row.entries()) note(operand, columns?.[at], true)
    for (const { key, operand } of level) {
      const joined = jsonJoinedWithLast(scope, operand)
      if (joined) note(operand.slice(-1), joined, false)
      for (const item of (/\bin$/.test(key) && listIn(operand)) || []) {
        const index = indexOf(item)
        if (index !== undefined) uses.set(index, { column: uses.get(index)?.column, isStored: false, isListed: true })
      }
    }
  }
  return uses
}

function indexOf([only, more]: Operand): number | undefined {
  return only?.kind === 'parameter' && !more ? only.index : undefined
}

/** The column in PostgreSQL's `doc || ?` and `doc -> 'tags' @> ?`. */
function jsonJoinedWithLast(scope: ColumnScope, operand: Operand): Column | undefined {
  if (!/^(\||@>|<@)$/.test(operand.at(-2)?.text ?? '')) return undefined
  const left = inside(operand.slice(0, 1))?.[0]?.operand ?? operand
  const column = scope.columnOf(left.slice(0, chainAt(left).length * 2 - 1))
  const isStillJson = ![...left, ...operand].some(({ text }) => text.endsWith('>>') || text.startsWith(':'))
  return column?.kind === 'json' && isStillJson ? column : undefined
}

function insertedColumns(scope: ColumnScope, level: readonly Part[]): readonly (Column | undefined)[] | undefined {
  const into = level.filter(({ clause }) => clause === 'into')
  if (!into[0]) return undefined
  const columns = scope.columnsOfTable(into[0].operand)
  const find = ([node]: Operand): Column | undefined =>
    columns.find((column) => node?.kind === 'name' && column.name.toLowerCase() === node.name)
  return listIn(into.at(-1)?.operand.slice(-1) ?? [])?.map(find) ?? columns
}

/** The operands of each row after VALUES, or of the one after SELECT. */
function insertedRows(level: readonly Part[]): Operand[][] {
  const itemsOf = (parts: readonly Part[]): Operand[] =>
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
