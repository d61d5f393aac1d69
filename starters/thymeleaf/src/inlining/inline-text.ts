import { decodeHTMLAttribute } from 'entities/decode'
import { type Context, expressionAt } from '../engine/context.js'
import type { Part } from '../engine/scope.js'
import { isExpression } from '../expressions/standard.js'
import { NO_OPERATION, textOf } from '../expressions/values.js'
import type { Text } from '../markup/nodes.js'
import { toCss, toHtml, toJavaScript } from './escapes.js'
import { inlinedEnd } from './find-inlined.js'

/** How `[[…]]` is escaped. In `none`, it is not an expression at all. */
export type InlineMode = 'html' | 'text' | 'javascript' | 'css' | 'none'

const PRINTERS = { html: toHtml, text: toHtml, javascript: toJavaScript, css: toCss, none: textOf } as const

export function isInlineMode(name: string): name is InlineMode {
  return Object.hasOwn(PRINTERS, name)
}

/** How a value is printed where it must stay a value. */
export function printerFor(mode: InlineMode): (value: unknown) => string {
  return mode === 'none' ? toHtml : PRINTERS[mode]
}

/** Entities mean nothing in a script or style sheet. */
export function unescapedIn(mode: InlineMode, written: string): string {
  return mode === 'javascript' || mode === 'css' ? written : decodeHTMLAttribute(written)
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
    const evaluate = expressionAt(context, written, offset + at)
    const print = raw[at + 1] === '[' ? PRINTERS[context.inline] : textOf
    parts.push(raw.slice(done, at), (scope) => {
      const value = evaluate(scope)
      return value === NO_OPERATION ? '' : print(value)
    })
    done = end
  }
  return [...parts, raw.slice(done)]
}
