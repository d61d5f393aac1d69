import { js } from '../code/code.js'
import type { AttributeValue, Processor } from '../elements/element-plan.js'
import { textOf } from '../values/values.js'
import { plainAttribute } from './plain.js'

const OVERRIDDEN = /^(put|patch|delete)$/i

function sentMethod(written: AttributeValue): AttributeValue {
  return OVERRIDDEN.test(written ?? '') ? 'post' : written
}

function overridingInput(written: unknown): string {
  const name = textOf(written)
  return OVERRIDDEN.test(name) ? `<input type="hidden" name="_method" value="${name}"/>` : ''
}

/** A form cannot send PUT, PATCH or DELETE, so it is posted with the method in a hidden field. */
export const method: Processor = {
  precedence: 990,
  apply(plan, attribute, name): void {
    plainAttribute.apply(plan, attribute, name)
    if (plan.tagName !== 'form') return
    const written = plan.expression(attribute)
    plan.setAttribute('method', attribute, (current) => js`${sentMethod}(${current})`)
    plan.bodyChanges.push((body) => js`(${overridingInput}(${written}) + ${body})`)
  },
}
