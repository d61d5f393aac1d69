import { decodeHTMLAttribute } from 'entities/decode'
import type { Attributes, ElementPlan, Processor } from '../engine/element-plan.js'
import { join, type Scope } from '../engine/scope.js'
import { itemsOf } from '../expressions/values.js'
import { escapeHtml } from '../inlining/escapes.js'
import { attributeValue } from '../markup/nodes.js'
import { idsOf } from '../utilities/ids.js'
import { BoundField } from './bound-field.js'

/** The field of the element that is being rendered, or of the `select` around it. */
export const FIELD: unique symbol = Symbol('field')

export interface Control {
  readonly field: BoundField
  /** Whether sending nothing means "none", so that the form must say that it had the field. */
  needsMarker: boolean
}

/** A browser's date pickers take only these forms, whatever the application's format is. */
const ISO_RANGES = new Map([
  ['date', [0, 10]],
  ['month', [0, 7]],
  ['datetime-local', [0, 16]],
  ['time', [11, 16]],
])

function isChosen({ field }: Control, escapedValue: string): boolean {
  const text = decodeHTMLAttribute(escapedValue)
  const { value } = field
  return Array.isArray(value) || value instanceof Set
    ? itemsOf(value).some((item) => field.print(item) === text)
    : field.text === text
}

function fillInput(control: Control, attributes: Attributes, type: string): void {
  const { field } = control
  if (type === 'checkbox' || type === 'radio') {
    const value = attributes.get('value') ?? 'true'
    attributes.set('value', value).set('checked', isChosen(control, value) ? 'checked' : undefined)
    control.needsMarker = type === 'checkbox'
  } else if (type === 'password') attributes.set('value', '')
  else if (type !== 'file') {
    const { value } = field
    const range =
      value instanceof Date && !field.errors.some(({ bindingFailure }) => bindingFailure)
        ? ISO_RANGES.get(type)
        : undefined
    attributes.set('value', range ? (value as Date).toISOString().slice(...range) : escapeHtml(field.text))
  }
}

/** Gives an input, select or textarea the id, name and value of a bound field. */
export const field: Processor = {
  precedence: 1700,
  apply(plan, attribute): void {
    const { tagName } = plan
    const bind = plan.compile(
      attribute,
      (text) =>
        (scope): Control => ({ field: new BoundField(text, scope), needsMarker: false }),
    )
    const controlOf = (scope: Scope): Control => scope.get(FIELD) as Control
    plan.wrappers.push((inner) => (scope) => inner(scope.with(FIELD, bind(scope))))
    plan.attributeChanges.push({
      changeAll(scope, attributes): void {
        const control = controlOf(scope)
        const type = tagName === 'input' ? (attributes.get('type') ?? 'text').toLowerCase() : tagName
        const { id, name } = control.field
        // Several boxes or buttons share one field, so their ids are numbered.
        if (!attributes.get('id'))
          attributes.set('id', escapeHtml(type === 'checkbox' || type === 'radio' ? idsOf(scope).seq(id) : id))
        attributes.set('name', escapeHtml(name))
        if (tagName === 'input') fillInput(control, attributes, type)
        else control.needsMarker = attributes.get('multiple') !== undefined
        if (attributes.get('disabled') !== undefined) control.needsMarker = false
      },
    })
    // A browser drops a textarea's first line break, so one that belongs to the text needs another before it.
    if (tagName === 'textarea')
      plan.bodyChanges.push(() => (scope) => escapeHtml(controlOf(scope).field.text).replace(/^\r?\n/, '\n$&'))
    plan.after.push((scope) => {
      const { needsMarker, field } = controlOf(scope)
      return needsMarker ? `<input type="hidden" name="_${escapeHtml(field.name)}" value="on"/>` : ''
    })
  },
}

/** Selects an option by the field of its `select`, which may be in another template. Without one, it changes nothing. */
export function markOption(plan: ElementPlan): void {
  const { element, context } = plan
  const hasValue =
    attributeValue(element, 'value') !== undefined ||
    plan.attributeChanges.some(({ name }) => name === 'value' || name === undefined)
  const label = hasValue
    ? undefined
    : plan.bodyChanges.reduce((body, change) => change(body), join(plan.compileNodes(element.children, context)))
  plan.attributeChanges.push({
    changeAll(scope, attributes): void {
      const control = scope.get(FIELD) as Control | undefined
      if (control)
        attributes.set(
          'selected',
          isChosen(control, attributes.get('value') ?? label?.(scope).trim() ?? '') ? 'selected' : undefined,
        )
    },
  })
}
