import type { ElementPlan, Processor } from '../elements/element-plan.js'
import { printerFor, toHtml } from '../values/printers.js'
import { NO_OPERATION, textOf } from '../values/values.js'

function content(precedence: number, printerOf: (plan: ElementPlan) => (value: unknown) => string): Processor {
  return {
    precedence,
    apply(plan, attribute): void {
      const evaluate = plan.expression(attribute)
      const print = printerOf(plan)
      plan.bodyChanges.push((body) => (scope) => {
        const value = evaluate(scope)
        return value === NO_OPERATION ? body(scope) : print(value)
      })
    },
  }
}

export const text: Processor = content(1300, ({ context }) => (context.isTextual ? printerFor(context.inline) : toHtml))

/** The text is never read as a template, so no value can bring expressions with it. */
export const unescapedText: Processor = content(1400, () => textOf)
