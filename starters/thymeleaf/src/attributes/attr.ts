import { js, listOf } from '../code/code.js'
import type { Attributes, AttributeValue, Processor } from '../elements/element-plan.js'
import { asText, StandardParser } from '../expressions/standard.js'
import { asDocument, isDocument, isEventHandler } from './embedded-languages.js'
import { appended, attributeWriter, guarded } from './plain.js'

function checkedName(name: string, hasValue: boolean): string {
  if (/^(sec:|data-sec-)authorize/i.test(name))
    throw new SyntaxError(`${name} would guard nothing here. Write it on the element`)
  if (hasValue && /^[^\s"'<>/=\p{Cc}]+$/u.test(name)) return name
  throw new SyntaxError('Expected name=value, with a name that an attribute can have')
}

/** `name=value, name=value`, where the names may be computed. */
function assigning(
  precedence: number,
  combine: (name: string, value: unknown, current: AttributeValue) => AttributeValue,
): Processor {
  function assignAll(attributes: Attributes, pairs: readonly (readonly [string, unknown])[]): void {
    for (const [name, value] of pairs) attributes.set(name, combine(name, value, attributes.get(name)))
  }
  return {
    precedence,
    apply(plan, attribute): void {
      const pairs = plan.compile(attribute, (text, around) => {
        const assignments = new StandardParser(text, around).assignments()
        const asHandlers = new StandardParser(text, { ...around, onlyNumbers: true }).assignments()
        const items = assignments.map(([key, value], index) => {
          const name = js`${checkedName}(${asText(key)}, ${value !== undefined})`
          const other = js`${isDocument}(value) ? ${value && asDocument(value, plan)} : ${value}`
          return js`[value = ${name}, ${isEventHandler}(value) ? ${asHandlers[index]?.[1]} : ${other}]`
        })
        return js`[${listOf(items)}]`
      })
      plan.attributeChanges.push({ changeAll: (attributes) => js`${assignAll}(${attributes}, ${pairs})` })
    },
  }
}

export const attr: Processor = assigning(700, (name, value, current) =>
  attributeWriter(name, false, false)(current, value),
)
export const attrPrepend: Processor = assigning(800, (name, value, current) =>
  guarded(name, appended(current, value, '', true)),
)
export const attrAppend: Processor = assigning(900, (name, value, current) =>
  guarded(name, appended(current, value, '', false)),
)

function appending(name: string): Processor {
  return {
    precedence: 1100,
    apply(plan, attribute): void {
      const addition = plan.expression(attribute)
      plan.setAttribute(name, attribute, (current) => js`${appended}(${current}, ${addition}, ' ', false)`)
    },
  }
}

export const classAppend: Processor = appending('class')
export const styleAppend: Processor = appending('style')
