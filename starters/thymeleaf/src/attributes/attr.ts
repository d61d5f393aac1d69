import type { AttributeValue, Processor } from '../elements/element-plan.js'
import { StandardParser } from '../expressions/standard.js'
import { textOf } from '../values/values.js'
import { appended, attributeWriter, guarded, isEventHandler } from './plain.js'

/** `name=value, name=value`, where the names may be computed. */
function assigning(
  precedence: number,
  combine: (name: string, value: unknown, current: AttributeValue) => AttributeValue,
): Processor {
  return {
    precedence,
    apply(plan, attribute): void {
      const evaluate = plan.compile(attribute, (text, around) => {
        const assignments = new StandardParser(text, around).assignments()
        const asHandlers = new StandardParser(text, { ...around, onlyNumbers: true }).assignments()
        return (scope) =>
          assignments.map(([key, value], index) => {
            const name = textOf(key(scope))
            if (!value || !/^[^\s"'<>/=\p{Cc}]+$/u.test(name))
              throw new SyntaxError('Expected name=value, with a name that an attribute can have')
            return [name, (isEventHandler(name) ? asHandlers[index]?.[1] : value)?.(scope)] as const
          })
      })
      plan.attributeChanges.push({
        changeAll(scope, attributes): void {
          for (const [name, value] of evaluate(scope)) attributes.set(name, combine(name, value, attributes.get(name)))
        },
      })
    },
  }
}

export const attr: Processor = assigning(700, (name, value, current) =>
  attributeWriter(name, false, false)(value, current),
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
      const evaluate = plan.expression(attribute)
      plan.setAttribute(name, attribute, (scope, current) => appended(current, evaluate(scope), ' ', false))
    },
  }
}

export const classAppend: Processor = appending('class')
export const styleAppend: Processor = appending('style')
