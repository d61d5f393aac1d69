import type { ArrayTypeNode, Node, TypeReferenceNode, UnionTypeNode } from 'typescript/ast'
import type { Limits } from '../../types/description.js'
import type { RecordedMember } from '../../types/record.js'
import type { Compilation } from './compiler.js'
import { docCommentOf } from './doc-comments.js'
import type { Layout } from './layout.js'
import type { Names } from './names.js'
import { Findings, LIMITED_KINDS, limitsOf, warnOfIdleTags } from './tags.js'
import type { TypeTable } from './type-table.js'

type Typed = Node & { readonly type?: Node }

/** Adds to a type what only its declaration says: the comment, and the limits in the tags there and on its aliases. */
export class Declarations {
  readonly #compilation: Compilation
  readonly #names: Names
  readonly #table: TypeTable
  readonly #layout: Layout
  readonly #findings: Findings

  constructor(compilation: Compilation, names: Names, table: TypeTable, layout: Layout, findings: Findings) {
    this.#compilation = compilation
    this.#names = names
    this.#table = table
    this.#layout = layout
    this.#findings = findings
  }

  /** An intersection's member has a declaration in each part, and the limits of all hold. */
  describe(name: string, index: number, nodes: readonly Node[]): RecordedMember {
    const comments = nodes.map(docCommentOf)
    return {
      name,
      type: nodes.reduce((type, node) => this.#limited(type, node, []), index),
      place: nodes[0] && this.#layout.placeOf(nodes[0]),
      doc: comments.find(({ doc }) => doc)?.doc,
      isDeprecated: comments.some(({ isDeprecated }) => isDeprecated) || undefined,
    }
  }

  /** Warns of limits on what cannot have any. */
  expectNoLimits(node: Node): void {
    if (!node.getSourceFile().isDeclarationFile)
      warnOfIdleTags(docCommentOf(node), () => this.#layout.placeOf(node), this.#findings)
  }

  #limited(index: number, declaration: Typed, aliases: readonly Node[]): number {
    const place = (): string => this.#layout.placeOf(declaration)
    // A library's comments are not the project's to correct.
    const findings = declaration.getSourceFile().isDeclarationFile ? new Findings() : this.#findings
    let type = declaration.type ? this.#throughAliases(index, declaration.type, aliases) : index
    for (const [tag, value] of Object.entries(limitsOf(docCommentOf(declaration), place, findings))) {
      const limited = this.#withLimit(type, tag as keyof Limits, value, [])
      // It is what a Date has anyway.
      if (limited === undefined && value !== 'date-time')
        findings.errors.add(
          `${place()}: @${tag} limits ${NOUNS[LIMITED_KINDS[tag as keyof Limits][0] as string]}, and this is none.`,
        )
      type = limited ?? type
    }
    return type
  }

  /** The checker forgets an alias of a primitive, so its tags are found by following what was written. */
  #throughAliases(index: number, written: Node, aliases: readonly Node[]): number {
    const { SyntaxKind } = this.#compilation.ts
    const type = this.#table.at(index)
    const follow = (inner: number, node: Node | undefined): number =>
      node ? this.#throughAliases(inner, node, aliases) : inner
    const changed = (changes: Record<string, number>): number =>
      Object.entries(changes).every(([key, value]) => Reflect.get(type, key) === value)
        ? index
        : this.#table.add({ ...type, ...changes })
    if (type.kind === 'nullable') return changed({ type: follow(type.type, written) })
    if (written.kind === SyntaxKind.ParenthesizedType || written.kind === SyntaxKind.TypeOperator)
      return follow(index, (written as Typed).type)
    if (written.kind === SyntaxKind.ArrayType && type.kind === 'list')
      return changed({ element: follow(type.element, (written as ArrayTypeNode).elementType) })
    if (written.kind === SyntaxKind.UnionType || written.kind === SyntaxKind.IntersectionType) {
      const parts = [...(written as UnionTypeNode).types].filter((part) => !/^(null|undefined)$/.test(part.getText()))
      if (parts.length === 1 || written.kind === SyntaxKind.IntersectionType) return parts.reduce(follow, index)
    }
    if (written.kind !== SyntaxKind.TypeReference) return this.#refuseLostTags(index, written)

    const { typeName, typeArguments } = written as TypeReferenceNode
    const [first, second] = typeArguments ?? []
    const name = typeName.getText()
    if (type.kind === 'list' && /^(Readonly)?(Array|Set)$/.test(name))
      return changed({ element: follow(type.element, first) })
    if (type.kind === 'map' && /^(Record|(Readonly)?Map)$/.test(name))
      return changed({ key: follow(type.key, first), element: follow(type.element, second) })
    this.#refuseLostTags(index, written)
    const alias = type.kind === 'object' || type.kind === 'enum' ? undefined : this.#aliasOf(typeName)
    return alias && !aliases.includes(alias) ? this.#limited(index, alias, [...aliases, alias]) : index
  }

