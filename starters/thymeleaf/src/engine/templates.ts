import type { Node, Source } from '../markup/nodes.js'
import { parseMarkup } from '../markup/parse-markup.js'
import { select } from '../markup/selector.js'
import { sourceOf } from '../markup/source.js'
import type { Piece, TemplateLookup } from '../runtime/scope.js'
import { keep } from '../support/bounded-cache.js'
import type { InlineMode } from '../values/printers.js'
import { CompiledPiece } from './compiled-piece.js'

/** What a template's text is. `raw` is sent as it is. */
export type TemplateMode = 'html' | 'xml' | 'text' | 'javascript' | 'css' | 'raw'

/** Names and selectors may be computed from a request's data. */
const MAX_CACHED = 2048

interface Parsed {
  readonly source: Source
  readonly nodes: readonly Node[]
  readonly pieces: Map<string | undefined, Piece | undefined>
}

/** Loads and parses each template once, and keeps the pieces that were selected from it. */
export class Templates implements TemplateLookup {
  readonly inline: InlineMode
  readonly #load: (name: string) => string | undefined
  readonly #mode: TemplateMode
  readonly #parsed = new Map<string, Parsed>()

  constructor(load: (name: string) => string | undefined, mode: TemplateMode) {
    this.#load = load
    this.#mode = mode
    this.inline = mode === 'xml' ? 'html' : mode === 'raw' ? 'none' : mode
  }

  piece(name: string, selector: string | undefined): Piece | undefined {
    const parsed = this.#parsed.get(name) ?? this.#parse(name)
    if (!parsed) return undefined
    const { source, nodes, pieces } = parsed
    if (pieces.has(selector)) return pieces.get(selector)
    const selected = selector === undefined ? nodes : select(nodes, selector)
    const piece = selected.length > 0 || selector === undefined ? new CompiledPiece(source, nodes, selected) : undefined
    return keep(pieces, MAX_CACHED, selector, piece)
  }

  #parse(name: string): Parsed | undefined {
    const text = this.#load(name)
    if (typeof text !== 'string') return undefined
    const isMarkup = this.#mode === 'html' || this.#mode === 'xml'
    const source = sourceOf(name, text, isMarkup)
    const nodes = isMarkup
      ? parseMarkup(source, this.#mode === 'xml')
      : [{ kind: 'text', raw: source.text, offset: 0 } as const]
    return keep(this.#parsed, MAX_CACHED, name, { source, nodes, pieces: new Map() })
  }
}
