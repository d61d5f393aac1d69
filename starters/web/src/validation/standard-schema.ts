import { type Awaitable, andThen } from '../metadata/awaitable.js'
import type { StandardSchema } from '../metadata/standard-schema.js'
import type { BindingResult } from './binding-result.js'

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
