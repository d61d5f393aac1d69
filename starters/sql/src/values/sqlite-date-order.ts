// SQLite compares dates as text, and one column may hold several spellings: ISO 8601 from an application, and
// `2024-05-10 12:00:00` from current_timestamp. Statements are rewritten to compare instants, and no row is changed.
import { callAt } from '../syntax/expression-sources.js'
import { type Pair, pairsIn } from '../syntax/operand-pairs.js'
import { armsOf, isName, nameOf, type Result, resultsOf } from '../syntax/select-results.js'
import { chainAt, inside, levelsOf, type Node, type Part } from '../syntax/statement-tree.js'
import { type ColumnKind, isDated } from './column.js'
import type { ColumnScope } from './column-scope.js'
import { quoteName } from './sqlite-spellings.js'

type Operand = readonly Node[]

export interface DatedStatement {
  /** Nothing, if it can run as it was written. */
  readonly sql: string | undefined
  /** By name, the types of the results, since SQLite knows none for one such as `max(made)`. */
  readonly resultKinds: ReadonlyMap<string, ColumnKind>
}

const INSTANT = '%Y-%m-%dT%H:%M:%fZ'
const DAY = '%Y-%m-%dT00:00:00.000Z'

const ifDate = (value: string, read: string): string =>
  `iif(typeof(${value}) = 'text', coalesce(${read}, ${value}), ${value})`
/** docs/starters/sql.md gives this expression, and people's indexes repeat it, so it never changes. */
const inIso = (value: string, format: string = INSTANT): string => ifDate(value, `strftime('${format}', ${value})`)
/** Whatever their spelling and offset, texts of one instant start with neighbouring days. */
const dayNear = (value: string, shift: string): string => ifDate(value, `date(${value}, '${shift} days')`)
/** `max` must pick by the instant and still give the stored text, which may be matched or stored elsewhere. */
const withSortKey = (value: string): string => ifDate(value, `strftime('${INSTANT}', ${value}) || char(1) || ${value}`)
const withoutSortKey = (value: string): string =>
  `iif(substr(${value}, 25, 1) = char(1), substr(${value}, 26), ${value})`

export function orderDates(scope: ColumnScope, isDate: (parameter: number) => boolean): DatedStatement {
  return new Rewriter(scope, isDate).result
}

class Rewriter {
  readonly result: DatedStatement
  readonly #scope: ColumnScope
  readonly #isDate: (parameter: number) => boolean
  readonly #replaced = new Map<Operand, () => string>()
  readonly #before = new Map<Operand, () => string>()
  readonly #after = new Map<Operand, string>()
  /** The first node of each `min` or `max` of dates, and how many it has. */
  readonly #extremes = new Map<Node, number>()
  /** The ORDER BY of a UNION takes no expressions, so the UNION becomes a subquery that ends here. */
  #outerOrder: Part | undefined

  constructor(scope: ColumnScope, isDate: (parameter: number) => boolean) {
    this.#scope = scope
    this.#isDate = isDate
    for (const level of levelsOf(scope.parts)) {
      for (const pair of pairsIn(level)) this.#markPair(pair)
      for (const [at, part] of level.entries()) {
        if (/^(not )?in$/.test(part.key)) this.#markSubqueryList(level[at - 1]?.operand ?? [], part.operand)
        this.#markWithin(part.operand)
      }
      this.#markOrder(level)
    }
    const resultKinds = this.#markResults()
    const text = this.#replaced.size > 0 ? this.#writeLevel(scope.parts) : undefined
    this.result = { sql: this.#outerOrder ? `select * from (${text}` : text, resultKinds }
  }

  /** A function such as `date()` has one spelling, and may have an index of its own. */
  #isDateLike(operand: Operand): boolean {
    const column = this.#scope.columnOf(operand)
    return this.#isDateValue(operand) || (isDated(column) && column?.name !== '')
  }

  #compare(operand: Operand, source: Operand = operand, format?: string): void {
    if (source.length > 0 && !this.#isDateValue(source))
      this.#replaced.set(operand, () => inIso(this.#writeNodes(source), format))
  }

