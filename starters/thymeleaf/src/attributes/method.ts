import type { Processor } from '../elements/element-plan.js'
import { textOf } from '../values/values.js'
import { plainAttribute } from './plain.js'

const OVERRIDDEN = /^(put|patch|delete)$/i

/** A form cannot send PUT, PATCH or DELETE, so it is posted with the method in a hidden field. */
export const method: Processor = {
  precedence: 990,
  apply(plan, attribute, name): void {
    plainAttribute.apply(plan, attribute, name)
    if (plan.tagName !== 'form') return
    const evaluate = plan.expression(attribute)
    plan.setAttribute('method', attribute, (_scope, current) => (OVERRIDDEN.test(current ?? '') ? 'post' : current))
    plan.bodyChanges.push((body) => (scope) => {
      const value = textOf(evaluate(scope))
      return (OVERRIDDEN.test(value) ? `<input type="hidden" name="_method" value="${value}"/>` : '') + body(scope)
    })
  },
}
