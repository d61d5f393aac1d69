import type { Node, TypeAliasDeclaration } from 'typescript/ast'
import type { Type, Symbol as TypeSymbol } from 'typescript/sync'
import type { RecordedType } from '../../types/record.js'
import type { Compilation } from './compiler.js'
import { docCommentOf } from './doc-comments.js'
import type { Names } from './names.js'

type Naming = Pick<RecordedType, 'name' | 'doc' | 'isDeprecated'>

function naming(name: string, node: Node | undefined): Naming {
  const comment = node && docCommentOf(node)
  return { name, doc: comment?.doc, isDeprecated: comment?.isDeprecated }
}

/** Finds what a type is called, and what the comment there says. */
export class TypeNames {
  readonly #compilation: Compilation
  readonly #names: Names
  readonly #labelOf: (type: Type) => string
  /** The checker forgets an alias of a conditional type, such as `type Product = Selectable<ProductTable>`. */
  readonly #aliases: ReadonlyMap<Type, TypeAliasDeclaration>

  constructor(compilation: Compilation, names: Names, labelOf: (type: Type) => string) {
    const { checker, sources, ts } = compilation
    const aliases = sources
      .flatMap(({ statements }) => [...statements])
      .filter((node): node is TypeAliasDeclaration => node.kind === ts.SyntaxKind.TypeAliasDeclaration)
      .filter(({ typeParameters, type }) => !typeParameters && Object(type).typeArguments !== undefined)
    const types = aliases.length > 0 ? checker.getTypeAtLocation(aliases.map(({ name }) => name)) : []
    this.#aliases = new Map(aliases.map((alias, at) => [types[at] as Type, alias] as const).reverse())
    this.#compilation = compilation
    this.#names = names
    this.#labelOf = labelOf
  }

  of(type: Type, declared: TypeSymbol | undefined): Naming {
    const symbol = declared ?? type.getAliasSymbol()
    const origin = symbol && this.#names.originOf(symbol)
    const alias = declared || origin === 'project' ? undefined : this.#aliases.get(type)
    if (alias) return naming(alias.name.text, alias)
    if (!symbol) return {}
    if (origin === 'global') return { name: declared?.name ?? this.#partialName(symbol, type) }
    const isEnum = type.flags & this.#compilation.ts.TypeFlags.EnumLiteral
    return naming(isEnum ? symbol.name : this.#labelOf(type), symbol.declarations[0]?.resolve())
  }

  /** Of the compiler's own aliases, only `Partial<Order>` makes a name that tells what it is. */
  #partialName(alias: TypeSymbol, type: Type): string | undefined {
    const label = alias.name === 'Partial' ? `Partial<${type.getAliasTypeArguments().map(this.#labelOf)}>` : ''
    return /^[\w<>]+$/.test(label) ? label : undefined
  }
}
