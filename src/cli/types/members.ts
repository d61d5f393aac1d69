import type { ModifiersBase, Node } from 'typescript/ast'
import type { Type, Symbol as TypeSymbol } from 'typescript/sync'
import type { RecordedMember } from '../../types/record.js'
import { declarationOf } from './bean-types.js'
import type { Compilation } from './compiler.js'
import type { Declarations } from './declarations.js'
import { originalOf, renamedAway } from './mapped-types.js'
import type { Names } from './names.js'
import type { TypeTable, Unfinished } from './type-table.js'

/** A library's type with more is taken for a service, whose members would lead through the whole library. */
const MAX_METHODS_OF_DATA = 12

/** Describes the members of the object types that a table has met. */
export class Members {
  readonly #compilation: Compilation
  readonly #names: Names
  readonly #table: TypeTable
  readonly #declarations: Declarations

  constructor(compilation: Compilation, names: Names, table: TypeTable, declarations: Declarations) {
    this.#compilation = compilation
    this.#names = names
    this.#table = table
    this.#declarations = declarations
  }

  finishAll(): void {
    // Each may add to the list.
    for (const unfinished of this.#table.unfinished) this.#finish(unfinished)
  }

  #finish({ type, entry, symbol, above, bindings: given }: Unfinished): void {
    const { checker, ts } = this.#compilation
    // These are the compiler's names for members that are #private or keyed by a symbol.
    const all = type.getProperties().filter(({ escapedName }) => !/^(__@|__#|#|\ufffd|\xfe)/.test(String(escapedName)))
    const methods = all.filter((property) => this.#isMethod(property))
    const toJson = methods.find(({ name }) => name === 'toJSON')
    const [signature] = toJson ? checker.getTypeOfSymbol(toJson).getCallSignatures() : []
    if (signature) entry.json = this.#table.indexOf(signature.getReturnType(), above)
    const limit = { project: Number.POSITIVE_INFINITY, library: MAX_METHODS_OF_DATA, global: 0 }[
      symbol ? this.#names.originOf(symbol) : 'project'
    ]
    if (methods.length - Number(toJson !== undefined) > limit) {
      entry.isOpaque = true
      return
    }

    const declaration = symbol ?? type.getAliasSymbol()
    const declarations = declaration ? this.#nodesOf(declaration) : []
    for (const node of declarations) this.#declarations.expectNoLimits(node)
    for (const node of renamedAway(type, this.#compilation).flatMap((each) => this.#nodesOf(each)))
      this.#declarations.warnIfLimited(node, entry.name)
    const bindings = this.#declarations.inherited(declarations, given)
    const typeArguments = entry.isClass ? (declarationOf(type, this.#compilation)?.typeArguments ?? []) : []
    if (typeArguments.length > 0) entry.typeArguments = typeArguments.map((each) => this.#table.indexOf(each, above))

    // No request could give a plain object the method that its interface promises.
    const isPromised = (method: TypeSymbol): boolean =>
      !entry.isClass && method !== toJson && method.declarations[0]?.kind === ts.SyntaxKind.MethodSignature
    const data = all.filter((property) => !methods.includes(property) || isPromised(property))
    const types = data.length > 0 ? checker.getTypeOfSymbol(data) : []
    entry.members = data.flatMap((property, at) => {
      const original = originalOf(property, type, this.#compilation)
      if (!this.#isPublic(original)) return []
      const nodes = this.#nodesOf(original)
      const described = this.#declarations.describe(
        property.name,
        this.#table.indexOf(types[at] as Type, above),
        nodes,
        bindings,
      )
      const member = { ...described, ...this.#inClass(nodes) }
      const isOptional = (property.flags & ts.SymbolFlags.Optional) !== 0
      // An arrow function in a class's field is a method too.
      if (this.#isFunction(member.type) && (isOptional || entry.isClass || member.class !== undefined)) return []
      return isOptional ? { ...member, type: this.#table.optional(member.type) } : member
    })
  }

  #inClass(nodes: readonly Node[]): Pick<RecordedMember, 'access' | 'class'> {
    const { ModifierFlags, SyntaxKind } = this.#compilation.ts
    const [first] = nodes
    const holder = first?.kind === SyntaxKind.Parameter ? first.parent.parent : first?.parent
    if (!holder || ![SyntaxKind.ClassDeclaration, SyntaxKind.ClassExpression].includes(holder.kind)) return {}
    const isGetter = nodes.every((node) => node.kind === SyntaxKind.GetAccessor || this.#isHidden(node))
    const isReadonly = (first as ModifiersBase).modifierFlags & ModifierFlags.Readonly
    const owner = this.#compilation.checker.getSymbolOfNode(holder)
    return {
      access: isGetter ? 'getter' : isReadonly ? 'readonly' : undefined,
      class: owner && this.#names.indexOf(owner),
    }
  }

  #nodesOf(property: TypeSymbol): Node[] {
    return this.#names.originOf(property) === 'global'
      ? []
      : property.declarations.flatMap((each) => each.resolve() ?? [])
  }

  /** By its declaration, since a mapped type turns a method into a property. */
  #isMethod({ declarations }: TypeSymbol): boolean {
    const { MethodDeclaration, MethodSignature } = this.#compilation.ts.SyntaxKind
    return declarations.some(({ kind }) => kind === MethodDeclaration || kind === MethodSignature)
  }

  #isFunction(index: number): boolean {
    const type = this.#table.at(index)
    return type.kind === 'nullable'
      ? this.#isFunction(type.type)
      : type.kind === 'unsupported' && type.reason === 'is a function'
  }

  #isPublic(property: TypeSymbol): boolean {
    // An error's stack and cause tell of the server's insides.
    if (this.#names.originOf(property) === 'global')
      return property.declarations.length === 0 || !['stack', 'cause'].includes(property.name)
    // A private setter leaves its getter public.
    return this.#nodesOf(property).some((node) => !this.#isHidden(node))
  }

  #isHidden(node: Node): boolean {
    return (
      (((node as ModifiersBase).modifierFlags ?? 0) &
        this.#compilation.ts.ModifierFlags.NonPublicAccessibilityModifier) !==
      0
    )
  }
}