  /** Inside a tuple, a mixed union or another generic type, the tags of an alias would silently be lost. */
  #refuseLostTags(index: number, written: Node): number {
    const { SyntaxKind } = this.#compilation.ts
    const visit = (node: Node): undefined => {
      if (node.kind === SyntaxKind.TypeLiteral || node.kind === SyntaxKind.FunctionType) return
      const alias =
        node.kind === SyntaxKind.TypeReference ? this.#aliasOf((node as TypeReferenceNode).typeName) : undefined
      if (alias && docCommentOf(alias).tags.some(({ name }) => name in LIMITED_KINDS)) {
        this.#findings.errors.add(
          `${this.#layout.placeOf(node)}: the limits of ${node.getText()} cannot be applied inside ${written.getText()}. ` +
            'Put it into a field of its own, a list or a map.',
        )
      }
      node.forEachChild(visit)
    }
    if (!written.getSourceFile().isDeclarationFile) written.forEachChild(visit)
    return index
  }

  #aliasOf(name: Node): Node | undefined {
    const { checker, ts } = this.#compilation
    const found = checker.getSymbolAtLocation(name)
    const symbol = found && found.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(found) : found
    const isAlias = symbol && symbol.flags & ts.SymbolFlags.TypeAlias && this.#names.originOf(symbol) !== 'global'
    return isAlias ? symbol.declarations[0]?.resolve() : undefined
  }

  /** A limit that a list or map cannot have itself is for its elements. Nothing, if it fits nowhere. */
  #withLimit(index: number, tag: keyof Limits, value: unknown, above: readonly number[]): number | undefined {
    const type = this.#table.at(index)
    const inside = (inner: number): number | undefined =>
      above.includes(inner) ? undefined : this.#withLimit(inner, tag, value, [...above, index])
    // A name stands for the type without the limit.
    const changed = (changes: object): number =>
      this.#table.add({ ...type, name: undefined, doc: undefined, ...changes })
    if (type.kind === 'never') return index
    if (LIMITED_KINDS[tag].includes(type.kind))
      return changed({ limits: { ...type.limits, [tag]: tighter(tag, type.limits?.[tag], value) } })
    if (type.kind === 'union') {
      const options = type.options.map(inside)
      return options.some((each) => each !== undefined)
        ? changed({ options: options.map((each, at) => each ?? type.options[at]) })
        : undefined
    }
    const key = type.kind === 'nullable' ? 'type' : type.kind === 'list' || type.kind === 'map' ? 'element' : undefined
    const limited = key && inside(Reflect.get(type, key))
    return key && limited !== undefined ? changed({ [key]: limited }) : undefined
  }
}

const NOUNS: Readonly<Record<string, string>> = {
  number: 'a number',
  string: 'a string',
  list: 'an array or a Set',
  map: 'a Record or a Map',
}

/** A field may add to the limits of its alias, but not loosen them. */
function tighter(tag: keyof Limits, earlier: unknown, value: unknown): unknown {
  if (earlier === undefined || earlier === value) return value
  if (tag === 'pattern') return String.raw`^(?=[\s\S]*?(?:${earlier}))[\s\S]*?(?:${value})`
  if (/^(min|exclusiveMin)/.test(tag)) return Math.max(earlier as number, value as number)
  return /^(max|exclusiveMax)/.test(tag) ? Math.min(earlier as number, value as number) : value
}
