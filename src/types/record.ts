// What `vernal build` writes. Starters are published with it, so a change to this form needs a new format number, and
// format 1 must stay readable. A number stands for an entry of `types`, or under the key `class`, of `names`.
import type { Class, MemberDescription, MethodDescription, TypeDescription } from './description.js'

export const RECORD_FILE = 'vernal-types.mjs'
export const RECORD_FORMAT = 1

/** Where records gather, as a key of `globalThis`. They import nothing, so that they can be part of no circle. */
export const RECORDS_KEY = 'vernal.types'

/** The keys that lead to a type, and to a list of them. */
export const TYPE_KEYS = ['type', 'element', 'key', 'rest', 'json', 'returns'] as const
export const TYPE_LIST_KEYS = ['options', 'elements', 'typeArguments'] as const

type Stored<Key, Value> = Key extends (typeof TYPE_KEYS)[number] | 'class'
  ? number | Extract<Value, undefined>
  : Key extends (typeof TYPE_LIST_KEYS)[number]
    ? number[] | Extract<Value, undefined>
    : Key extends 'members'
      ? RecordedMember[]
      : Value

type Recorded<T> = T extends unknown ? { -readonly [Key in keyof T]: Stored<Key, T[Key]> } : never

export type RecordedType = Recorded<TypeDescription>
export type RecordedMember = Recorded<MemberDescription>

/** A class, interface or alias that beans can be found by. */
export interface RecordedName {
  /** The package, the compiled file and the name, and so the same in every package that mentions it. */
  readonly id: string
  readonly name: string
  readonly isClass?: boolean | undefined
  /** The key in `modules` of what declares or exports the class. */
  readonly module?: string | undefined
  /** Its name among that module's exports, or without a module, its path from `globalThis`. */
  readonly exported?: string | undefined
}

/** A name with its type arguments. Each argument is a text that is equal for equal types, or `ANY_ARGUMENT`. */
export interface RecordedBeanType {
  readonly name: number
  readonly typeArguments?: readonly string[] | undefined
  /** As people write it: `Store<Order>`. */
  readonly label?: string | undefined
}

export const ANY_ARGUMENT = '?'

/** What a parameter or field asks for, if it is injected. */
export interface RecordedWish extends RecordedBeanType {
  readonly mode: 'one' | 'all' | 'provider'
}

export type RecordedSlot = RecordedMember & {
  readonly wish?: RecordedWish | undefined
  readonly hasDefault?: boolean | undefined
}

export type RecordedMethod = Omit<Recorded<MethodDescription>, 'parameters'> & {
  readonly parameters: readonly RecordedSlot[]
  /** What it returns or resolves to, then all that this extends or implements. */
  readonly supplies?: readonly RecordedBeanType[] | undefined
  /** Set for what a decorated abstract class leaves abstract: a method, or a field that holds a function. */
  readonly isAbstract?: boolean | undefined
}

export interface RecordedClass {
  /** Its instances. */
  readonly type: number
  /** All that it extends or implements, directly or not. */
  readonly supertypes?: readonly RecordedBeanType[] | undefined
  readonly parameters?: readonly RecordedSlot[] | undefined
  /** Of a decorated class, the methods that return a promise without being `async`, inherited ones included. */
  readonly promising?: readonly string[] | undefined
  /** The decorated ones. The key of a static one starts with `static `. */
  readonly methods?: Readonly<Record<string, RecordedMethod>> | undefined
  readonly fields?: Readonly<Record<string, RecordedSlot>> | undefined
}

export interface RecordedTables {
  readonly names: readonly RecordedName[]
  readonly types: readonly RecordedType[]
  /** By the index of their names. */
  readonly classes: Readonly<Record<number, RecordedClass>>
}

/** One package's record, as its module registers it. */
export interface TypeRecord {
  readonly format: number
  readonly url: string
  /** The JSON of its `RecordedTables`, which is quicker to load as text. */
  readonly tables: string
  readonly modules: Readonly<Record<string, () => Promise<Record<string, unknown>>>>
  /** Each compiled class adds itself here, with the index of its name. The reader empties the list. */
  readonly declared: [Class, number][]
}
