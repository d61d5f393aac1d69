import { inside, type Node, type Part } from './statement-tree.js'

type Operand = readonly Node[]

/** Two operands of which the first is compared with the second, or is assigned it. */
export interface Pair {
  readonly left: Operand
  readonly right: Operand
  /** `=`, `<`, `between`, `in` and so on, or `set`. */
  readonly operator: string
  /** Whether the two, with the operator between them, are a whole condition. */
  readonly isWhole: boolean
  /** For the start of a BETWEEN, its end. */
  readonly end?: Operand
}

const COMPARISON = /^([=<>]=?|<=?>|!=|is( not)?( distinct from)?)$/
const ENDS_CONDITION = /^($|[,;]|(?!is|in\b|not|between|like|glob)[a-z])/

/** The pairs of one level of a statement. */
export function pairsIn(parts: readonly Part[]): Pair[] {
  return parts.flatMap(({ key, clause, operand }, at): Pair[] => {
    const [before, after] = [parts[at - 1], parts[at + 1]]
    if (!before) return []
    const pair = { left: before.operand, right: operand, operator: key, isWhole: false }
    const endsWith = (next: Part | undefined): boolean =>
      !COMPARISON.test(before.key) && ENDS_CONDITION.test(next?.key ?? '')
    if (key === '=' && ['set', 'update'].includes(clause) && /(^|\s)(set|update|,)$/.test(before.key))
      return itemByItem({ ...pair, operator: 'set' })
    if (COMPARISON.test(key)) return itemByItem({ ...pair, isWhole: endsWith(after) })
    if (/^(not )?between$/.test(key) && after?.key === 'and') {
      const isWhole = key === 'between' && endsWith(parts[at + 2])
      return [
        { ...pair, isWhole, end: after.operand },
        { ...pair, right: after.operand },
      ].flatMap(itemByItem)
    }
    return /^(not )?in$/.test(key) ? (listIn(operand) ?? []).flatMap((right) => itemByItem({ ...pair, right })) : []
  })
}

/** `(a, b) > (c, d)` pairs a with c, and b with d. */
function itemByItem(pair: Pair): Pair[] {
  const [row = [], others = []] = [listIn(pair.left), listIn(pair.right)]
  if (row.length < 2 && others.length < 2) return pair.left.length > 0 && pair.right.length > 0 ? [pair] : []
  if (row.length !== others.length) return []
  return row.map((left, at) => ({ left, right: others[at] as Operand, operator: pair.operator, isWhole: false }))
}

/** The items of `(a, b)`, and nothing for a subquery or any other operand. */
export function listIn(operand: Operand): Operand[] | undefined {
  const parts = inside(operand)
  return parts?.every(({ key }, at) => key === (at === 0 ? '' : ',')) ? parts.map((part) => part.operand) : undefined
}
