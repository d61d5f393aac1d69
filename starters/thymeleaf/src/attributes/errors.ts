import { decodeHTMLAttribute } from 'entities/decode'
import type { Processor } from '../elements/element-plan.js'
import { BoundField, formVariableOf } from '../runtime/bound-field.js'
import { escapeHtml } from '../support/escape-html.js'
import { type Control, FIELD } from './field.js'
import { appended } from './plain.js'

/** Shows a field's messages, and leaves the element out if there are none. */
export const errors: Processor = {
  precedence: 1700,
  apply(plan, attribute): void {
    const messages = plan.compile(
      attribute,
      (text) => (scope) => BoundField.parse(text, scope).errors.map(({ message }) => escapeHtml(message)),
    )
    plan.wrappers.push((inner) => (scope) => (messages(scope).length > 0 ? inner(scope) : ''))
    plan.bodyChanges.push(() => (scope) => messages(scope).join('<br />'))
  },
}

/** Adds a class if the element's field, known from `th:field` or else from its name, has an error. */
export const errorClass: Processor = {
  precedence: 1800,
  apply(plan, attribute): void {
    const evaluate = plan.expression(attribute)
    plan.attributeChanges.push({
      changeAll(scope, attributes): void {
        const name = decodeHTMLAttribute(attributes.get('name') ?? '')
        const form = formVariableOf(scope)
        const field =
          (scope.get(FIELD) as Control | undefined)?.field ??
          (name && form ? new BoundField(form, name, scope) : undefined)
        if (field?.errors.length)
          attributes.set('class', appended(attributes.get('class'), evaluate(scope), ' ', false))
      },
    })
  },
}
