import type { ArrayTypeNode, IndexedAccessTypeNode, Node, TupleTypeNode, TypeNode, UnionTypeNode } from 'typescript/ast'
import type { Limits } from '../../types/description.js'
import type { RecordedMember } from '../../types/record.js'
import type { Compilation } from './compiler.js'
import { docCommentOf } from './doc-comments.js'
import type { Layout } from './layout.js'
import { LimitConflict, withLimit } from './limiting.js'
import { type Bindings, EVERY_MEMBER, NO_BINDINGS, type References, type Typed, type Written } from './references.js'
import { Findings, isLimit, LIMITED_KINDS, limitsOf, warnOfIdleTags } from './tags.js'
import type { TypeTable } from './type-table.js'

/** The index of a type with its limits, or nothing if there is no telling where they belong. */
type Limited = number | undefined

const NOUNS: Readonly<Record<string, string>> = {
  number: 'a number',
  string: 'a string',
  list: 'an array or a Set',
  map: 'a Record or a Map',
}

/** Adds to a type what only its declaration says: the comment, and the limits in the tags there and on its aliases. */
export class Declarations {
  readonly #compilation: Compilation
  readonly #references: References
  readonly #table: TypeTable
  readonly #layout: Layout
  readonly #findings: Findings
  /** The declarations that are being followed, since an alias may contain itself. */
  readonly #open = new Set<Node>()

  constructor(compilation: Compilation, references: References, table: TypeTable, layout: Layout, findings: Findings) {
    this.#compilation = compilation
    this.#references = references
    this.#table = table
    this.#layout = layout
    this.#findings = findings
  }

