import type { Limits as TypeLimits } from 'vernal'
import type { StandardSchema } from './standard-schema.js'

/** A single value in a standard form. Dates and times are those of ISO 8601. */
export type ScalarShape =
  | { readonly kind: 'string' | 'number' | 'integer' | 'boolean' | 'url' | 'date' | 'time' | 'date-time' }
  | { readonly kind: 'bigint'; readonly takesNumber?: boolean }
  | { readonly kind: 'enum'; readonly values: readonly (string | number | boolean)[] }

/** What a doc comment says. */
interface Documented {
  readonly doc?: string | undefined
  readonly isDeprecated?: boolean | undefined
}

/** What only a recorded type has. */
interface Remarks extends Documented {
  /** That of its alias or declaration, or empty. */
  readonly name?: string
  readonly limits?: TypeLimits | undefined
}

/** The fields of a class or interface. Through them, it may contain itself. */
export interface ObjectShape extends Remarks {
  readonly kind: 'object'
  /** Empty for a type that is written in place. */
  readonly name: string
  readonly fields: ReadonlyMap<string, ValueDescription>
  /** What an index signature says of all other keys. */
  readonly rest?: Shape | undefined
  /** The text that a converter takes in place of the fields, such as an id. */
  readonly asText?: Shape | undefined
}

/**
 * What data looks like in a request or response. `text` has a form of its own, which `expected` puts in words, and
 * `none` is no data at all.
 */
export type Shape = Remarks &
  (
    | ScalarShape
    | ObjectShape
    | { readonly kind: 'any' | 'none' | 'null' | 'file' | 'bytes' }
    | { readonly kind: 'text'; readonly expected: string }
    | { readonly kind: 'list' | 'map'; readonly element: Shape; readonly key?: Shape }
    | {
        readonly kind: 'tuple'
        readonly elements: readonly Shape[]
        readonly required: number
        readonly rest?: Shape | undefined
      }
    | {
        readonly kind: 'union'
        readonly options: readonly Shape[]
        readonly isTagged?: boolean | undefined
        /** Whether a key that only some of its objects have must fit one of those. */
        readonly sharesKeys?: boolean
      }
    | { readonly kind: 'schema'; readonly schema: StandardSchema }
  )

/** What a constraint demands. A size is that of a string, list, map or file. */
export interface Limits {
  readonly min?: number | bigint
  readonly max?: number | bigint
  readonly minSize?: number
  readonly maxSize?: number
  readonly pattern?: RegExp
  readonly isEmail?: boolean
  readonly isWhole?: boolean
}

/** A field, parameter or body. */
export interface ValueDescription extends Documented {
  readonly shape: Shape
  /** In a request, whether leaving it out is an error. In a response, whether it is always there. */
  readonly isRequired: boolean
  /** What stands in for it when a request leaves it out. In a response it is `null` for a field that starts as that. */
  readonly default?: unknown
  /** Those that are applied. One without `limits` can only be named. */
  readonly constraints: readonly { readonly code: string; readonly limits?: Limits | undefined }[]
}

/** What a handler takes from a request. `query` also sees a form's fields, and `model` binds all of both. */
export interface InputDescription extends ValueDescription {
  readonly from: 'path' | 'query' | 'header' | 'cookie' | 'part' | 'model' | 'body'
  /** Empty for a body. */
  readonly name: string
  /** What a body or part can be read from, if a message converter reads it. */
  readonly mediaTypes?: readonly string[]
}
