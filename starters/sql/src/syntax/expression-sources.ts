import { chainAt, inside, type Node, type Part } from './statement-tree.js'

type Operand = readonly Node[]

/** By function, the arguments of which one becomes the result. */
const PASSES_ON: readonly (readonly [RegExp, start: number, end?: number])[] = [
  [/^(min|max|least|greatest|coalesce|ifnull)$/, 0],
  [/^(nullif|lag|lead|(first|last|nth)_value)$/, 0, 1],
  [/^ii?f$/, 1],
]

export interface Call {
  readonly name: string
  readonly parts: readonly Part[]
  /** How many nodes it has, with its FILTER and OVER. */
  readonly length: number
}

/** The call of a function that starts at this node. */
export function callAt(nodes: Operand, at: number): Call | undefined {
  const [name, parts] = [chainAt(nodes.slice(at, at + 1))[0]?.name, inside(nodes.slice(at + 1, at + 2))]
  if (!name || !parts) return undefined
  let length = 2
  while (/^(over|filter)$/i.test(nodes[at + length]?.text ?? '')) length += 2
  return { name, parts, length }
}

/** The operands of which an expression gives one as it is: those of COALESCE, the branches of a CASE, and the like. */
export function sourcesOf(operand: Operand): Operand[] {
  const [first] = operand
  if (operand.length === 1 && first?.kind === 'group') {
    if (first.text !== '(') return alone(first.parts, /^(then|else)$/, /^(when|else)\b/)
    return first.parts.length === 1 ? alone(first.parts, /^$/, /^$/) : []
  }
  const call = callAt(operand, 0)
  const [, start, end] = (call?.length === operand.length && PASSES_ON.find(([name]) => name.test(call.name))) || []
  if (!call || start === undefined) return []
  let position = 0
  const chosen = call.parts.filter(({ key }) => {
    if (key.startsWith(',')) position++
    return position >= start && position < (end ?? Number.POSITIVE_INFINITY)
  })
  return alone(chosen, /^(|,|distinct)$/, /^,/)
}

/** In `then a > b`, neither operand is a value by itself. */
function alone(parts: readonly Part[], before: RegExp, after: RegExp): Operand[] {
  const isAlone = ({ key }: Part, at: number): boolean =>
    before.test(key) && (at === parts.length - 1 || after.test(parts[at + 1]?.key ?? ''))
  return parts.filter(isAlone).map(({ operand }) => operand)
}
