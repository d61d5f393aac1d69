import { js, listOf } from '../code/code.js'
import type { Processor } from '../elements/element-plan.js'
import { StandardParser } from '../expressions/standard.js'
import { isTrue } from '../values/values.js'

function fail(number: number): never {
  throw new Error(`Assertion ${number} does not hold`)
}

export const assert: Processor = {
  precedence: 1550,
  apply(plan, attribute): void {
    const check = plan.compile(attribute, (text, around) => {
      const conditions = new StandardParser(text, around).sequence()
      return js`[${listOf(conditions.map((condition, index) => js`${isTrue}(${condition}) || ${fail}(${index + 1})`))}]`
    })
    plan.wrappers.push((inner) => js`(${check}, ${inner})`)
  },
}
