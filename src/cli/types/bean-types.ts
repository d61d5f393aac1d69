import type { ClassLikeBase } from 'typescript/ast'
import type { Type, TypeReference, Symbol as TypeSymbol } from 'typescript/sync'
import { ANY_ARGUMENT, type RecordedBeanType, type RecordedWish } from '../../types/record.js'
import type { Compilation } from './compiler.js'
import type { Names } from './names.js'

/** A type as an argument of another: how it is compared, and how it is shown. */
interface Argument {
  readonly key: string
  readonly label: string
}

/** What the type parameters stand for. */
type Bindings = ReadonlyMap<Type, Argument>

interface Named {
  readonly symbol: TypeSymbol
  readonly typeArguments: readonly Type[]
}

const UNKNOWN: Argument = { key: ANY_ARGUMENT, label: 'unknown' }
const NO_BINDINGS: Bindings = new Map()

/** The class or interface that a type is an instance of. */
export function declarationOf(type: Type, { checker, ts }: Compilation): Named | undefined {
  const isNamed = type.isObjectType() && type.objectFlags & (ts.ObjectFlags.ClassOrInterface | ts.ObjectFlags.Reference)
  const symbol = isNamed ? type.getSymbol() : undefined
  if (!symbol) return undefined
  if (!(type as Type).isTypeReference()) return { symbol, typeArguments: [] }
  // The last one may be `this`.
  const count = (type as TypeReference).getTarget().getTypeParameters().length
  return { symbol, typeArguments: count === 0 ? [] : checker.getTypeArguments(type as TypeReference).slice(0, count) }
}

/** Describes types as the container compares them: by name, where the compiler goes by structure. */
export class BeanTypes {
  readonly #compilation: Compilation
  readonly #names: Names

  constructor(compilation: Compilation, names: Names) {
    this.#compilation = compilation
    this.#names = names
  }

  /** What a parameter or field of this type asks for. */
  wishOf(declared: Type): RecordedWish | undefined {
    const type = this.#present(declared)
    const named = this.#named(type)
    if (!named) return undefined
    const {
      symbol,
      typeArguments: [element],
    } = named
    const isList = this.#compilation.checker.isArrayType(type)
    const isProvider = /^vernal\/.*#ObjectProvider$/.test(
      symbol.name === 'ObjectProvider' ? this.#names.idOf(symbol) : '',
    )
    const wanted = (isList || isProvider) && element ? this.#named(element) : named
    return wanted && { ...this.#record(wanted, NO_BINDINGS), mode: isList ? 'all' : isProvider ? 'provider' : 'one' }
  }

  /** What a method that returns this type gives, then all that this extends or implements. */
  suppliedBy(returned: Type): RecordedBeanType[] {
    const { checker } = this.#compilation
    const isPromise = returned.getSymbol()?.name === 'Promise'
    const type = this.#present((isPromise && checker.getAwaitedType(returned)) || returned)
    if (checker.isArrayType(type)) return []
    return this.lineageOf(type)
  }

  /** A type, then all that it extends or implements. */
  lineageOf(type: Type): RecordedBeanType[] {
    const found = new Map<string, RecordedBeanType>()
    const visit = (each: Type, bindings: Bindings): void => {
      const named = this.#named(each)
      const recorded = named && this.#record(named, bindings)
      const key = JSON.stringify(recorded)
      if (recorded && found.has(key)) return
      if (recorded) found.set(key, recorded)
      if (each.isIntersectionType()) for (const part of each.getTypes()) visit(part, bindings)
      else if (named && each.isObjectType()) {
        const inner = this.#bindingsOf(each, named, bindings)
        for (const base of this.#basesOf(named.symbol)) visit(base, inner)
      }
    }
    visit(type, NO_BINDINGS)
    return [...found.values()]
  }

  labelOf(type: Type): string {
    return this.#argument(type, NO_BINDINGS).label
  }

  #present(type: Type): Type {
    const { checker, ts } = this.#compilation
    const isAbsent = ({ flags }: Type): boolean => (flags & ts.TypeFlags.Nullable) !== 0
    if (!type.isUnionType() || !type.getTypes().some(isAbsent)) return type
    return checker.getNonNullableType(type)
  }

  /** An alias counts where nothing else names the type, as for a function. */
  #named(type: Type): Named | undefined {
    const declared = declarationOf(type, this.#compilation)
    if (declared) return declared
    const symbol = type.getAliasSymbol()
    const [inner] = symbol?.name === 'Readonly' ? type.getAliasTypeArguments() : []
    if (inner) return this.#named(inner)
    const isOwn = symbol && this.#names.originOf(symbol) !== 'global' && symbol.name !== 'Integer'
    return isOwn ? { symbol, typeArguments: type.getAliasTypeArguments() } : undefined
  }

  #record({ symbol, typeArguments }: Named, bindings: Bindings): RecordedBeanType {
    const name = this.#names.indexOf(symbol)
    const given = typeArguments.map((each) => this.#argument(each, bindings))
    if (given.every(({ key }) => key === ANY_ARGUMENT)) return { name }
    const label = `${this.#names.nameOf(symbol)}<${given.map((each) => each.label).join(', ')}>`
    return { name, typeArguments: given.map(({ key }) => key), label }
  }

  #argument(type: Type, bindings: Bindings, depth: number = 0): Argument {
    const { checker, ts } = this.#compilation
    if (type.isTypeParameter()) return bindings.get(type) ?? UNKNOWN
    if ((type as Type).flags & ts.TypeFlags.AnyOrUnknown) return UNKNOWN
    // An alias may contain itself.
    const named = depth < 8 ? this.#named(type) : undefined
    if (named) {
      const [key, label] = [this.#names.idOf(named.symbol), this.#names.nameOf(named.symbol)]
      const parts = named.typeArguments.map((each) => this.#argument(each, bindings, depth + 1))
      const given = { key: parts.map((part) => part.key).join(', '), label: parts.map((part) => part.label).join(', ') }
      return given.key ? { key: `${key}<${given.key}>`, label: `${label}<${given.label}>` } : { key, label }
    }
    const text = checker.typeToString(type, undefined, ts.TypeFormatFlags.NoTruncation)
    return { key: text, label: text }
  }

  #bindingsOf(type: Type, { typeArguments }: Named, outer: Bindings): Bindings {
    if (!type.isTypeReference()) return NO_BINDINGS
    const parameters = type.getTarget().getTypeParameters()
    return new Map(typeArguments.map((each, at) => [parameters[at] as Type, this.#argument(each, outer)]))
  }

  #basesOf(symbol: TypeSymbol): Type[] {
    const { checker } = this.#compilation
    // Resolving a declaration of the compiler's libraries would fetch the whole file.
    if (this.#names.originOf(symbol) === 'global') return []
    const clauses = symbol.declarations.flatMap((handle) => [
      ...((handle.resolve() as ClassLikeBase | undefined)?.heritageClauses ?? []),
    ])
    return clauses.flatMap(({ types }) => Array.from(types, (node) => checker.getTypeAtLocation(node)))
  }
}
