import { compiledAt } from '../elements/context.js'
import type { ElementPlan, Processor } from '../elements/element-plan.js'
import { StandardParser } from '../expressions/standard.js'
import type { Attribute } from '../markup/nodes.js'
import { Fragment } from '../runtime/fragment.js'
import type { Scope } from '../runtime/scope.js'
import { outsideQuotes } from '../support/reader.js'
import { isNil, NO_OPERATION } from '../values/values.js'

/** `footer :: copy` is short for `~{footer :: copy}`, unless a `~{…}` stands outside of any parameter list. */
function isWrittenOut(text: string): boolean {
  let parentheses = 0
  for (const [at, character, braces] of outsideQuotes(text)) {
    if (braces !== 0) continue
    if (text.startsWith('::', at)) return false
    if (text.startsWith('~{', at) && (parentheses === 0 || text.startsWith('('))) return true
    parentheses += character === '(' ? 1 : character === ')' ? -1 : 0
  }
  return false
}

/** The fragment, or nothing for `_`. */
function fragmentOf(plan: ElementPlan, attribute: Attribute): (scope: Scope) => Fragment | undefined {
  return plan.compile(attribute, (text, around) => {
    const parser = new StandardParser(text, around)
    const evaluate = text === '_' || isWrittenOut(text) ? parser.whole() : parser.fragment()
    return (scope) => {
      const value = evaluate(scope)
      if (value instanceof Fragment || value === NO_OPERATION) return value instanceof Fragment ? value : undefined
      throw new TypeError(isNil(value) ? 'There is no such template or fragment' : 'Expected a fragment')
    }
  })
}

/** What goes wrong with the fragment's parameters is reported at the attribute that inserts it. */
function renderer(
  plan: ElementPlan,
  attribute: Attribute,
  chosen: symbol,
  onlyContent: boolean,
): (scope: Scope) => string {
  const label = plan.textOf(attribute).replaceAll('__', '\\_\\_')
  return compiledAt(
    plan.context,
    label,
    attribute.offset,
    () => (scope) => Fragment.render(scope.get(chosen) as Fragment, scope, plan.bodyContext.inline, onlyContent),
  )
}

export const replace: Processor = {
  precedence: 100,
  apply(plan, attribute): void {
    const chosen = Symbol('fragment')
    const [find, render] = [fragmentOf(plan, attribute), renderer(plan, attribute, chosen, false)]
    plan.wrappers.push((inner) => (scope) => {
      const fragment = find(scope)
      return fragment ? render(scope.with(chosen, fragment)) : inner(scope)
    })
  },
}

/** The fragment is chosen before the element's other attributes apply, and rendered inside what they set up. */
function inserting(onlyContent: boolean): Processor {
  return {
    precedence: 100,
    apply(plan, attribute): void {
      const chosen = Symbol('fragment')
      const [find, render] = [fragmentOf(plan, attribute), renderer(plan, attribute, chosen, onlyContent)]
      plan.wrappers.push((inner) => (scope) => inner(scope.with(chosen, find(scope))))
      plan.bodyChanges.push((body) => (scope) => (scope.get(chosen) ? render(scope) : body(scope)))
    },
  }
}

export const insert: Processor = inserting(false)
export const include: Processor = inserting(true)
