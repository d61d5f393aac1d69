import { escapeHtml } from '@vernal/starter-web'
import { Code, js } from '../code/code.js'
import type { AttributeValue, ElementPlan, Processor } from '../elements/element-plan.js'
import { join } from '../elements/parts.js'
import { isRecurring, recurring, remembering } from '../expressions/recurring.js'
import { isExpression, StandardParser } from '../expressions/standard.js'
import type { Attribute } from '../markup/nodes.js'
import { isScriptUrl } from '../runtime/links.js'
import { toHtml } from '../values/printers.js'
import { isTrue, NO_OPERATION, textOf } from '../values/values.js'

const words = (text: string): Set<string> => new Set(text.split(' '))
const BOOLEAN = words(
  'async autofocus autoplay checked controls declare default defer disabled formnovalidate hidden ismap loop multiple novalidate nowrap open pubdate readonly required reversed scoped seamless selected',
)
/** These stay, with an empty value, where another attribute would be removed. */
const KEPT_WHEN_EMPTY = words('action href method name src type value')
const URLS = words('action data formaction href poster src xlink:href')
/** Short forms for attributes whose names have a colon, or that go in pairs. */
const TARGETS = new Map([
  ['xmlbase', ['xml:base']],
  ['xmllang', ['xml:lang']],
  ['xmlspace', ['xml:space']],
  ['alt-title', ['alt', 'title']],
  ['lang-xmllang', ['lang', 'xml:lang']],
])

/** Turns an expression's value into an attribute's, as its name requires. `allowsScript` is for a URL written as such. */
export function attributeWriter(
  name: string,
  allowsScript: boolean,
  keepsEmpty: boolean,
  print: typeof toHtml = toHtml,
): (current: AttributeValue, value: unknown) => AttributeValue {
  const lower = name.toLowerCase()
  if (BOOLEAN.has(lower))
    return (current, value) => (value === NO_OPERATION ? current : isTrue(value) ? lower : undefined)
  const guardsUrl = URLS.has(lower) && !allowsScript
  const empty = keepsEmpty && KEPT_WHEN_EMPTY.has(lower) ? '' : undefined
  return (current, value) => {
    if (value === NO_OPERATION) return current
    const html = print(value) || empty
    return guardsUrl ? withoutScript(html) : html
  }
}

/** A link that a user has supplied must not run as script. */
function withoutScript(url: AttributeValue): AttributeValue {
  return url && isScriptUrl(url) ? 'about:invalid' : url
}

export function guarded(name: string, value: AttributeValue): AttributeValue {
  return URLS.has(name.toLowerCase()) ? withoutScript(value) : value
}

/** Goes by shape, since browsers keep adding events. No event's name is shorter than `cut`. */
export function isEventHandler(name: string): boolean {
  return /^on(?!line$)[a-z]{3,}$/i.test(name)
}

export const plainAttribute: Processor = {
  precedence: 1000,
  apply(plan, attribute, name): void {
    const expression = isEventHandler(name) ? eventHandler(plan, attribute) : plan.expression(attribute)
    const print = isRecurring(expression) ? remembering(toHtml) : toHtml
    for (const target of TARGETS.get(name.toLowerCase()) ?? [name]) {
      const write = attributeWriter(target, /^['|]javascript:/i.test(plan.textOf(attribute)), true, print)
      plan.setAttribute(target, attribute, (current) =>
        recurring(js`${write}(${current}, ${expression})`, [current, expression]),
      )
    }
  },
}

/** Either an expression that joins in only numbers and booleans, or a script with `[[…]]` in it. */
function eventHandler(plan: ElementPlan, attribute: Attribute): Code {
  const text = plan.textOf(attribute)
  if (text.includes('__') || isExpression(text))
    return plan.compile(attribute, (form, around) => new StandardParser(form, { ...around, onlyNumbers: true }).whole())
  return join(
    plan.compileNodes([{ kind: 'text', raw: text, offset: attribute.offset }], {
      ...plan.context,
      inline: 'javascript',
      isTextual: false,
    }),
  )
}

export function appended(current: AttributeValue, value: unknown, separator: string, atFront: boolean): AttributeValue {
  const text = escapeHtml(textOf(value))
  if (text === '' || !current) return text || current
  return atFront ? text + separator + current : current + separator + text
}
