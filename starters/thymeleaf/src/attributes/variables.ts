import type { Processor } from '../elements/element-plan.js'
import { StandardParser } from '../expressions/standard.js'
import { modelPath } from '../runtime/bound-field.js'
import { SELECTION, type Selection } from '../runtime/scope.js'
import { textOf } from '../values/values.js'

export const object: Processor = {
  precedence: 500,
  apply(plan, attribute): void {
    const select = plan.compile(attribute, (text, around) => {
      const evaluate = new StandardParser(text, around).whole()
      return (scope): Selection => ({
        value: evaluate(scope),
        get path(): string | undefined {
          return modelPath(text, scope)
        },
      })
    })
    plan.wrappers.push((inner) => (scope) => inner(scope.with(SELECTION, select(scope))))
  },
}

/** Each variable sees those before it. */
export const withVariables: Processor = {
  precedence: 600,
  apply(plan, attribute): void {
    const extend = plan.compile(attribute, (text, around) => {
      const assignments = new StandardParser(text, around).assignments()
      if (assignments.some(([, value]) => !value)) throw new SyntaxError('Expected name=value')
      return (outer) =>
        assignments.reduce((scope, [name, value]) => scope.with(textOf(name(scope)), value?.(scope)), outer)
    })
    plan.wrappers.push((inner) => (scope) => inner(extend(scope)))
  },
}
