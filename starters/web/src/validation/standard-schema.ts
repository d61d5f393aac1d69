import { type Awaitable, andThen } from '../http/action.js'
import type { BindingResult } from './binding-result.js'

interface Issue {
  readonly message: string
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined
}

/** A schema of zod, valibot, ArkType or any other library that implements Standard Schema. */
export interface StandardSchema {
  readonly '~standard': {
    validate(value: unknown): Awaitable<{ readonly value?: unknown; readonly issues?: readonly Issue[] | undefined }>
  }
}

export function isSchema(value: unknown): value is StandardSchema {
  return value !== null && value !== undefined && '~standard' in Object(value)
}

/** Gives the schema's output, or the input as it was along with errors. */
export function applySchema(schema: StandardSchema, input: unknown, errors: BindingResult): Awaitable<unknown> {
  return andThen(schema['~standard'].validate(input), ({ value, issues }) => {
    for (const issue of issues ?? []) {
      const keys = (issue.path ?? []).map((step) => (typeof step === 'object' ? step.key : step))
      const field = keys
        .map((key, index) => (typeof key === 'number' ? `[${key}]` : `${index > 0 ? '.' : ''}${String(key)}`))
        .join('')
      // The standard has no codes, but zod and valibot each have their own.
      const { code, type } = issue as { code?: unknown; type?: unknown }
      const rejected = keys.reduce((holder: unknown, key) => Object(holder)[key], input)
      errors.add({
        field: field || undefined,
        code: String(code ?? type ?? 'Invalid'),
        message: issue.message,
        value: rejected,
      })
    }
    return issues ? input : value
  })
}
