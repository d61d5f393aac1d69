import { js, listOf, outOfLine, within } from '../code/code.js'
import type { Processor } from '../elements/element-plan.js'
import { asText, StandardParser } from '../expressions/standard.js'
import { modelPath } from '../runtime/bound-field.js'
import { Scope, SELECTION, type Selection } from '../runtime/scope.js'

function selection(value: unknown, expression: string, scope: Scope): Selection {
  return {
    value,
    get path(): string | undefined {
      return modelPath(expression, scope)
    },
  }
}

export const object: Processor = {
  precedence: 500,
  apply(plan, attribute): void {
    const selected = plan.compile(
      attribute,
      (text, around) => js`${selection}(${new StandardParser(text, around).whole()}, ${text}, scope)`,
    )
    plan.wrappers.push((inner) => within(js`scope.with(${SELECTION}, ${selected})`, inner))
  },
}

/** Each variable sees those before it. */
export const withVariables: Processor = {
  precedence: 600,
  apply(plan, attribute): void {
    const extended = plan.compile(attribute, (text, around) => {
      const assignments = new StandardParser(text, around).assignments()
      if (assignments.some(([, value]) => !value)) throw new SyntaxError('Expected name=value')
      const steps = assignments.map(([name, value]) => js`scope = scope.with(${asText(name)}, ${value})`)
      return outOfLine(js`(${listOf([...steps, js`scope`])})`)
    })
    plan.wrappers.push((inner) => within(extended, inner))
  },
}
