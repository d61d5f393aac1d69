import type { Processor } from '../elements/element-plan.js'
import { StandardParser } from '../expressions/standard.js'
import { isTrue } from '../values/values.js'

export const assert: Processor = {
  precedence: 1550,
  apply(plan, attribute): void {
    const check = plan.compile(attribute, (text, around) => {
      const conditions = new StandardParser(text, around).sequence()
      return (scope) => {
        const failed = conditions.findIndex((condition) => !isTrue(condition(scope)))
        if (failed >= 0) throw new Error(`Assertion ${failed + 1} does not hold`)
        return scope
      }
    })
    plan.wrappers.push((inner) => (scope) => inner(check(scope)))
  },
}