  #markPair({ left, right, operator, isWhole, end }: Pair): void {
    if (operator === 'set' || !(this.#isDateLike(left) || this.#isDateLike(right))) return
    if (right.length === 1 && /^null$/i.test(right[0]?.text ?? '')) return
    // A subquery of several columns is no single value.
    if ([left, right].some((side) => inside(side)?.some(({ key, clause }) => key === ',' && clause === 'select')))
      return
    // A Date has been cut to its day, so a time of day in the column must not count either.
    const hasDate = this.#isDateValue(left) || this.#isDateValue(right)
    for (const side of [left, right])
      this.#compare(side, side, hasDate && this.#scope.columnOf(side)?.kind === 'day' ? DAY : INSTANT)
    // An index serves the wider range, and the exact comparison picks from that.
    if (isWhole && end) {
      this.#before.set(left, () => `(${this.#rangeOf(left, '>=', right)}${this.#rangeOf(left, '<=', end)}`)
      this.#append(end, ')')
    }
    if (!isWhole || !/^[=<>]=?$/.test(operator)) return
    const mirrored = operator.replace(/[<>]/, (sign) => (sign === '<' ? '>' : '<'))
    this.#before.set(left, () => `(${this.#rangeOf(left, operator, right)}${this.#rangeOf(right, mirrored, left)}`)
    this.#append(right, ')')
  }

  #rangeOf(column: Operand, operator: string, other: Operand): string {
    if (!isName(column) || !this.#scope.columnOf(column)?.name) return ''
    const [name, value] = [this.#writeNodes(column), this.#writeNodes(other)]
    const lower = operator.startsWith('<') ? '' : `${name} >= ${dayNear(value, '-1')} and `
    return lower + (operator.startsWith('>') ? '' : `${name} <= ${dayNear(value, '+2')} and `)
  }

  /** `made in (select …)`, and `(owner, made) in (select …)`. */
  #markSubqueryList(left: Operand, list: Operand): void {
    const arms = armsOf(inside(list) ?? []).map((arm) => resultsOf(arm))
    const row = (arms[0]?.length ?? 0) > 1 ? (inside(left)?.map(({ operand }) => operand) ?? []) : [left]
    const isPlain = ({ expression }: Result): boolean => expression.length > 0 && expression.at(-1)?.text !== '*'
    if (!arms.every((results) => results.length === row.length && results.every(isPlain))) return
    for (const [at, item] of row.entries()) {
      const results = arms.map((arm) => arm[at] as Result)
      if (
        results.length === 0 ||
        ![item, ...results.map((each) => each.expression)].some((each) => this.#isDateLike(each))
      )
        continue
      this.#compare(item)
      for (const result of results) {
        const { operand } = result.parts[0] as Part
        this.#compare(operand, result.expression)
        // Its ORDER BY may name it.
        const name = result.parts.length === 1 && nameOf(result)
        if (name && this.#replaced.has(operand)) this.#append(operand, ` as ${quoteName(name)}`)
      }
    }
  }

  /** `min(made)`, and `case made when …`. */
  #markWithin(operand: Operand): void {
    for (const [at, node] of operand.entries()) {
      if (node.kind === 'group' && node.text !== '(' && node.parts[0]?.key === '' && node.parts[1]?.key === 'when') {
        const sides = node.parts.filter(({ key }) => /^(when)?$/.test(key)).map((part) => part.operand)
        if (sides.some((side) => this.#isDateLike(side))) for (const side of sides) this.#compare(side)
      }
      const call = /^(min|max)$/i.test(node.text) ? callAt(operand, at) : undefined
      if (!call?.parts.every(({ key }) => /^(|,|distinct)$/.test(key))) continue
      if (!call.parts.some((part) => this.#isDateLike(part.operand))) continue
      this.#extremes.set(node, call.length)
      for (const part of call.parts) this.#replaced.set(part.operand, () => withSortKey(this.#writeNodes(part.operand)))
    }
  }

  #markOrder(level: readonly Part[]): void {
    const arms = armsOf(level)
    const isUnion = arms.length > 1
    if (isUnion && (level !== this.#scope.parts || level.some(({ clause }) => clause === 'into'))) return
    const results = resultsOf(arms[0] ?? [])
    for (const [at, { key, clause, operand }] of level.entries()) {
      if (clause !== 'order' || !/(by|,)$/.test(key)) continue
      if (!/^($|[,;]|asc|desc|nulls|limit)/.test(level[at + 1]?.key ?? '')) continue
      const name = operand.length === 1 ? chainAt(operand)[0]?.name : undefined
      const position = operand.length === 1 && /^\d+$/.test(operand[0]?.text ?? '') ? Number(operand[0]?.text) - 1 : -1
      const starAt = results.findIndex(({ expression }) => expression.at(-1)?.text === '*')
      if (isUnion || (position >= starAt && starAt >= 0)) {
        const columns = this.#scope.resultColumnsOf(level)
        const column = columns[position] ?? columns.find((each) => each.name.toLowerCase() === name)
        const isOnlyOne = columns.filter((each) => each.name === column?.name).length === 1
        if (!column?.name || !isDated(column) || !isOnlyOne || (isUnion && !results.every(hasName))) continue
        this.#replaced.set(operand, () => inIso(quoteName(column.name)))
        if (isUnion) this.#outerOrder = level.find((part) => part.clause === 'order')
      } else {
        const result = results[position] ?? results.find((each) => each.alias && name && nameOf(each) === name)
        const source = result?.expression ?? operand
        if (this.#isDateLike(source)) this.#compare(operand, source)
      }
    }
  }

  /** A result without an alias is named by its text, which must stay the one that was written. */
  #markResults(): Map<string, ColumnKind> {
    const { parts } = this.#scope
    const clause = parts.some((part) => part.clause === 'returning') ? 'returning' : undefined
    const results = resultsOf(armsOf(parts)[0] ?? [], clause)
    const kinds = new Map<string, ColumnKind>()
    for (const { name, kind } of this.#scope.resultColumnsOf(parts, clause))
      if (results.some((each) => nameOf(each) === name || each.expression.at(-1)?.text === '*'))
        kinds.set(name.toLowerCase(), kind)
    for (const result of results.filter((each) => !hasName(each))) {
      const written = result.parts.map((part, at) => textOf(part, at === 0)).join('')
      kinds.set(written.toLowerCase(), this.#scope.columnOf(result.expression)?.kind ?? 'other')
      this.#append((result.parts.at(-1) as Part).operand, ` as ${quoteName(written)}`)
    }
    return kinds
  }

  #isDateValue([only, more]: Operand): boolean {
    return !more && only?.kind === 'parameter' && this.#isDate(only.index as number)
  }

  #append(operand: Operand, text: string): void {
    this.#after.set(operand, (this.#after.get(operand) ?? '') + text)
  }

  #writeLevel(parts: readonly Part[]): string {
    const write = (part: Part): string => {
      const { separators, operand } = part
      const replaced = this.#replaced.get(operand)
      const keywords = separators
        .map(({ lead, text }) => lead + (part === this.#outerOrder && /^order$/i.test(text) ? `) ${text}` : text))
        .join('')
      const lead = operand[0]?.lead || (replaced && keywords ? ' ' : '')
      const text = replaced?.() ?? this.#writeNodes(operand)
      return keywords + lead + (this.#before.get(operand)?.() ?? '') + text + (this.#after.get(operand) ?? '')
    }
    return parts.map(write).join('')
  }

  #writeNodes(nodes: Operand): string {
    let written = ''
    for (let at = 0; at < nodes.length; ) {
      const first = nodes[at] as Node
      const length = this.#extremes.get(first)
      const text = joined(nodes.slice(at, at + (length ?? 1)), (node) => this.#writeNode(node))
      written += (at > 0 ? first.lead : '') + (length ? withoutSortKey(text) : text)
      at += length ?? 1
    }
    return written
  }

  /** Parameters get numbers, since one may now stand several times. */
  #writeNode(node: Node): string {
    if (node.kind === 'group') return node.text + this.#writeLevel(node.parts) + node.closer
    return node.kind === 'parameter' ? `?${(node.index as number) + 1}` : node.text
  }
}

function hasName(result: Result): boolean {
  return result.alias !== undefined || isName(result.expression) || result.expression.at(-1)?.text === '*'
}

/** A result's text starts after the SELECT or comma before it. */
function textOf({ separators, operand }: Part, startsResult: boolean = false): string {
  const own = startsResult
    ? separators.findLastIndex(({ text }) => /^(select|distinct|all|returning|,)$/i.test(text))
    : -1
  const keywords = separators.slice(own + 1).map(({ lead, text }) => lead + text)
  const nodes = joined(operand, (node) =>
    node.kind === 'group' ? node.text + node.parts.map((part) => textOf(part)).join('') + node.closer : node.text,
  )
  const text = keywords.join('') + (operand[0]?.lead ?? '') + nodes
  return startsResult ? text.slice((separators[own + 1] ?? operand[0])?.lead.length) : text
}

function joined(nodes: Operand, write: (node: Node) => string): string {
  return nodes.map((node, at) => (at > 0 ? node.lead : '') + write(node)).join('')
}
