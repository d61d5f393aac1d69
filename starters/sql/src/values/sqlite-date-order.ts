// SQLite compares dates as text, and one column may hold several spellings: ISO 8601 from an application, and
// `2024-05-10 12:00:00` from current_timestamp. Statements are rewritten to compare instants, and no row is changed.
import { type Pair, pairsIn } from '../syntax/operand-pairs.js'
import { chainAt, inside, levelsOf, type Node, type Part } from '../syntax/statement-tree.js'
import type { Column, ColumnKind, ColumnScope } from './column-scope.js'

type Operand = readonly Node[]

export interface DatedStatement {
  readonly sql: string
  /** By name, the results such as `max(made)` that are dates although SQLite knows no type for them. */
  readonly resultKinds: ReadonlyMap<string, ColumnKind>
}

export const isDated = (column: Column | undefined): boolean => column?.kind === 'day' || column?.kind === 'instant'

/** docs/sql.md gives this expression, and people's indexes repeat it, so it never changes. */
const inIso = (value: string): string =>
  `iif(typeof(${value}) = 'text', coalesce(strftime('%Y-%m-%dT%H:%M:%fZ', ${value}), ${value}), ${value})`
/** Whatever their spelling and offset, texts of one instant start with neighbouring days. */
const dayNear = (value: string, shift: string): string =>
  `iif(typeof(${value}) = 'text', coalesce(date(${value}, '${shift} days'), ${value}), ${value})`

export function orderDates(scope: ColumnScope, isDate: (parameter: number) => boolean): DatedStatement {
  return new Rewriter(scope, isDate).result
}

class Rewriter {
  readonly result: DatedStatement
  readonly #scope: ColumnScope
  readonly #isDate: (parameter: number) => boolean
  /** The operands to compare as instants, each with what to write for it. */
  readonly #compared = new Map<Operand, Operand>()
  readonly #before = new Map<Operand, () => string>()
  readonly #after = new Map<Operand, string>()

