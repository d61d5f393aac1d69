import { functionOf, js, within } from '../code/code.js'
import type { Processor } from '../elements/element-plan.js'
import { StandardParser } from '../expressions/standard.js'
import { type Evaluate, Scope } from '../runtime/scope.js'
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
      const condition = plan.expression(attribute)
      plan.wrappers.push((inner) => js`(${isTrue}(${condition}) === ${expected} ? ${inner} : '')`)
    },
  }
}

export const ifTrue: Processor = conditional(300, true)
export const unless: Processor = conditional(400, false)

export const switchOn: Processor = {
  precedence: 250,
  apply(plan, attribute): void {
    const state = js`{ value: ${plan.expression(attribute)}, isDecided: false }`
    plan.wrappers.push((inner) => within(js`scope.with(${SWITCH}, ${state})`, inner))
  },
}

function decide(scope: Scope, evaluate: Evaluate | undefined): boolean {
  const state = scope.get(SWITCH) as Switch | undefined
  if (!state) throw new SyntaxError('th:case needs a th:switch around it')
  if (state.isDecided) return false
  state.isDecided = !evaluate || areEqual(state.value, evaluate(scope))
  return state.isDecided
}

/** Only the first case that fits is rendered. `*` fits anything. */
export const caseOf: Processor = {
  precedence: 275,
  apply(plan, attribute): void {
    const isChosen = plan.compile(attribute, (text, around) => {
      const evaluate = text === '*' ? undefined : functionOf(new StandardParser(text, around).whole())
      return js`${decide}(scope, ${evaluate})`
    })
    plan.wrappers.push((inner) => js`(${isChosen} ? ${inner} : '')`)
  },
}
