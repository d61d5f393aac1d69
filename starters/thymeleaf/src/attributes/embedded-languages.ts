import { escapeHtml } from '@vernal/starter-web'
import { Code, js } from '../code/code.js'
import type { ElementPlan } from '../elements/element-plan.js'
import { join } from '../elements/parts.js'
import { embedded } from '../expressions/embedding.js'
import { isExpression, StandardParser } from '../expressions/standard.js'
import { type Attribute, attributeValue } from '../markup/nodes.js'
import type { InlineMode } from '../values/printers.js'

/** Goes by shape, since browsers keep adding events. No event's name is shorter than `cut`. */
export function isEventHandler(name: string): boolean {
  return /^on(?!line$)[a-z]{3,}$/i.test(name)
}

export function isDocument(name: string): boolean {
  return name.toLowerCase() === 'srcdoc'
}

export function isWrittenAsScriptUrl(plan: ElementPlan, attribute: Attribute): boolean {
  return /^['|]javascript:/i.test(plan.textOf(attribute))
}

/** The value for an attribute. A browser reads some of them a second time, as a script or as a document. */
export function valueFor(name: string, plan: ElementPlan, attribute: Attribute): Code {
  if (isEventHandler(name)) return eventHandler(plan, attribute)
  if (isDocument(name)) return frameDocument(plan, attribute)
  return plan.expression(attribute)
}

/** Between quotes it is the same text, and elsewhere no more than a name. */
function escapeForScriptUrl(text: string): string {
  return text.replace(/[^\w.-]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`)
}

export function scriptUrl(plan: ElementPlan, attribute: Attribute): Code {
  return plan.compile(attribute, (form, around) =>
    embedded(new StandardParser(form, around).whole(), escapeForScriptUrl),
  )
}

/** Either an expression that joins in only numbers and booleans, or a script with `[[…]]` in it. */
function eventHandler(plan: ElementPlan, attribute: Attribute): Code {
  const text = plan.textOf(attribute)
  return text.includes('__') || isExpression(text)
    ? plan.compile(attribute, (form, around) => new StandardParser(form, { ...around, onlyNumbers: true }).whole())
    : inlined(plan, attribute, 'javascript')
}

/** Either an expression whose literals are markup, or markup with `[[…]]` and `[(…)]` in it. */
function frameDocument(plan: ElementPlan, attribute: Attribute): Code {
  const text = plan.textOf(attribute)
  return text === '' || (/\[[[(]/.test(text) && !isExpression(text))
    ? inlined(plan, attribute, 'html')
    : plan.compile(attribute, (form, around) => asDocument(new StandardParser(form, around).whole(), plan))
}

export function asDocument(expression: Code, { element }: ElementPlan): Code {
  const safe = embedded(expression, escapeHtml)
  const allowed = attributeValue(element, 'sandbox')
  // With both of these, a frame's script can lift its own sandbox.
  const isSandboxed = allowed !== undefined && !(/allow-scripts/i.test(allowed) && /allow-same-origin/i.test(allowed))
  return isSandboxed ? js`(scope.rendering.settings.escapeSandboxedSrcdoc ? ${safe} : ${expression})` : safe
}

function inlined(plan: ElementPlan, attribute: Attribute, inline: InlineMode): Code {
  const text = { kind: 'text', raw: plan.textOf(attribute), offset: attribute.offset } as const
  return join(plan.compileNodes([text], { ...plan.context, inline, isTextual: false }))
}
