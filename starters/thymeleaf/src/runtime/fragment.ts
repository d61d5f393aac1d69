import type { Node } from '../markup/nodes.js'
import { guardsOf } from '../markup/security-attributes.js'
import type { InlineMode } from '../values/printers.js'
import { isNil, NO_OPERATION, textOf } from '../values/values.js'
import { type Piece, type Scope, TEMPLATE_STACK, templateStackOf } from './scope.js'

const MAX_FRAGMENT_DEPTH = 100

export interface FragmentParameters {
  readonly named: readonly (readonly [string, unknown])[]
  readonly positional: readonly unknown[]
}

/** What `~{…}` gives. Templates can pass it around, and see nothing inside it. */
export class Fragment {
  readonly #piece: Piece | undefined
  readonly #parameters: FragmentParameters

  constructor(piece: Piece | undefined, parameters: FragmentParameters) {
    this.#piece = piece
    this.#parameters = parameters
  }

  static render(fragment: Fragment, scope: Scope, inline: InlineMode, onlyContent: boolean): string {
    const piece = fragment.#piece
    if (!piece) return ''
    const stack = [...templateStackOf(scope), piece.template]
    if (stack.length > MAX_FRAGMENT_DEPTH)
      throw new RangeError(`Fragments are inserted more than ${MAX_FRAGMENT_DEPTH} deep`)
    let inner = scope.with(TEMPLATE_STACK, stack)
    for (const [name, value] of bind(piece.signature, fragment.#parameters)) inner = inner.with(name, value)
    return piece.renderer(inline, onlyContent)(inner)
  }

  /** A template with nothing in it, which `?:` passes over. `~{}` is empty on purpose. */
  static isBlank(value: unknown): boolean {
    return value instanceof Fragment && value.#piece?.nodes.length === 0
  }

  withParameters(parameters: FragmentParameters): Fragment {
    return new Fragment(this.#piece, parameters)
  }

  /** Its markup as it was written. */
  toString(): string {
    const hasGuard = (node: Node): boolean =>
      node.kind === 'element' && (guardsOf(node).length > 0 || node.children.some(hasGuard))
    if (this.#piece?.isUnderGuard || this.#piece?.nodes.some(hasGuard))
      throw new TypeError('A fragment with sec:authorize cannot be printed as text. Use th:insert')
    const write = (node: Node): string =>
      node.kind === 'element'
        ? `<${node.name}${node.attributes.map(({ raw }) => raw).join('')}${node.tail}${node.children.map(write).join('')}${node.endTag}`
        : node.raw
    return this.#piece?.nodes.map(write).join('') ?? ''
  }
}

export const EMPTY_FRAGMENT: Fragment = new Fragment(undefined, { named: [], positional: [] })

function bind(
  signature: readonly string[] | undefined,
  { named, positional }: FragmentParameters,
): FragmentParameters['named'] {
  const declared = signature ?? []
  if (positional.length > 0 && positional.length !== declared.length) {
    throw new TypeError(`The fragment declares ${declared.length} parameters, and was given ${positional.length}`)
  }
  if (positional.length > 0) return declared.map((name, index) => [name, positional[index]])
  const missing = declared.filter((name) => !named.some(([given]) => given === name))
  if (missing.length > 0) throw new TypeError(`The fragment needs a value for ${missing.join(' and ')}`)
  return named
}

/** Null if there is no such fragment, so that `~{::extra} ?: ~{}` works. Without a name, the nearest template that has it. */
export function findFragment(
  scope: Scope,
  own: string,
  named: unknown,
  parameters: FragmentParameters,
  selector?: string,
): Fragment | null {
  const name = textOf(named)
  const { templates } = scope.rendering
  const isNearest = name === '' || name === 'this'
  let piece = templates.piece(isNearest ? own : name, selector)
  if (!piece && isNearest)
    for (const template of templateStackOf(scope).toReversed()) piece ??= templates.piece(template, selector)
  return piece ? new Fragment(piece, parameters) : null
}

/** `~{name}`, without a selector. In `th:replace="${content}"` the name is a fragment already. */
export function wholeFragment(
  scope: Scope,
  own: string,
  name: unknown,
  parameters: FragmentParameters,
  hasParameters: boolean,
): Fragment | typeof NO_OPERATION | null {
  if (name instanceof Fragment) return hasParameters ? name.withParameters(parameters) : name
  if (isNil(name)) throw new TypeError('The fragment to insert is null')
  return name === NO_OPERATION ? NO_OPERATION : findFragment(scope, own, name, parameters)
}
