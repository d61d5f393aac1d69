import type { LiteralType, TupleTypeReference, Type, Symbol as TypeSymbol } from 'typescript/sync'
import type { RecordedType } from '../../types/record.js'
import { declarationOf } from './bean-types.js'
import type { Compilation } from './compiler.js'
import { docCommentOf } from './doc-comments.js'
import type { Names } from './names.js'

export type RecordedObject = Extract<RecordedType, { kind: 'object' }>

/** An object type whose members are still to be described. */
export interface Unfinished {
  readonly type: Type
  readonly entry: RecordedObject
  readonly symbol: TypeSymbol | undefined
  /** The generic declarations on the way to it. */
  readonly above: readonly TypeSymbol[]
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
  readonly #labelOf: (type: Type) => string
  readonly #indexes = new Map<Type, number>()
  readonly #byContent = new Map<string, number>()

  constructor(compilation: Compilation, names: Names, labelOf: (type: Type) => string) {
    this.#compilation = compilation
    this.#names = names
    this.#labelOf = labelOf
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
    if (flags & F.TemplateLiteral) return this.#template(type)
    if (type.isIntersectionType()) return this.#intersection(type, type.getTypes(), above)
    if (flags & F.Object) return this.#object(type, above)
    // What a generic method or class is given is known only by its constraint.
    if (flags & F.InstantiableNonPrimitive) {
      const constraint = checker.getBaseConstraintOfType(type)
      return constraint && constraint !== type ? this.#describe(constraint, above) : { kind: 'any' }
    }
    return this.#unsupported(type, 'has no form as data')
  }

  #unsupported(type: Type, reason: string): RecordedType {
    return { kind: 'unsupported', name: this.#compilation.checker.typeToString(type), reason }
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
    const named = this.#naming(type, type.flags & F.EnumLiteral ? type.getSymbol() : undefined)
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

  #template(type: Type): RecordedType {
    const F = this.#compilation.ts.TypeFlags
    if (!type.isTemplateLiteralType()) return { kind: 'string' }
    const holes = type.getTypes().map(({ flags }) => {
      if (flags & F.Number) return String.raw`-?\d+(?:\.\d+)?`
      return flags & F.BigInt ? String.raw`-?\d+` : flags & (F.String | F.Any) ? String.raw`[\s\S]*` : undefined
    })
    // With more, a pattern could take very long over a hostile text.
    if (holes.includes(undefined) || holes.filter((hole) => hole?.endsWith('*')).length > 1)
      return this.#unsupported(type, 'is more than a pattern can check quickly. Use a string with @pattern')
    const pieces = type.texts.map((text, at) => text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&') + (holes[at] ?? ''))
    return { kind: 'string', limits: { pattern: `^${pieces.join('')}$` } }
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
    const alias = this.#naming(type, undefined)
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
      ...this.#naming(type, undefined),
    }
  }

  #structure(type: Type, symbol: TypeSymbol | undefined, above: readonly TypeSymbol[]): RecordedType {
    const isClass = symbol !== undefined && this.#names.isClass(symbol)
    const [index, ...further] = isClass ? [] : type.getIndexInfos()
    const hasProperties = type.getProperties().length > 0
    if (index && !hasProperties) {
      if (further.length > 0) return this.#unsupported(type, 'has several index signatures')
      const [key, element] = [index.keyType, index.valueType].map((each) => this.indexOf(each, above)) as [
        number,
        number,
      ]
      return {
        kind: 'map',
        key,
        element,
        ...this.#naming(type, symbol && this.#names.originOf(symbol) !== 'global' ? symbol : undefined),
      }
    }
    // `{}` takes any value.
    if (!hasProperties && !symbol && !type.isMappedType()) return { kind: 'any' }
    const entry: RecordedObject = {
      kind: 'object',
      members: [],
      rest: index && this.indexOf(index.valueType, above),
      ...this.#naming(type, symbol),
      ...(isClass && { isClass, class: this.#names.indexOf(symbol) }),
    }
    this.unfinished.push({ type, entry, symbol, above })
    return entry
  }

  /** The name of a type's alias or declaration, and what the comment there says. */
  #naming(type: Type, declared: TypeSymbol | undefined): Pick<RecordedType, 'name' | 'doc' | 'isDeprecated'> {
    const symbol = declared ?? type.getAliasSymbol()
    if (!symbol) return {}
    if (this.#names.originOf(symbol) === 'global') return { name: declared?.name ?? this.#partialName(symbol, type) }
    const node = symbol.declarations[0]?.resolve()
    const comment = node && docCommentOf(node)
    const isEnum = type.flags & this.#compilation.ts.TypeFlags.EnumLiteral
    return { name: isEnum ? symbol.name : this.#labelOf(type), doc: comment?.doc, isDeprecated: comment?.isDeprecated }
  }

  /** Of the compiler's own aliases, only `Partial<Order>` makes a name that tells what it is. */
  #partialName(alias: TypeSymbol, type: Type): string | undefined {
    const label = alias.name === 'Partial' ? `Partial<${type.getAliasTypeArguments().map(this.#labelOf)}>` : ''
    return /^[\w<>]+$/.test(label) ? label : undefined
  }
}
