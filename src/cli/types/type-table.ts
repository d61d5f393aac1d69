import { isDeepStrictEqual } from 'node:util'
import type { LiteralType, TemplateLiteralType, TupleTypeReference, Type, Symbol as TypeSymbol } from 'typescript/sync'
import type { RecordedType } from '../../types/record.js'
import { declarationOf } from './bean-types.js'
import type { Compilation } from './compiler.js'
import { sourceOf } from './mapped-types.js'
import type { Names } from './names.js'
import { type Bindings, NO_BINDINGS, signatureOf } from './references.js'
import { patternOf } from './template-literals.js'
import type { TypeNames } from './type-names.js'

export type RecordedObject = Extract<RecordedType, { kind: 'object' }>

/** An object type whose members are still to be described. */
export interface Unfinished {
  readonly type: Type
  readonly entry: RecordedObject
  readonly symbol: TypeSymbol | undefined
  /** The generic declarations on the way to it. */
  readonly above: readonly TypeSymbol[]
  readonly bindings: Bindings
}

/** `interface Deep<T> { inner: Deep<T[]> }` makes a new type at every level. */
const MAX_INSTANTIATIONS = 8

const LISTS = [
  'Array',
  'ReadonlyArray',
  'Iterable',
  'IterableIterator',
  'IteratorObject',
  'Generator',
  'ArrayIterator',
  'MapIterator',
  'SetIterator',
]
const STREAMS = ['AsyncIterable', 'AsyncIterableIterator', 'AsyncIteratorObject', 'AsyncGenerator']
const INTEGER_BRAND = 'vernal.integer'

/** Numbers and describes types as data. Objects wait in `unfinished`, so that a long chain of them needs no deep stack. */
export class TypeTable {
  readonly all: RecordedType[] = []
  readonly unfinished: Unfinished[] = []
  readonly #compilation: Compilation
  readonly #names: Names
  readonly #typeNames: TypeNames
  readonly #indexes = new Map<Type, number>()
  readonly #byContent = new Map<string, number>()
  readonly #origins = new Map<RecordedType, Unfinished>()

  constructor(compilation: Compilation, names: Names, typeNames: TypeNames) {
    this.#compilation = compilation
    this.#names = names
    this.#typeNames = typeNames
  }

  at(index: number): RecordedType {
    return this.all[index] as RecordedType
  }

  /** For a type that is made here and not by the compiler. */
  add(entry: RecordedType): number {
    const content = JSON.stringify(entry)
    const index = this.#byContent.get(content) ?? this.all.push(entry) - 1
    this.#byContent.set(content, index)
    return index
  }

  /** A copy has no name, which stands for the type as it was. */
  changed(index: number, changes: Readonly<Record<string, unknown>>): number {
    const type = this.at(index)
    if (Object.entries(changes).every(([key, value]) => isDeepStrictEqual(Reflect.get(type, key), value))) return index
    return this.add({ ...type, name: undefined, doc: undefined, ...changes })
  }

  /** To the checker `Box<Sku>` is `Box<string>`, so the one with limits gets an entry of its own. */
  variant(index: number, bindings: Bindings): number {
    const origin = this.#origins.get(this.at(index))
    const signature = signatureOf(bindings)
    if (!origin || !signature) return index
    const key = `${this.#indexes.get(origin.type)} ${signature}`
    let found = this.#byContent.get(key)
    if (found === undefined) {
      const unfinished = { ...origin, entry: { ...origin.entry }, bindings }
      found = this.all.push(unfinished.entry) - 1
      this.unfinished.push(unfinished)
      this.#origins.set(unfinished.entry, unfinished)
      this.#byContent.set(key, found)
    }
    return found
  }

  optional(index: number): number {
    const type = this.at(index)
    if (type.kind === 'nullable') return type.takesUndefined ? index : this.add({ ...type, takesUndefined: true })
    return this.add({ kind: 'nullable', type: index, takesNull: false, takesUndefined: true })
  }

  indexOf(type: Type, above: readonly TypeSymbol[] = []): number {
    let index = this.#indexes.get(type)
    if (index === undefined) {
      index = this.all.push({ kind: 'any' }) - 1
      this.#indexes.set(type, index)
      this.all[index] = this.#describe(type, above)
    }
    return index
  }