  /** An intersection's member has a declaration in each part, and the limits of all hold. */
  describe(name: string, index: number, nodes: readonly Node[], bindings: Bindings): RecordedMember {
    const comments = nodes.map(docCommentOf)
    const every = nodes.length === 0 ? bindings.get(EVERY_MEMBER) : undefined
    const start = every ? (this.#follow(index, every) ?? this.#lost(index)) : index
    return {
      name,
      type: nodes.reduce((type, node) => this.#declared(type, node, bindings) ?? this.#lost(type), start),
      place: nodes[0] && this.#layout.placeOf(nodes[0]),
      doc: comments.find(({ doc }) => doc)?.doc,
      isDeprecated: comments.some(({ isDeprecated }) => isDeprecated) || undefined,
    }
  }

  /** What the type parameters of a class's or interface's bases stand for. */
  inherited(declarations: readonly Node[], bindings: Bindings): Bindings {
    const bases = declarations.flatMap((each) => this.#references.basesOf(each)).map((node) => ({ node, bindings }))
    return bases.length > 0 ? this.#references.bindingsInside(...bases) : bindings
  }

  /** Warns of limits on what cannot have any. */
  expectNoLimits(node: Node): void {
    if (!node.getSourceFile().isDeclarationFile)
      warnOfIdleTags(docCommentOf(node), () => this.#layout.placeOf(node), this.#findings)
  }

  /** For a member that a mapped type has renamed. */
  warnIfLimited(declaration: Node, mapped: string = 'a mapped type'): void {
    const node = this.#references.typeNodeOf(declaration)
    const hasTags = docCommentOf(declaration).tags.some(({ name }) => isLimit(name))
    if (hasTags || (node && this.#references.hasLimits({ node, bindings: NO_BINDINGS })))
      this.#findings.warnings.add(
        `${this.#layout.placeOf(declaration)}: its limits do not hold in ${mapped}, which renames it.`,
      )
  }

  /** It can be sent, but not bound, since it would go unchecked. */
  #lost(index: number): number {
    const type = this.#table.at(index)
    if (type.kind === 'nullable') return this.#table.changed(index, { type: this.#lost(type.type) })
    const reason = 'has limits from an alias that cannot be told from the rest of it. Write them on the member itself'
    return this.#table.add({ kind: 'unsupported', name: 'its type', reason, json: index })
  }

  #declared(index: number, declaration: Typed, bindings: Bindings): Limited {
    if (this.#open.has(declaration)) return index
    this.#open.add(declaration)
    const node = this.#references.typeNodeOf(declaration)
    const followed = node ? this.#follow(index, { node, bindings }) : index
    this.#open.delete(declaration)
    if (followed === undefined) return undefined

    const place = (): string => this.#layout.placeOf(declaration)
    // A library's comments are not the project's to correct.
    const isOwn = !declaration.getSourceFile().isDeclarationFile
    const findings = isOwn ? this.#findings : new Findings()
    const limits = Object.entries(limitsOf(docCommentOf(declaration), place, findings)) as [keyof Limits, unknown][]
    if (!isOwn) for (const error of findings.errors) this.#findings.warnings.add(error)
    return limits.reduce((type, [tag, value]) => {
      try {
        const limited = withLimit(this.#table, type, tag, value)
        if (limited === undefined && !this.#fitsOwnType(declaration, tag, value))
          findings.errors.add(`${place()}: @${tag} limits ${NOUNS[LIMITED_KINDS[tag][0] as string]}, and this is none.`)
        return limited ?? type
      } catch (error) {
        if (!(error instanceof LimitConflict)) throw error
        this.#findings[isOwn ? 'errors' : 'warnings'].add(`${place()}: ${error.message}`)
        return type
      }
    }, followed)
  }

  /** A mapped type may have made something else of a member, which is no mistake in its tags. */
  #fitsOwnType(declaration: Node, tag: keyof Limits, value: unknown): boolean {
    const own = this.#table.indexOf(
      this.#compilation.checker.getTypeAtLocation((declaration as { name?: Node }).name ?? declaration),
    )
    // A Date has that format anyway.
    return value === 'date-time' || this.#isOpen(own) || withLimit(this.#table, own, tag, value) !== undefined
  }

  /** Only a use tells what a type parameter holds, or a column such as `Generated<number>`. */
  #isOpen(index: number): boolean {
    const type = this.#table.at(index)
    if (type.kind === 'nullable') return this.#isOpen(type.type)
    return type.kind === 'unsupported'
      ? type.json !== undefined
      : type.kind === 'object' && type.name?.includes('<') === true
  }

  #follow(index: number, written: Written): Limited {
    if (!this.#references.hasLimits(written)) return index
    const { SyntaxKind } = this.#compilation.ts
    const { node, bindings } = written
    const type = this.#table.at(index)
    if (type.kind === 'nullable') return this.#changed(index, { type: this.#follow(type.type, written) })
    if (type.kind === 'object') return this.#table.variant(index, this.#references.bindingsInside(written))
    if (['any', 'never', 'enum', 'boolean', 'promise', 'stream', 'unsupported'].includes(type.kind)) return index

    const follow = (inner: number, part: Node | undefined): Limited =>
      part ? this.#follow(inner, { node: part, bindings }) : inner
    switch (node.kind) {
      case SyntaxKind.ParenthesizedType:
      case SyntaxKind.TypeOperator:
      case SyntaxKind.OptionalType:
      case SyntaxKind.RestType:
      case SyntaxKind.NamedTupleMember:
        return follow(index, (node as Typed).type)
      case SyntaxKind.ArrayType:
        return type.kind === 'list'
          ? this.#changed(index, { element: follow(type.element, (node as ArrayTypeNode).elementType) })
          : undefined
      case SyntaxKind.TupleType: {
        const parts = [...(node as TupleTypeNode).elements]
        if (type.kind !== 'tuple' || parts.length !== type.elements.length + Number(type.rest !== undefined))
          return undefined
        const elements = type.elements.map((each, at) => follow(each, parts[at]))
        const list =
          type.rest === undefined
            ? undefined
            : follow(this.#table.add({ kind: 'list', element: type.rest }), parts.at(-1))
        const rest =
          type.rest === undefined
            ? {}
            : { rest: list === undefined ? undefined : Reflect.get(this.#table.at(list), 'element') }
        return elements.includes(undefined) ? undefined : this.#changed(index, { elements, ...rest })
      }
      case SyntaxKind.TypeLiteral:
      case SyntaxKind.MappedType: {
        const value = node.kind === SyntaxKind.MappedType ? node : Object(node).members[0]
        return type.kind === 'map' ? this.#changed(index, { element: follow(type.element, value.type) }) : undefined
      }
      case SyntaxKind.IntersectionType:
        return [...(node as UnionTypeNode).types].reduce<Limited>(
          (each, part) => (each === undefined ? each : follow(each, part)),
          index,
        )
      case SyntaxKind.UnionType:
        return this.#union(index, written)
      case SyntaxKind.IndexedAccessType:
        if (this.#references.targetsOf(node).length === 0)
          return follow(index, (node as IndexedAccessTypeNode).objectType)
        return this.#reference(index, written)
      default:
        return this.#reference(index, written)
    }
  }

  #reference(index: number, written: Written): Limited {
    const { node, bindings } = written
    const type = this.#table.at(index)
    const given = Array.from((node as Typed).typeArguments ?? [], (each) => ({ node: each, bindings }))
    const [target] = this.#references.targetsOf(node)
    const bound = target && bindings.get(target)
    if (bound) return this.#follow(index, bound)
    if (target && this.#references.typeNodeOf(target)) {
      const limited = this.#declared(index, target, this.#references.bindingsInside(written))
      if (limited !== undefined) return limited
    } else if (target && given.length === 0) return this.#declared(index, target, bindings)
    const [first, second] = given
    if (first && second && type.kind === 'map')
      return this.#changed(index, { key: this.#follow(type.key, first), element: this.#follow(type.element, second) })
    // `NonNullable<Sku>`, `Set<Sku>` or a column's `Generated<Sku>` has the limits of its argument.
    const [only, ...others] = given.filter((each) => this.#references.hasLimits(each))
    if (!only || others.some((each) => !each.node.getText().startsWith(only.node.getText()))) return undefined
    const isHolder =
      (type.kind === 'list' || type.kind === 'map') && /^(Readonly)?(Array|Set)<|^Iterable</.test(node.getText())
    return isHolder ? this.#changed(index, { element: this.#follow(type.element, only) }) : this.#follow(index, only)
  }

  #union(index: number, { node, bindings }: Written): Limited {
    const { checker } = this.#compilation
    const parts = [...(node as UnionTypeNode).types].filter((part) => !/^(null|undefined)$/.test(part.getText()))
    if (parts.length === 1) return this.#follow(index, { node: parts[0] as Node, bindings })
    const union = this.#table.at(index)
    if (union.kind !== 'union') return undefined
    const types = parts.map((part) => checker.getTypeFromTypeNode(part as TypeNode))
    let options: Limited[] = union.options
    for (const [at, type] of types.entries()) {
      const part = { node: parts[at] as Node, bindings }
      if (!this.#references.hasLimits(part)) continue
      const { kind } = this.#table.at(this.#table.indexOf(type))
      // Of `Sku | Address`, the checker keeps one string.
      const overlaps = types.some(
        (other, where) =>
          where !== at && (checker.isTypeAssignableTo(other, type) || checker.isTypeAssignableTo(type, other)),
      )
      const isKind = (option: Limited): option is number => option !== undefined && this.#table.at(option).kind === kind
      if (kind !== 'object' && (overlaps || !options.some(isKind))) return undefined
      options = options.map((option) => (isKind(option) ? this.#follow(option, part) : option))
    }
    return options.includes(undefined) ? undefined : this.#table.changed(index, { options })
  }

  #changed(index: number, changes: Readonly<Record<string, unknown>>): Limited {
    return Object.values(changes).includes(undefined) ? undefined : this.#table.changed(index, changes)
  }
}
