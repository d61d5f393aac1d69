import { escapeHtml } from '@vernal/starter-web'
import { decodeHTMLAttribute } from 'entities/decode'
import { functionOf, js } from '../code/code.js'
import type { Attributes, Processor } from '../elements/element-plan.js'
import { BoundField, formVariableOf } from '../runtime/bound-field.js'
import { type Evaluate, Scope } from '../runtime/scope.js'
import { type Control, FIELD } from './field.js'
import { appended } from './plain.js'

function messagesOf(expression: string, scope: Scope): string[] {
  return BoundField.parse(expression, scope).errors.map(({ message }) => escapeHtml(message))
}

/** Shows a field's messages, and leaves the element out if there are none. */
export const errors: Processor = {
  precedence: 1700,
  apply(plan, attribute): void {
    const messages = plan.compile(attribute, (text) => js`${messagesOf}(${text}, scope)`)
    plan.wrappers.push((inner) => js`(${messages}.length > 0 ? ${inner} : '')`)
    plan.bodyChanges.push(() => js`${messages}.join('<br />')`)
  },
}

function addErrorClass(scope: Scope, attributes: Attributes, evaluate: Evaluate): void {
  const name = decodeHTMLAttribute(attributes.get('name') ?? '')
  const form = formVariableOf(scope)
  const field =
    (scope.get(FIELD) as Control | undefined)?.field ?? (name && form ? new BoundField(form, name, scope) : undefined)
  if (field?.errors.length) attributes.set('class', appended(attributes.get('class'), evaluate(scope), ' ', false))
}

/** Adds a class if the element's field, known from `th:field` or else from its name, has an error. */
export const errorClass: Processor = {
  precedence: 1800,
  apply(plan, attribute): void {
    const evaluate = functionOf(plan.expression(attribute))
    plan.attributeChanges.push({ changeAll: (attributes) => js`${addErrorClass}(scope, ${attributes}, ${evaluate})` })
  },
}
