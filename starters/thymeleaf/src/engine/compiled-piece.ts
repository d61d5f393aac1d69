import { load } from '../code/load.js'
import { join } from '../elements/parts.js'
import { type Attribute, attributeValue, type Node, type Source } from '../markup/nodes.js'
import { guardsAround, guardsOf, underGuards } from '../markup/security-attributes.js'
import type { Piece, Render } from '../runtime/scope.js'
import { splitCall } from '../support/reader.js'
import type { InlineMode } from '../values/printers.js'
import { compileNodes } from './compile.js'

/** Some nodes of a template, compiled when they are first rendered. */
export class CompiledPiece implements Piece {
  readonly template: string
  readonly nodes: readonly Node[]
  readonly signature: readonly string[] | undefined
  readonly isUnderGuard: boolean
  readonly #guards: ReadonlyMap<Node, readonly Attribute[]>
  readonly #source: Source
  readonly #isWhole: boolean
  readonly #renderers = new Map<string, Render>()

  /** `nodes` are the template's `roots`, or were selected from them. */
  constructor(source: Source, roots: readonly Node[], nodes: readonly Node[]) {
    const isWhole = nodes === roots
    const declared = !isWhole && nodes[0]?.kind === 'element' ? attributeValue(nodes[0], 'th:fragment') : undefined
    this.template = source.name
    this.nodes = nodes
    this.signature = declared === undefined ? undefined : (splitCall(declared)[1]?.match(/[^\s,]+/g) ?? [])
    this.#guards = isWhole ? new Map() : guardsAround(roots, nodes)
    this.isUnderGuard = this.#guards.size > 0
    this.#source = source
    this.#isWhole = isWhole
  }

  renderer(inline: InlineMode, onlyContent: boolean): Render {
    const key = onlyContent ? `${inline} content` : inline
    const known = this.#renderers.get(key)
    if (known) return known
    const nodes = this.#isWhole ? this.nodes : this.nodes.flatMap((node) => this.#guarded(node, onlyContent))
    const render = load<Render>(join(compileNodes(nodes, { source: this.#source, inline, isTextual: false })))
    this.#renderers.set(key, render)
    return render
  }

  /** What is taken out of an element with `sec:authorize` stays under that. */
  #guarded(node: Node, onlyContent: boolean): Node[] {
    const around = this.#guards.get(node) ?? []
    if (!onlyContent) return underGuards(around, [node])
    return underGuards([...around, ...guardsOf(node)], node.kind === 'element' ? node.children : [])
  }
}
