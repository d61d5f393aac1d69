import type { StandardSchema } from './standard-schema.js'

/** A single value in a standard form. Dates and times are those of ISO 8601. */
export type ScalarShape =
  | { readonly kind: 'string' | 'number' | 'boolean' | 'bigint' | 'url' | 'date' | 'time' | 'date-time' }
  | { readonly kind: 'enum'; readonly values: readonly (string | number)[] }

/** A class's fields. Through them, it may contain itself. */
export interface ObjectShape {
  readonly kind: 'object'
  readonly name: string
  readonly fields: ReadonlyMap<string, ValueDescription>
  /** The text that a converter takes in place of the fields, such as an id. */
  readonly asText?: Shape | undefined
}

/** What data looks like in a request or response. `text` has a form of its own, which `expected` puts in words. */
export type Shape =
  | ScalarShape
  | ObjectShape
  | { readonly kind: 'any' | 'file' | 'bytes' }
  | { readonly kind: 'text'; readonly expected: string }
  | { readonly kind: 'list' | 'map'; readonly element: Shape }
  | { readonly kind: 'schema'; readonly schema: StandardSchema }

/** What a constraint demands. A size is that of a string, list, map or file. */
export interface Limits {
  readonly min?: number | bigint
  readonly max?: number | bigint
  readonly minSize?: number
  readonly maxSize?: number
  readonly pattern?: RegExp
  readonly isEmail?: boolean
}

/** A field, parameter or body. */
export interface ValueDescription {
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
