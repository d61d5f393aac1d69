import { Code, js, within } from '../code/code.js'
import { compiledAt } from '../elements/context.js'
import type { ElementPlan, Processor } from '../elements/element-plan.js'
import { StandardParser } from '../expressions/standard.js'
import type { Attribute } from '../markup/nodes.js'
import { Fragment } from '../runtime/fragment.js'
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
function requireFragment(value: unknown): Fragment | undefined {
  if (value instanceof Fragment) return value
  if (value === NO_OPERATION) return undefined
  throw new TypeError(isNil(value) ? 'There is no such template or fragment' : 'Expected a fragment')
}

function fragmentOf(plan: ElementPlan, attribute: Attribute): Code {
  return plan.compile(attribute, (text, around) => {
    const parser = new StandardParser(text, around)
    return js`${requireFragment}(${text === '_' || isWrittenOut(text) ? parser.whole() : parser.fragment()})`
  })
}

/** What goes wrong with the fragment's parameters is reported at the attribute that inserts it. */
function rendered(plan: ElementPlan, attribute: Attribute, chosen: symbol, onlyContent: boolean): Code {
  const label = plan.textOf(attribute).replaceAll('__', '\\_\\_')
  const code = js`${Fragment.render}(scope.get(${chosen}), scope, ${plan.bodyContext.inline}, ${onlyContent})`
  return compiledAt(plan.context, label, attribute.offset, () => code)
}

export const replace: Processor = {
  precedence: 100,
  apply(plan, attribute): void {
    const chosen = Symbol('fragment')
    const fragment = fragmentOf(plan, attribute)
    plan.wrappers.push((inner) => {
      const replacement = within(js`scope.with(${chosen}, value)`, rendered(plan, attribute, chosen, false))
      return js`((value = ${fragment}) ? ${replacement} : ${inner})`
    })
  },
}

/** The fragment is chosen before the element's other attributes apply, and rendered inside what they set up. */
function inserting(onlyContent: boolean): Processor {
  return {
    precedence: 100,
    apply(plan, attribute): void {
      const chosen = Symbol('fragment')
      const fragment = fragmentOf(plan, attribute)
      plan.wrappers.push((inner) => within(js`scope.with(${chosen}, ${fragment})`, inner))
      plan.bodyChanges.push(
        (body) => js`(scope.get(${chosen}) ? ${rendered(plan, attribute, chosen, onlyContent)} : ${body})`,
      )
    },
  }
}

export const insert: Processor = inserting(false)
export const include: Processor = inserting(true)
