import { chainAt, type Node, type Part } from './statement-tree.js'

/** One item after SELECT or RETURNING. */
export interface Result {
  /** All of it, with its alias. */
  readonly parts: readonly Part[]
  /** Without its alias. Empty for a condition, such as `a > b`. */
  readonly expression: readonly Node[]
  readonly alias: Node | undefined
}

/** The SELECTs that UNION, INTERSECT or EXCEPT join on one level. */
export function armsOf(level: readonly Part[]): Part[][] {
  return splitBefore(level, ({ key }) => /\b(union|intersect|except)\b/.test(key))
}

export function resultsOf(arm: readonly Part[], clause: 'select' | 'returning' = 'select'): Result[] {
  const listed = arm.filter((part) => part.clause === clause && part.key !== ';')
  return splitBefore(listed, ({ key }) => key.startsWith(',')).map((parts) => {
    const [first, last] = [parts[0] as Part, parts.at(-1) as Part]
    const hasAs = /(^| )as$/.test(last.key)
    const alias = hasAs ? last.operand[0] : bareAliasOf(last.operand)
    const isPlain = parts.length === (hasAs ? 2 : 1) && /(select|distinct|all|returning|,)$/.test(first.key)
    return { parts, alias, expression: isPlain ? first.operand.slice(0, alias && !hasAs ? -1 : undefined) : [] }
  })
}

/** The name that a result has of its own or of its column. */
export function nameOf({ alias, expression }: Result): string | undefined {
  if (alias?.kind === 'name') return alias.name
  return isName(expression) ? chainAt(expression).at(-1)?.name : undefined
}

/** Whether an operand is `column` or `table.column`, and nothing more. */
export function isName(operand: readonly Node[]): boolean {
  return operand.length === chainAt(operand).length * 2 - 1
}

function bareAliasOf(operand: readonly Node[]): Node | undefined {
  const [before, last] = [operand.at(-2), operand.at(-1)]
  if (!before || last?.kind !== 'name') return undefined
  const endsValue = before.kind === 'other' ? /^['\d]/.test(before.text) : !/^(over|collate)$/i.test(before.text)
  return endsValue ? last : undefined
}

function splitBefore(parts: readonly Part[], starts: (part: Part) => boolean): Part[][] {
  const runs: Part[][] = []
  for (const part of parts) {
    if (runs.length === 0 || starts(part)) runs.push([])
    runs.at(-1)?.push(part)
  }
  return runs
}