  constructor(scope: ColumnScope, isDate: (parameter: number) => boolean) {
    this.#scope = scope
    this.#isDate = isDate
    for (const level of levelsOf(scope.parts)) {
      for (const pair of pairsIn(level)) this.#markPair(pair)
      this.#markOrder(level)
      this.#markExtremes(level)
    }
    const resultKinds = this.#markResults()
    this.result = { sql: this.#writeLevel(scope.parts), resultKinds }
  }

  #markPair({ left, right, operator, isWhole, end }: Pair): void {
    const isDateLike = (operand: Operand): boolean =>
      this.#isDateValue(operand) || isDated(this.#scope.columnOf(operand))
    if (operator === 'set' || !(isDateLike(left) || isDateLike(right))) return
    if (right.length === 1 && /^null$/i.test(right[0]?.text ?? '')) return
    // A subquery of several columns is no single value.
    if ([left, right].some((side) => inside(side)?.some(({ key, clause }) => key === ',' && clause === 'select')))
      return
    for (const side of [left, right]) if (!this.#isDateValue(side)) this.#compared.set(side, side)
    // An index serves the wider range, and the exact comparison picks from that.
    if (isWhole && end) {
      this.#before.set(left, () => `(${this.#rangeOf(left, '>=', right)}${this.#rangeOf(left, '<=', end)}`)
      this.#after.set(end, ')')
    }
    if (!isWhole || !/^[=<>]=?$/.test(operator)) return
    const mirrored = operator.replace(/[<>]/, (sign) => (sign === '<' ? '>' : '<'))
    this.#before.set(left, () => `(${this.#rangeOf(left, operator, right)}${this.#rangeOf(right, mirrored, left)}`)
    this.#after.set(right, ')')
  }

  #rangeOf(column: Operand, operator: string, other: Operand): string {
    if (column.length !== chainAt(column).length * 2 - 1 || !this.#scope.columnOf(column)) return ''
    const [name, value] = [this.#writeNodes(column), this.#writeNodes(other)]
    const lower = operator.startsWith('<') ? '' : `${name} >= ${dayNear(value, '-1')} and `
    return lower + (operator.startsWith('>') ? '' : `${name} <= ${dayNear(value, '+2')} and `)
  }

  #markOrder(level: readonly Part[]): void {
    // There, a term of ORDER BY must be one of the results as it stands.
    if (level.some(({ key }) => /\b(union|intersect|except)\b/.test(key))) return
    const aliases = aliasesIn(level)
    for (const [at, { key, clause, operand }] of level.entries()) {
      const isTerm =
        clause === 'order' && /(by|,)$/.test(key) && /^($|[,;]|asc|desc|nulls|limit)/.test(level[at + 1]?.key ?? '')
      const source = (operand.length === 1 && aliases.get(chainAt(operand)[0]?.name)) || operand
      if (isTerm && isDated(this.#scope.columnOf(source))) this.#compared.set(operand, source)
    }
  }

  #markExtremes(level: readonly Part[]): void {
    for (const { operand } of level) {
      for (const [at, node] of operand.entries()) {
        const isExtreme = node.kind === 'group' && /^(min|max)$/i.test(operand[at - 1]?.text ?? '')
        if (!isExtreme || !node.parts.some((part) => isDated(this.#scope.columnOf(part.operand)))) continue
        for (const part of node.parts) this.#compared.set(part.operand, part.operand)
      }
    }
  }

  /** A result without an alias is named by its text, which must stay the one that was written. */
  #markResults(): Map<string, ColumnKind> {
    const { parts } = this.#scope
    const kinds = new Map<string, ColumnKind>()
    for (const [at, { key, clause, operand }] of parts.entries()) {
      const next = parts[at + 1]
      const isResult = /^(select|returning)$/.test(clause) && /(select|distinct|returning|,)$/.test(key)
      const column = isResult && operand.at(-1)?.kind === 'group' ? this.#scope.columnOf(operand) : undefined
      if (!column || !/^($|[,;]|as$|from)/.test(next?.key ?? '')) continue
      const written = textOf(operand)
      const alias = next?.key === 'as' ? chainAt(next.operand)[0]?.name : undefined
      kinds.set(alias ?? written.toLowerCase(), column.kind)
      if (next?.key !== 'as') this.#after.set(operand, ` as "${written.replaceAll('"', '""')}"`)
    }
    return kinds
  }

  #isDateValue([only, more]: Operand): boolean {
    return !more && only?.kind === 'parameter' && this.#isDate(only.index as number)
  }

  #writeLevel(parts: readonly Part[]): string {
    const write = ({ separators, operand }: Part): string => {
      const compared = this.#compared.get(operand)
      const text = compared && operand.length > 0 ? inIso(this.#writeNodes(compared)) : this.#writeNodes(operand)
      const keywords = separators.map(({ lead, text }) => lead + text).join('')
      const lead = operand[0]?.lead || (compared && keywords ? ' ' : '')
      return keywords + lead + (this.#before.get(operand)?.() ?? '') + text + (this.#after.get(operand) ?? '')
    }
    return parts.map(write).join('')
  }

  /** Parameters get numbers, since one may now stand several times. */
  #writeNodes(nodes: Operand): string {
    return joined(nodes, (node) => {
      if (node.kind === 'group') return node.text + this.#writeLevel(node.parts) + node.closer
      return node.kind === 'parameter' ? `?${(node.index as number) + 1}` : node.text
    })
  }
}

function aliasesIn(level: readonly Part[]): Map<string | undefined, Operand> {
  const aliases = new Map<string | undefined, Operand>()
  for (const [at, { key, clause, operand }] of level.entries()) {
    if (clause !== 'select') continue
    const source = level[at - 1]
    const last = operand.at(-1)
    if (key === 'as' && source)
      aliases.set(chainAt(operand)[0]?.name, /(select|distinct|,)$/.test(source.key) ? source.operand : [])
    else if (operand.length > 1 && last?.kind === 'name' && operand.at(-2)?.text !== '.')
      aliases.set(last.name, operand.slice(0, -1))
  }
  return aliases
}

function textOf(nodes: Operand): string {
  const level = ({ separators, operand }: Part): string =>
    separators.map(({ lead, text }) => lead + text).join('') + (operand[0]?.lead ?? '') + textOf(operand)
  return joined(nodes, (node) =>
    node.kind === 'group' ? node.text + node.parts.map(level).join('') + node.closer : node.text,
  )
}

function joined(nodes: Operand, write: (node: Node) => string): string {
  return nodes.map((node, at) => (at > 0 ? node.lead : '') + write(node)).join('')
}
