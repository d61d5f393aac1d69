import type { AttributeValue, ElementPlan, Processor } from '../elements/element-plan.js'
import type { Scope } from '../runtime/scope.js'
import { escapeHtml } from '../support/escape-html.js'
import { plainAttribute } from './plain.js'

/** With a scheme, or two slashes. Browsers skip control characters, and read a backslash as a slash. */
const MAY_LEAVE_SITE = /^([a-z][\w+.-]*:|[/\\]{2})/i

/** A form that posts to this site gets the request's hidden fields. A token must reach no URL and no other host. */
export const action: Processor = {
  precedence: 1000,
  apply(plan, attribute, name): void {
    plainAttribute.apply(plan, attribute, name)
    if (plan.tagName !== 'form') return
    plan.bodyChanges.push((body) => (scope) => {
      const fields = scope.rendering.forms?.hiddenFields
      if (!fields?.size || attributeOf(plan, 'method', scope)?.toLowerCase() !== 'post') return body(scope)
      if (MAY_LEAVE_SITE.test(attributeOf(plan, 'action', scope)?.replace(/[\s\p{Cc}]/gu, '') ?? '')) return body(scope)
      const inputs = Array.from(
        fields,
        ([field, read]) => `<input type="hidden" name="${escapeHtml(field)}" value="${escapeHtml(read())}"/>`,
      )
      return inputs.join('') + body(scope)
    })
  },
}

function attributeOf({ element, attributeChanges }: ElementPlan, name: string, scope: Scope): AttributeValue {
  const written = element.attributes.find((attribute) => attribute.name.toLowerCase() === name)
  const attributes = new Map([[name, written?.value]])
  for (const step of attributeChanges) {
    if (step.name === undefined) step.changeAll(scope, attributes)
    else if (step.name.toLowerCase() === name) attributes.set(name, step.change(scope, attributes.get(name)))
  }
  return attributes.get(name)
}
