import type { Scope } from '../runtime/scope.js'
import { keep } from '../support/bounded-cache.js'
import { concatenated } from '../values/values.js'
import { StandardParser, type Surroundings } from './standard.js'

const MAX_CACHED_FORMS = 256

/**
 * Compiles a text whose `__…__` parts are evaluated first and pasted into it. The result is parsed like any other
 * expression, and so has the same limits. It is not searched for such parts again.
 */
export function preprocessing<T>(
  text: string,
  around: Surroundings,
  compile: (text: string) => (scope: Scope) => T,
): (scope: Scope) => T {
  const unescaped = (part: string): string => part.replaceAll('\\_\\_', '__')
  const pieces = text.split(/__(.*?)__/s)
  if (pieces.length === 1) return compile(unescaped(text))
  const parts = pieces.map((piece, index) =>
    index % 2 === 0 ? (): string => unescaped(piece) : new StandardParser(unescaped(piece), around).whole(),
  )
  const compiled = new Map<string, (scope: Scope) => T>()
  return (scope) => {
    const form = parts
      .map((part) => concatenated(part(scope)))
      .join('')
      .trim()
    const evaluate =
      compiled.get(form) ?? (form.length < 1024 ? keep(compiled, MAX_CACHED_FORMS, form, compile(form)) : compile(form))
    return evaluate(scope)
  }
}
