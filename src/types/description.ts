/** Any class, abstract or not, whose instances are `T`. */
// biome-ignore lint/complexity/noBannedTypes: only Function also covers classes with a private constructor
export type Class<T = unknown> = Function & { readonly prototype: T }

/** A whole number. To the compiler it is any `number`, and requests and settings are held to it. */
export type Integer = number & { readonly 'vernal.integer'?: never }

/** What a value must keep to, in JSON Schema's words. Doc tags of the same names set these. */
export interface Limits {
  readonly minimum?: number
  readonly maximum?: number
  readonly exclusiveMinimum?: number
  readonly exclusiveMaximum?: number
  readonly multipleOf?: number
  readonly minLength?: number
  readonly maxLength?: number
  readonly pattern?: string
  readonly format?: string
  readonly minItems?: number
  readonly maxItems?: number
  readonly uniqueItems?: boolean
  readonly minProperties?: number
  readonly maxProperties?: number
}

/** What a doc comment says. */
export interface Documented {
  readonly doc?: string | undefined
  readonly isDeprecated?: boolean | undefined
}

interface Described extends Documented {
  /** That of its alias, interface, class or enum, with any type arguments: `Page<Order>`. */
  readonly name?: string | undefined
  readonly limits?: Limits | undefined
}

/** `any` stands for `unknown` and `object` too. */
export interface PlainType extends Described {
  readonly kind: 'any' | 'never' | 'string' | 'number' | 'integer' | 'bigint' | 'boolean'
}

/** An enum, a literal, or a union of literals. */
export interface EnumType extends Described {
  readonly kind: 'enum'
  readonly values: readonly { readonly value: string | number | boolean; readonly name?: string | undefined }[]
}

/** A type with `null`, `undefined` or both beside it. */
export interface NullableType extends Described {
  readonly kind: 'nullable'
  readonly type: TypeDescription
  readonly takesNull: boolean
  readonly takesUndefined: boolean
}

/** No option is nullable, or a union itself. */
export interface UnionType extends Described {
  readonly kind: 'union'
  readonly options: readonly TypeDescription[]
}

/** An array, or a `Set`. */
export interface ListType extends Described {
  readonly kind: 'list'
  readonly element: TypeDescription
  readonly isSet?: boolean | undefined
}

export interface TupleType extends Described {
  readonly kind: 'tuple'
  readonly elements: readonly TypeDescription[]
  /** How many of them are not optional. */
  readonly required: number
  readonly rest?: TypeDescription | undefined
}

/** A `Record`, or a `Map`. */
export interface MapType extends Described {
  readonly kind: 'map'
  readonly key: TypeDescription
  readonly element: TypeDescription
  readonly isMap?: boolean | undefined
}

/** A promise, or an async iterable. */
export interface LaterType extends Described {
  readonly kind: 'promise' | 'stream'
  readonly element: TypeDescription
}

/** An interface, an object literal's type, or the instances of a class. */
export interface ObjectType extends Described {
  readonly kind: 'object'
  /** The public ones, without methods. */
  readonly members: readonly MemberDescription[]
  /** What an index signature says of all other keys. */
  readonly rest?: TypeDescription | undefined
  readonly typeArguments?: readonly TypeDescription[] | undefined
  readonly isClass?: boolean | undefined
  /** Absent for a class that no module of the application can reach. */
  readonly class?: Class | undefined
  /** Whether it is a library's object with behaviour, such as a stream, whose members are not described. */
  readonly isOpaque?: boolean | undefined
  /** What its `toJSON()` returns. */
  readonly json?: TypeDescription | undefined
}

/** A type that is no data, such as a function. That is a mistake only where it is to be bound or sent. */
export interface UnsupportedType extends Described {
  readonly kind: 'unsupported'
  readonly reason: string
  /** What it is sent as, if only checking it is impossible. */
  readonly json?: TypeDescription | undefined
}

/** A TypeScript type at run time. It may contain itself. */
export type TypeDescription =
  | PlainType
  | EnumType
  | NullableType
  | UnionType
  | ListType
  | TupleType
  | MapType
  | LaterType
  | ObjectType
  | UnsupportedType

/** A field, a getter, or a parameter. The type of an optional one takes `undefined`. */
export interface MemberDescription extends Documented {
  readonly name: string
  readonly type: TypeDescription
  /** Its file and line. */
  readonly place?: string | undefined
  /** Set if a class declares it as one of these. */
  readonly access?: 'readonly' | 'getter' | undefined
  /** The class that declares it, which a mapped type such as `Partial<Order>` remembers too. */
  readonly class?: Class | undefined
  /** A parameter's default, if that is a literal. */
  readonly default?: string | number | boolean | undefined
}

/** A decorated method, with the type arguments of the class that it is looked at through. */
export interface MethodDescription extends Documented {
  readonly parameters: readonly MemberDescription[]
  readonly returns: TypeDescription
  readonly place?: string | undefined
}

/** A type without its `null` and `undefined`. */
export function presentType(type: TypeDescription): Exclude<TypeDescription, NullableType> {
  return type.kind === 'nullable' ? presentType(type.type) : type
}
