import type { DatabaseVendor } from '../vendor.js'
import { matchAt, tokenAt, UnclosedError } from './sql-tokens.js'

interface Written {
  /** The white space and comments before it. */
  readonly lead: string
  readonly text: string
}

export interface Leaf extends Written {
  readonly kind: 'name' | 'parameter' | 'other'
  /** A name without its quotes, in lower case. */
  readonly name?: string
  /** A parameter's place among the values. */
  readonly index?: number
}

/** What stands between parentheses, or between CASE and END. `text` opens it. */
export interface Group extends Written {
  readonly kind: 'group'
  readonly parts: readonly Part[]
  readonly closer: string
}

export type Node = Leaf | Group

/** An operand, and the keywords, comma or comparison before it. */
export interface Part {
  readonly separators: readonly Written[]
  /** The separators in lower case, such as `order by` or `not in`. */
  readonly key: string
  /** The keyword of the clause that it is in, such as `set` or `order`. */
  readonly clause: string
  readonly operand: readonly Node[]
}

const CLAUSES = 'select from where group having window order limit into values set update returning join on using'
const OTHER_KEYWORDS =
  'and or not is in between like glob regexp match ilike escape as by asc desc nulls when then else distinct all exists union intersect except insert delete with left right inner cross natural full outer ignore only do isnull notnull'
const CLAUSE_KEYWORDS = new Set(CLAUSES.split(' '))
const KEYWORDS = new Set([...CLAUSE_KEYWORDS, ...OTHER_KEYWORDS.split(' ')])
const SEPARATING_SYMBOLS = new Set([',', ';', '=', '==', '<>', '!=', '<', '<=', '>', '>=', '<=>'])
const OPERATOR = /->>?|<<|>>|<=>|[<>!=]=|<>|@>|<@|:=/y
const MAX_DEPTH = 200

/**
 * Reads as much of a statement's structure as shows which column a value meets. It is no parser: what it does not know
 * stays in an operand. Nothing, for a statement that it cannot follow.
 */
export function readStatement(sql: string, vendor: DatabaseVendor): Part[] | undefined {
  try {
    const reader = new Reader(sql, vendor)
    const parts = reader.partsUntil(undefined, 0)
    return reader.isLost ? undefined : parts
  } catch (error) {
    if (error instanceof UnclosedError) return undefined
    throw error
  }
}

class Reader {
  isLost = false
  readonly #sql: string
  readonly #vendor: DatabaseVendor
  #at = 0
  #parameters = 0
  #closer = ''

  constructor(sql: string, vendor: DatabaseVendor) {
    this.#sql = sql
    this.#vendor = vendor
  }

  partsUntil(closer: string | undefined, depth: number): Part[] {
    const parts: Part[] = []
    let separators: Written[] = []
    let operand: Node[] = []
    let clause = ''
    const finish = (): void => {
      parts.push({ separators, key: separators.map(({ text }) => text.toLowerCase()).join(' '), clause, operand })
      separators = []
      operand = []
    }
    this.isLost ||= depth > MAX_DEPTH
    for (;;) {
      const leaf = this.isLost ? undefined : this.#next()
      if (!leaf) {
        this.isLost ||= closer !== undefined
        break
      }
      const isQualified = operand.at(-1)?.text === '.' || (leaf.kind === 'name' && this.#sql[this.#at] === '.')
      const word = isQualified ? '' : leaf.text.toLowerCase()
      if (word === closer) {
        this.#closer = leaf.lead + leaf.text
        break
      }
      if (word === '(' || word === 'case') {
        const inner = this.partsUntil(word === '(' ? ')' : 'end', depth + 1)
        operand.push({ kind: 'group', lead: leaf.lead, text: leaf.text, parts: inner, closer: this.#closer })
      } else if (KEYWORDS.has(word) || SEPARATING_SYMBOLS.has(word)) {
        // A comma always starts a part, as after `desc`.
        if (operand.length > 0 || (word === ',' && separators.length > 0)) finish()
        const isComparison = word === 'from' && separators.at(-1)?.text.toLowerCase() === 'distinct'
        if (CLAUSE_KEYWORDS.has(word) && !isComparison) clause = word
        separators.push(leaf)
      } else operand.push(leaf)
    }
    if (operand.length + separators.length > 0) finish()
    return parts
  }

  #next(): Leaf | undefined {
    const [sql, vendor, start] = [this.#sql, this.#vendor, this.#at]
    for (let at = start; at < sql.length; ) {
      const token = tokenAt(sql, at, vendor)
      if (token.kind === 'blank') {
        at = token.end
        continue
      }
      const parameter = matchAt(vendor === 'postgresql' ? /\$\d+/y : /\?[?\d]*/y, sql, at)
      const text = parameter ?? matchAt(OPERATOR, sql, at) ?? sql.slice(at, token.end)
      const lead = sql.slice(start, at)
      this.#at = at + text.length
      // SQLite's numbered and named parameters change what the plain ones mean.
      this.isLost ||= vendor === 'sqlite' && /^(\?.|[:@$])/.test(text)
      if (parameter) {
        const index = vendor === 'postgresql' ? Number(text.slice(1)) - 1 : this.#parameters++
        return { kind: 'parameter', lead, text, index }
      }
      const isQuoted = text.length > 1 && (vendor === 'mysql' ? /^`/ : /^["`[]/).test(text)
      if (!isQuoted && (token.kind !== 'word' || /^\d/.test(text))) return { kind: 'other', lead, text }
      const name = isQuoted ? text.slice(1, -1).replace(/(["`])\1/g, '$1') : text
      return { kind: 'name', lead, text, name: name.toLowerCase() }
    }
    return undefined
  }
}

/** The names of `schema.table.column`, if the operand starts with such a chain. */
export function chainAt(operand: readonly Node[]): Leaf[] {
  const chain: Leaf[] = []
  for (let at = 0; operand[at]?.kind === 'name'; at += 2) {
    chain.push(operand[at] as Leaf)
    if (operand[at + 1]?.text !== '.') break
  }
  return chain
}

/** The parts between parentheses, if those are the whole operand. */
export function inside(operand: readonly Node[]): readonly Part[] | undefined {
  const [only] = operand
  return operand.length === 1 && only?.kind === 'group' && only.text === '(' ? only.parts : undefined
}

/** A level of a statement, and then every level below it. */
export function* levelsOf(parts: readonly Part[]): Generator<readonly Part[]> {
  yield parts
  for (const { operand } of parts) for (const node of operand) if (node.kind === 'group') yield* levelsOf(node.parts)
}
