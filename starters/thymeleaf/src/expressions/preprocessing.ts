import { Code, js, listOf } from '../code/code.js'
import { loadByShape } from '../code/load.js'
import type { Evaluate } from '../runtime/scope.js'
import { keep } from '../support/bounded-cache.js'
import { concatenated } from '../values/values.js'
import { StandardParser, type Surroundings } from './standard.js'

const MAX_CACHED_FORMS = 256

/**
 * Compiles a text whose `__…__` parts are evaluated first and pasted into it. The result is parsed like any other
 * expression, and so has the same limits, and reaches no bean. It is not searched for such parts again.
 */
export function preprocessing(
  text: string,
  around: Surroundings,
  compile: (text: string, around: Surroundings) => Code,
): Code {
  const unescaped = (part: string): string => part.replaceAll('\\_\\_', '__')
  const pieces = text.split(/__(.*?)__/s)
  if (pieces.length === 1) return compile(unescaped(text), around)
  const parts = pieces.map((piece, index) =>
    index % 2 === 0 ? unescaped(piece) : js`${concatenated}(${new StandardParser(unescaped(piece), around).whole()})`,
  )
  const compiled = new Map<string, Evaluate>()
  function evaluatorFor(form: string): Evaluate {
    const known = compiled.get(form)
    if (known) return known
    const evaluate = loadByShape<Evaluate>(compile(form, { ...around, isComputed: true }))
    return form.length < 1024 ? keep(compiled, MAX_CACHED_FORMS, form, evaluate) : evaluate
  }
  return js`${evaluatorFor}((${listOf(parts, '+')}).trim())(scope)`
}
