import type { Processor } from '../elements/element-plan.js'
import { StandardParser } from '../expressions/standard.js'
import { areEqual, isTrue } from '../values/values.js'

const SWITCH = Symbol('switch')

interface Switch {
  readonly value: unknown
  isDecided: boolean
}

function conditional(precedence: number, expected: boolean): Processor {
  return {
    precedence,
    apply(plan, attribute): void {
      const evaluate = plan.expression(attribute)
      plan.wrappers.push((inner) => (scope) => (isTrue(evaluate(scope)) === expected ? inner(scope) : ''))
    },
  }
}

export const ifTrue: Processor = conditional(300, true)
export const unless: Processor = conditional(400, false)

export const switchOn: Processor = {
  precedence: 250,
  apply(plan, attribute): void {
    const evaluate = plan.expression(attribute)
    plan.wrappers.push(
      (inner) => (scope) => inner(scope.with(SWITCH, { value: evaluate(scope), isDecided: false } satisfies Switch)),
    )
  },
}

/** Only the first case that fits is rendered. `*` fits anything. */
export const caseOf: Processor = {
  precedence: 275,
  apply(plan, attribute): void {
    const isChosen = plan.compile(attribute, (text, around) => {
      const evaluate = text === '*' ? undefined : new StandardParser(text, around).whole()
      return (scope) => {
        const state = scope.get(SWITCH) as Switch | undefined
        if (!state) throw new SyntaxError('th:case needs a th:switch around it')
        if (state.isDecided) return false
        state.isDecided = !evaluate || areEqual(state.value, evaluate(scope))
        return state.isDecided
      }
    })
    plan.wrappers.push((inner) => (scope) => (isChosen(scope) ? inner(scope) : ''))
  },
}
