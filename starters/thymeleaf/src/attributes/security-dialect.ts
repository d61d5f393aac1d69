import { Code, js, within } from '../code/code.js'
import { compiledAt } from '../elements/context.js'
import type { ElementPlan } from '../elements/element-plan.js'
import { parseAccess, refuseUrlCheck } from '../expressions/access.js'
import { parseVariableExpression } from '../expressions/variables.js'
import type { Attribute } from '../markup/nodes.js'
import { securityName } from '../markup/security-attributes.js'
import { SELECTION } from '../runtime/scope.js'
import { authenticationOf } from '../runtime/visitor.js'
import { printerFor, toHtml } from '../values/printers.js'

/** As in Spring, the `sec:` attributes go before all `th:` ones, so no `th:replace` gets around them. */
export function applySecurityDialect(plan: ElementPlan): void {
  for (const attribute of plan.element.attributes) {
    const name = securityName(attribute)
    if (name === 'authentication') showProperty(plan, attribute)
    else if (name !== undefined) guard(plan, attribute, name)
  }
  if (!/^sec:auth/.test(plan.tagName)) return
  const { element, context } = plan
  const refuse = compiledAt(context, `<${element.name}>`, element.attributes[0]?.offset ?? 0, () => {
    throw new SyntaxError(`There is no element ${element.name}. Write <th:block sec:authorize="…">`)
  })
  plan.wrappers.push(() => refuse)
}

/** Compiles a value without preprocessing, which would let a variable rewrite it. */
function verbatim(plan: ElementPlan, attribute: Attribute, compile: (text: string) => Code): Code {
  return compiledAt(plan.context, plan.textOf(attribute).replaceAll('__', '\\_\\_'), attribute.offset, compile)
}

function guard(plan: ElementPlan, attribute: Attribute, name: string): void {
  const { element, context } = plan
  const isAllowed = verbatim(plan, attribute, (text) => {
    if (name === 'authorize-url') refuseUrlCheck()
    if (name !== 'authorize' && name !== 'authorize-expr')
      throw new SyntaxError(`There is no ${attribute.name}. There are sec:authorize and sec:authentication`)
    // In `<p sec:authorize="…"><div>` the paragraph has ended, and what was meant to be inside it would show.
    if (!element.isStandalone && element.endTag === '' && !context.isTextual)
      throw new SyntaxError(
        `This <${element.name}> ends without its end tag, so it is unclear what ${attribute.name} guards`,
      )
    return parseAccess(text, false)
  })
  plan.wrappers.push((inner) => js`(${isAllowed} ? ${inner} : '')`)
}

/** `sec:authentication="principal.username"`. */
function showProperty(plan: ElementPlan, attribute: Attribute): void {
  const { isTextual, inline } = plan.context
  const property = verbatim(plan, attribute, (text) => {
    const read = parseVariableExpression(text, { onSelf: true, isStrict: true }, 0)
    return js`((value = ${authenticationOf}(scope)) && ${within(js`scope.with(${SELECTION}, { value })`, read)})`
  })
  plan.bodyChanges.push(() => js`${isTextual ? printerFor(inline) : toHtml}(${property})`)
}
