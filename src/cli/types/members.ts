import type { ModifiersBase, Node } from 'typescript/ast'
import type { Type, Symbol as TypeSymbol } from 'typescript/sync'
import type { RecordedMember } from '../../types/record.js'
import { declarationOf } from './bean-types.js'
import type { Compilation } from './compiler.js'
import type { Declarations } from './declarations.js'
import type { Names } from './names.js'
import type { TypeTable, Unfinished } from './type-table.js'

/** A library's class with more is taken for a service, whose members would lead through the whole library. */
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

  #finish({ type, entry, symbol, above }: Unfinished): void {
    const { checker, ts } = this.#compilation
    // These are the compiler's names for members that are #private or keyed by a symbol.
    const all = type.getProperties().filter(({ escapedName }) => !/^(__@|__#|#|\ufffd|\xfe)/.test(String(escapedName)))
    const methods = all.filter((property) => this.#isMethod(property))
    const origin = symbol ? this.#names.originOf(symbol) : 'project'
    const declaration = symbol ?? type.getAliasSymbol()
    for (const node of declaration ? this.#nodesOf(declaration) : []) this.#declarations.expectNoLimits(node)
    const limit = origin === 'library' && entry.isClass ? MAX_METHODS_OF_DATA : 0
    entry.isOpaque =
      (origin !== 'project' && methods.filter(({ name }) => name !== 'toJSON').length > limit) || undefined

    const toJson = methods.find(({ name }) => name === 'toJSON')
    const [signature] = toJson ? checker.getTypeOfSymbol(toJson).getCallSignatures() : []
    if (signature) entry.json = this.#table.indexOf(signature.getReturnType(), above)
    if (entry.isClass && !entry.isOpaque) {
      const given = declarationOf(type, this.#compilation)?.typeArguments ?? []
      entry.typeArguments = given.length > 0 ? given.map((each) => this.#table.indexOf(each, above)) : undefined
    }

    // No request could give a plain object the method that its interface promises.
    const promised =
      entry.isClass || entry.isOpaque
        ? []
        : methods.filter(
            (method) => method !== toJson && method.declarations[0]?.kind === ts.SyntaxKind.MethodSignature,
          )
    const data = all.filter(
      (property) => (!methods.includes(property) || promised.includes(property)) && this.#isPublic(property),
    )
    if (entry.isOpaque) {
      const any = this.#table.optional(this.#table.add({ kind: 'any' }))
      entry.members = data.map(({ name }) => ({ name, type: any }))
      return
    }
    const types = data.length > 0 ? checker.getTypeOfSymbol(data) : []
    entry.members = data.flatMap((property, at) => {
      const member = this.#member(property, types[at] as Type, above)
      const isOptional = (property.flags & ts.SymbolFlags.Optional) !== 0
      // An arrow function in a class's field is a method too.
      if (this.#isFunction(member.type) && (isOptional || entry.isClass || member.class !== undefined)) return []
      return isOptional ? { ...member, type: this.#table.optional(member.type) } : member
    })
  }

  #member(property: TypeSymbol, type: Type, above: readonly TypeSymbol[]): RecordedMember {
    const { ModifierFlags, SyntaxKind } = this.#compilation.ts
    const nodes = this.#nodesOf(property)
    const member = this.#declarations.describe(property.name, this.#table.indexOf(type, above), nodes)
    const [first] = nodes
    const holder = first?.kind === SyntaxKind.Parameter ? first.parent.parent : first?.parent
    if (!holder || ![SyntaxKind.ClassDeclaration, SyntaxKind.ClassExpression].includes(holder.kind)) return member
    const isGetter = nodes.every(({ kind }) => kind === SyntaxKind.GetAccessor)
    const isReadonly = (first as ModifiersBase).modifierFlags & ModifierFlags.Readonly
    const owner = this.#compilation.checker.getSymbolOfNode(holder)
    return {
      ...member,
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
    const { ModifierFlags, SyntaxKind } = this.#compilation.ts
    const nodes = this.#nodesOf(property)
    const isHidden = (node: Node): boolean =>
      (((node as ModifiersBase).modifierFlags ?? 0) & ModifierFlags.NonPublicAccessibilityModifier) !== 0
    // What can only be set has no value, and a private setter leaves its getter public.
    const readable = nodes.filter(({ kind }) => kind !== SyntaxKind.SetAccessor)
    return nodes.length === 0 || (readable.length > 0 && !readable.some(isHidden))
  }
}
