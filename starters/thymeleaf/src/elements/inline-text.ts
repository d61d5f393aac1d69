import { decodeHTMLAttribute } from 'entities/decode'
import { Code, js } from '../code/code.js'
import { isRecurring, remembering } from '../expressions/recurring.js'
import { isExpression } from '../expressions/standard.js'
import { inlinedEnd } from '../markup/find-inlined.js'
import type { Text } from '../markup/nodes.js'
import { type InlineMode, printerFor } from '../values/printers.js'
import { NO_OPERATION, textOf } from '../values/values.js'
import { type Context, expressionAt } from './context.js'
import { flat, join, type Part } from './parts.js'

/** Entities mean nothing in a script or style sheet. */
export function unescapedIn(mode: InlineMode, written: string): string {
  return mode === 'javascript' || mode === 'css' ? written : decodeHTMLAttribute(written)
}

/** An expression's text, or `unchanged` if its value is `_`. */
export function printed(expression: Code, print: (value: unknown) => string, unchanged: Part): Part {
  const choose = (kept: readonly Part[], write: typeof print): Code =>
    js`((value = ${expression}) === ${NO_OPERATION} ? ${join(kept)} : ${write}(value))`
  if (!isRecurring(expression)) return choose([unchanged], print)
  return (before, after) =>
    choose(
      [before, unchanged, after],
      remembering((value) => flat(before, print(value), after)),
    )
}

export function compileText({ raw, offset }: Pick<Text, 'raw' | 'offset'>, context: Context): Part[] {
  if (context.inline === 'none') return [raw]
  const parts: Part[] = []
  let done = 0
  for (let at = raw.indexOf('['); at >= 0; at = raw.indexOf('[', Math.max(at + 1, done))) {
    const end = inlinedEnd(raw, at)
    const written = unescapedIn(context.inline, raw.slice(at + 2, (end ?? at) - 2))
    // A script's `[[1, 2], [3]]` is not meant for the engine.
    if (end === undefined || !(/[$*#@~]\{/.test(written) || isExpression(written))) continue
    const expression = expressionAt(context, written, offset + at)
    const print = raw[at + 1] === '[' ? printerFor(context.inline) : textOf
    parts.push(raw.slice(done, at), printed(expression, print, ''))
    done = end
  }
  return [...parts, raw.slice(done)]
}
