import { escapeHtml } from '@vernal/starter-web'
import { functionOf, js, Routine } from '../code/code.js'
import type { AttributeChange, AttributeValue, ElementPlan, Processor } from '../elements/element-plan.js'
import { changedAttributes } from '../elements/start-tag.js'
import type { Scope } from '../runtime/scope.js'
import { plainAttribute } from './plain.js'

/** With a scheme, or two slashes. Browsers skip control characters, and read a backslash as a slash. */
const MAY_LEAVE_SITE = /^([a-z][\w+.-]*:|[/\\]{2})/i

/** A form that posts to this site gets the request's hidden fields. A token must reach no URL and no other host. */
export const action: Processor = {
  precedence: 1000,
  apply(plan, attribute, name): void {
    plainAttribute.apply(plan, attribute, name)
    if (plan.tagName !== 'form') return
    plan.bodyChanges.push(
      (body) => js`(${hiddenInputs}(scope, ${attributeOf(plan, 'method')}, ${attributeOf(plan, 'action')}) + ${body})`,
    )
  },
}

type ReadAttribute = (scope: Scope) => AttributeValue

function hiddenInputs(scope: Scope, methodOf: ReadAttribute, actionOf: ReadAttribute): string {
  const fields = scope.rendering.options.forms?.hiddenFields
  if (!fields?.size || methodOf(scope)?.toLowerCase() !== 'post') return ''
  if (MAY_LEAVE_SITE.test(actionOf(scope)?.replace(/[\s\p{Cc}]/gu, '') ?? '')) return ''
  return Array.from(
    fields,
    ([field, read]) => `<input type="hidden" name="${escapeHtml(field)}" value="${escapeHtml(read())}"/>`,
  ).join('')
}

function attributeOf({ element, attributeChanges }: ElementPlan, name: string): Routine {
  const written = element.attributes.find((attribute) => attribute.name.toLowerCase() === name)
  const changes = attributeChanges.flatMap((step): AttributeChange[] =>
    step.name === undefined ? [step] : step.name.toLowerCase() === name ? [{ ...step, name }] : [],
  )
  return functionOf(js`${changedAttributes([[name, written?.value]], changes)}.get(${name})`)
}
