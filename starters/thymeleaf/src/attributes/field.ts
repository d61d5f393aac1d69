import { escapeHtml } from '@vernal/starter-web'
import { decodeHTMLAttribute } from 'entities/decode'
import { functionOf, js, within } from '../code/code.js'
import type { Attributes, AttributeValue, ElementPlan, Processor } from '../elements/element-plan.js'
import { join } from '../elements/parts.js'
import { attributeValue } from '../markup/nodes.js'
import { TemplateError } from '../markup/template-error.js'
import { BoundField, idFromName } from '../runtime/bound-field.js'
import { idsOf } from '../runtime/ids.js'
import type { Render, Scope } from '../runtime/scope.js'
import { itemsOf } from '../values/values.js'
import { inputText } from './input-text.js'

/** The field of the element that is being rendered, or of the `select` around it. */
export const FIELD: unique symbol = Symbol('field')

export interface Control {
  readonly field: BoundField
  /** Whether sending nothing means "none", so that the form must say that it had the field. */
  needsMarker: boolean
  /** The items of a hidden list that need an input each. */
  furtherItems?: readonly string[]
}

function isCollection(value: unknown): boolean {
  return Array.isArray(value) || value instanceof Set
}

function isChosen({ field }: Control, escapedValue: string): boolean {
  const text = decodeHTMLAttribute(escapedValue)
  const { value } = field
  return isCollection(value) ? itemsOf(value).some((item) => field.print(item) === text) : field.text === text
}

/** What a checkbox or radio button sends. A boolean's checkbox always sends `true`, as in Spring. */
function choiceOf({ value }: BoundField, written: AttributeValue, type: string): AttributeValue {
  if (type === 'checkbox' && typeof value === 'boolean') return 'true'
  return written ?? (type === 'checkbox' && !isCollection(value) ? 'true' : undefined)
}

/** One text is split at its commas and trimmed when it comes back, so items that would suffer are sent one by one. */
function hiddenList(control: Control): string {
  const items = itemsOf(control.field.value).map((item) => control.field.textFor(item))
  if (items.every((item) => !item.includes(',') && item === item.trim())) return items.join(',')
  control.needsMarker = true
  control.furtherItems = items.slice(1)
  return items[0] ?? ''
}

/** Whether it is a list for which the application has no `Formatter`. */
function isPlainList({ value, text, isMismatched }: BoundField): boolean {
  return isCollection(value) && !isMismatched && text === String(value)
}

function fillInput(control: Control, attributes: Attributes, type: string, refuse: (problem: string) => never): void {
  const { field } = control
  if (type === 'checkbox' || type === 'radio') {
    const value =
      choiceOf(field, attributes.get('value'), type) ??
      refuse(`The ${type} for "${field.name}" needs a value or th:value`)
    attributes.set('value', value).set('checked', isChosen(control, value) ? 'checked' : undefined)
    control.needsMarker = type === 'checkbox'
  } else if (type === 'password') attributes.set('value', '')
  else if (type === 'hidden' && isPlainList(field)) attributes.set('value', escapeHtml(hiddenList(control)))
  else if (type !== 'file') attributes.set('value', escapeHtml(inputText(field, type, refuse)))
}

function bind(expression: string, scope: Scope): Control {
  const field = BoundField.parse(expression, scope)
  field.assertExists()
  return { field, needsMarker: false }
}

function controlOf(scope: Scope): Control {
  return scope.get(FIELD) as Control
}

function fillControl(scope: Scope, attributes: Attributes, tagName: string, refuse: (problem: string) => never): void {
  const control = controlOf(scope)
  const type = tagName === 'input' ? (attributes.get('type') ?? 'text').toLowerCase() : tagName
  const { name } = control.field
  const id = idFromName(name)
  // Several boxes or buttons share one field, so their ids are numbered.
  if (!attributes.get('id'))
    attributes.set('id', escapeHtml(type === 'checkbox' || type === 'radio' ? idsOf(scope).seq(id) : id))
  attributes.set('name', escapeHtml(name))
  if (tagName === 'input') fillInput(control, attributes, type, refuse)
  else control.needsMarker = attributes.get('multiple') !== undefined
  if (attributes.get('disabled') !== undefined) control.needsMarker = false
}

/** A browser drops a textarea's first line break, so one that belongs to the text needs another before it. */
function textareaContent(scope: Scope): string {
  return escapeHtml(controlOf(scope).field.text).replace(/^\r?\n/, '\n$&')
}

function markerOf(scope: Scope): string {
  const { needsMarker, field, furtherItems = [] } = controlOf(scope)
  if (!needsMarker) return ''
  const hidden = (name: string, value: string): string =>
    `<input type="hidden" name="${escapeHtml(name)}" value="${escapeHtml(value)}"/>`
  return furtherItems.map((item) => hidden(field.name, item)).join('') + hidden(`_${field.name}`, 'on')
}

/** Gives an input, select or textarea the id, name and value of a bound field. */
export const field: Processor = {
  precedence: 1700,
  apply(plan, attribute): void {
    const { tagName } = plan
    const control = plan.compile(attribute, (text) => js`${bind}(${text}, scope)`)
    const refuse = (problem: string): never => {
      throw new TemplateError(problem, plan.context.source.positionOf(attribute.offset), plan.textOf(attribute))
    }
    plan.wrappers.push((inner) => within(js`scope.with(${FIELD}, ${control})`, inner))
    plan.attributeChanges.push({
      changeAll: (attributes) => js`${fillControl}(scope, ${attributes}, ${tagName}, ${refuse})`,
    })
    if (tagName === 'textarea') plan.bodyChanges.push(() => js`${textareaContent}(scope)`)
    plan.after.push(js`${markerOf}(scope)`)
  },
}

function markIfChosen(scope: Scope, attributes: Attributes, label: Render | undefined): void {
  const control = scope.get(FIELD) as Control | undefined
  if (!control) return
  const value = attributes.get('value') ?? label?.(scope).trim() ?? ''
  attributes.set('selected', isChosen(control, value) ? 'selected' : undefined)
}

/** Selects an option by the field of its `select`, which may be in another template. Without one, it changes nothing. */
export function markOption(plan: ElementPlan): void {
  const { element, context } = plan
  const hasValue =
    attributeValue(element, 'value') !== undefined ||
    plan.attributeChanges.some(({ name }) => name === 'value' || name === undefined)
  const label = hasValue ? undefined : functionOf(join(plan.changedBody(plan.compileNodes(element.children, context))))
  plan.attributeChanges.push({ changeAll: (attributes) => js`${markIfChosen}(scope, ${attributes}, ${label})` })
}
