import type { ModifiersBase, Node, ParameterDeclaration } from 'typescript/ast'
import type { Signature, Type, Symbol as TypeSymbol } from 'typescript/sync'
import type { RecordedClass, RecordedMethod, RecordedSlot } from '../../types/record.js'
import type { BeanTypes } from './bean-types.js'
import type { ClassNode, Compilation } from './compiler.js'
import type { Declarations } from './declarations.js'
import { docCommentOf } from './doc-comments.js'
import type { Layout } from './layout.js'
import { type Bindings, NO_BINDINGS } from './references.js'
import type { TypeTable } from './type-table.js'

interface Parts {
  readonly table: TypeTable
  readonly beanTypes: BeanTypes
  readonly declarations: Declarations
  readonly layout: Layout
}

/** Describes a class: its instances, what it is a bean of, and whatever has a decorator. */
export class Classes {
  readonly #compilation: Compilation
  readonly #parts: Parts

  constructor(compilation: Compilation, parts: Parts) {
    this.#compilation = compilation
    this.#parts = parts
  }

  describe(node: ClassNode, symbol: TypeSymbol): RecordedClass {
    const { checker, ts } = this.#compilation
    const instance = checker.getDeclaredTypeOfSymbol(symbol)
    const statics = checker.getTypeOfSymbol(symbol)
    const methods = new Map<string, RecordedMethod>()
    const fields = new Map<string, RecordedSlot>()
    const bindings = this.#parts.declarations.inherited([node], NO_BINDINGS)
    const bases = node.heritageClauses ? (instance.getBaseTypes() ?? []) : []
    const hasStatics = node.members.some(
      (member) =>
        this.#isDecorated(member) && (member as Node as ModifiersBase).modifierFlags & ts.ModifierFlags.Static,
    )
    // A starter may implement what a component leaves abstract, as for a repository.
    const isOpenEnded = this.#isDecorated(node) && this.#isAbstract(node)
    const isLeftOpen = ({ declarations }: TypeSymbol): boolean =>
      isOpenEnded && declarations.some((handle) => this.#isAbstract(handle.resolve() as Node))
    for (const [prefix, holder] of [['', instance], ...(hasStatics ? [['static ', statics]] : [])] as [
      string,
      Type,
    ][]) {
      for (const property of holder.getProperties().filter((each) => isLeftOpen(each) || this.#isWanted(each, bases))) {
        const type = checker.getTypeOfSymbol(property)
        const declaration = property.declarations.at(-1)?.resolve() as Node
        if (isLeftOpen(property) && type.getCallSignatures().length > 0)
          methods.set(property.name, { ...this.#method(type, declaration, bindings), isAbstract: true })
        else if (property.flags & ts.SymbolFlags.Method)
          methods.set(prefix + property.name, this.#method(type, declaration, bindings))
        else if (declaration.kind !== ts.SyntaxKind.Parameter)
          fields.set(prefix + property.name, this.#slot(property.name, type, declaration, bindings))
      }
    }
    const promising = this.#isDecorated(node) ? instance.getProperties().filter((each) => this.#isPromising(each)) : []
    const [creation] = statics.getConstructSignatures()
    return {
      type: this.#parts.table.indexOf(instance),
      supertypes: node.heritageClauses && this.#parts.beanTypes.lineageOf(instance).slice(1),
      parameters: creation && this.#parameters(creation, undefined),
      promising: promising.length > 0 ? promising.map(({ name }) => name) : undefined,
      methods: methods.size > 0 ? Object.fromEntries(methods) : undefined,
      fields: fields.size > 0 ? Object.fromEntries(fields) : undefined,
    }
  }

  /** An override keeps the decorators of what it overrides, and a library's are not in its declaration files. */
  #isWanted(property: TypeSymbol, bases: readonly Type[]): boolean {
    const { checker, ts } = this.#compilation
    const [first] = property.declarations
    if (!first) return false
    if (/\.d\.[cm]?ts$/.test(first.path))
      return (
        (property.flags & ts.SymbolFlags.Method) !== 0 &&
        checker.getTargetSymbol(property) !== property &&
        !/\/lib\.|@types\/node\//.test(first.path)
      )
    if (property.declarations.some((handle) => this.#isDecorated(handle.resolve() as Node))) return true
    return bases.some((base) => {
      const overridden = checker.getPropertyOfType(base, property.name)
      if (!overridden || !(property.flags & ts.SymbolFlags.Method)) return false
      const inLibrary = /\.d\.[cm]?ts$/.test(overridden.declarations[0]?.path ?? '')
      const declared = base.getSymbol() && checker.getDeclaredTypeOfSymbol(base.getSymbol() as TypeSymbol)
      return inLibrary || this.#isWanted(overridden, declared?.getBaseTypes() ?? [])
    })
  }

  /** At run time nothing else tells such a method from a plain one, and an aspect of the class would pass it over. */
  #isPromising(property: TypeSymbol): boolean {
    const { checker, ts } = this.#compilation
    const [first] = property.declarations
    if (!first || !(property.flags & ts.SymbolFlags.Method) || /\.d\.[cm]?ts$/.test(first.path)) return false
    if (((first.resolve() as Node as ModifiersBase).modifierFlags ?? 0) & ts.ModifierFlags.Async) return false
    const signatures = checker.getTypeOfSymbol(property).getCallSignatures()
    return signatures.length > 0 && signatures.every((each) => each.getReturnType().getSymbol()?.name === 'Promise')
  }

  #isAbstract(node: Node): boolean {
    return (((node as ModifiersBase).modifierFlags ?? 0) & this.#compilation.ts.ModifierFlags.Abstract) !== 0
  }

  #isDecorated(node: Node): boolean {
    const { modifiers, parameters } = node as ModifiersBase & { parameters?: readonly Node[] }
    const { Decorator } = this.#compilation.ts.SyntaxKind
    return Boolean(
      modifiers?.some(({ kind }) => kind === Decorator) || parameters?.some((each) => this.#isDecorated(each)),
    )
  }

  #method(type: Type, declaration: Node, bindings: Bindings): RecordedMethod {
    const { checker } = this.#compilation
    const { table, beanTypes, layout } = this.#parts
    const signatures = checker.getNonNullableType(type).getCallSignatures()
    // What runs is the implementation behind the overloads.
    const isOverloaded =
      declaration.kind !== this.#compilation.ts.SyntaxKind.PropertyDeclaration &&
      (signatures.length !== 1 || signatures[0]?.declaration?.resolve() !== declaration)
    const signature = isOverloaded ? checker.getSignatureFromDeclaration(declaration) : (signatures[0] as Signature)
    this.#parts.declarations.expectNoLimits(declaration)
    const returned = signature.getReturnType()
    const { doc, isDeprecated, tags } = docCommentOf(declaration)
    const docOf = (name: string): string | undefined =>
      tags
        .map((tag) => (tag.name === 'param' ? /^(?:\{.*?\}\s*)?(\S+)\s+(?:-\s+)?([\s\S]+)/.exec(tag.text) : null))
        .find((match) => match?.[1] === name)?.[2]
    const supplies = beanTypes.suppliedBy(returned)
    return {
      parameters: this.#parameters(signature, bindings).map((slot) => ({ ...slot, doc: slot.doc ?? docOf(slot.name) })),
      returns: table.indexOf(returned),
      supplies: supplies.length > 0 ? supplies : undefined,
      place: layout.placeOf(declaration),
      doc,
      isDeprecated,
    }
  }

  /** Without `bindings` they are a constructor's, which are data only where they have a decorator. */
  #parameters(signature: Signature, bindings: Bindings | undefined): RecordedSlot[] {
    const { checker } = this.#compilation
    return signature.getParameters().flatMap((symbol) => {
      const handle = symbol.declarations[0]
      const node = (/\/lib\.[\w.]+\.d\.ts$/.test(handle?.path ?? '') ? undefined : handle?.resolve()) as
        | ParameterDeclaration
        | undefined
      if (!node || (node.dotDotDotToken && !this.#isDecorated(node))) return []
      const slot = this.#slot(
        symbol.name,
        checker.getTypeOfSymbol(symbol),
        node,
        bindings ?? (this.#isDecorated(node) ? NO_BINDINGS : undefined),
      )
      const isOptional = node.initializer !== undefined || node.questionToken !== undefined
      return {
        ...slot,
        name: node.name.kind === this.#compilation.ts.SyntaxKind.Identifier ? symbol.name : '',
        type: isOptional ? this.#parts.table.optional(slot.type) : slot.type,
        hasDefault: node.initializer ? true : undefined,
        default: node.initializer && literalOf(node.initializer),
      }
    })
  }

  /** What can only be a bean is not described as data, which would lead through whole libraries. */
  #slot(name: string, type: Type, node: Node, bindings: Bindings | undefined): RecordedSlot {
    const { table, beanTypes, declarations, layout } = this.#parts
    const wish = beanTypes.wishOf(type)
    if (bindings) return { ...declarations.describe(name, table.indexOf(type), [node], bindings), wish }
    const { Null, Undefined } = this.#compilation.ts.TypeFlags
    const takes = (flag: number): boolean => type.isUnionType() && type.getTypes().some(({ flags }) => flags & flag)
    const any = table.add({ kind: 'any' })
    const absence = { takesNull: takes(Null), takesUndefined: takes(Undefined) }
    const index = takes(Null | Undefined) ? table.add({ kind: 'nullable', type: any, ...absence }) : any
    return { name, type: index, place: layout.placeOf(node), wish }
  }
}

function literalOf(initializer: Node): string | number | boolean | undefined {
  const text = initializer.getText()
  if (/^(true|false|-?(0|[1-9]\d*)(\.\d+)?)$/.test(text)) return JSON.parse(text)
  return /^(['"])([^'"\\]*)\1$/.exec(text)?.[2]
}
