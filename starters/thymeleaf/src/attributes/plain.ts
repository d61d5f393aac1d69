import { escapeHtml } from '@vernal/starter-web'
import { js } from '../code/code.js'
import type { AttributeValue, Processor } from '../elements/element-plan.js'
import { isRecurring, recurring, remembering } from '../expressions/recurring.js'
import { isScriptUrl } from '../runtime/links.js'
import { toHtml } from '../values/printers.js'
import { isTrue, NO_OPERATION, textOf } from '../values/values.js'
import { isWrittenAsScriptUrl, scriptUrl, valueFor } from './embedded-languages.js'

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

export const plainAttribute: Processor = {
  precedence: 1000,
  apply(plan, attribute, name): void {
    const isScript = URLS.has(name.toLowerCase()) && isWrittenAsScriptUrl(plan, attribute)
    const expression = isScript ? scriptUrl(plan, attribute) : valueFor(name, plan, attribute)
    const print = isRecurring(expression) ? remembering(toHtml) : toHtml
    for (const target of TARGETS.get(name.toLowerCase()) ?? [name]) {
      const write = attributeWriter(target, isScript, true, print)
      plan.setAttribute(target, attribute, (current) =>
        recurring(js`${write}(${current}, ${expression})`, [current, expression]),
      )
    }
  },
}

export function appended(current: AttributeValue, value: unknown, separator: string, atFront: boolean): AttributeValue {
  const text = escapeHtml(textOf(value))
  if (text === '' || !current) return text || current
  return atFront ? text + separator + current : current + separator + text
}