  #describe(type: Type, above: readonly TypeSymbol[]): RecordedType {
    const { checker, ts } = this.#compilation
    const { flags } = type
    const F = ts.TypeFlags
    if (flags & (F.AnyOrUnknown | F.NonPrimitive)) return { kind: 'any' }
    if (flags & F.Never) return { kind: 'never' }
    if (flags & F.Boolean) return { kind: 'boolean' }
    if (flags & (F.Union | F.Nullable | F.Void)) return this.#union(type, above)
    if (flags & (F.StringLiteral | F.NumberLiteral | F.BooleanLiteral)) return this.#enum([type])
    if (flags & F.String) return { kind: 'string' }
    if (flags & (F.Number | F.Enum)) return { kind: 'number' }
    if (flags & F.BigInt) return { kind: 'bigint' }
    if (flags & F.TemplateLiteral) return this.#template(type as TemplateLiteralType)
    if (type.isIntersectionType()) return this.#intersection(type, type.getTypes(), above)
    if (flags & F.Object) return this.#object(type, above)
    if (flags & F.InstantiableNonPrimitive) {
      const constraint = checker.getBaseConstraintOfType(type)
      const bound = constraint && constraint !== type ? constraint : checker.getUnknownType()
      if (type.isTypeParameter() && type.isThisType) return this.#describe(bound, above)
      return this.#unsupported(type, 'is a type parameter whose argument is not known here', bound, above)
    }
    return this.#unsupported(type, 'cannot be checked', flags & F.StringMapping ? checker.getStringType() : undefined)
  }

  #unsupported(type: Type, reason: string, sentAs?: Type, above?: readonly TypeSymbol[]): RecordedType {
    const json = sentAs && this.indexOf(sentAs, above)
    return { kind: 'unsupported', name: this.#compilation.checker.typeToString(type), reason, json }
  }

  #union(type: Type, above: readonly TypeSymbol[]): RecordedType {
    const { checker, ts } = this.#compilation
    const F = ts.TypeFlags
    const parts = type.isUnionType() ? type.getTypes() : [type]
    const having = (flags: number): Type[] => parts.filter((part) => part.flags & flags)
    const [takesNull, takesUndefined] = [having(F.Null).length > 0, having(F.Undefined | F.Void).length > 0]
    if (takesNull || takesUndefined) {
      const others = parts.filter((part) => !(part.flags & (F.Nullable | F.Void)))
      const present = others.length > 1 ? checker.getNonNullableType(type) : (others[0] ?? checker.getNeverType())
      return { kind: 'nullable', type: this.indexOf(present, above), takesNull, takesUndefined }
    }
    const hasBoolean = having(F.BooleanLiteral).length === 2
    const literals = having(F.StringLiteral | F.NumberLiteral | (hasBoolean ? 0 : F.BooleanLiteral))
    const others = parts.filter((part) => !literals.includes(part) && !(part.flags & F.BooleanLiteral))
    const named = this.#typeNames.of(type, type.flags & F.EnumLiteral ? type.getSymbol() : undefined)
    if (others.length === 0 && !hasBoolean) return { ...this.#enum(literals), ...named }
    const options = [
      ...(literals.length > 0 ? [this.add(this.#enum(literals))] : []),
      ...(hasBoolean ? [this.add({ kind: 'boolean' })] : []),
      ...others.map((part) => this.indexOf(part, above)),
    ]
    return { kind: 'union', options, ...named }
  }

  #enum(literals: readonly Type[]): RecordedType {
    const { EnumLiteral } = this.#compilation.ts.TypeFlags
    const values = literals.map((literal) => ({
      value: (literal as LiteralType).value as string | number | boolean,
      name: literal.flags & EnumLiteral ? literal.getSymbol()?.name : undefined,
    }))
    return { kind: 'enum', values }
  }

  #template(type: TemplateLiteralType): RecordedType {
    const { checker, ts } = this.#compilation
    const pattern = patternOf(type, ts)
    if (pattern !== undefined) return { kind: 'string', limits: { pattern } }
    return this.#unsupported(
      type,
      'is more than a pattern can check quickly. Use a string with @pattern',
      checker.getStringType(),
    )
  }

  /** A brand beside a primitive or a list exists only for the compiler. */
  #intersection(type: Type, parts: readonly Type[], above: readonly TypeSymbol[]): RecordedType {
    const { checker, ts } = this.#compilation
    const isBranded = (part: Type): boolean =>
      !(part.flags & (ts.TypeFlags.Object | ts.TypeFlags.InstantiableNonPrimitive | ts.TypeFlags.NonPrimitive)) ||
      checker.isArrayType(part) ||
      checker.isTupleType(part) ||
      part.getSymbol()?.name === 'Date'
    const base = parts.find(isBranded)
    if (!base) {
      if (checker.getReducedType(type).flags & ts.TypeFlags.Never) return { kind: 'never' }
      return this.#structure(type, undefined, above)
    }
    const described = this.#describe(base, above)
    return described.kind === 'number' && checker.getPropertyOfType(type, INTEGER_BRAND)
      ? { kind: 'integer' }
      : described
  }

  #object(type: Type, outer: readonly TypeSymbol[]): RecordedType {
    const { checker } = this.#compilation
    // A `DeepReadonly` maps the methods of a date or of a brand too, and the values stay what they were.
    const source = sourceOf(type, this.#compilation)
    if (source && this.#isWhole(source)) return this.#describe(source, outer)
    const { symbol, typeArguments = [] } = declarationOf(type, this.#compilation) ?? {}
    const isGlobal = symbol !== undefined && this.#names.originOf(symbol) === 'global'
    const generic = typeArguments.length > 0 && !isGlobal ? symbol : type.getAliasSymbol()
    const isOwnGeneric =
      generic !== undefined &&
      this.#names.originOf(generic) !== 'global' &&
      (generic === symbol || type.getAliasTypeArguments().length > 0)
    if (outer.filter((each) => each === generic).length >= MAX_INSTANTIATIONS)
      return { kind: 'unsupported', name: generic?.name, reason: 'makes a new type at every level of nesting' }
    const above = isOwnGeneric ? [...outer, generic] : outer
    if (checker.isTupleType(type)) return this.#tuple(type as TupleTypeReference, above)

    const name = isGlobal ? symbol.name : ''
    const argument = (at: number): number => this.indexOf(typeArguments[at] ?? checker.getAnyType(), above)
    const alias = this.#typeNames.of(type, undefined)
    if (LISTS.includes(name)) return { kind: 'list', element: argument(0), ...alias }
    if (/^(Readonly)?Set$/.test(name)) return { kind: 'list', element: argument(0), isSet: true, ...alias }
    if (/^(Readonly)?Map$/.test(name))
      return { kind: 'map', key: argument(0), element: argument(1), isMap: true, ...alias }
    if (/^Promise(Like)?$/.test(name)) return { kind: 'promise', element: argument(0) }
    if (STREAMS.includes(name)) return { kind: 'stream', element: argument(0) }
    if (name === 'Object') return { kind: 'any' }
    if (type.getCallSignatures().length + type.getConstructSignatures().length > 0 || name === 'Function')
      return this.#unsupported(type, 'is a function')
    const listBase =
      isGlobal || !type.isClassOrInterface()
        ? undefined
        : type.getBaseTypes()?.find((base) => checker.isArrayType(base))
    return listBase ? this.#describe(listBase, above) : this.#structure(type, symbol, above)
  }

  /** Whether it is a branded primitive or one of JavaScript's own classes. */
  #isWhole(type: Type): boolean {
    const { Primitive } = this.#compilation.ts.TypeFlags
    if (type.isIntersectionType()) return type.getTypes().some((part) => part.flags & Primitive || this.#isWhole(part))
    const symbol = declarationOf(type, this.#compilation)?.symbol
    return (
      symbol !== undefined &&
      this.#names.originOf(symbol) === 'global' &&
      /^(Date|URL|(Readonly)?(Map|Set))$/.test(symbol.name)
    )
  }

  #tuple(type: TupleTypeReference, above: readonly TypeSymbol[]): RecordedType {
    const { checker, ts } = this.#compilation
    const { elementFlags, fixedLength } = type.getTarget()
    if (elementFlags.length > fixedLength + 1) return this.#unsupported(type, 'has elements after its rest')
    const all = checker
      .getTypeArguments(type)
      .slice(0, elementFlags.length)
      .map((each) => this.indexOf(each, above))
    const required = elementFlags.filter((flags) => flags & ts.ElementFlags.Required).length
    return {
      kind: 'tuple',
      elements: all.slice(0, fixedLength),
      required,
      rest: all[fixedLength],
      ...this.#typeNames.of(type, undefined),
    }
  }

  #structure(type: Type, symbol: TypeSymbol | undefined, above: readonly TypeSymbol[]): RecordedType {
    const isClass = symbol !== undefined && this.#names.isClass(symbol)
    const [index, ...further] = type.getIndexInfos()
    const hasProperties = type.getProperties().length > 0
    if (index && !hasProperties && !isClass) {
      if (further.length > 0) return this.#unsupported(type, 'has several index signatures')
      const [key, element] = [index.keyType, index.valueType].map((each) => this.indexOf(each, above)) as [
        number,
        number,
      ]
      return {
        kind: 'map',
        key,
        element,
        ...this.#typeNames.of(type, symbol && this.#names.originOf(symbol) !== 'global' ? symbol : undefined),
      }
    }
    // `{}` takes any value.
    if (!hasProperties && !symbol && !type.isMappedType()) return { kind: 'any' }
    const entry: RecordedObject = {
      kind: 'object',
      members: [],
      rest: index && this.indexOf(index.valueType, above),
      ...this.#typeNames.of(type, symbol),
      ...(isClass && { isClass, class: this.#names.indexOf(symbol) }),
    }
    const unfinished = { type, entry, symbol, above, bindings: NO_BINDINGS }
    this.unfinished.push(unfinished)
    this.#origins.set(entry, unfinished)
    return entry
  }
}
