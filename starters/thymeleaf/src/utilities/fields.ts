import { BoundField, formVariableOf, idFromName } from '../runtime/bound-field.js'
import type { Scope } from '../runtime/scope.js'
import type { Functions } from './variants.js'

/** `#fields`. A field is named as `name`, `*{name}` or `${form.name}`. */
export function fields(scope: Scope): Functions {
  const errorsOf = (field: string): BoundField['errors'] => {
    // Without a field, the errors are those of the whole form, also inside a nested th:object.
    const form = formVariableOf(scope)
    if (form && ['*', 'all', 'global'].includes(field)) return new BoundField(form, field, scope).errors
    return BoundField.parse(/^[$*]\{/.test(field) ? field : `*{${field}}`, scope).errors
  }
  const errors = (field: string = '*'): string[] => errorsOf(field).map(({ message }) => message)
  return {
    errors,
    hasErrors: (field = '*') => errorsOf(field).length > 0,
    allErrors: () => errors(),
    hasAnyErrors: () => errors().length > 0,
    globalErrors: () => errors('global'),
    hasGlobalErrors: () => errors('global').length > 0,
    detailedErrors: (name = '*') =>
      errorsOf(name).map(({ field, message }) => ({
        fieldName: field ?? '[global]',
        message,
        global: field === undefined,
      })),
    idFromName: (name) => idFromName(String(name)),
  }
}
