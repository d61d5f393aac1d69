import { load } from '../code/load.js'
import { join } from '../elements/parts.js'
import { attributeValue, type Node, type Source } from '../markup/nodes.js'
import type { Piece, Render } from '../runtime/scope.js'
import { splitCall } from '../support/reader.js'
import type { InlineMode } from '../values/printers.js'
import { compileNodes } from './compile.js'

/** Some nodes of a template, compiled when they are first rendered. */
export class CompiledPiece implements Piece {
  readonly template: string
  readonly nodes: readonly Node[]
  readonly signature: readonly string[] | undefined
  readonly #source: Source
  readonly #isWhole: boolean
  readonly #renderers = new Map<string, Render>()

  constructor(source: Source, nodes: readonly Node[], isWhole: boolean) {
    const declared = !isWhole && nodes[0]?.kind === 'element' ? attributeValue(nodes[0], 'th:fragment') : undefined
    this.template = source.name
    this.nodes = nodes
    this.signature = declared === undefined ? undefined : (splitCall(declared)[1]?.match(/[^\s,]+/g) ?? [])
    this.#source = source
    this.#isWhole = isWhole
  }

  renderer(inline: InlineMode, onlyContent: boolean): Render {
    const key = onlyContent ? `${inline} content` : inline
    const known = this.#renderers.get(key)
    if (known) return known
    const nodes =
      onlyContent && !this.#isWhole
        ? this.nodes.flatMap((node) => (node.kind === 'element' ? node.children : []))
        : this.nodes
    const render = load<Render>(join(compileNodes(nodes, { source: this.#source, inline, isTextual: false })))
    this.#renderers.set(key, render)
    return render
  }
}
