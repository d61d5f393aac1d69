import type { ClassLikeBase, IndexedAccessTypeNode, Node } from 'typescript/ast'
import type { Compilation } from './compiler.js'
import { docCommentOf } from './doc-comments.js'
import type { Names } from './names.js'
import { isLimit } from './tags.js'

/** A type as it was written, with what its type parameters stand for. */
export interface Written {
  readonly node: Node
  readonly bindings: Bindings
}

/** By the declaration of a type parameter. Only the arguments that have limits are kept. */
export type Bindings = ReadonlyMap<Node | typeof EVERY_MEMBER, Written>

/** The key for `T` in `Record<'a' | 'b', T>`, whose members have no declaration. */
export const EVERY_MEMBER = Symbol('every member')
export const NO_BINDINGS: Bindings = new Map()

export type Typed = Node & {
  readonly type?: Node
  readonly initializer?: Typed
  readonly typeArguments?: readonly Node[]
}

/** The checker forgets an alias of a primitive, and its tags with it. This finds them by following what was written. */
export class References {
  readonly #compilation: Compilation
  readonly #names: Names
  readonly #targets = new Map<Node, readonly Node[]>()

  constructor(compilation: Compilation, names: Names) {
    this.#compilation = compilation
    this.#names = names
  }

  /** A declaration's annotation, or the type in its `= value as Type`. */
  typeNodeOf({ type, initializer }: Typed): Node | undefined {
    return type ?? (initializer?.kind === this.#compilation.ts.SyntaxKind.AsExpression ? initializer.type : undefined)
  }

  /** The declarations that a name or `Product['sku']` stands for. The compiler's own are left out. */
  targetsOf(node: Node): readonly Node[] {
    let targets = this.#targets.get(node)
    if (!targets) {
      targets = this.#resolve(node)
      this.#targets.set(node, targets)
    }
    return targets
  }

  /** Whether a written type has limits that the checker's type has not. */
  hasLimits({ node, bindings }: Written, seen: Set<Node> = new Set()): boolean {
    const { SyntaxKind } = this.#compilation.ts
    // Its members are read where they are declared.
    const isLiteral = node.kind === SyntaxKind.TypeLiteral || node.kind === SyntaxKind.MappedType
    if (node.kind === SyntaxKind.FunctionType || (isLiteral && bindings.size === 0)) return false
    const through = (target: Node): boolean => {
      if (bindings.has(target)) return true
      if (seen.has(target) || target.kind === SyntaxKind.TypeParameter) return false
      seen.add(target)
      const inner = [this.typeNodeOf(target) ?? [], this.basesOf(target)].flat()
      if (inner.some((each) => this.hasLimits({ node: each, bindings: NO_BINDINGS }, seen))) return true
      return docCommentOf(target).tags.some(({ name }) => isLimit(name))
    }
    return (
      this.targetsOf(node).some(through) ||
      node.forEachChild((child) => this.hasLimits({ node: child, bindings }, seen)) === true
    )
  }

  /** What the type parameters of all that a written type names, or extends, stand for inside it. */
  bindingsInside(...written: Written[]): Bindings {
    const found = new Map(written[0]?.bindings)
    const seen = new Set<Node>()
    const visit = (node: Node, bindings: Bindings): undefined => {
      if (node.kind === this.#compilation.ts.SyntaxKind.TypeLiteral) return
      const given = (node as Typed).typeArguments ?? []
      const bind = (key: Node | typeof EVERY_MEMBER, argument: Node | undefined): void => {
        const each = argument && (bindings.get(this.targetsOf(argument)[0] as Node) ?? { node: argument, bindings })
        if (each && this.hasLimits(each)) found.set(key, each)
        else found.delete(key)
      }
      if (/^Record</.test(given.length === 2 ? node.getText() : '')) bind(EVERY_MEMBER, given[1])
      for (const target of this.targetsOf(node).filter((each) => !seen.has(each))) {
        seen.add(target)
        const bound = bindings.get(target)
        if (bound) visit(bound.node, bound.bindings)
        for (const [at, parameter] of [...((target as ClassLikeBase).typeParameters ?? [])].entries())
          bind(parameter, given[at])
        for (const inner of [this.typeNodeOf(target) ?? [], this.basesOf(target)].flat()) visit(inner, new Map(found))
      }
      node.forEachChild((child) => visit(child, bindings))
    }
    for (const { node, bindings } of written) visit(node, bindings)
    return found
  }

  basesOf(declaration: Node): Node[] {
    return [...((declaration as ClassLikeBase).heritageClauses ?? [])].flatMap(({ types }) => [...types])
  }

  #resolve(node: Node): Node[] {
    const { checker, ts } = this.#compilation
    const { SyntaxKind } = ts
    const nameKey = {
      [SyntaxKind.TypeReference]: 'typeName',
      [SyntaxKind.ExpressionWithTypeArguments]: 'expression',
      [SyntaxKind.ImportType]: 'qualifier',
    }[node.kind as number]
    const name: Node | undefined = nameKey && Reflect.get(node, nameKey)
    let symbol = name && checker.getSymbolAtLocation(name)
    if (node.kind === SyntaxKind.IndexedAccessType) {
      const { objectType, indexType } = node as IndexedAccessTypeNode
      const key = /^(['"])(.*)\1$/.exec(indexType.getText())?.[2]
      symbol = key === undefined ? undefined : checker.getPropertyOfType(checker.getTypeFromTypeNode(objectType), key)
    }
    if (symbol && symbol.flags & ts.SymbolFlags.Alias) symbol = checker.getAliasedSymbol(symbol)
    if (!symbol || this.#names.originOf(symbol) === 'global') return []
    return symbol.declarations.flatMap((each) => each.resolve() ?? [])
  }
}

const MAX_NESTED_BINDINGS = 8

/** Equal for bindings that say the same. It leaves out the deepest, so that a type which keeps wrapping its own ends. */
export function signatureOf(bindings: Bindings, depth: number = 0): string {
  if (depth > MAX_NESTED_BINDINGS) return ''
  const placeOf = (node: Node | symbol): string =>
    typeof node === 'symbol' ? '*' : `${node.getSourceFile().path}:${node.pos}`
  return Array.from(
    bindings,
    ([key, each]) => `${placeOf(key)}=${placeOf(each.node)}(${signatureOf(each.bindings, depth + 1)})`,
  )
    .sort()
    .join()
}
